"""Nothing is counted twice."""

import struct

import pytest

from tests.support.rig import Rig

MIXER = """
units: {mixer: {}}
materials: {resin: {}, varnish: {}}
tasks:
  mix: {durations: {mixer: 3600}, consumes: {resin: 100}, produces: {varnish: 250.7}}
"""
MIX = {"operation": "m", "task": "mix", "unit": "mixer"}


def resin(rig, kind, quantity, **fields):
    return rig.send(kind, material="resin", quantity=quantity, **fields)


def stocked(quantity=500):
    rig = Rig(MIXER)
    resin(rig, "material_received", quantity)
    return rig


def stock(rig, material="resin"):
    return rig.state["stocks"][material]


def expected(rig):
    return [(each["quantity"], round(rig.seconds(each["at"]))) for each in rig.state["receipts"]]


def float32(number):
    return struct.unpack("f", struct.pack("f", number))[0]


@pytest.mark.parametrize("kind", ["stock_counted", "snapshot"])
@pytest.mark.parametrize(
    ("found", "left"), [(199, [300]), (203, [300]), (298, [200]), (497, []), (3, [200, 300])]
)
def test_a_count_that_rises_by_about_an_overdue_receipt_settles_it(kind, found, left):
    rig = Rig(MIXER)
    resin(rig, "receipt_expected", 200, at=1)
    resin(rig, "receipt_expected", 300, at=2)
    rig.until(5)
    rig.send(kind, material="resin", quantity=found, stocks={"resin": found})
    assert (stock(rig), [quantity for quantity, _ in expected(rig)]) == (found, left)


@pytest.mark.parametrize("report", [{}, {"receipt": "po"}, {"time": 3}])
def test_the_report_of_a_delivery_that_a_count_has_shown_adds_nothing(report):
    rig = Rig(MIXER)
    resin(rig, "receipt_expected", 200, at=1, receipt="po")
    resin(rig, "receipt_expected", 200, at=rig.at(900))
    rig.until(5)
    resin(rig, "stock_counted", 199)
    resin(rig, "material_received", 200, **{"time": rig.at(3)} if "time" in report else report)
    assert (stock(rig), expected(rig), len(rig.notices("count_in_doubt"))) == (199, [(200, 900)], 1)
    resin(rig, "material_received", 200)
    assert (stock(rig), expected(rig)) == (399, [])


def test_a_receipt_is_moved_resized_and_withdrawn_by_its_id():
    rig = Rig(MIXER)
    rig.order("yard", "varnish", 100)
    resin(rig, "receipt_expected", 200, receipt="po-7", at=rig.at(200))
    resin(rig, "receipt_expected", 10, receipt="po-8", at=rig.at(900))
    resin(rig, "receipt_expected", 150, receipt="po-7", at=rig.at(600))
    assert (expected(rig), rig.promised("yard")) == ([(150, 600), (10, 900)], 4200)
    resin(rig, "receipt_expected", 120, receipt="po-7")
    resin(rig, "receipt_expected", 0, receipt="po-8")
    assert expected(rig) == [(120, 600)]
    assert "po-9" in rig.refusal("receipt_expected", material="resin", quantity=0, receipt="po-9")


def test_a_delivery_settles_the_receipt_that_it_names_once():
    rig = Rig(MIXER)
    resin(rig, "receipt_expected", 200, receipt="po-7", at=rig.at(200))
    resin(rig, "receipt_expected", 300, receipt="po-8", at=rig.at(600))
    resin(rig, "material_received", 100, receipt="po-8", partial=True)
    assert expected(rig) == [(200, 200), (200, 600)]
    resin(rig, "material_received", 190, receipt="po-8")
    resin(rig, "material_received", 5, receipt="unannounced")
    assert (stock(rig), expected(rig)) == (295, [(200, 200)])
    for kind in ("material_received", "receipt_expected"):
        assert "already" in rig.refusal(kind, material="resin", quantity=190, receipt="po-8")


def test_an_event_without_a_time_happened_when_it_arrived():
    rig = stocked(480)
    rig.until(4)
    rig.send("operation_started", **MIX)
    resin(rig, "stock_counted", 500, time=rig.at(1))
    assert stock(rig) == 400
    resin(rig, "stock_counted", 450)
    resin(rig, "material_received", 50, time=rig.at(2))
    assert stock(rig) == 450


def test_a_count_older_than_all_that_is_remembered_is_rejected():
    rig = Rig(MIXER)
    rig.until(5)
    for _ in range(300):
        rig.tell("material_received", material="resin", quantity=1)
    assert "again" in rig.refusal("stock_counted", material="resin", quantity=0, at=rig.at(1))


