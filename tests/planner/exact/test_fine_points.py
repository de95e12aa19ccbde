"""Plants on which a natural shortcut would miss the best schedule, or prove too much."""

from dataclasses import replace

import pytest

from planner.io import plant_from_mapping
from planner.model.calendar import Outage
from planner.model.schedule import Operation
from planner.model.state import initial_state
from tests.support.proofs import same_cost, search_exactly

HOUR = 3_600_000_000


def plant_of(tasks, units, materials=None, order=None, **more):
    """Each material that is not given is a plain tank, and one of `P` is ordered."""
    flows = [task.get(side, {}) for task in tasks.values() for side in ("consumes", "produces")]
    file = {
        "time_unit": "1h",
        "start": "2030-01-07T00:00",
        "units": units,
        "materials": {name: {} for flow in flows for name in flow} | (materials or {}),
        "tasks": tasks,
        "orders": [{"id": "p", "product": "P", "quantity": 1} | (order or {})],
    }
    return plant_from_mapping(file | more)


def task(unit, time, takes="", gives="", **more):
    flows = {"consumes": dict.fromkeys(takes, 1), "produces": dict.fromkeys(gives, 1)}
    return {"durations": {unit: time}} | flows | more


def proved_cost(plant, state=None):
    cost, search = search_exactly(plant, state)
    assert search.exhausted, search.gave_up
    return cost


def test_an_early_wash_pays_while_the_unit_waits():
    tasks = {
        "first": task("U", 1, "R", "A", family="f"),
        "second": task("U", 1, "AS", "B", family="f"),
        "third": task("U", 1, "B", "P", family="f"),
    }
    units = {"U": {"wash": {"every": 2, "time": 4}}}
    receipts = [{"material": "S", "quantity": 1, "at": 5}]
    assert proved_cost(plant_of(tasks, units, {"R": {"initial": 1}}, receipts=receipts)) == 7


def test_an_unordered_run_gets_round_a_forbidden_changeover():
    tasks = {"make": task("U", 2, gives="P", family="c"), "flush": task("U", 3, family="b")}
    units = {"U": {"family": "a", "changeovers": {"a": {"c": "never"}}}}
    assert proved_cost(plant_of(tasks, units)) == same_cost(5)


def test_a_changeover_waits_for_its_crew_anywhere_in_its_gap():
    tasks = {
        "prepare": task("V", 2, gives="A", uses={"crew": 1}),
        "cook": task("V", 5, "A", "B"),
        "fill": task("U", 1, "B", "P", family="b"),
    }
    cleaned = {"family": "a", "default_changeover": {"time": 3, "uses": {"crew": 1}}}
    assert proved_cost(plant_of(tasks, {"U": cleaned, "V": {}, "crew": {}})) == same_cost(8)


def test_a_run_starts_one_tick_late_to_end_after_a_pause():
    tasks = {"mix": task("U", 2, gives="A", pausable=True), "fill": task("V", 1, "A", "P")}
    units = {"U": {"downtime": [[2, 5]]}, "V": {"downtime": [[0, 5]]}}
    cost = proved_cost(plant_of(tasks, units, {"A": {"max_wait": 0}}))
    assert cost == pytest.approx(6 + 1 / HOUR, abs=1e-11)


def test_holding_costs_prove_nothing_where_a_start_just_before_closing_gains():
    tasks = {"mix": task("U", 2, "R", "P", pausable=True)}
    units = {"U": {"downtime": [[3, 8], [10, 30]]}}
    materials = {"R": {"initial": 1, "max_wait": 5}, "P": {"holding_cost": 1}}
    cost, search = search_exactly(plant_of(tasks, units, materials, {"not_before": 12}))
    assert (cost, search.exhausted, search.bound) == (same_cost(15), False, same_cost(14))


@pytest.mark.parametrize(("zone", "is_proved"), [("UTC", True), ("Europe/Berlin", False)])
def test_a_chain_longer_than_every_shift_is_refuted_only_where_weeks_repeat(zone, is_proved):
    tasks = {"mix": task("U", 5, "R", "A"), "fill": task("U", 5, "A", "P")}
    materials = {"R": {"initial": 1}, "A": {"max_wait": 1}}
    days = {"days": {"week": {"mon-fri": ["06:00-14:00"]}}}
    plant = plant_of(tasks, {"U": {"calendar": "days"}}, materials, calendars=days, timezone=zone)
    cost, search = search_exactly(plant)
    assert (cost, search.exhausted, search.finished) == (None, is_proved, True)


def test_a_proof_needs_no_more_of_the_clock_changes_than_its_schedule():
    tasks = {"mix": task("U", 3, "R", "A"), "fill": task("U", 3, "A", "P")}
    materials = {"R": {"initial": 1}, "A": {"max_wait": 1}}
    days = {"days": {"week": {"mon-fri": ["06:00-14:00"]}, "closed": ["2030-12-25"]}}
    units = {"U": {"calendar": "days"}}
    plant = plant_of(tasks, units, materials, calendars=days, timezone="Europe/Berlin")
    assert proved_cost(plant) == same_cost(12)


@pytest.mark.parametrize("downtime", [[[0, 4]], [[-2, 3], [3, 9]]])
def test_a_run_of_no_duration_stands_at_the_edge_of_downtime(downtime):
    plant = plant_of({"label": task("U", 0, gives="P")}, {"U": {}})
    outages = {"U": tuple(Outage(start * HOUR, end * HOUR) for start, end in downtime)}
    state = replace(initial_state(plant), outages=outages)
    assert proved_cost(plant, state) == same_cost(0 if len(downtime) == 1 else 3)


def test_a_commanded_run_starts_at_once_and_before_new_work():
    tasks = {"rinse": task("U", 4, uses={"crew": 1}), "make": task("U", 1, gives="P")}
    plant = plant_of(
        tasks | {"check": task("V", 2, uses={"crew": 1})}, {"U": {}, "V": {}, "crew": {}}
    )
    running = (Operation("op-1", "check", "V", 0, 2 * HOUR),)
    commands = (Operation("op-2", "rinse", "U", 0, 0),)
    state = replace(initial_state(plant), running=running, committed=commands)
    assert proved_cost(plant, state) == same_cost(7)


def test_free_sizes_are_not_searched():
    plant = plant_of({"make": task("U", 1, gives="P", sizes=[0.5, 2])}, {"U": {}})
    cost, search = search_exactly(plant)
    assert (cost, search.exhausted, "size_step" in search.gave_up) == (None, False, True)


def test_a_live_deadline_proves_nothing():
    plant = plant_of({"make": task("U", 5, gives="P")}, {"U": {}}, order={"deadline": 3})
    assert proved_cost(plant) is None
    _, search = search_exactly(plant, replace(initial_state(plant), live=True))
    assert (search.exhausted, search.bound) == (False, 0)
