import io
import re
import urllib.request

from rich.console import Console

from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.protocol.schedule import SchedulePayload
from simulator.demo.event_log import EventLog
from simulator.demo.panel import plant_panel
from simulator.replay.closed_loop import ClosedLoop
from tests.support.commands import run_command
from tests.support.simulated import SECOND, Simulated
from tests.support.waiting import PATIENCE, wait_until


def test_the_demo_absorbs_a_breakdown_and_a_rush_order_and_ends_with_a_summary(processes):
    demo = processes.command("demo", "--speed", 40)
    assert demo.wait() == 0
    text = demo.stdout.read_text()
    story = ["Dashboard", "Breakdown", "Rush order", "Shipped +rush-1", "Summary"]
    assert re.search(".*".join(story), text, re.DOTALL), text
    assert "new plan" in text.partition("Breakdown")[2]
    assert "6 shipped" in text
    assert "0 impossible commands, 0 overflows" in text
    assert "\x1b" not in text


def test_the_demo_serves_its_dashboard_takes_an_order_and_sums_up_when_it_is_stopped(processes):
    demo = processes.command("demo", "--keep-running")
    wait_until(lambda: "new plan" in demo.stdout.read_text(), "the first plan")
    [address] = re.findall(r"http://127\.0\.0\.1:\d+", demo.stdout.read_text())
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
        assert "batchreach" in page.read().decode()
    [advice] = re.findall("Try +batchreach (.*)", demo.stdout.read_text())
    assert run_command(*advice.split(), "--id", "mine", "--timeout", PATIENCE).status == 0
    wait_until(lambda: "mine: 2 X" in demo.stdout.read_text(), "the order to be told")
    assert demo.stop() == 0
    assert re.search("Summary +stopped", demo.stdout.read_text())
    assert "Traceback" not in demo.stderr.read_text()


def test_the_panel_shows_what_each_unit_does_in_words():
    order = {"id": "[red]rush", "product": "bread", "quantity": 1, "due": 30}
    script = [{"at": 1, "breakdown": {"unit": "oven"}}, {"at": 1, "order": order}]
    plant = Simulated({"script": script})
    plant.command("boil", "boil", "pot")
    plant.command("melt", "melt", "pan")
    plant.until(4)
    screen = io.StringIO()
    Console(file=screen, width=80).print(
        plant_panel(plant.simulation, {"[red]rush": 25}, "address")
    )
    for row in [
        "pot +boil",
        "pan +holds roux",
        "oven +BROKEN DOWN",
        r"\[red\]rush +1 bread +25 s +31 s",
    ]:
        assert re.search(row, screen.getvalue()), screen.getvalue()


def test_the_plan_told_after_a_breakdown_is_one_that_knows_of_it():
    lines, heard = [], []
    plant, scenario = example("demo")
    policy = Policy(dispatch=True, refine_time=0)
    loop = ClosedLoop(
        plant, scenario, policy, work_per_second=0, observe=lambda *m: heard.append(m)
    )
    while not loop.simulation.executor.equipment.down:
        loop.step()
    old_plan = next(message for message in heard[::-1] if isinstance(message[0], SchedulePayload))
    breakdown = len(heard) - 1
    while loop.now < 30 * SECOND:
        loop.step()
    event_log = EventLog(lambda text: lines.append(text.plain))
    for message in [heard[breakdown], old_plan]:
        event_log.observe(*message)
    assert len(lines) == 1
    for message in heard[breakdown + 1 :]:
        event_log.observe(*message)
    assert [line.split()[2] for line in lines] == ["Breakdown", "new"]
