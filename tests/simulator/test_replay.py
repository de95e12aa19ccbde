import json
from random import Random

import pytest

from batchreach.resources import config_folder
from daemon.core.policy import Policy
from planner.io import load_plant
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario
from tests.support.commands import run_command
from tests.support.processes import THREE_STAGE
from tests.support.rig import plant_of
from tests.support.works import PLANT

QUICK = ["--search-time", "0.002"]
ORDER = "orders: [{id: first, product: tins, quantity: 2, due: 60}]\n"
SCENARIO = """\
plant: works.yaml
until: 3h
arrivals: [{every: 50, products: tins, due: [60, 90]}]
breakdowns: [{every: 80, repair: [5, 30]}]
duration_factor: [0.9, 1.3]
failures: 0.1
"""


@pytest.fixture
def plant(tmp_path):
    path = tmp_path / "works.yaml"
    path.write_text(PLANT + ORDER)
    return path


@pytest.fixture
def scenario(plant):
    path = plant.with_name("shift.yaml")
    path.write_text(SCENARIO)
    return path


def replayed(*arguments):
    outcome = run_command("replay", *arguments, "--json")
    assert outcome.status == 0, outcome
    return json.loads(outcome.out)


@pytest.mark.parametrize("dispatch", [True, False])
def test_the_three_stage_plant_makes_its_orders_and_nothing_else(dispatch):
    policy = Policy(dispatch=dispatch, refine_time=0)
    report = ClosedLoop(load_plant(THREE_STAGE), Scenario(), policy, work_per_second=4000).run()
    assert (report.outcome, report.sound, report.broken_waits) == ("complete", True, 0)
    assert 98 < report.makespan < 103
    assert (report.runs, report.stock, report.held) == (22, {}, {})
    assert report.commands["started"] == (22 if dispatch else 0)


def test_the_time_that_a_search_takes_is_charged_to_the_clock(plant):
    quick, slow = (replayed(plant, "--search-time", s)["makespan"] for s in (0.01, 6))
    assert quick == pytest.approx(70, abs=0.01)
    assert slow >= 70 + 6 / 60


def test_a_seed_gives_the_same_replay_in_another_process_and_another_seed_does_not(
    scenario, processes
):
    arguments = [scenario, *QUICK, "--explain", "--seed"]
    environment = {"PYTHONHASHSEED": "7"}
    elsewhere = processes.command("replay", *arguments, 3, "--json", environment=environment)
    assert elsewhere.wait() == 0
    assert json.loads(elsewhere.stdout.read_text()) == replayed(*arguments, 3)
    assert replayed(*arguments, 3)["cost"] != replayed(*arguments, 4)["cost"]


def test_the_table_and_the_json_give_the_same_figures(plant):
    figures = replayed(plant, *QUICK)
    assert figures["cost"] == pytest.approx(70 + 100 * 10, abs=0.1)
    assert figures["orders"] == {"completed": 1, "late": 1, "cancelled": 0, "open": 0}
    assert figures["utilisation"] == {"mixer": 0.857, "filler": 0.286}
    rows = [" ".join(row.split()) for row in run_command("replay", plant, *QUICK).out.splitlines()]
    assert {"Tardiness 10", "Throughput 0.857 orders an hour", "Utilisation 86% mixer"} < {*rows}
    assert "Broken wait limits 0" in rows
    assert any(f"versions {figures['plan_changes']['versions']}," in row for row in rows)


def test_an_order_that_cannot_be_made_ends_as_blocked_while_the_others_are_made(plant):
    plant.write_text(PLANT + ORDER.replace("]", ", {id: dry, product: pigment, quantity: 1}]"))
    figures = replayed(plant, *QUICK)
    assert (figures["outcome"], figures["orders"]["completed"]) == ("blocked", 1)
    assert "pigment" in figures["blocked"]["dry"]


def test_a_job_shop_file_can_be_replayed(tmp_path):
    shop = tmp_path / "shop.txt"
    shop.write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    assert replayed(shop)["makespan"] == pytest.approx(6, abs=0.3)


def test_date_times_count_from_the_start_that_is_given(plant):
    plant.write_text(PLANT + ORDER.replace("60", "2026-03-01T09:00:00"))
    refusal = run_command("replay", plant)
    assert (refusal.status, "--start" in refusal.err) == (2, True)
    late = replayed(plant, *QUICK, "--start", "2026-03-01T08:00")["tardiness"]
    assert late == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("suffix", [".html", ".svg"])
