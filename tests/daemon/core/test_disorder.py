"""Events that are repeated, late, swapped or lost, and clocks that are wrong."""

import json
from datetime import timedelta
from itertools import permutations

import pytest
from pytest import approx

from daemon.core.belief.model import REMEMBERED
from daemon.core.core import Core
from daemon.protocol.clock import PlantClock
from tests.support.rig import LINE, ORIGIN, REACTORS, Rig

MIX = {"operation": "m", "task": "mix", "unit": "mixer"}


def physical(rig):
    state = rig.state
    return state["stocks"], state["held"], state["runs"], state["down"]


def test_a_repeated_id_changes_nothing_and_names_the_first_copy_also_after_a_restart():
    rig = Rig()
    first = rig.send("material_received", id="r", material="flour", quantity=1)
    rig.restart()
    again = rig.tell("material_received", id="r", material="flour", quantity=5)
    assert (again.status, again.seq, rig.state["stocks"]["flour"]) == ("duplicate", first.seq, 11)


def test_an_id_that_the_belief_has_forgotten_is_looked_up_in_the_journal():
    rig = Rig()
    rig.core = Core(rig.plant, rig.policy, older_events={"old": 7}.get)
    rig.core.start(rig.clock, 0)
    ack = rig.tell("unit_up", id="old", unit="oven")
    assert (ack.status, ack.seq) == ("duplicate", 7)


def test_a_numbered_event_without_an_id_is_known_again():
    rig = Rig()
    event = {"type": "material_received", "material": "flour", "quantity": 1, "source_seq": 1}
    statuses = [rig.post(json.dumps(event).encode()).status for _ in range(2)]
    assert statuses == ["accepted", "duplicate"]


def test_a_start_that_is_reported_twice_takes_its_inputs_once():
    rig = Rig()
    for kind in ("started", "started", "finished", "finished"):
        rig.send(f"operation_{kind}", **MIX)
    rig.send("operation_started", **MIX, time=rig.at(0.1))
    assert physical(rig) == ({"flour": 9, "dough": 1, "bread": 0}, [], [], [])


def story(rig, *events):
    return [(kind, {**fields, "time": rig.at(time)}) for time, kind, fields in events]


@pytest.mark.parametrize("plant", ["tank", "unit"])
def test_two_steps_come_out_the_same_in_every_order_of_their_events(plant):
    if plant == "tank":
        first, second = MIX, {"operation": "b", "task": "bake", "unit": "oven"}
    else:
        first = {"operation": "r", "task": "react", "unit": "R1"}
        second = {"operation": "f", "task": "filtrate", "unit": "filter", "from": {"slurry": "R1"}}
    outcomes = []
    for order in permutations(range(4)):
        rig = Rig() if plant == "tank" else Rig(REACTORS)
        events = story(
            rig,
            (1, "operation_started", first),
            (11, "operation_finished", first),
            (11, "operation_started", second),
            (31, "operation_finished", second | {"produced": 0.5}),
        )
        rig.until(40)
        for index in order:
            rig.send(events[index][0], **events[index][1])
        outcomes.append(physical(rig))
    stocks = {"flour": 9, "dough": 0, "bread": 0.5} if plant == "tank" else {"cake": 0.5}
    assert outcomes == [(stocks, [], [], [])] * 24


def test_a_count_and_the_moves_around_it_come_out_the_same_in_every_order():
    for order in permutations(range(3)):
        rig = Rig()
        events = story(
            rig,
            (1, "material_received", {"material": "flour", "quantity": 5}),
            (2, "stock_counted", {"material": "flour", "quantity": 7}),
            (3, "operation_started", MIX),
        )
        rig.until(5)
        for index in order:
            rig.send(events[index][0], **events[index][1])
        assert rig.state["stocks"]["flour"] == 6


@pytest.mark.parametrize("counted_at", [5, 10.5])
def test_a_presumed_end_and_a_count_come_out_the_same_in_every_order(counted_at):
    for order in permutations(range(3)):
        rig = Rig()
        rig.send("operation_started", **MIX, time=rig.at(0))
        events = story(
            rig,
            (
                counted_at,
                "stock_counted",
                {"material": "dough", "quantity": 0.8 * (counted_at > 10)},
            ),
            (10, "operation_finished", {"operation": "m", "produced": 0.8}),
            (11, "operation_started", MIX | {"operation": "again"}),
        )
        rig.until(12)
        for index in order:
            rig.send(events[index][0], **events[index][1])
        assert rig.state["stocks"]["dough"] == 0.8, order


