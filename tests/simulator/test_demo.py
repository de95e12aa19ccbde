import io
import re
import urllib.request

from rich.console import Console

from simulator.demo.panel import plant_panel
from tests.support.simulated import Simulated
from tests.support.waiting import wait_until


def test_the_demo_absorbs_a_breakdown_and_a_rush_order_and_ends_with_a_summary(processes):
    demo = processes.command("demo", "--speed", 40)
    assert demo.wait() == 0
    text = demo.stdout.read_text()
    story = ["Dashboard", "Breakdown", "new plan", "Rush order", "Shipped +rush-1", "Summary"]
    assert re.search(".*".join(story), text, re.DOTALL), text
    assert "6 shipped" in text
    assert "0 impossible commands, 0 overflows, 0 broken wait limits" in text
    assert "\x1b" not in text


def test_the_demo_serves_its_dashboard_and_sums_up_when_it_is_stopped(processes):
    demo = processes.command("demo", "--keep-running")
    wait_until(lambda: "new plan" in demo.stdout.read_text(), "the first plan")
    [address] = re.findall(r"http://127\.0\.0\.1:\d+", demo.stdout.read_text())
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
        assert "batchreach" in page.read().decode()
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
