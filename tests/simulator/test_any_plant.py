"""The physics against the planner, which it shares nothing with, on every kind of plant."""

from pathlib import Path

import pytest
import yaml

from daemon.core.policy import Policy
from planner.io import load_plant
from planner.options import SearchOptions
from planner.planning import plan
from simulator.replay.closed_loop import ClosedLoop
from simulator.replay.origin import plant_and_origin
from simulator.reporting.report import Outcome
from simulator.scenario import Scenario

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.yaml"))
EXTENDED = sorted((Path(__file__).parents[1] / "cases" / "extended").glob("*.yaml"))


@pytest.mark.parametrize("dispatch", [True, False], ids=["commands", "advice"])
@pytest.mark.parametrize("path", CASES[::2], ids=lambda path: path.stem)
def test_a_plant_that_has_a_schedule_is_run_to_its_end(path, dispatch):
    plant = load_plant(path)
    possible = plan(plant, options=SearchOptions(None, 200, threads=1)).cost is not None
    policy = Policy(dispatch=dispatch, refine_time=0, replan_interval=3600)
    report = ClosedLoop(plant, Scenario(), policy, work_per_second=400).run()
    assert (report.outcome, report.faults) == ("complete" if possible else "blocked", [])
    assert report.sound


@pytest.mark.parametrize("dispatch", [True, False], ids=["commands", "advice"])
@pytest.mark.parametrize("path", EXTENDED[::3], ids=lambda path: path.stem)
def test_a_plant_with_shifts_pipes_or_sizes_is_run_without_a_fault(path, dispatch):
    plant, origin = plant_and_origin(path, None, "")
    policy = Policy(dispatch=dispatch, refine_time=0)
    report = ClosedLoop(plant, Scenario(), policy, origin=origin, work_per_second=400).run()
    assert (report.faults, report.sound, report.overruns) == ([], True, 0)


@pytest.mark.parametrize("dispatch", [True, False], ids=["commands", "advice"])
def test_a_wait_for_a_shift_or_for_an_orders_date_is_no_stall(dispatch):
    keys = """
    time_unit: 1min
    start: 2030-01-05T00:00
    calendars: {weekdays: {week: {mon-fri: ["06:00-14:00"]}}}
    units: {press: {calendar: weekdays}}
    materials: {part: {}}
    tasks: {stamp: {durations: {press: 1}, produces: {part: 1}}}
    orders: [{id: o, product: part, quantity: 1, not_before: 4d}]
    """
    plant, origin = plant_and_origin(yaml.safe_load(keys), None, "")
    policy = Policy(dispatch=dispatch, refine_time=0, replan_interval=6 * 3600)
    report = ClosedLoop(plant, Scenario(), policy, origin=origin, work_per_second=400).run()
    assert (report.outcome, round(report.makespan)) == (Outcome.COMPLETE, 4 * 24 * 60)
