import codecs
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from daemon.protocol import limits
from daemon.protocol.clock import PlantClock
from daemon.protocol.decoding import decode_event
from daemon.protocol.topics import default_prefix
from planner.io import InputError, TimeFrame

NOW = datetime(2030, 6, 1, 10, tzinfo=UTC)
BERLIN = ZoneInfo("Europe/Berlin")
MINUTE = 60_000_000
ORDER = {
    "id": "42",
    "type": "order_placed",
    "order": "7",
    "product": "crème",
    "quantity": 2.5,
    "due": "2030-06-01T12:00:00Z",
}
TEXT = json.dumps(ORDER, ensure_ascii=False)


def decode(event, now=NOW, speed=1):
    payload = event if isinstance(event, bytes) else json.dumps(event).encode()
    return decode_event(payload, TimeFrame(MINUTE, BERLIN, now, speed))


@pytest.mark.parametrize(
    "payload",
    [
        TEXT.encode() + b"\0\0\0",
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16-le") + b"\0\0",
        TEXT.encode("cp1252"),
        json.dumps(ORDER, indent=2).replace("\n", "\r\n").encode(),
    ],
)
def test_an_encoding_does_not_change_the_event(payload):
    assert decode(payload) == decode(ORDER)


@pytest.mark.parametrize(
    "change",
    [
        {"id": 42, "order": 7},
        {"quantity": "2.5"},
        {"quantity": "2,5"},
        {"type": "ORDER_PLACED"},
        {"type": "OrderPlaced"},
        {"type": " order-placed "},
        {"product": "cre\u0300me "},
        {"customer": {"name": "Smith"}},
        {"weight": "", "source": None},
        {"due": "2030-06-01 12:00:00+00:00"},
        {"due": "2030-06-01T14:00"},
        {"due": 1906545600},
        {"due": "1906545600000"},
        {"due": "2h"},
        {"due": "PT2H"},
        {"due": 120},
    ],
)
def test_a_spelling_does_not_change_the_event(change):
    assert decode(ORDER | change).document() == decode(ORDER).document()


def test_keys_may_be_in_another_letter_case():
    assert decode({key.title(): value for key, value in ORDER.items()}) == decode(ORDER)


def test_a_span_is_plant_time_so_it_passes_faster_at_speed():
    assert decode(ORDER | {"due": 120}, speed=10).due == NOW + timedelta(minutes=12)


@pytest.mark.parametrize("hour", [0, 1])
def test_the_hour_that_occurs_twice_is_read_as_the_nearer_one(hour):
    now = datetime(2030, 10, 27, hour, 31, tzinfo=UTC)
    event = decode({"type": "unit_up", "unit": "R1", "time": "2030-10-27 02:30"}, now)
    assert event.time == now - timedelta(minutes=1)


def test_plant_time_runs_evenly_across_a_change_of_daylight_saving_time():
    clock = PlantClock(datetime(2030, 3, 31, 1, 30, tzinfo=BERLIN))
    later = datetime(2030, 3, 31, 3, 30, tzinfo=BERLIN)
    assert clock.ticks(later) == 60 * MINUTE
    assert clock.wall(60 * MINUTE) == later


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (b"", "empty"),
        (b'{"type": "order_placed",', "broken JSON"),
        (b"[]", "one JSON object"),
        (b"[" * 10_000, "nested deeper"),
        (b" " * (limits.PAYLOAD_BYTES + 1), "larger than the limit"),
        (b'{"type": "unit_up", "unit": "a", "unit": "b"}', "duplicate key 'unit'"),
        ({"order": "1"}, "type: is missing"),
        (ORDER | {"type": "order_plced"}, "did you mean 'order_placed'"),
        (ORDER | {"quantity": -1}, "quantity: must not be negative"),
        (ORDER | {"quantity": float("nan")}, "quantity: must be a finite number"),
        (ORDER | {"quantity": True}, "quantity: must be a number, not true"),
        (ORDER | {"quantity": 1e18}, "quantity: .* above the limit"),
        (ORDER | {"quantity": "1,500"}, "quantity: .* ambiguous"),
        (ORDER | {"due": "next week"}, "or a date-time"),
        (ORDER | {"time": 12}, "time: must be a date-time"),
        (ORDER | {"source_seq": 1.5}, "source_seq: must be a whole number"),
        ({"type": "operation_finished", "operation": 1, "produced": -1}, "must not be negative"),
        ({"type": "snapshot", "stocks": {"flour": -1}}, "stocks.flour: must not be negative"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_payload_is_refused_with_its_cause(event, reason):
    with pytest.raises(InputError, match=reason):
        decode(event)


def test_a_snapshot_may_hold_mappings_in_place_of_lists():
    as_lists = {
        "stocks": {"flour": [{"quantity": 3}]},
        "runs": [{"operation": "a", "task": "mix", "unit": "mixer"}],
        "held": [{"unit": "R1", "material": "slurry"}],
        "down": [{"unit": "oven"}],
    }
    as_mappings = {
        "stock": [{"material": "flour", "quantity": 3}],
        "running": {"a": {"task": "mix", "unit": "mixer"}},
        "held": {"R1": "slurry", "R2": None},
        "units_down": ["oven"],
    }
    assert decode({"type": "snapshot", **as_mappings}) == decode({"type": "snapshot", **as_lists})


def test_a_plant_name_never_adds_a_level_or_a_wildcard_to_the_topic():
    assert default_prefix("hall 2/line #1+") == "batchreach/hall 2_line _1_"
