"""Calendars, equipment rules and sizes: a schedule that keeps them, and each broken alone."""

import copy
from dataclasses import replace

import pytest

import batchreach
from planner.checker import check, cost_and_makespan
from planner.io import Document, plant_from_mapping
from planner.io.schedule_file import schedule_in
from planner.model.calendar import Outage
from planner.model.schedule import Changeover, Operation
from planner.model.state import Lot, Residue, initial_state
from tests.support.small_plants import HOUR

PLANT = {
    "time_unit": "1h",
    "start": "2030-01-07T00:00",
    "calendars": {"days": {"week": {"mon": ["0-8", "10-24"]}}, "more": {"week": {"mon": "0-8"}}},
    "stores": {"farm": {"tanks": 2, "capacity": 4}},
    "units": {
        "vat": {"family": "nut", "default_changeover": {"time": 1, "cost": 3, "uses": {"cip": 1}}},
        "filler": {
            "calendar": "days",
            "wash": {"every": 1, "time": 1, "cost": 5, "uses": {"cip": 1}},
        },
        "crew": {"count": {"days": 1, "more": 1}},
        "cip": {},
        "bay": {"count": 2},
    },
    "materials": {
        "milk": {"initial": 4, "store": "farm", "shelf_life": 2, "holding_cost": 0.5},
        "whey": {"store": "farm", "price": -1},
        "curd": {"storage": "unit", "transfer_time": 1},
        "cups": {"capacity": 1, "room": "at_end", "price": 10, "target_stock": 1},
    },
    "tasks": {
        "set": {
            "durations": {"vat": 2},
            "sizes": [1, 4],
            "size_step": 0.5,
            "duration_per_size": 1,
            "cost_per_size": 2,
            "consumes": {"milk": 1},
            "produces": {"curd": 1, "whey": 1},
            "family": "plain",
        },
        "fill": {
            "durations": {"filler": 2},
            "uses": {"crew": 1},
            "consumes": {"curd": 3},
            "produces": {"cups": 3},
            "family": "plain",
            "pausable": True,
            "cost": {"filler": 7},
        },
        "flush": {"durations": {"filler": 1, "vat": 1}, "family": "plain"},
        "load": {"durations": {"bay": 2, "cip": 2, "crew": 2, "vat": 2, "filler": 0}},
    },
    "orders": [{"id": "a", "product": "cups", "quantity": 2, "not_before": 11, "deadline": 12}],
    "objective": {"horizon": 20},
}


def work(unit, start, end, **keys):
    return {"unit": unit, "start": start, "end": end} | keys


SCHEDULE = {
    "operations": {
        "s": work("vat", 1, 6, task="set", size=3),
        "f": work("filler", 6, 11, task="fill"),
        "r": work("filler", 12, 13, task="flush"),
    },
    "changeovers": {"c": work("vat", 0, 1), "w": work("filler", 11, 12, wash=True)},
    "orders": {"a": {"completed": 11}},
}
HOLDING = 0.5 * (4 * 1 + 1 * 19)
COST = 13 + 3 + 5 + 2 * 3 + 7 + HOLDING - (10 - 3)


def files(changes):
    """A change is a path into the plant or the schedule, and its value. None removes an entry."""
    both = copy.deepcopy({"plant": PLANT} | SCHEDULE)
    for path, value in changes.items():
        *parents, key = [int(step) if step.isdigit() else step for step in path.split(".")]
        place = both
        for parent in parents:
            place = place[parent]
        place[key] = value
    schedule = {
        part: [{"id": name} | entry for name, entry in both[part].items() if entry]
        for part in SCHEDULE
    }
    schedule["operations"].sort(key=lambda run: run["start"])
    return both["plant"], schedule


def judged(changes, **totals):
    plant, schedule = files(changes)
    return batchreach.verify(batchreach.load(plant), schedule | totals)


def load(unit, start, length=2):
    return work(unit, start, start + length, task="load")