def test_a_run_of_no_duration_that_is_heard_late_does_not_end_the_run_after_it():
    rig = Rig(LINE + "  sift: {durations: {mixer: 0}}")
    rig.send("operation_started", **MIX, time=rig.at(0))
    rig.send("operation_started", operation="s", task="sift", unit="mixer", time=rig.at(0))
    assert [run["operation"] for run in rig.state["runs"]] == ["m"]


def test_a_late_snapshot_leaves_newer_lots_their_age():
    rig = Rig(LINE.replace("initial: 10", "min_wait: 100"))
    rig.until(50)
    rig.send("material_received", material="flour", quantity=2, time=rig.at(40))
    rig.send("batch_scrapped", material="flour", quantity=1, time=rig.at(45))
    lots = [{"quantity": 1, "made": rig.at(0)}]
    rig.send("snapshot", stocks={"flour": lots}, time=rig.at(30))
    rig.order("a", "dough")
    assert (rig.state["stocks"]["flour"], rig.planned("mix")[0]["start"]) == (2, 140)


def test_a_repair_heard_before_its_breakdown_leaves_the_unit_up_and_the_run_later():
    rig = Rig()
    rig.send("operation_started", **MIX, time=rig.at(0))
    rig.until(9)
    rig.send("unit_up", unit="mixer", time=rig.at(6))
    rig.send("unit_down", unit="mixer", time=rig.at(2))
    assert (rig.state["down"], rig.planned("mix")[0]["end"]) == ([], 14)


def test_a_run_presumed_finished_is_taken_back_when_it_turns_out_to_have_failed():
    rig = Rig()
    rig.order("a", "dough")
    rig.send("operation_started", **MIX)
    rig.wait(5)
    rig.send("operation_started", **MIX | {"operation": "again"})
    rig.send("operation_failed", operation="m")
    rig.wait(3)
    assert (rig.state["stocks"]["dough"], rig.completed) == (0, [])


def test_a_cancellation_that_overtakes_its_order_still_holds():
    rig = Rig()
    rig.send("unit_up", unit="oven", source="erp", source_seq=1)
    rig.send("order_cancelled", order="a", source="erp", source_seq=3)
    rig.tell("order_placed", order="a", product="bread", quantity=1, source="erp", source_seq=2)
    rig.wait(1)
    assert rig.state["orders"] == []


def test_an_older_change_of_an_order_does_not_undo_a_newer_one():
    rig = Rig()
    rig.order("a", "bread")
    rig.until(10)
    rig.send("order_changed", order="a", quantity=3, time=rig.at(8))
    rig.send("order_changed", order="a", quantity=2, time=rig.at(7))
    assert rig.state["orders"][0]["quantity"] == 3


def numbered(rig, *numbers):
    for number in numbers:
        rig.tell("unit_up", unit="oven", source="plc", source_seq=number)


@pytest.mark.parametrize("dispatch", [False, True])
def test_a_gap_is_asked_about_until_a_snapshot_comes(dispatch):
    rig = Rig(dispatch=dispatch)
    numbered(rig, 1, 4)
    rig.wait(3)
    assert len(rig.notices("snapshot_requested")) == 2
    assert rig.published("commands") == [{"type": "report"}] * 2 * dispatch
    rig.send("snapshot", stocks={"flour": 10}, runs=[], source="plc", source_seq=5)
    rig.wait(100)
    assert len(rig.notices("snapshot_requested")) == 2


@pytest.mark.parametrize("numbers", [(1, 3, 2, 4), (7, 8), (8, 9, 1, 2)])
def test_a_swap_a_late_start_and_a_restart_of_the_numbers_are_no_gap(numbers):
    rig = Rig()
    numbered(rig, *numbers)
    rig.wait(5)
    assert rig.notices() == []


def test_a_rejected_event_leaves_no_gap():
    rig = Rig()
    numbered(rig, 1)
    rig.tell("unit_up", unit="nowhere", source="plc", source_seq=2)
    numbered(rig, 3)
    rig.wait(5)
    assert rig.notices() == []


