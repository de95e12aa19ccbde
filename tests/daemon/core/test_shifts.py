"""Calendars and hard order dates, in a plant that is open from 0 to 60 s and 180 to 600 s."""

import pytest

from tests.support.rig import Rig

SHIFTS = """
start: 2030-01-01T00:00:00Z
calendars:
  day: {week: {mon-sun: ["00:00-00:01", "00:03-00:10"]}}
  first: {week: {mon-sun: ["00:00-00:01"]}}
  always: {week: {mon-sun: ["00:00-24:00"]}}
units:
  filler: {calendar: day}
  oven: {calendar: day}
  a: {}
  b: {}
  crew: {count: {first: 1, always: 1}}
materials: {pots: {}, bread: {}, boxes: {}}
tasks:
  fill: {durations: {filler: 80}, produces: {pots: 1}, pausable: true}
  bake: {durations: {oven: 40}, produces: {bread: 1}}
  pack: {durations: {a: 70, b: 70}, uses: {crew: 1}, produces: {boxes: 1}}
"""


def test_a_command_expires_before_its_run_could_reach_closed_time():
    rig = Rig(SHIFTS, dispatch=True)
    rig.order("b", "bread")
    rig.order("p", "pots")
    expiries = {c["task"]: rig.seconds(c["expires"]) for c in rig.commands()}
    assert expiries == {"bake": 20, "fill": pytest.approx(60)}


def test_the_daemon_is_idle_until_the_shift_opens_and_then_commands():
    rig = Rig(SHIFTS, dispatch=True)
    rig.until(30)
    rig.order("b", "bread")
    searches = len(rig.requests)
    rig.until(179)
    assert (rig.commands(), len(rig.requests)) == ([], searches)
    assert rig.state["units"]["oven"]["closed"]
    rig.until(180.1)
    assert [rig.seconds(command["not_before"]) for command in rig.commands()] == [180]
    assert not rig.state["units"]["oven"]["closed"]


def test_a_pause_is_no_overrun_and_outlasts_a_restart():
    rig = Rig(SHIFTS)
    rig.order("p", "pots")
    began = rig.now / 1e6
    rig.start("fill")
    rig.until(100)
    rig.restart()
    rig.order("b", "bread")
    (run,) = rig.state["runs"]
    assert (run["paused"], run["overdue"]) == (True, False)
    assert (rig.promised("p"), rig.promised("b")) == (pytest.approx(began + 200), 220)
    rig.until(205)
    assert rig.notices("operation_overdue") == []
    rig.until(210)
    assert len(rig.notices("operation_overdue")) == 1


def test_an_overrun_counts_only_open_time():
    rig = Rig(SHIFTS)
    rig.order("p", "pots")
    name = rig.start("fill")
    rig.send("operation_delayed", operation=name, expected_end=rig.at(58))
    rig.until(181)
    assert rig.promised("p") == pytest.approx(186)


def test_the_plant_is_believed_when_it_works_on_in_closed_time():
    rig = Rig(SHIFTS)
    rig.order("p", "pots")
    name = rig.start("fill")
    rig.send("operation_delayed", operation=name, expected_end=rig.at(90))
    rig.until(80)
    assert (rig.promised("p"), rig.state["runs"][0]["paused"]) == (90, False)


def test_a_run_that_overruns_into_closed_time_leaves_a_plan_for_the_rest():
    rig = Rig(SHIFTS)
    rig.order("one", "bread")
    rig.start("bake")
    rig.order("two", "bread")
    rig.until(70)
    assert rig.schedule["blocked"] == []
    assert 70 <= rig.promised("one") < 180
    assert rig.promised("two") == 220


def test_a_crew_that_is_about_to_shrink_is_not_overbooked():
    rig = Rig(SHIFTS, dispatch=True)
    rig.order("x", "boxes", 2)
    rig.start("pack")
    rig.until(60)
    assert len(rig.commands()) == 1


def test_an_order_in_stock_completes_when_its_not_before_comes():
    rig = Rig(SHIFTS)
    rig.send("material_received", material="bread", quantity=1)
    rig.order("b", "bread", not_before=rig.at(500))
    searches = len(rig.requests)
    rig.until(499.9)
    assert (rig.completed, len(rig.requests)) == ([], searches)
    assert rig.seconds(rig.state["orders"][0]["not_before"]) == 500
    rig.until(500)
    assert rig.completed == ["b"]


def test_a_date_can_be_lifted_but_not_put_out_of_order():
    rig = Rig(SHIFTS)
    rig.send("material_received", material="bread", quantity=1)
    rig.order("b", "bread", not_before=500)
    assert "after the deadline" in rig.refusal("order_changed", order="b", deadline=100)
    rig.send("order_changed", order="b", not_before=None)
    assert rig.completed == ["b"]


def test_a_missed_deadline_counts_as_a_due_date_and_is_told_once():
    rig = Rig(SHIFTS)
    rig.order("kept", "pots", deadline=rig.at(300))
    rig.order("missed", "bread", deadline=rig.at(30))
    rig.wait(15)
    (notice,) = rig.notices("deadline_missed")
    assert (notice["order"], rig.seconds(notice["deadline"])) == ("missed", 30)
    assert {order["id"] for order in rig.schedule["orders"]} == {"kept", "missed"}