BROKEN = [
    (1, "s", "has no size", {"operations.s.size": None}),
    (1, "s", "above 0", {"operations.s.size": 0, "plant.tasks.set.sizes": [0, 4]}),
    (1, "s", "the sizes there are 1 to 2.5", {"plant.tasks.set.sizes": [1, 2.5]}),
    (1, "s", "multiples of 2", {"plant.tasks.set.size_step": 2}),
    (1, "s", "lasts 5, but the task takes 8", {"plant.tasks.set.duration_per_size": 2}),
    (1, "f", "lasts 5, but the task takes 3", {"plant.tasks.fill.pausable": False}),
    (1, "f", "with its pauses ends at 11", {"operations.f.end": 10.5}),
    (1, "f", "with its pauses ends later", {"operations.f.end": 9}),
    (1, "f", "the task takes 2 there", {"plant.materials.curd.transfer_time": 0}),
    (2, "s", "2 tanks of farm", {"plant.stores.farm.tanks": 1}),
    (
        2,
        "s",
        "7 in farm",
        {"plant.stores.farm": {"capacity": 6}, "plant.tasks.set.produces.whey": 2},
    ),
    (2, "f", "ends at 11 and needs room for 3 of cups", {"orders.a.completed": 12}),
    (2, "f", "needs room for 3 of cups", {"plant.materials.cups.room": "at_start"}),
    (3, "f", "taken whole", {"plant.tasks.fill.consumes.curd": 2}),
    (3, "f", "does not feed", {"plant.units.vat.feeds": []}),
    (3, "x", "busy with a batch of curd until 7", {"operations.x": load("vat", 6.5)}),
    (3, "z", "1 of bay, with 0 free", {f"operations.{id}": load("bay", 1) for id in "xyz"}),
    (3, "f", "2 of crew, with 1 free at 10", {"plant.tasks.fill.uses.crew": 2}),
    (3, "x", "1 of crew, with 0 free", {"operations.x": load("crew", 10)}),
    (3, "w", "1 of cip, with 0 free", {"operations.x": load("cip", 10)}),
    (3, "x", "1 of cip, with 0 free", {"operations.x": load("cip", 0.5)}),
    (5, "s", "only 0 is within its shelf_life", {"plant.materials.milk.shelf_life": 0.5}),
    (
        5,
        "f",
        "past its shelf_life",
        {
            "plant.materials.curd.shelf_life": 0,
            "operations.f": work("filler", 6.5, 11.5, task="fill"),
            "changeovers.w": None,
        },
    ),
    (6, "s", "changeover of 1 from nut to plain", {"changeovers.c": None}),
    (6, "s", "never follows nut", {"plant.units.vat.changeovers": {"nut": {"plain": "never"}}}),
    (6, "r", "needs a wash", {"changeovers.w": None}),
    (6, "r", "needs a wash", {"changeovers.w.wash": False}),
    (6, "w", "shorter than the 1 of a wash", {"changeovers.w.end": 11.5}),
    (6, "c", "has no wash", {"changeovers.c.wash": True}),
    (7, "x", "crew, which is closed at 8", {"operations.x": load("crew", 7)}),
    (7, "x", "filler, which is closed at 9", {"operations": {"x": load("filler", 9, 0)}}),
    (7, "f", "downtime of crew", {"plant.units.crew.downtime": [[6, 7]]}),
    (7, "w", "downtime of cip", {"plant.units.cip.downtime": [[11, 12]]}),
    (7, "w", "filler, which is closed", {"plant.calendars.days.closed": [[11.5, 12]]}),
    (8, None, "not_before of 12", {"plant.orders.0.not_before": 12}),
    (8, None, "deadline of 12", {"orders.a.completed": 13}),
    (9, None, "after the horizon of 12", {"plant.objective.horizon": 12}),
    (9, None, "below its target_stock of 2", {"plant.materials.cups.target_stock": 2}),
]
FREE_CHANGEOVER = {"plain": {"plain": {"time": 0, "cost": 2}}}
KEPT = {
    "as it is": ({}, 0),
    "two in a pool of two": ({f"operations.{id}": load("bay", 1) for id in "xy"}, 0),
    "a cleaning set that is free again": ({"operations.x": load("cip", 1)}, 0),
    "a lot at its shelf life": ({"plant.materials.milk.shelf_life": 1}, 0),
    "a changeover of no time has its cost": (
        {"plant.units.filler.changeovers": FREE_CHANGEOVER},
        2,
    ),
    "a changeover in place of the wash": (
        {"plant.units.filler.changeovers": {"plain": {"plain": 1}}, "changeovers.w.wash": False},
        -5,
    ),
    "a wash that is not yet due is paid for": ({"plant.units.filler.wash.every": 2}, 0),
    "a batch costs while it waits in its unit": (
        {"plant.materials.curd.holding_cost": 1, "plant.tasks.set.durations.vat": 1}
        | {"operations.s.end": 5},
        3,
    ),
    "an expired lot is passed over, and still costs": (
        {"plant.materials.milk.shelf_life": 0.5, "plant.stores.farm.tanks": 3}
        | {"plant.receipts": [{"material": "milk", "quantity": 3, "at": 1}]},
        0.5 * 3 * 19,
    ),
}


