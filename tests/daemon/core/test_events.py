"""Each event, as an advising daemon takes it."""

import pytest
from pytest import approx

from tests.support.rig import COLOURS, LINE, REACTORS, Rig


def tasks(rig):
    return [run["task"] for run in rig.planned()]


def test_an_order_is_planned_made_and_completed():
    rig = Rig()
    ack = rig.order("a", "bread")
    assert tasks(rig) == ["mix", "bake"]
    assert rig.schedule["as_of"] >= ack.seq
    assert rig.schedule["cause"] == {
        "type": "order_placed",
        "id": "e1",
        "seq": ack.seq,
        "events": 1,
    }
    rig.make("mix")
    rig.make("bake")
    assert rig.completed == ["a"]
    assert (rig.planned(), rig.state["orders"]) == ([], [])
    assert rig.state["stocks"] == {"flour": 9, "dough": 0, "bread": 0}
    assert rig.published("commands") == []


def test_stock_in_hand_completes_an_order_at_once():
    rig = Rig()
    rig.order("a", "flour", 4)
    assert (rig.completed, rig.state["stocks"]["flour"]) == (["a"], 6)


def test_an_order_does_not_take_the_stock_that_the_plan_keeps_for_a_run():
    rig = Rig(LINE.replace("initial: 10", "initial: 1"))
    rig.tell("receipt_expected", material="flour", quantity=1, at=50)
    rig.tell("order_placed", order="urgent", product="bread", quantity=1, due=30)
    rig.order("idle", "flour")
    assert rig.planned("mix")[0]["start"] < 1
    assert rig.completed == []


def test_a_product_that_must_rest_completes_its_order_without_another_event():
    rig = Rig(LINE.replace("bread: {}", "bread: {min_wait: 3}"))
    rig.order("a", "bread")
    rig.make("mix")
    rig.make("bake")
    assert rig.completed == []
    rig.wait(3)
    assert rig.completed == ["a"]


def test_a_change_keeps_what_it_leaves_out_and_null_removes_the_due_date():
    rig = Rig()
    rig.order("a", "bread", due=rig.at(500), weight=3)
    rig.send("order_changed", order="a", quantity=2)
    (order,) = rig.state["orders"]
    assert (order["quantity"], rig.seconds(order["due"]), order["weight"]) == (2, 500, 3)
    assert tasks(rig).count("bake") == 2
    rig.send("order_changed", order="a", due=None)
    assert rig.state["orders"][0]["due"] is None


def test_a_cancelled_order_s_batch_is_still_brought_to_a_safe_end():
    rig = Rig(REACTORS)
    rig.order("a", "cake", 2)
    rig.start("react")
    rig.send("order_cancelled", order="a")
    assert tasks(rig) == ["react", "filtrate"]


def test_a_start_by_hand_is_a_fact_and_is_not_planned_twice():
    rig = Rig()
    rig.order("a", "bread")
    rig.send("operation_started", operation="hand-1", task="mix", unit="mixer")
    assert [run["id"] for run in rig.planned("mix")] == ["hand-1"]


def test_an_issued_id_is_enough_to_report_a_start():
    rig = Rig()
    rig.order("a", "bread")
    rig.send("operation_started", operation=rig.planned("mix")[0]["id"])
    assert rig.state["runs"][0]["task"] == "mix"


def test_a_failed_run_loses_its_inputs_and_is_made_again():
    rig = Rig()
    rig.order("a", "bread")
    rig.make("mix")
    rig.send("operation_failed", operation=rig.start("bake"))
    assert tasks(rig) == ["mix", "bake"]
    assert len(rig.notices("operation_failed")) == 1


@pytest.mark.parametrize("produced", [0.4, {"bread": 0.4}])
def test_a_short_yield_is_made_up_for(produced):
    rig = Rig()
    rig.order("a", "bread")
    rig.make("mix")
    rig.make("bake", produced=produced)
    assert (rig.completed, tasks(rig)) == ([], ["mix", "bake"])
    assert rig.notices("short_yield")[0]["quantity"] == 0.4


def test_a_delay_moves_what_follows_and_puts_the_order_at_risk_once():
    rig = Rig()
    rig.order("a", "bread", due=40)
    mixing = rig.start("mix")
    assert rig.notices("order_at_risk") == []
    rig.send("operation_delayed", operation=mixing, expected_end=rig.at(25))
    assert rig.planned("bake")[0]["start"] == 25
    rig.wait(12)
    assert [rig.seconds(notice["expected"]) for notice in rig.notices("order_at_risk")] == [45]


def test_a_run_pauses_while_its_unit_is_down_and_its_order_resumes_by_itself():
    rig = Rig()
    rig.order("a", "bread")
    rig.order("b", "flour")
    rig.start("mix", time=rig.at(0.3))
    rig.until(4.3)
    rig.send("unit_down", unit="mixer")
    assert [each["order"] for each in rig.schedule["blocked"]] == ["a"]
    assert (rig.state["runs"][0]["paused"], rig.state["runs"][0]["expected_end"]) == (True, None)
    rig.until(100)
    rig.send("unit_up", unit="mixer")
    assert rig.planned("mix")[0]["end"] == approx(106)
    assert [notice["type"] for notice in rig.notices() if notice.get("order") == "a"] == [
        "order_blocked",
        "order_resumed",
    ]


