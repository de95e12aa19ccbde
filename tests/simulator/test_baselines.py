"""The benchmark's baselines must be sound, or beating them would mean nothing."""

import pytest

from benchmarks.closed_loop.__main__ import BASELINES
from benchmarks.closed_loop.baseline import run_baseline
from benchmarks.closed_loop.hindsight import Hindsight
from benchmarks.scenarios import example
from daemon.core.policy import Policy
from simulator.replay.closed_loop import ClosedLoop
from simulator.reporting.statistics import History
from tests.support.simulated import SECOND, Simulated
from tests.support.works import PLANT


def short(name, seed, **changes):
    plant, scenario = example(name, seed)
    return plant, scenario.model_copy(update={"until": 6 * 3600 * SECOND, **changes})


@pytest.mark.parametrize("rule", BASELINES)
@pytest.mark.parametrize("name", ["paint-busy", "pharma-busy"])
def test_a_baseline_completes_every_order_and_makes_nothing_more(name, rule):
    report = run_baseline(*short(name, seed=2), BASELINES[rule])
    assert (report.outcome, report.sound, report.stock, report.held) == ("complete", True, {}, {})


@pytest.mark.parametrize(
    ("rule", "tardiness"),
    [("due-date dispatcher", 0), ("due-date list", 0), ("shift and append", 30)],
)
def test_only_the_due_date_rules_put_a_rush_order_first(rule, tardiness):
    grind = "  grind: {durations: {mixer: 30}, consumes: {resin: 1}, produces: {pigment: 1}}\n"
    orders = "orders: [{id: a, product: tins, quantity: 1}, {id: b, product: tins, quantity: 1}]"
    rush = {"id": "rush", "product": "pigment", "quantity": 1, "due": 50}
    small = Simulated({"script": [{"at": 10, "order": rush}]}, PLANT + grind + orders)
    assert run_baseline(small.plant, small.scenario, BASELINES[rule]).tardiness == tardiness


def test_hindsight_sees_the_same_plant_and_starts_from_what_was_achieved():
    plant, scenario = short("paint-busy", seed=2, breakdowns=())
    loop = ClosedLoop(plant, scenario, Policy(dispatch=True, refine_time=0), work_per_second=200)
    history = loop.simulation.statistics.history = History()
    achieved = loop.run().cost
    hindsight = Hindsight(plant, scenario, history)
    retimed = hindsight.cost(0, warm=True)
    assert 0.9 * achieved < retimed <= achieved
    assert hindsight.cost(500, warm=True) < retimed
