"""The physics against the planner, which it shares nothing with, on every kind of plant."""

from pathlib import Path

import pytest

from daemon.core.policy import Policy
from planner.io import load_plant
from planner.options import SearchOptions
from planner.planning import plan
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import Scenario

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*.yaml"))


@pytest.mark.parametrize("dispatch", [True, False], ids=["commands", "advice"])
@pytest.mark.parametrize("path", CASES[::2], ids=lambda path: path.stem)
def test_a_plant_that_has_a_schedule_is_run_to_its_end(path, dispatch):
    plant = load_plant(path)
    possible = plan(plant, options=SearchOptions(None, 200, threads=1)).cost is not None
    policy = Policy(dispatch=dispatch, refine_time=0, replan_interval=3600)
    report = ClosedLoop(plant, Scenario(), policy, work_per_second=400).run()
    assert (report.outcome, report.faults) == ("complete" if possible else "blocked", [])
    assert report.sound
