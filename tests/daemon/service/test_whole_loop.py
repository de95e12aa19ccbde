"""Small runs of the live benchmarks, less all that depends on the machine's speed."""

import pytest

from benchmarks.live.loop import run_lap
from benchmarks.live.soak import Ordeal, run_soak


@pytest.mark.parametrize("dispatch", [True, False])
def test_the_plant_makes_two_x_and_two_y_and_nothing_else(dispatch):
    lap = run_lap(speed=50, dispatch=dispatch)
    report = lap.report
    assert (report["outcome"], report["orders"]["completed"], report["runs"]) == ("complete", 2, 22)
    assert (report["stock"], report["held"], report["faults"]) == ({}, {}, [])
    assert lap.finished >= 98


def test_kills_under_load_leave_the_daemons_state_equal_to_the_simulators():
    findings = run_soak(Ordeal(events=900, daemon_kills=2, broker_kills=1), in_bursts=True)
    assert findings.clean, findings
    assert findings.events > 900
