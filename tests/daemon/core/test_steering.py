"""Pins, holds and quotes."""

import json

import pytest

from daemon.core.recovery import dump, recover
from tests.support.rig import LINE, REACTORS, Rig, three_stage

PRESSES = """
units: {new: {}, old: {downtime: [[1000, 2000]]}, still: {}}
materials: {oil: {}, mint: {}, rose: {}, musk: {}}
tasks:
  press: {durations: {new: 60, old: 120}, produces: {oil: 1}}
  mint: {durations: {still: 60}, produces: {mint: 1}}
  rose: {durations: {still: 120}, produces: {rose: 1}}
"""


def ordered(plant=PRESSES, product="oil", **policy):
    rig = Rig(plant, **policy)
    rig.order("grocer", product)
    return rig, rig.planned()[-1]["id"]


def place_of(rig, name):
    return next((run["unit"], run["start"]) for run in rig.planned() if run["id"] == name)


def quote(rig, product, quantity=1, **fields):
    rig.send("quote_requested", product=product, quantity=quantity, **fields)
    return rig.published("quotes")[-1]


def test_a_pin_holds_through_a_rush_order_and_a_restart_until_it_is_taken_away():
    rig, run = ordered()
    rig.send("operation_pinned", operation=run, unit="old", start=rig.at(180))
    rig.messages.clear()
    rig.order("rush", "oil", due=90)
    rig.restart()
    rig.wait(1)
    for schedule in rig.published("schedule"):
        assert (run, "old", 180) in [
            (o["id"], o["unit"], o["start"]) for o in schedule["operations"]
        ]
    assert (rig.promised("rush") < 90, rig.promised("grocer")) == (True, 300)
    assert [(pin["operation"], pin["unit"]) for pin in rig.state["pins"]] == [(run, "old")]
    assert recover(dump(rig.core.belief), []).pins == rig.core.belief.pins
    rig.send("operation_unpinned", operation=run)
    assert rig.schedule["makespan"] < 125
    assert "not pinned" in rig.refusal("operation_unpinned", operation=run)


def test_a_pin_fixes_only_what_it_names():
    rig, run = ordered()
    rig.send("operation_pinned", operation=run, unit="old")
    rig.wait(100)
    assert place_of(rig, run)[0] == "old"
    rig.send("operation_pinned", operation=run, start=rig.at(500))
    rig.send("unit_down", unit="old")
    assert (place_of(rig, run), rig.notices("pin_lifted")) == (("new", 500), [])


def test_a_run_pinned_as_planned_stays_ahead_of_a_rush_order():
    rig, run = ordered(product="rose")
    rig.wait(3)
    rig.send("operation_pinned", operation=run)
    rig.order("rush", "mint", due=61, weight=100)
    assert [each["id"] for each in rig.planned()].index(run) == 0
    rig.start("rose")
    assert (rig.state["pins"], rig.notices("pin_lifted")) == ([], [])


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"unit": "old", "start": 950}, "old is down or closed during the run; it could start at"),
        ({"unit": "still"}, "'press' runs only on 'new', 'old'"),
        ({"unit": "olt"}, "did you mean 'old'"),
        ({"start": "2029-12-31T23:00:00Z"}, "start: has passed"),
        ({"operation": "op-0"}, "is not in the plan"),
    ],
)
def test_a_pin_that_cannot_be_kept_is_rejected_and_changes_nothing(fields, reason):
    rig, run = ordered()
    before = rig.schedule
    assert reason in rig.refusal("operation_pinned", **{"operation": run, **fields})
    rig.wait(1)
    assert (rig.schedule, rig.state["pins"]) == (before, [])


def test_a_new_pin_never_displaces_an_older_one():
    rig, run = ordered(product="rose")
    rig.order("other", "mint")
    rig.send("operation_pinned", operation=run, start=rig.at(300))
    other = rig.planned("mint")[0]["id"]
    for start in (242, 350):
        assert run in rig.refusal("operation_pinned", operation=other, start=rig.at(start))
    rig.send("operation_pinned", operation=other, start=rig.at(240))


def test_a_pin_neither_outruns_its_input_nor_lets_it_spoil():
    rig, run = ordered(REACTORS, "cake")
    started = rig.start("react")
    assert "already started" in rig.refusal("operation_pinned", operation=started)
    assert "could start at" in rig.refusal("operation_pinned", operation=run, start=10)
    assert "slurry would pass" in rig.refusal("operation_pinned", operation=run, start=60)
    rig.send("operation_pinned", operation=run, start=rig.at(45))
    assert place_of(rig, run) == ("filter", 45)


def test_a_pin_bears_a_small_delay_and_is_lifted_by_a_large_one():
    rig, run = ordered(LINE, "bread")
    mixing = rig.start("mix")
    rig.send("operation_pinned", operation=run, start=rig.at(12))
    rig.send("operation_delayed", operation=mixing, expected_end=rig.at(12.5))
    assert (place_of(rig, run), rig.notices("pin_lifted")) == (("oven", 12.5), [])
    rig.send("operation_delayed", operation=mixing, expected_end=rig.at(30))
    assert [notice["operation"] for notice in rig.notices("pin_lifted")] == [run]
    assert (place_of(rig, run), rig.state["pins"]) == (("oven", 30), [])


