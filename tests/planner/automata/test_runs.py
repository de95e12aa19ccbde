"""Schedules are runs of the automata, at the same cost, and broken schedules are not."""

from dataclasses import replace
from random import Random

import pytest

from planner.automata.timed import automata_of
from planner.automata.translate import translate
from planner.checker import check
from planner.io import InputError, load_plant, plant_from_mapping, read_document
from planner.io.schedule_file import schedule_in
from planner.model.quantities import FOREVER
from planner.model.state import initial_state
from planner.options import SearchOptions
from planner.planning import plan
from tests.support.exhaustive import TooManyStatesError, cheapest_schedule
from tests.support.interpreter import NoRunError, Run, cost_as_a_run
from tests.support.plant_features import some_features
from tests.support.processes import ROOT
from tests.support.random_plants import random_plant

CASES = ROOT / "tests" / "cases"
EXPECTED = dict(
    line.split(",")[:2]
    for path in CASES.rglob("expected*.csv")
    for line in path.read_text().split()
)
SOLVABLE = sorted(path.stem for path in CASES.glob("*.yaml") if EXPECTED[path.stem] != "infeasible")
GIVEN = sorted(path.stem for path in (CASES / "extended").glob("*.json"))


def automata(plant):
    return automata_of(translate(plant, initial_state(plant)))


def given(name):
    plant = load_plant(CASES / "extended" / f"{name}.yaml")
    return plant, schedule_in(plant, read_document(CASES / "extended" / f"{name}.json"))


def variants(plant, schedule, random):
    """Each moves or drops one run, cleaning or completion. Some still obey the rules."""
    for _ in range(12):
        kinds = [
            kind for kind in ("operations", "changeovers", "completions") if getattr(schedule, kind)
        ]
        kind = random.choice(kinds)
        items = list(getattr(schedule, kind))
        item, by = items.pop(random.randrange(len(items))), random.choice([-2, -1, 1, 2, None])
        if by:
            times = [key for key in ("start", "end", "at") if key in item._fields]
            items.append(
                item._replace(**{k: getattr(item, k) + by * plant.time_unit for k in times})
            )
        items.sort(key=lambda each: each.at if kind == "completions" else each.start)
        if not items or getattr(items[0], "start", getattr(items[0], "at", 0)) >= 0:
            yield replace(schedule, cost=None, makespan=None, **{kind: tuple(items)})


def assert_refuses_what_is_broken(plant, schedule, seed):
    model = automata(plant)
    for variant in variants(plant, schedule, Random(seed)):
        if check(plant, variant, initial_state(plant)):
            with pytest.raises(NoRunError):
                cost_as_a_run(model, plant, variant)


@pytest.mark.parametrize("name", SOLVABLE)
def test_the_planners_schedule_is_a_run(name):
    plant = load_plant(CASES / f"{name}.yaml")
    schedule = plan(plant, options=SearchOptions(work_limit=2000))
    assert cost_as_a_run(automata(plant), plant, schedule) == pytest.approx(schedule.cost)


@pytest.mark.parametrize("name", GIVEN)
def test_a_given_schedule_is_a_run_and_its_broken_variants_are_not(name):
    plant, schedule = given(name)
    assert cost_as_a_run(automata(plant), plant, schedule) == pytest.approx(float(EXPECTED[name]))
    assert_refuses_what_is_broken(plant, schedule, name)


def test_so_it_is_with_any_mix_of_keys():
    played = 0
    for seed in range(100):
        try:
            plant = random_plant(seed, most_ordered=1, features=some_features(seed))
            schedule = cheapest_schedule(plant, most_states=400)
        except (InputError, TooManyStatesError):
            continue
        if schedule.operations:
            played += 1
            cost = cost_as_a_run(automata(plant), plant, schedule)
            assert cost == pytest.approx(schedule.cost), seed
            assert_refuses_what_is_broken(plant, schedule, seed)
    assert played > 25


def test_waiting_for_a_receipt_does_not_meet_a_target():
    keys = {"materials": {"a": {"target_stock": 1}}, "units": {"U": {}}}
    keys["tasks"] = {"make": {"durations": {"U": 5}, "produces": {"a": 1}}}
    plant = plant_from_mapping(keys | {"receipts": [{"material": "a", "quantity": 1, "at": 3}]})
    run = Run(automata(plant))
    run.wait_until(3 * plant.time_unit)
    with pytest.raises(NoRunError):
        run.end(FOREVER)


def test_a_run_that_can_never_start_never_finishes():
    first = {"durations": {"U": 1}, "produces": {"a": 1}}
    second = {"durations": {"U": 1, "V": 1}, "consumes": {"a": 1}, "produces": {"b": 1}}
    materials = {"a": {"storage": "same_unit"}, "b": {"min_wait": 1}}
    keys = {"units": {"U": {}, "V": {}}, "tasks": {"first": first, "second": second}}
    plant = plant_from_mapping(keys | {"materials": materials})
    assert not Run(automata(plant)).fire(("finish", "second", "on", "V"))
