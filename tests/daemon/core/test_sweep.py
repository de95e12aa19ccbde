"""A sample of `python -m benchmarks.sweep`: the core against the simulator, which is the judge."""

from pathlib import Path

import pytest

from benchmarks.sweep import EXAMPLES, trial
from daemon.core.policy import Policy

CASES = Path(__file__).parents[2] / "cases"
DISPATCH, ADVICE = Policy(dispatch=True, refine_time=0), Policy(refine_time=0)
CHAIN = """
units: {a: {}, b: {}, c: {changeovers: {x: {x: 2}}}}
materials: {one: {storage: unit, max_wait: 4}, two: {storage: unit, max_wait: 4}, out: {}}
tasks:
  first: {durations: {a: 3}, produces: {one: 1}}
  second: {durations: {b: 3}, consumes: {one: 1}, produces: {two: 1}}
  third: {durations: {c: 20}, family: x, consumes: {two: 1}, produces: {out: 1}}
orders: [{id: o, product: out, quantity: 2}]
"""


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


def test_random_plants_with_calendars_equipment_rules_and_sizes_are_run_without_a_fault():
    trials = {seed: trial("random-rules", seed, DISPATCH) for seed in range(15)}
    assert {seed: faults for seed, (_, faults) in trials.items() if faults} == {}
    assert sum(report.commands["started"] for report, _ in trials.values()) > 60


@pytest.mark.parametrize("case", ["tiny-3", "tiny-23", "dunn-222-cleaning-zero-wait"])
def test_a_wait_limit_that_the_plan_uses_to_the_full_is_not_broken_by_latency(case):
    report, faults = trial(str(CASES / f"{case}.yaml"), 0, DISPATCH, disturbed=False)
    assert (faults, report.broken_waits) == ([], 0)


def test_each_step_of_a_chain_of_tight_waits_allows_for_latency(tmp_path):
    plant = tmp_path / "chain.yaml"
    plant.write_text(CHAIN)
    report, faults = trial(str(plant), 0, DISPATCH, disturbed=False)
    assert (faults, report.broken_waits) == ([], 0)
