"""Which runs the improvement search makes, and how large. Every schedule has passed the checker."""

import csv
from pathlib import Path
from random import Random

import pytest

from planner.io import load_plant
from planner.model.quantities import as_quantity
from planner.options import SearchOptions
from planner.planning import plan
from tests.support.exhaustive import TooManyStatesError, cheapest_cost
from tests.support.plant_features import some_features
from tests.support.random_plants import random_plant
from tests.support.sized_plants import syrup_plant

CASES = Path(__file__).parents[2] / "cases" / "extended"
AT_ONCE, BRIEFLY = SearchOptions(None, 0), SearchOptions(None, 1000, threads=1)
NO_PRICE = {"syrup": {"price": None}}


def sizes(schedule, task):
    return [as_quantity(run.size) for run in schedule.operations if run.task == task]


def test_the_first_plan_keeps_the_bottleneck_busy():
    assert plan(syrup_plant(), options=AT_ONCE).cost == -5 * 400


def test_the_first_plan_earns_with_fixed_batches():
    tasks = {
        "boil": {"sizes": None, "produces": {"base": 100}},
        "fill": {"sizes": None, "consumes": {"base": 50}, "produces": {"syrup": 50}},
    }
    assert plan(syrup_plant(tasks=tasks), options=AT_ONCE).cost == pytest.approx(-5 * 400)


def test_a_long_horizon_is_filled_at_once():
    schedule = plan(syrup_plant(objective={"horizon": 602}), options=AT_ONCE)
    assert schedule.cost == pytest.approx(-5 * 20_000, rel=0.005)


def test_nothing_runs_at_a_loss():
    schedule = plan(syrup_plant(tasks={"fill": {"cost_per_size": 6}}), options=BRIEFLY)
    assert (schedule.cost, schedule.operations) == (0, ())


def test_sizes_fill_the_time_that_there_is():
    # One run of each fits: 3 + 0.02 s + 1 + 0.05 s = 7.
    tasks = {"boil": {"duration_per_size": 0.02}, "fill": {"duration_per_size": 0.05}}
    schedule = plan(syrup_plant(tasks=tasks, objective={"horizon": 7}), options=BRIEFLY)
    assert schedule.cost == pytest.approx(-5 * 3 / 0.07, abs=1e-4)


def test_a_steep_price_on_leftovers_leaves_none():
    plant = syrup_plant(materials={"base": {"price": -500}}, objective={"horizon": 13})
    schedule = plan(plant, options=BRIEFLY)
    assert sum(sizes(schedule, "boil")) == sum(sizes(schedule, "fill")) == 360


def test_a_batch_that_waits_in_its_unit_is_no_larger_than_the_next_unit():
    schedule = plan(syrup_plant(materials={"base": {"storage": "unit"}}), options=AT_ONCE)
    assert sizes(schedule, "boil") == sizes(schedule, "fill") == [60] * 4


def test_what_is_taken_as_it_is_made_needs_no_tank():
    plant = syrup_plant(materials={"base": {"capacity": 20, "room": "at_end"}})
    assert plan(plant, options=BRIEFLY).cost == -5 * 4 * 80


def test_an_order_is_made_exactly_in_the_sizes_that_end_first():
    plant = syrup_plant(
        materials=NO_PRICE,
        orders=[{"id": "a", "product": "syrup", "quantity": 150}],
        tasks={"boil": {"duration_per_size": 0.01}, "fill": {"duration_per_size": 0.01}},
        objective={"makespan": 1, "horizon": None},
    )
    schedule = plan(plant, options=BRIEFLY)
    assert sizes(schedule, "boil") == [100, 50]
    assert sum(sizes(schedule, "fill")) == 150
    assert schedule.cost == pytest.approx(9)


def test_a_target_is_met_within_a_horizon_that_only_an_uneven_split_keeps():
    plant = syrup_plant(
        materials={"syrup": {"price": None, "target_stock": 145}},
        tasks={"fill": {"duration_per_size": 0.01}},
        objective={"horizon": 7.45},
    )
    assert sizes(plan(plant, options=BRIEFLY), "boil") == [100, 45]


def test_a_seed_and_a_work_limit_repeat_the_search():
    plant = syrup_plant(tasks={"boil": {"duration_per_size": 0.013}}, objective={"horizon": 30})
    first, second = (plan(plant, options=SearchOptions(None, 500, seed=3)) for _ in range(2))
    assert first.operations == second.operations


with (CASES / "expected-sizes.csv").open() as _file:
    OPTIMA = [row[:2] for row in list(csv.reader(_file))[1:]]


@pytest.mark.parametrize(("name", "cost"), [*OPTIMA, ("time-0", 48), ("time-4", 2222)])
def test_it_reaches_the_known_optimum(name, cost):
    schedule = plan(load_plant(CASES / f"{name}.yaml"), options=BRIEFLY)
    assert schedule.cost == pytest.approx(float(cost))


def test_it_nearly_always_meets_the_oracle_and_never_beats_it():
    gaps = []
    for seed in range(30):
        own = Random(seed).sample(["sizes", "prices", "targets", "holding", "at_end"], 2)
        plant = random_plant(seed, 1, 1, features={*some_features(seed), *own})
        try:
            optimum = cheapest_cost(plant, most_states=1500)
        except TooManyStatesError:
            continue
        if optimum is not None:
            found = plan(plant, options=SearchOptions(None, 500, threads=1)).cost
            gaps.append(float("inf") if found is None else found - optimum)
    assert len(gaps) >= 12
    assert min(gaps) > -1e-6
    assert sum(gap > 1e-6 for gap in gaps) <= 1
