"""No event, and no field of one, is accepted without effect."""

import pytest
from pytest import approx

from tests.support.rig import LINE, REACTORS, Rig

MIX = {"operation": "m", "task": "mix", "unit": "mixer"}


def test_the_events_of_an_array_are_each_answered_and_take_effect_in_order():
    rig = Rig()
    placed = {"id": "1", "type": "order_placed", "order": "a", "product": "bread", "quantity": 1}
    changed = {"id": "2", "type": "order_changed", "order": "a", "quantity": 2}
    acks = rig.post_all([placed, 5, [placed], placed, changed])
    rig.wait(0.1)
    assert [ack.status[:3] for ack in acks] == ["acc", "rej", "rej", "dup", "acc"]
    assert rig.state["orders"][0]["quantity"] == 2
    assert [ack.status for ack in rig.post_all([])] == ["rejected"]


def test_the_acknowledgement_lists_what_was_of_no_use_also_for_a_repeat():
    rig = Rig(REACTORS)
    event = {"id": "x", "order": "a", "product": "cake", "quantity": 1, "pallet": 1, "unit": "kg"}
    assert [rig.tell("order_placed", **event).ignored for _ in "12"] == [["pallet", "unit"]] * 2
    assert rig.tell("order_changed", order="a", qty=2).ignored == []
    assert rig.tell("snapshot", stocks={"feed": 1, "cake": 0}).ignored == ["feed"]
    assert rig.tell("batch_scrapped", material="cake", quantity=1, unit="kg").ignored == ["unit"]
    many = rig.tell("unit_up", unit="R1", **{f"k{n}": n for n in range(60)}).ignored
    assert (len(many), many[-1]) == (51, "and 10 more")


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("operation_started", MIX),
        ("operation_failed", {}),
        ("operation_refused", {}),
        ("operation_delayed", {"expected_end": 50}),
    ],
)
def test_what_contradicts_a_finished_run_is_rejected_by_its_id(kind, fields):
    rig = Rig()
    rig.send("operation_started", **MIX)
    rig.send("operation_finished", operation="m")
    for time in (None, rig.at(rig.now / 1e6)):
        assert "'m' has already" in rig.refusal(kind, **{"operation": "m", "time": time, **fields})


def test_a_running_id_cannot_start_other_work():
    rig = Rig()
    rig.send("operation_started", **MIX)
    assert "new id" in rig.refusal("operation_started", operation="m", task="bake", unit="oven")


def test_a_snapshot_that_lists_a_finished_id_tells_of_a_new_run():
    rig = Rig()
    rig.send("operation_started", **MIX)
    rig.send("operation_finished", operation="m")
    rig.wait(5)
    rig.send("snapshot", runs=[MIX])
    assert rig.state["units"]["mixer"]["activity"] == "running"


@pytest.mark.parametrize(
    ("kind", "fields", "reason"),
    [
        ("order_changed", {"order": "a", "new_size": 2}, "at least one of"),
        ("stock_counted", {"material": "feed", "quantity": 2}, "unlimited"),
        ("batch_scrapped", {"material": "feed", "quantity": 2}, "unlimited"),
        ("outage_cancelled", {"unit": "R1"}, "no outage ahead"),
        ("unit_up", {"unit": "R1", "outage": "x"}, "not in progress"),
        ("unit_down", {"unit": "R1", "count": 0}, "count"),
        ("order_shipped", {"order": "a", "quantity": 0}, "more than 0"),
    ],
)
def test_an_event_that_could_change_nothing_is_rejected(kind, fields, reason):
    rig = Rig(REACTORS)
    rig.order("a", "cake")
    assert reason in rig.refusal(kind, **fields)


@pytest.mark.parametrize("pause", [0, 500])
@pytest.mark.parametrize(
    ("plant", "tasks", "product"),
    [(LINE, ["mix", "bake"], "bread"), (REACTORS, ["react", "filtrate"], "cake")],
)
def test_the_ends_of_scheduled_runs_imply_their_starts(plant, tasks, product, pause):
    rig = Rig(plant)
    rig.order("a", product)
    for task in tasks:
        rig.wait(pause)
        name = rig.planned(task)[0]["id"]
        rig.send("operation_finished", operation=name)
    rig.send("operation_started", operation=name)
    rig.restart()
    rig.wait(0.2)
    assert (set(rig.completed), rig.planned(), rig.state["held"]) == ({"a"}, [], [])
    assert (rig.state["stocks"].get("flour", 9), rig.state["stocks"].get("dough", 0)) == (9, 0)


@pytest.mark.parametrize(("kind", "running"), [("operation_failed", 0), ("operation_delayed", 1)])
def test_a_failure_or_a_delay_implies_the_start_too(kind, running):
    rig = Rig()
    rig.order("a", "bread")
    rig.send(kind, operation=rig.planned("mix")[0]["id"], expected_end=50)
    assert (rig.state["stocks"]["flour"], len(rig.state["runs"])) == (9, running)


@pytest.mark.parametrize("began", [1, -3])
def test_a_backdated_start_is_kept_when_the_daemon_only_advises(began):
    rig = Rig()
    rig.until(5)
    rig.order("a", "bread", source="tablet", time=rig.at(5))
    rig.start("mix", source="tablet", time=rig.at(began))
    assert (rig.planned("mix")[0]["end"], rig.notices()) == (approx(began + 10), [])


def test_an_older_change_of_an_order_keeps_the_fields_that_nothing_has_changed_since():
    rig = Rig()
    rig.order("a", "bread")
    rig.until(10)
    rig.send("order_changed", order="a", quantity=3)
    ack = rig.send("order_changed", order="a", quantity=2, weight=5, time=rig.at(7))
    (order,) = rig.state["orders"]
    assert (order["quantity"], order["weight"], ack.ignored) == (3, 5, ["quantity"])
