import json
from datetime import UTC, datetime

import pytest

from daemon.protocol.decoding import decode_event, read_fields
from planner.io import InputError, TimeFrame

FRAME = TimeFrame(start=datetime(2030, 6, 1, tzinfo=UTC))
DAY = "2030-06-20T00:00:00Z"


def decode(kind, **fields):
    return decode_event(json.dumps({"type": kind, **fields}).encode(), FRAME).document()


def ignored(kind, **fields):
    return read_fields(json.dumps({"type": kind, **fields}).encode()).ignored


@pytest.mark.parametrize(
    ("kind", "written", "proper"),
    [
        ("order_placed", "orderId sku qty due_date", "order product quantity due"),
        ("order_changed", "order_no amount DueDate", "order quantity due"),
        ("order_shipped", "order qty timestamp", "order quantity time"),
        ("operation_started", "op task machine start", "operation task unit time"),
        ("operation_finished", "operation_id quantity end", "operation produced time"),
        ("operation_corrected", "operation yield", "operation produced"),
        ("operation_delayed", "operation eta", "operation expected_end"),
        ("unit_down", "equipment start end", "unit since until"),
        ("unit_down", "unit from to outage_id", "unit since until outage"),
        ("outage_cancelled", "unit start", "unit since"),
        ("stock_counted", "product level date", "material quantity at"),
        ("material_received", "item qty receipt_id", "material quantity receipt"),
        ("receipt_expected", "material qty due", "material quantity at"),
    ],
)
def test_another_name_is_read_as_the_field(kind, written, proper):
    times = ("due", "time", "expected_end", "since", "until", "at")
    values = [DAY if key in times else 7 for key in proper.split()]
    other, own = (dict(zip(keys.split(), values, strict=True)) for keys in (written, proper))
    assert (decode(kind, **other), ignored(kind, **other)) == (decode(kind, **own), [])


def test_a_field_s_own_name_counts_and_the_other_is_listed():
    fields = {"order": "a", "qty": 1, "quantity": 2, "timestamp": "boot+12"}
    assert decode("order_changed", **fields)["quantity"] == 2
    assert ignored("order_changed", **fields) == ["qty", "timestamp"]


def test_the_parts_of_a_snapshot_have_other_names_and_unknown_fields_too():
    parts = {
        "stocks": {"flour": [{"qty": 3, "lot": "L1"}]},
        "runs": [{"id": "a", "Task": "mix", "unit": "mixer", "start": DAY, "operator": "x"}],
        "held": {"R1": {"material": "slurry", "temperature": 80}},
        "down": [{"unit": "oven", "end": DAY, "why": {"code": 3}}],
    }
    event = decode("snapshot", **parts)
    assert (event["runs"][0]["started"], event["down"][0]["until"]) == (DAY, DAY)
    assert event["stocks"] == {"flour": [{"quantity": 3}]}
    assert sorted(ignored("snapshot", **parts)) == ["lot", "operator", "temperature", "why"]
    assert ignored("snapshot", stocks=[{"material": "flour", "qty": 3, "bin": 4}]) == ["bin"]


@pytest.mark.parametrize("day", ["20300620", 20300620, "20062030", "06202030"])
def test_eight_digits_that_spell_a_date_near_today_are_that_date(day):
    assert decode("order_changed", order="a", due=day)["due"] == DAY
    assert decode("unit_down", unit="a", until=day)["until"] == DAY


def test_other_eight_digits_are_a_span_or_ambiguous():
    assert decode("order_changed", order="a", due=31536000)["due"] == "2031-06-01T00:00:00Z"
    with pytest.raises(InputError, match="ambiguous"):
        decode("order_changed", order="a", due="07062030")
