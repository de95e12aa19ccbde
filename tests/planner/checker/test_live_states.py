"""From a live state, what is under way is a fact and what is commanded is fixed."""

from dataclasses import replace

import pytest

from planner.checker import check
from planner.model.calendar import Outage
from planner.model.plant import Cleaning, Material, Order, Plant, Storage, Task, Unit
from planner.model.quantities import FOREVER
from planner.model.schedule import Blocked, BrokenWait, Completion, Operation, Schedule, Status
from planner.model.state import HeldBatch, PlantState, Residue

PLANT = Plant(
    "line",
    {"A": Unit(), "B": Unit(changeovers={"old": {"new": Cleaning(5)}})},
    {"half": Material(storage=Storage.UNIT, max_wait=3), "done": Material()},
    {
        "make": Task({"A": 10}, produces={"half": 1}),
        "finish": Task({"A": 4, "B": 4}, consumes={"half": 1}, produces={"done": 1}, family="new"),
    },
    time_unit=1,
)
OVERRUNNING = Operation("1", "make", "A", 0, 12)
FINISH = Operation("2", "finish", "B", 12, 16, {"half": "A"})
STATE = PlantState(now=11, orders=(Order("o", "done", 1),), running=(OVERRUNNING,), live=True)
PLAN = Schedule(
    Status.FEASIBLE, operations=(OVERRUNNING, FINISH), completions=(Completion("o", 16),)
)


@pytest.mark.parametrize(
    "facts",
    [
        {},
        {"committed": (FINISH._replace(start=11),)},
        {"residues": {"B": Residue("new", cleaned=True)}},
        {"outages": {"B": (Outage(16, FOREVER),)}},
    ],
)
def test_a_plan_that_follows_the_facts_passes(facts):
    assert check(PLANT, PLAN, replace(STATE, **facts)) is None


@pytest.mark.parametrize(
    ("facts", "words"),
    [
        ({"running": (OVERRUNNING._replace(end=13),)}, "under way as make on A until 13"),
        ({"running": (OVERRUNNING, FINISH._replace(id="9"))}, "9 is under way, but is not listed"),
        ({"committed": (FINISH._replace(unit="A"),)}, "was commanded as finish on A"),
        ({"committed": (FINISH._replace(start=13),)}, "no sooner than 13"),
        ({"committed": (FINISH._replace(id="9"),)}, "neither planned nor dropped"),
        ({"outages": {"B": (Outage(5, FOREVER),)}}, "downtime of B from 5 with no end in sight"),
        ({"stalled": (FINISH._replace(id="9"),)}, "busy with 9 with no end in sight"),
        ({"residues": {"B": Residue("old")}}, "changeover of 5 from old to new"),
    ],
)
def test_a_plan_at_odds_with_the_facts_is_refused(facts, words):
    assert words in check(PLANT, PLAN, replace(STATE, **facts)).message


def test_a_wait_that_is_already_broken_passes_only_if_a_live_plan_owns_up_to_it():
    state = replace(STATE, running=(), held={"A": HeldBatch("half", 1, made=2)})
    silent = replace(PLAN, operations=(FINISH,))
    frank = replace(silent, broken_waits=(BrokenWait("half", 5),))
    assert check(PLANT, frank, state) is None
    assert check(PLANT, silent, state).rule == 5
    assert check(PLANT, frank, replace(state, live=False)).rule == 5


def test_an_order_may_stay_open_only_if_a_live_plan_lists_it_as_blocked():
    silent = replace(PLAN, completions=())
    frank = replace(silent, blocked=(Blocked("o", "a reason"),))
    assert check(PLANT, frank, STATE) is None
    assert check(PLANT, silent, STATE).rule == 9
    assert check(PLANT, frank, replace(STATE, live=False)).rule == 9