def test_the_report_is_a_chart_of_what_happened_in_which_names_stay_text(plant, suffix):
    plant.write_text((PLANT + ORDER).replace("filler", '"<b>filler</b>"'))
    chart = plant.with_name("chart" + suffix)
    replayed(plant, *QUICK, "--report", chart)
    text = chart.read_text()
    assert "mixer" in text
    assert "filler" in text
    assert "<b>filler" not in text


def test_the_report_shows_runs_and_breakdowns_in_a_browser(scenario, page):
    chart = scenario.with_name("chart.html")
    figures = replayed(scenario, *QUICK, "--until", "8h", "--report", chart)
    assert figures["disturbances"]["breakdowns"] > 0
    page.goto(chart.as_uri())
    text = page.inner_text("body")
    assert all(word in text for word in ("mixer", "Tardiness", "Throughput", "order-1"))


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (SCENARIO.replace("until: 3h", ""), [], "never ends"),
        (SCENARIO.replace("plant: works.yaml", ""), [], "names no plant"),
        (SCENARIO.replace("works.yaml", "gone.yaml"), [], "gone.yaml"),
        (SCENARIO, ["--until", "soon"], "--until"),
        (SCENARIO, ["--at", "3"], "only for replaying a journal"),
        (SCENARIO, ["--report", "chart.png"], ".html or .svg"),
        (SCENARIO, ["--report", "{folder}/works.yaml"], "would overwrite"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(scenario, text, flags, cause):
    scenario.write_text(text)
    outcome = run_command("replay", scenario, *(f.format(folder=scenario.parent) for f in flags))
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_demos_scenario_is_absorbed_without_a_late_order():
    figures = replayed(config_folder() / "scenarios" / "demo.yaml", "--search-time", "0.01")
    assert figures["orders"] == {"completed": 6, "late": 0, "cancelled": 0, "open": 0}
    assert (figures["disturbances"]["breakdowns"], figures["broken_waits"]) == (1, 0)


def test_a_replay_goes_on_when_its_last_event_unblocks_an_order(plant, scenario):
    plant.write_text(PLANT.replace("{resin: 1}", "{pigment: 1}") + ORDER)
    scenario.write_text("script: [{at: 20, deliver: {material: pigment, quantity: 2}}]")
    figures = replayed(plant, "--scenario", scenario, *QUICK)
    assert (figures["outcome"], figures["runs"]) == ("complete", 4)


@pytest.mark.parametrize("seed", [1, 2])
def test_no_wait_batches_that_cross_each_other_break_no_limit(tmp_path, seed):
    """Their plans fit to the tick on both sides, so not even a millisecond may be added."""
    random, units = Random(seed), ["A", "B", "C", "D", "E"]
    keys = {"time_unit": "1min", "units": {unit: {} for unit in units}}
    keys |= {"materials": {}, "tasks": {}, "orders": []}
    for job in range(8):
        for step, unit in enumerate(random.sample(units, len(units))):
            keys["materials"][f"{job}-{step}"] = {"max_wait": 0} if step < 4 else {}
            keys["tasks"][f"make {job}-{step}"] = {
                "durations": {unit: random.randint(1, 6)},
                "consumes": {f"{job}-{step - 1}": 1} if step else {},
                "produces": {f"{job}-{step}": 1},
            }
        keys["orders"].append({"id": f"job {job}", "product": f"{job}-4", "quantity": 1})
    (path := tmp_path / "shop.json").write_text(json.dumps(keys))
    report = replayed(path, *QUICK, "--refine-time", "0")
    assert (report["outcome"], report["broken_waits"]) == ("complete", 0)


def test_a_unit_is_free_once_the_run_that_was_emptying_it_has_ended():
    plant = plant_of("""
units: {vat: {}, press: {}}
materials: {curd: {storage: unit, transfer_time: 10}, cheese: {}}
tasks:
  set: {durations: {vat: 4}, produces: {curd: 1}}
  drain: {durations: {press: 1}, consumes: {curd: 1}, produces: {cheese: 1}}
orders: [{id: a, product: cheese, quantity: 3}]
""")
    quick, policy = Scenario(duration_factor=(0.5, 0.5)), Policy(dispatch=True, refine_time=0)
    report = ClosedLoop(plant, quick, policy, work_per_second=200).run()
    assert (report.outcome, report.sound) == ("complete", True)
