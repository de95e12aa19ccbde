"""One schedule that keeps every rule, and changes to it that each break one."""

import copy

import pytest

import batchreach

PLANT = {
    "units": {
        "mixer": {"changeovers": {"light": {"dark": 3}}, "downtime": [[40, 50]]},
        "oven": {},
        "spare": {},
        "crew": {"count": 2},
    },
    "materials": {
        "flour": {"initial": 2},
        "dough": {"storage": "unit", "max_wait": 4},
        "bread": {"capacity": 2, "min_wait": 1},
        "rye": {},
        "yeast": {"max_wait": 100},
    },
    "tasks": {
        "mix": {
            "durations": {"mixer": 2, "spare": 2},
            "uses": {"crew": 1},
            "consumes": {"flour": 1},
            "produces": {"dough": 1},
            "family": "light",
        },
        "bake": {"durations": {"oven": 5}, "consumes": {"dough": 1}, "produces": {"bread": 2}},
        "grind": {"durations": {"mixer": 4}, "produces": {"rye": 1}, "family": "dark", "cost": 7},
        "sweep": {"durations": {"spare": 1, "mixer": 1}, "uses": {"crew": 2}},
        "check": {"durations": {"oven": 0}},
        "culture": {"durations": {"spare": 1}, "produces": {"yeast": 1}},
        "reheat": {"durations": {"spare": 1}, "produces": {"bread": 1}},
    },
    "orders": [
        {"id": "b", "product": "bread", "quantity": 2, "due": 6, "weight": 2},
        {"id": "r", "product": "rye", "quantity": 1},
    ],
    "objective": {"makespan": 1, "tardiness": 10, "completion": 0.5},
}


def run(name, task, unit, start, end, **sources):
    return {"id": name, "task": task, "unit": unit, "start": start, "end": end, "from": sources}


MIX = run("m", "mix", "mixer", 0, 2)
BAKE = run("k", "bake", "oven", 2, 7, dough="mixer")
GRIND = run("g", "grind", "mixer", 5, 9)
CLEANING = {"id": "c", "unit": "mixer", "start": 2, "end": 5}


def judged(runs=(MIX, BAKE, GRIND), changeovers=(CLEANING,), plant=PLANT, totals=None, **done):
    orders = [{"id": name, "completed": at} for name, at in ({"b": 8, "r": 9} | done).items()]
    schedule = {"operations": list(runs), "changeovers": list(changeovers), "orders": orders}
    return batchreach.verify(batchreach.load(plant), schedule | (totals or {}))


def at(work, start):
    return work | {"start": start, "end": start + work["end"] - work["start"]}


def plus(*extra):
    return {"runs": sorted([MIX, BAKE, GRIND, *extra], key=lambda entry: entry["start"])}


def plant_with(section, name, **keys):
    plant = copy.deepcopy(PLANT)
    plant[section][name] |= keys
    return {"plant": plant}


def baked_at(start):
    return {
        "runs": [MIX, at(BAKE, start), at(GRIND, 20)],
        "changeovers": [at(CLEANING, 17)],
        "b": 24,
        "r": 24,
    }


