"""Runs whose size the planner chooses, and a plant that works for profit."""

import pytest

from tests.support.rig import Rig

SIZED = """
units: {reactor: {}, still: {}}
materials: {feed: {initial: 1000}, crude: {}, pure: {}}
tasks:
  react:
    {durations: {reactor: 10}, duration_per_size: 0.1, sizes: [40, 100],
     consumes: {feed: 1}, produces: {crude: 1}}
  distil: {durations: {still: 5}, sizes: [10, 100], consumes: {crude: 1}, produces: {pure: 1}}
"""
IN_UNIT = SIZED.replace("crude: {}", "crude: {storage: unit}")
PRICED = SIZED.replace("pure: {}", "pure: {price: 2}") + "objective: {makespan: 0, horizon: 60}"


def sizes(rig, task):
    return [run["size"] for run in rig.planned(task)]


def test_an_order_of_150_makes_150():
    rig = Rig(SIZED, dispatch=True)
    rig.order("o", "crude", 150)
    rig.make("react")
    rig.make("react")
    assert sum(command["size"] for command in rig.commands()) == 150
    assert (rig.completed, rig.state["stocks"]) == (["o"], {"feed": 850, "crude": 0, "pure": 0})


def test_a_short_yield_resizes_the_runs_that_are_not_commanded():
    rig = Rig(SIZED, dispatch=True, command_lead=0.01)
    rig.order("o", "crude", 150)
    first, second = sizes(rig, "react")
    rig.make("react", produced=first - 10)
    assert sum(sizes(rig, "react")) == second + 10


def test_a_short_batch_in_its_unit_is_taken_whole_by_a_smaller_run():
    rig = Rig(IN_UNIT, dispatch=True)
    rig.order("o", "pure", 80)
    rig.make("react", produced=70)
    assert rig.state["held"][0]["quantity"] == 70
    (cancel,) = rig.commands("cancel")
    rig.send("operation_refused", operation=cancel["operation"])
    assert [c["size"] for c in rig.commands() if c["task"] == "distil"] == [80, 70]


def test_a_start_by_hand_needs_its_size_and_is_taken_as_fact():
    rig = Rig(SIZED)
    start = {"operation": "by-hand", "task": "react", "unit": "reactor"}
    assert "size" in rig.refusal("operation_started", **start)
    rig.send("operation_started", **start, size=120)
    rig.order("o", "crude", 120)
    assert (rig.state["stocks"]["feed"], rig.state["runs"][0]["size"]) == (880, 120)
    assert rig.promised("o") == pytest.approx(22.1)


def test_a_snapshot_gives_sizes_and_may_leave_out_those_that_are_known():
    rig = Rig(IN_UNIT, dispatch=True)
    rig.order("o", "pure", 80)
    run = {"operation": rig.commands()[0]["operation"], "task": "react", "unit": "reactor"}
    rig.send("snapshot", runs=[run])
    assert rig.state["runs"][0]["size"] == 80
    rig.send("snapshot", runs=[], held=[{"unit": "reactor", "material": "crude", "quantity": 55}])
    assert sizes(rig, "distil")[0] == 55


def test_a_start_in_another_size_than_commanded_is_believed():
    rig = Rig(SIZED, dispatch=True)
    rig.order("o", "crude", 100)
    rig.start("react", size=50)
    assert sizes(rig, "react") == [50, 50]


def test_prices_keep_a_plant_busy_without_orders_as_the_window_rolls():
    rig = Rig(PRICED.replace("1000", "0"), dispatch=True)
    rig.until(100)
    assert rig.schedule["time"] > rig.at(90).replace("+00:00", "Z")
    rig.send("material_received", material="feed", quantity=1000)
    assert [command["task"] for command in rig.commands()] == ["react"]
    assert rig.schedule["cost"] < 0