@pytest.mark.parametrize("kind", ["stock_counted", "snapshot"])
def test_a_count_just_after_an_order_does_not_bring_its_goods_back(kind):
    rig = stocked()
    rig.order("cafe", "resin", 500)
    rig.wait(1)
    rig.send(kind, material="resin", quantity=499, stocks={"resin": 499})
    rig.order("bakery", "resin", 400)
    assert (stock(rig), rig.completed) == (0, ["cafe"])
    assert [notice["order"] for notice in rig.notices("count_in_doubt")] == ["cafe"]


@pytest.mark.parametrize(("seconds", "found"), [(1, 300), (600, 500)])
def test_a_count_that_may_hold_some_of_an_order_is_believed_with_a_notice(seconds, found):
    rig = stocked()
    rig.order("cafe", "resin", 500)
    rig.wait(seconds)
    resin(rig, "stock_counted", found)
    assert (stock(rig), len(rig.notices("count_in_doubt"))) == (found, 1)


def test_once_a_count_has_shown_the_goods_gone_a_rise_is_new_stock():
    rig = stocked()
    rig.order("cafe", "resin", 500)
    resin(rig, "stock_counted", 0)
    resin(rig, "stock_counted", 500)
    assert (stock(rig), rig.notices("count_in_doubt")) == (500, [])


def test_a_32_bit_float_is_the_quantity_that_was_meant():
    rig = stocked(100)
    rig.order("spa", "varnish", 250.7)
    rig.send("operation_finished", operation=rig.start("mix"), produced=float32(250.7))
    assert (rig.completed, rig.planned(), rig.notices("short_yield")) == (["spa"], [], [])
    resin(rig, "receipt_expected", 1000.1, at=50)
    resin(rig, "material_received", float32(1000.1))
    resin(rig, "stock_counted", float32(1000.1))
    assert (stock(rig), expected(rig)) == (1000.1, [])
    resin(rig, "batch_scrapped", float32(1000.1))
    assert stock(rig) == 0


def test_a_corrected_yield_changes_stock_and_plan_once():
    rig = stocked()
    rig.order("inn", "varnish", 500)
    rig.send("operation_started", **MIX)
    assert "finished" in rig.refusal("operation_corrected", operation="m", produced=70)
    rig.send("operation_finished", operation="m", produced=250)
    assert "operation_corrected" in rig.refusal("operation_finished", operation="m", produced=70)
    for _ in range(2):
        rig.send("operation_corrected", operation="m", produced=70)
        assert (stock(rig, "varnish"), len(rig.planned("mix"))) == (70, 2)


def test_a_correction_leaves_a_later_count_alone():
    rig = stocked()
    rig.send("operation_started", **MIX)
    rig.send("operation_finished", operation="m")
    rig.send("stock_counted", material="varnish", quantity=70)
    rig.send("operation_corrected", operation="m", produced={"varnish": 70})
    assert stock(rig, "varnish") == 70


def test_a_run_that_drops_out_of_one_snapshot_and_is_in_the_next_counts_once():
    rig = stocked()
    rig.send("operation_started", **MIX)
    rig.send("snapshot", runs=[])
    rig.send("snapshot", runs=[MIX])
    rig.send("operation_finished", operation="m")
    assert rig.state["stocks"] == {"resin": 400, "varnish": 250.7}


def test_a_part_that_is_shipped_leaves_the_stock_and_the_order():
    rig = stocked(100)
    rig.order("inn", "resin", 300)
    rig.send("order_shipped", order="inn", quantity=100)
    rig.send("order_changed", order="inn", quantity=300, weight=2)
    (order,) = rig.state["orders"]
    assert (stock(rig), order["quantity"], order["shipped"]) == (0, 200, 100)
    assert "at most the 200" in rig.refusal("order_shipped", order="inn", quantity=201)
    assert "shipped" in rig.refusal("order_changed", order="inn", quantity=50)
    resin(rig, "material_received", 210)
    (notice,) = rig.notices("order_completed")
    assert (stock(rig), notice["quantity"], notice["shipped"]) == (10, 300, 100)


def test_the_last_part_completes_the_order_and_leaves_the_stock_once():
    rig = stocked(100)
    rig.order("inn", "resin", 300)
    rig.tell("material_received", material="resin", quantity=250)
    rig.send("order_shipped", order="inn", quantity=300)
    rig.send("snapshot", stocks={"resin": 50}, shipped=[])
    assert (stock(rig), rig.completed, rig.state["orders"]) == (50, ["inn"], [])
