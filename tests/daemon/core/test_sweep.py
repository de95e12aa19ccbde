"""A sample of `python -m benchmarks.sweep`: the core against the simulator, which is the judge."""

from pathlib import Path

import pytest

from benchmarks.sweep import EXAMPLES, trial
from daemon.core.policy import Policy

CASES = Path(__file__).parents[2] / "cases"
DISPATCH, ADVICE = Policy(dispatch=True, refine_time=0), Policy(refine_time=0)


@pytest.mark.parametrize("plant", EXAMPLES)
@pytest.mark.parametrize(
    ("seed", "policy", "reliable"),
    [(1, DISPATCH, True), (2, ADVICE, True), (3, DISPATCH, False)],
    ids=["dispatch", "advice", "crashes"],
)
def test_every_order_of_a_rough_day_is_made_without_a_fault(plant, seed, policy, reliable):
    report, faults = trial(plant, seed, policy, reliable=reliable)
    assert faults == []
    assert report.orders["completed"] >= 2
    assert sum(report.disturbances.values()) >= 1


@pytest.mark.parametrize("policy", [DISPATCH, ADVICE], ids=["dispatch", "advice"])
def test_random_plants_are_run_without_a_fault_over_a_bad_network(policy):
    trials = {seed: trial("random", seed, policy, reliable=False) for seed in range(20, 40)}
    assert {seed: faults for seed, (_, faults) in trials.items() if faults} == {}
    assert sum(report.orders["completed"] for report, _ in trials.values()) > 40


@pytest.mark.parametrize("case", ["tiny-3", "tiny-23", "dunn-222-cleaning-zero-wait"])
def test_a_wait_limit_that_the_plan_uses_to_the_full_is_not_broken_by_latency(case):
    report, faults = trial(str(CASES / f"{case}.yaml"), 0, DISPATCH, disturbed=False)
    assert (faults, report.broken_waits) == ([], 0)