def test_a_unit_with_a_date_for_its_repair_is_planned_on_from_then():
    rig = Rig()
    rig.send("unit_down", unit="oven", until=rig.at(60))
    rig.order("a", "bread")
    assert rig.planned("bake")[0]["start"] == 60
    rig.send("unit_up", unit="oven")
    assert rig.planned("bake")[0]["start"] < 11


def test_an_outage_announced_ahead_is_planned_around_and_ends_by_itself():
    rig = Rig()
    rig.send("unit_down", unit="oven", since=rig.at(20), until=rig.at(50))
    rig.order("a", "bread")
    assert rig.planned("bake")[0]["start"] == 50
    rig.until(25)
    assert rig.state["units"]["oven"]["activity"] == "down"
    rig.until(56)
    assert (rig.state["down"], rig.notices("unit_overdue")) == ([], [])


def test_an_order_short_of_material_is_blocked_while_the_others_go_on():
    rig = Rig()
    rig.order("small", "bread", 2)
    rig.order("large", "bread", 11)
    (blocked,) = rig.schedule["blocked"]
    assert blocked["order"] == "large"
    assert "flour" in blocked["reason"]
    rig.send("material_received", material="flour", quantity=3)
    assert (rig.schedule["blocked"], tasks(rig).count("bake")) == ([], 13)


def test_a_receipt_is_planned_with_but_is_stock_only_once_reported():
    rig = Rig()
    rig.send("stock_counted", material="flour", quantity=0)
    rig.send("receipt_expected", material="flour", quantity=2, at=rig.at(30))
    rig.order("a", "bread")
    assert rig.planned("mix")[0]["start"] == 30
    rig.until(32)
    assert rig.planned("mix")[0]["start"] > 32
    assert (rig.state["stocks"]["flour"], len(rig.notices("receipt_overdue"))) == (0, 1)
    rig.send("material_received", material="flour", quantity=2)
    assert (rig.state["stocks"]["flour"], rig.state["receipts"]) == (2, [])


def test_a_count_shows_a_receipt_that_nobody_reported():
    rig = Rig()
    rig.send("receipt_expected", material="flour", quantity=2, at=1)
    rig.wait(2)
    rig.send("stock_counted", material="flour", quantity=12)
    assert rig.state["receipts"] == []


def test_a_receipt_can_be_withdrawn():
    rig = Rig()
    rig.send("receipt_expected", material="flour", quantity=2, at=100)
    rig.send("receipt_expected", material="flour", quantity=0)
    assert rig.state["receipts"] == []


def test_scrap_from_a_tank_or_a_unit_is_made_again():
    line, reactors = Rig(), Rig(REACTORS)
    line.order("a", "bread")
    line.make("mix")
    line.send("batch_scrapped", material="dough", quantity=1)
    assert tasks(line) == ["mix", "bake"]
    reactors.order("a", "cake")
    reactors.make("react")
    reactors.send("batch_scrapped", material="slurry", unit="R1")
    assert (reactors.state["held"], tasks(reactors)) == ([], ["react", "filtrate"])


def test_a_batch_past_its_wait_limit_is_reported_kept_and_moved_as_soon_as_it_can():
    rig = Rig(REACTORS)
    rig.order("a", "cake")
    rig.make("react")
    rig.send("unit_down", unit="filter", until=rig.at(90))
    assert [notice["material"] for notice in rig.notices("wait_at_risk")] == ["slurry"]
    assert rig.notices("wait_exceeded") == []
    rig.until(80)
    assert [notice["unit"] for notice in rig.notices("wait_exceeded")] == ["R1"]
    assert [(run["task"], run["start"]) for run in rig.planned()] == [("filtrate", 90)]


def test_a_changeover_is_reported_with_its_family():
    rig = Rig(COLOURS)
    rig.order("a", "red")
    rig.make("make_red")
    rig.order("b", "white")
    (cleaning,) = rig.schedule["changeovers"]
    rig.send("operation_started", operation=cleaning["id"], family="white", unit="kettle")
    assert rig.state["units"]["kettle"]["activity"] == "cleaning"
    assert [each["stage"] for each in rig.schedule["changeovers"]] == ["running"]
    rig.wait(8)
    rig.send("operation_finished", operation=cleaning["id"])
    assert (rig.schedule["changeovers"], rig.state["units"]["kettle"]["family"]) == ([], "white")


def test_a_silent_overrun_is_noticed_once_and_planned_around():
    rig = Rig()
    rig.order("a", "bread")
    mixing = rig.start("mix")
    rig.until(10)
    assert rig.notices("operation_overdue") == []
    rig.until(40)
    assert [notice["operation"] for notice in rig.notices("operation_overdue")] == [mixing]
    assert rig.planned("bake")[0]["start"] > 40
    assert rig.state["runs"][0]["overdue"]
