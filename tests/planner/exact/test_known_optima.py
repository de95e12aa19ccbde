"""The exact search alone, on plants whose optimum is known from elsewhere."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from batchreach.resources import config_folder
from planner.analysis.bounds import lower_bound
from planner.automata.translate import translate
from planner.exact.method import Exploration, Method, NonLaziness, SleepSets
from planner.io import load_plant
from planner.model.calendar import Span
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

FOLDER = Path(__file__).parents[2] / "cases"
CASES = {row["name"]: row for row in csv.DictReader((FOLDER / "expected.csv").read_text().split())}
EXTENDED = {
    row["name"]: None if row["cost"] == "infeasible" else float(row["cost"])
    for table in sorted((FOLDER / "extended").glob("expected-*.csv"))
    for row in csv.DictReader(table.read_text().split())
}
THREE_STAGE = config_folder() / "plants" / "three-stage.yaml"


def case(name):
    cost = CASES[name]["cost"]
    return load_plant(FOLDER / f"{name}.yaml"), None if cost == "infeasible" else float(cost)


def stretched(plant, factor):
    def times(values):
        return {key: time * factor for key, time in values.items()}

    units = {
        name: replace(
            unit,
            changeovers={
                before: {after: replace(c, time=c.time * factor) for after, c in row.items()}
                for before, row in unit.changeovers.items()
            },
            downtime=tuple(Span(start * factor, end * factor) for start, end in unit.downtime),
        )
        for name, unit in plant.units.items()
    }
    materials = {
        name: replace(m, min_wait=m.min_wait * factor, max_wait=m.max_wait and m.max_wait * factor)
        for name, m in plant.materials.items()
    }
    tasks = {
        name: replace(task, durations=times(task.durations), costs=times(task.costs))
        for name, task in plant.tasks.items()
    }
    orders = tuple(order._replace(due=order.due and order.due * factor) for order in plant.orders)
    receipts = tuple(receipt._replace(at=receipt.at * factor) for receipt in plant.receipts)
    return replace(
        plant, units=units, materials=materials, tasks=tasks, orders=orders, receipts=receipts
    )


@pytest.mark.parametrize("name", CASES)
def test_every_case_is_proved_and_its_bound_holds(name):
    plant, expected = case(name)
    cost, search = search_exactly(plant)
    assert (cost, search.exhausted) == (same_cost(expected), True)
    if expected is not None:
        assert lower_bound(translate(plant, initial_state(plant))) <= expected + 1e-9


@pytest.mark.parametrize("name", EXTENDED)
def test_every_case_with_calendars_equipment_or_sizes_is_proved(name):
    cost, search = search_exactly(load_plant(FOLDER / "extended" / f"{name}.yaml"), work=5000)
    assert cost == same_cost(EXTENDED[name])
    # There, starts just before closing time come ever closer to 32.
    assert search.exhausted if name != "time-12" else search.bound == same_cost(32)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("tiny-")])
def test_finer_times_take_no_more_nodes(name):
    plant, expected = case(name)
    cost, search = search_exactly(stretched(plant, 997))
    assert (cost, search.exhausted) == (same_cost(expected * 997), True)
    assert search.nodes <= 1.5 * search_exactly(plant).search.nodes  # Rounding breaks some ties.


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name]["needs_delayed_start"]])
def test_immediate_traces_claim_no_proof_under_a_wait_limit(name):
    plant, expected = case(name)
    cost, search = search_exactly(plant, method=Method(immediate_traces=True))
    assert cost is None or cost >= expected
    assert not search.exhausted
    assert search.bound <= expected
    assert "max_wait" in search.gave_up


def test_immediate_traces_do_miss_an_optimum():
    plant, expected = case("tiny-8")
    assert search_exactly(plant, method=Method(immediate_traces=True)).cost > expected


@pytest.mark.parametrize("exploration", Exploration)
@pytest.mark.parametrize("non_laziness", [NonLaziness.OFF, NonLaziness.ORDINARY])
@pytest.mark.parametrize("sleep_sets", [SleepSets.OFF, SleepSets.NORMAL])
def test_exact_settings_prove_98_in_fewer_nodes_than_the_paper(
    exploration, non_laziness, sleep_sets
):
    method = Method(exploration, False, non_laziness, sleep_sets, lookahead=False)
    cost, search = search_exactly(load_plant(THREE_STAGE), method=method)
    assert (cost, search.bound, search.exhausted) == (same_cost(98), same_cost(98), True)
    assert search.nodes < 28_583


@pytest.mark.parametrize(
    "method", [Method(non_laziness=NonLaziness.STRICT), Method(sleep_sets=SleepSets.STRICT)]
)
def test_strict_settings_prove_nothing(method):
    cost, search = search_exactly(load_plant(THREE_STAGE), method=method)
    assert cost >= 98
    assert (search.explored_all, search.exhausted, search.bound) == (True, False, 0)