@pytest.mark.parametrize(
    ("happening", "reason"),
    [
        (lambda rig: rig.send("unit_down", unit="old"), "old is down until further notice"),
        (lambda rig: rig.send("order_cancelled", order="grocer"), "no order needs the run"),
        (lambda rig: rig.send("order_held", order="grocer"), "no order needs the run"),
        (lambda rig: rig.wait(200), "the run was not started in time"),
        (
            lambda rig: rig.restart(PRESSES.replace(", old: 120", "")),
            "the plant file no longer has that run",
        ),
    ],
)
def test_a_pin_that_becomes_impossible_is_lifted_once_and_for_good(happening, reason):
    rig, run = ordered()
    rig.send("operation_pinned", operation=run, unit="old", start=rig.at(180))
    happening(rig)
    rig.wait(1)
    rig.restart()
    rig.wait(1)
    assert [(n["operation"], n["reason"]) for n in rig.notices("pin_lifted")] == [(run, reason)]
    assert "old" not in [each["unit"] for each in rig.planned()]


def test_a_pinned_run_is_commanded_at_its_time():
    rig = Rig(PRESSES, dispatch=True)
    rig.order("grocer", "rose", 2)
    first, second = (run["id"] for run in rig.planned())
    assert "commanded" in rig.refusal("operation_pinned", operation=first)
    rig.send("operation_pinned", operation=second, start=rig.at(200))
    rig.make("rose")
    rig.until(199)
    assert len(rig.commands()) == 1
    rig.until(200)
    assert (rig.commands()[1]["operation"], rig.seconds(rig.commands()[1]["not_before"])) == (
        second,
        200,
    )


def test_nothing_is_commanded_for_a_held_order_also_after_a_restart():
    rig = Rig(PRESSES, dispatch=True)
    rig.send("unit_down", unit="still")
    rig.order("unpaid", "mint")
    rig.send("order_held", order="unpaid", reason="credit check")
    rig.send("unit_up", unit="still")
    rig.restart()
    rig.order("paid", "oil")
    assert rig.schedule["blocked"] == [{"order": "unpaid", "reason": "it is held: credit check"}]
    assert [command["task"] for command in rig.commands()] == ["press"]
    assert [order["held"] for order in rig.state["orders"]] == [True, False]
    assert "already held" in rig.refusal("order_held", order="unpaid")
    rig.send("order_released", order="unpaid")
    assert (rig.schedule["blocked"], rig.commands()[-1]["task"]) == ([], "mint")
    assert "not held" in rig.refusal("order_released", order="unpaid")
    assert "unknown order" in rig.refusal("order_held", order="nobody")


def test_a_held_order_finishes_its_batch_but_does_not_complete():
    rig = Rig(REACTORS)
    rig.order("o", "cake")
    reacting = rig.start("react")
    rig.send("order_held", order="o")
    rig.until(21)
    rig.send("operation_finished", operation=reacting)
    rig.make("filtrate")
    assert (rig.state["stocks"]["cake"], rig.completed) == (1, [])
    rig.send("order_released", order="o")
    assert rig.completed == ["o"]


def test_a_hold_takes_back_a_command_that_has_not_started():
    rig, run = ordered(dispatch=True)
    rig.send("order_held", order="grocer")
    assert [command["operation"] for command in rig.commands("cancel")] == [run]


def test_a_quote_changes_nothing_and_its_date_is_met():
    rig = Rig(PRESSES)
    rig.order("perfumer", "rose", due=rig.at(135))
    before = rig.schedule
    answer = quote(rig, "mint", due=100)
    dates = [rig.seconds(each["completed_at"]) for each in (answer, answer["rush"])]
    assert (dates, answer["meets_due"]) == (pytest.approx([180, 60], abs=0.5), False)
    assert answer["rush"]["delays"] == [{"order": "perfumer", "by": 60}]
    assert (rig.schedule, len(rig.state["orders"])) == (before, 1)
    rig.order("chemist", "mint", due=answer["completed_at"])
    assert (rig.promised("perfumer"), rig.promised("chemist")) == pytest.approx((120, 180), abs=0.5)


def test_a_quote_uses_slack_but_makes_no_late_order_later():
    rig = Rig(PRESSES)
    for name, due in [("late", 10), ("tight", 250), ("easy", 1000), ("easier", 2000)]:
        rig.order(name, "rose", due=rig.at(due))
    answer = quote(rig, "mint")
    assert rig.seconds(answer["completed_at"]) == pytest.approx(300, abs=1)
    assert len(answer["rush"]["delays"]) == 4


def test_no_refinement_begins_while_a_quote_is_worked_out():
    rig = Rig(three_stage(), refine_time=10)
    asked = {"id": "q", "type": "quote_requested", "product": "X", "quantity": 2}
    enquiry = rig.core.receive(json.dumps(asked).encode(), rig.now).enquiry
    rig.requests.clear()
    rig.order("large", "Y", 20)
    rig.wait(1)
    assert {request.refining for request in rig.requests} == {False}
    assert rig.core.quoted(enquiry.quote(), rig.now).request.refining


def test_a_rush_quote_goes_round_a_pin():
    rig, run = ordered(product="rose")
    rig.send("operation_pinned", operation=run, start=rig.at(30))
    answer = quote(rig, "mint")
    assert (rig.seconds(answer["rush"]["completed_at"]), answer["rush"]["delays"]) == (210, [])


def test_a_quote_takes_no_material_from_an_open_order():
    rig = Rig(LINE)
    rig.order("o", "bread", 10)
    assert "flour is short" in quote(rig, "bread")["reason"]


def test_a_quote_without_a_date_has_a_reason_and_a_repeat_is_answered_again():
    rig = Rig(PRESSES)
    assert "did you mean 'mint'" in quote(rig, "mind")["reason"]
    assert quote(rig, "musk").keys() == {"id", "reason"}
    assert rig.tell("quote_requested", id="q", product="mint", quantity="x").status == "rejected"
    assert rig.published("quotes")[-1]["reason"].startswith("quantity")
    answer = quote(rig, "mint", id="again")
    assert rig.tell("quote_requested", id="again", product="mint", quantity=1).status == "duplicate"
    assert rig.published("quotes")[-2:] == [answer, answer]