BROKEN = [
    (1, "m", "takes 1 of flour, with 0.5 in stock", plant_with("materials", "flour", initial=0.5)),
    (1, "g", "lasts 3, but the task takes 4", {"runs": [MIX, BAKE, GRIND | {"end": 8}]}),
    (1, "g", "can run only on mixer", {"runs": [MIX, BAKE, GRIND | {"unit": "spare"}]}),
    (1, "x", "does not have", plus(run("x", "fry", "spare", 0, 1))),
    (1, "m", "before the plan does", {"runs": [at(MIX, -1), BAKE, GRIND]}),
    (2, "x", "room for 3 of bread", plus(run("x", "reheat", "spare", 3, 4))),
    (2, "x", "the capacity is 2", plus(run("x", "reheat", "spare", 7.5, 8.5))),
    (3, "x", "busy with g until 9", plus(run("x", "sweep", "mixer", 6, 7))),
    (3, "x", "needs 2 of crew, with 1 free", plus(run("x", "sweep", "spare", 1, 2))),
    (
        3,
        "x",
        "holds a batch of dough",
        baked_at(4) | {"runs": [MIX, run("x", "sweep", "mixer", 2, 3), at(BAKE, 4), at(GRIND, 20)]},
    ),
    (3, "k", "from mixer, which holds none", {"runs": [MIX, at(BAKE, 1), GRIND]}),
    (3, "k", "from oven", plant_with("materials", "dough", storage="same_unit")),
    (4, "k", "listed after one that starts at 5", {"runs": [MIX, GRIND, BAKE]}),
    (4, "x", "busy with k", plus(run("x", "check", "oven", 3, 3))),
    (5, "k", "later than its max_wait of 4", baked_at(6.000001)),
    (5, "k", "sooner than its min_wait of 1", plant_with("materials", "dough", min_wait=1)),
    (5, None, "order b completes at 7.5", {"b": 7.5}),
    (5, "m", "flour that was made at 0", plant_with("materials", "flour", min_wait=1)),
    (6, "g", "changeover of 3 from light to dark", {"changeovers": []}),
    (6, "g", "changeover of 3", {"changeovers": [CLEANING | {"family": "light"}]}),
    (
        6,
        "g",
        "unbroken",
        {"changeovers": [CLEANING | {"end": 4}, CLEANING | {"id": "d", "start": 4}]},
    ),
    (6, "c", "before the unit is free of a batch", baked_at(4) | {"changeovers": [CLEANING]}),
    (6, "g", "overlaps changeover c", {"changeovers": [at(CLEANING, 3)]}),
    (7, "g", "downtime of mixer from 40", {"runs": [MIX, BAKE, at(GRIND, 37)], "r": 41}),
    (7, "c", "downtime of mixer", plant_with("units", "mixer", downtime=[[3, 4]])),
    (7, "m", "downtime of crew", plant_with("units", "crew", downtime=[[1, 4]])),
    (8, None, "takes 1 of rye, with 0 in stock", {"r": 8}),
    (8, None, "order z is not among", {"z": 9}),
    (9, None, "order r is never completed", {"r": None}),
    (9, None, "dough is left in spare", plus(run("x", "mix", "spare", 7, 9))),
    (9, None, "1 of yeast is left over", plus(run("x", "culture", "spare", 0, 1))),
    (None, "m", "more than once", plus(run("m", "sweep", "spare", 3, 4))),
    (None, None, "cost is stated as 9, but is 68.5", {"totals": {"cost": 9}}),
    (None, None, "makespan is stated as 8, but is 9", {"totals": {"makespan": 8}}),
]
KEPT = {
    "as it is, with each part of the cost": {"totals": {"cost": 9 + 7 + 2 * (20 + 4) + 4.5}},
    "a batch taken at its max_wait": baked_at(6),
    "a batch that waits in a unit that is down": baked_at(6)
    | plant_with("units", "mixer", downtime=[[2, 17]]),
    "a run that ends as downtime starts": {"runs": [MIX, BAKE, at(GRIND, 36)], "r": 40},
    "a run of no duration as another ends": plus(run("x", "check", "oven", 7, 7)),
    "room that an order makes at that instant": plus(run("x", "reheat", "spare", 8, 9)),
    "no source where there is only one": {"runs": [MIX, BAKE | {"from": None}, GRIND]},
    "a missing pair of families": {"changeovers": []} | plant_with("tasks", "grind", family="rye"),
}


@pytest.mark.parametrize(("rule", "culprit", "words", "change"), BROKEN, ids=[b[2] for b in BROKEN])
def test_a_broken_rule_is_named(rule, culprit, words, change):
    violation = judged(**change)
    assert (violation.rule, violation.operation) == (rule, culprit), violation
    assert words in violation.message


@pytest.mark.parametrize("change", KEPT.values(), ids=KEPT)
def test_what_the_rules_allow_passes(change):
    assert judged(**change) is None


def test_a_task_without_a_family_leaves_the_units_family_as_it_was():
    violation = judged(**plus(run("x", "sweep", "mixer", 3, 4)), changeovers=[])
    assert (violation.rule, violation.operation) == (6, "g")


def test_of_two_broken_rules_the_earlier_in_time_is_named():
    early_overflow = run("x", "reheat", "spare", 3, 4)
    assert judged(**plus(early_overflow), changeovers=[]).rule == 2
    assert judged(**plus(at(early_overflow, 6)), changeovers=[]).rule == 6
