"""The benchmark's baselines must be sound, or beating them would mean nothing."""

from dataclasses import replace

import pytest

from benchmarks.closed_loop.__main__ import BASELINES
from benchmarks.closed_loop.baseline import run_baseline
from benchmarks.closed_loop.causes import with_exact_durations, with_orders_known
from benchmarks.closed_loop.foresight import foresee
from benchmarks.closed_loop.hindsight import Hindsight
from benchmarks.closed_loop.routes import route
from benchmarks.scenarios import example
from daemon.core.policy import Policy
from planner.model.quantities import AMOUNT_PER_UNIT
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


def test_hindsight_follows_batches_that_share_their_first_tasks():
    plant, scenario = short("dairy-busy", seed=2, until=30 * 3600 * SECOND)
    plant = replace(plant, orders=plant.orders[:4])
    loop = ClosedLoop(plant, scenario, Policy(dispatch=True, refine_time=0), work_per_second=100)
    history = loop.simulation.statistics.history = History()
    achieved = loop.run().cost
    assert Hindsight(plant, scenario, history).cost(500, warm=True) < achieved


def test_orders_that_are_known_from_the_start_are_not_begun_before_they_arrive():
    plant, scenario = with_exact_durations(*short("pharma-slow", seed=2, breakdowns=()))
    arrivals = foresee(plant, scenario).arrivals
    known = with_orders_known(plant, scenario)
    loop = ClosedLoop(*known, Policy(dispatch=True, refine_time=0), work_per_second=100)
    history = loop.simulation.statistics.history = History()
    assert loop.run().orders["completed"] == len(arrivals) == len(known[0].orders)
    assert max(at for at, _ in arrivals) > 0
    for at, order in arrivals:
        begun = [run for run in history.work if run.task == route(plant, order.product)[0]]
        earlier = [o.quantity for when, o in arrivals if when < at and o.product == order.product]
        assert sum(run.start < at for run in begun) * AMOUNT_PER_UNIT <= sum(earlier)