@pytest.mark.parametrize(
    ("rule", "culprit", "words", "changes"), BROKEN, ids=[b[2] for b in BROKEN]
)
def test_a_broken_rule_is_named(rule, culprit, words, changes):
    violation = judged(changes)
    assert (violation.rule, violation.operation) == (rule, culprit), violation
    assert words in violation.message


@pytest.mark.parametrize(("changes", "more"), KEPT.values(), ids=KEPT)
def test_what_the_rules_allow_passes_at_its_cost(changes, more):
    assert judged(changes, cost=COST + more) is None


def checked(changes, *, listed=(), **facts):
    file, document = files(changes)
    plant = plant_from_mapping(file)
    schedule = replace(schedule_in(plant, Document(document)), **dict(listed))
    state = replace(initial_state(plant), **facts)
    schedule = replace(
        schedule,
        operations=(*state.running, *schedule.operations),
        changeovers=(*state.cleaning, *schedule.changeovers),
    )
    return check(plant, schedule, state) or cost_and_makespan(plant, schedule, state)[0]


@pytest.mark.parametrize(("size", "passes"), [(3.000004, True), (3.0001, False)])
def test_only_verify_allows_for_rounded_sizes(size, passes):
    changes = {"operations.s.size": size, "plant.tasks.set.size_step": None}
    assert (judged(changes) is None) == passes
    assert checked(changes).rule == 1


def test_live_a_deadline_is_a_due_date_and_neither_horizon_nor_target_binds():
    changes = {"plant.orders.0.not_before": 0, "plant.orders.0.deadline": 9}
    changes |= {"plant.materials.cups.target_stock": 2, "plant.objective.horizon": 10}
    assert checked(changes, live=True) == COST + 2 * 100 - 0.5 * 10


UNDER_WAY = {
    "now": 6 * HOUR + HOUR // 2,
    "running": (Operation("f", "fill", "filler", 6 * HOUR, 14 * HOUR, {"curd": "vat"}),),
    "residues": {"filler": Residue("plain", runs=1), "vat": Residue(None)},
    "lots": {"milk": (Lot(0, 10**6),)},
    "orders": (),
    "live": True,
}
RINSE = Changeover("c", "vat", 0, 10 * HOUR, "plain", uses={"cip": 1})
NOTHING = {"operations": {}, "changeovers": {}, "orders": {}}


def test_live_what_is_under_way_is_a_fact_and_holding_counts_from_now():
    assert checked(NOTHING, **UNDER_WAY) == 14 + 0.5 * 20 - 3 * 10
    before = NOTHING | {"operations": {"x": load("cip", 7)}}
    assert checked(before, **UNDER_WAY, cleaning=(RINSE._replace(start=9 * HOUR),)) == -6


@pytest.mark.parametrize(
    ("run", "facts", "words"),
    [
        (load("vat", 6.5), {}, "busy with a batch of curd until 7"),
        (load("crew", 10), {}, "1 of crew, with 0 free"),
        (work("vat", 7, 8, task="flush"), {}, "from an unknown family"),
        (work("filler", 14, 15, task="flush"), {}, "needs a wash"),
        (load("bay", 7), {"outages": {"bay": (Outage(8 * HOUR, 9 * HOUR, 2),)}}, "closed at 8"),
        (load("cip", 7), {"cleaning": (RINSE,)}, "1 of cip, with 0 free"),
        (load("cip", 7), {"cleaning": (RINSE._replace(start=8 * HOUR),)}, "is commanded at 8"),
    ],
)
def test_live_a_plan_at_odds_with_the_facts_is_refused(run, facts, words):
    assert words in checked(NOTHING | {"operations": {"x": run}}, **UNDER_WAY | facts).message
