"""What is left of a perishable lot blocks no order, and is not used up in a hurry."""

from dataclasses import replace

from pytest import approx

from planner.model.schedule import Operation, Schedule, Status
from tests.support.rig import Rig

DAIRY = """
units: {churn: {}, vat: {}}
materials: {milk: {initial: 10, max_wait: 3000}, butter: {}, cheese: {}}
tasks:
  make_butter: {durations: {churn: 40}, consumes: {milk: 10}, produces: {butter: 1}}
  make_cheese: {durations: {vat: 240}, consumes: {milk: 10}, produces: {cheese: 1}}
"""
YOGHURT = """
units: {fermenter: {}}
materials: {yoghurt: {max_wait: 9000}}
tasks: {ferment: {durations: {fermenter: 300}, produces: {yoghurt: 100}}}
"""


def answer_with(rig, **parts):
    """End the next search with this schedule, whatever the planner would say."""
    while rig.search is None:
        rig.wait(0.001)
    request, rig.search = rig.search, None
    schedule = replace(Schedule(Status.OPTIMAL, cost=1, makespan=0), **parts)
    rig.carry_out(rig.core.planned(request, schedule, rig.now, final=True))


def test_a_run_that_uses_up_a_lot_is_not_commanded_before_its_planned_start():
    rig = Rig(DAIRY.replace("initial: 10, ", ""), dispatch=True)
    rig.tell("material_received", material="milk", quantity=10)
    answer_with(
        rig, operations=(Operation("x", "make_butter", "churn", 2900_000_000, 2940_000_000),)
    )
    rig.until(2899)
    assert rig.commands() == []
    rig.until(2899.9)
    assert [rig.seconds(command["not_before"]) for command in rig.commands()] == [2900]


def test_a_leftover_is_told_of_once():
    rig = Rig(YOGHURT)
    for _ in range(2):
        rig.tell("material_received", material="yoghurt", quantity=10)
        answer_with(rig, stranded=("yoghurt",))
    assert [notice["material"] for notice in rig.notices("batch_stranded")] == ["yoghurt"]


def test_milk_is_kept_for_an_order_that_may_still_come():
    rig = Rig(DAIRY, dispatch=True)
    rig.wait(60)
    assert rig.commands() == []
    rig.order("deli", "cheese")
    assert [command["task"] for command in rig.commands()] == ["make_cheese"]


def test_an_order_is_made_although_some_of_its_product_is_left_over():
    rig = Rig(YOGHURT)
    rig.order("canteen", "yoghurt", 150)
    assert (rig.schedule["blocked"], len(rig.planned("ferment"))) == ([], 2)
    rig.make("ferment")
    rig.make("ferment")
    assert rig.completed == ["canteen"]
    assert {notice["material"] for notice in rig.notices("batch_stranded")} == {"yoghurt"}


def test_an_order_is_made_from_a_receipt_that_is_no_whole_number_of_batches():
    rig = Rig(DAIRY.replace("initial: 10, ", ""))
    rig.send("receipt_expected", material="milk", quantity=105, at=rig.at(120))
    rig.order("deli", "cheese")
    assert rig.schedule["blocked"] == []
    assert rig.promised("deli") == approx(360)