def test_a_snapshot_replaces_the_belief_and_says_what_was_wrong():
    rig = Rig(REACTORS)
    rig.order("a", "cake", 5)
    rig.start("react")
    run = {"operation": "f", "task": "filtrate", "unit": "filter", "expected_end": rig.at(7)}
    rig.send("snapshot", stocks={"cake": 2}, runs=[run], held={"R2": "slurry"}, down=["R1"])
    activities = {name: unit["activity"] for name, unit in rig.state["units"].items()}
    assert activities == {"R1": "down", "R2": "holding", "filter": "running"}
    assert (rig.state["stocks"], rig.planned("filtrate")[0]["end"]) == ({"cake": 2}, 7)
    assert len(rig.planned("react")) == 1
    assert "the stock of cake" in rig.notices("state_corrected")[0]["message"]


def test_events_that_a_snapshot_includes_are_not_applied_again_when_they_turn_up():
    rig = Rig()
    numbered(rig, 1)
    rig.send("snapshot", stocks={"flour": 9, "dough": 1}, runs=[], source="plc", source_seq=4)
    rig.send("operation_started", **MIX, source="plc", source_seq=2)
    rig.send("operation_finished", **MIX, source="plc", source_seq=3)
    assert physical(rig) == ({"flour": 9, "dough": 1, "bread": 0}, [], [], [])


def test_a_late_snapshot_keeps_what_has_happened_since():
    rig = Rig()
    rig.until(5)
    rig.send("operation_started", **MIX, time=rig.at(5))
    rig.send("snapshot", stocks={"flour": 4}, runs=[], time=rig.at(3))
    assert (rig.state["stocks"]["flour"], len(rig.state["runs"])) == (3, 1)


@pytest.mark.parametrize(("shipped", "left"), [([], 6), (["a"], 10)])
def test_a_snapshot_may_still_hold_what_a_completed_order_is_to_take(shipped, left):
    rig = Rig()
    rig.order("a", "flour", 4)
    rig.send("snapshot", stocks={"flour": 10}, shipped=shipped)
    assert rig.state["stocks"]["flour"] == left


def test_a_late_event_keeps_its_time():
    rig = Rig()
    rig.order("a", "bread")
    rig.until(8)
    rig.start("mix", time=rig.at(2), source="plc")
    assert (rig.planned("mix")[0]["end"], rig.notices("clock_skewed")) == (12, [])


@pytest.mark.parametrize("skew", [3600, -3600, -60 * 365 * 86_400])
def test_a_skewed_clock_is_allowed_for_in_all_of_a_sender_s_times(skew):
    rig = Rig(dispatch=skew == -3600)
    rig.until(4000)
    rig.order("a", "bread")
    mixing = rig.start("mix", time=rig.at(4000.1 + skew), source="plc")
    assert rig.planned("mix")[0]["end"] == approx(4010.1)
    rig.until(4005)
    times = {"time": rig.at(4005 + skew), "expected_end": rig.at(4020 + skew)}
    rig.send("operation_delayed", operation=mixing, source="plc", **times)
    assert rig.planned("mix")[0]["end"] == approx(4020)
    assert [notice["source"] for notice in rig.notices("clock_skewed")] == ["plc"]


@pytest.mark.parametrize("hours", [1, -1])
def test_a_step_of_the_wall_clock_moves_the_dates_but_not_the_work(hours):
    rig = Rig()
    rig.order("a", "bread")
    mixing = rig.start("mix", time=rig.at(0.2), source="plc")
    rig.clock = PlantClock(ORIGIN + timedelta(hours=hours))
    rig.carry_out(rig.core.set_clock(rig.clock, rig.now))
    rig.wait(1)
    assert rig.seconds(rig.planned("mix")[0]["end_at"]) == approx(10.2)
    rig.until(10.2)
    rig.send("operation_finished", operation=mixing, time=rig.at(10.2), source="plc")
    assert rig.notices() == []


def test_what_is_remembered_of_strange_events_is_bounded():
    rig = Rig()
    for number in range(REMEMBERED + 50):
        event = {"id": number, "type": "operation_failed", "operation": number}
        rig.core.receive(json.dumps(event).encode(), rig.now)
    belief = rig.core.belief
    assert {len(belief.event_ids), len(belief.early)} == {REMEMBERED}
