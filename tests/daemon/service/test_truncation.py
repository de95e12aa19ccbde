import json

import pytest

from daemon.protocol.replies import Ack
from daemon.protocol.schedule import SchedulePayload
from daemon.protocol.state import StatePayload
from daemon.protocol.topics import Topic
from daemon.service.truncation import cut_to
from daemon.settings.daemon_settings import LEAST_PAYLOAD
from tests.support.rig import COLOURS, Rig

LIMITS = range(LEAST_PAYLOAD, 7000, 97)


@pytest.fixture(scope="module")
def latest():
    rig = Rig(COLOURS, dispatch=True)
    for number in range(40):
        rig.tell(
            "order_placed", order=f"é{number}", product=("red", "white")[number % 2], quantity=1
        )
    rig.wait(1)
    rig.make(dict(rig.messages)[Topic.SCHEDULE]["operations"][0]["task"])
    return dict(rig.messages)


@pytest.mark.parametrize("limit", LIMITS)
def test_a_schedule_keeps_as_much_as_fits_of_what_comes_first(latest, limit):
    whole = latest[Topic.SCHEDULE]
    payload = cut_to(limit, Topic.SCHEDULE, whole)
    assert limit - 300 < len(payload) <= limit
    assert SchedulePayload.model_validate_json(payload).truncated
    cut, kept, dropped = json.loads(payload), [], []
    for name, time in [("operations", "start"), ("changeovers", "start"), ("orders", "completed")]:
        assert cut[name] == [entry for entry in whole[name] if entry in cut[name]]
        kept += [entry[time] for entry in cut[name]]
        dropped += [entry[time] for entry in whole[name] if entry not in cut[name]]
    assert max(kept) <= min(dropped)


@pytest.mark.parametrize("limit", LIMITS[5:40])
def test_a_state_keeps_the_present_and_then_the_orders_that_complete_first(latest, limit):
    whole = latest[Topic.STATE]
    payload = cut_to(limit, Topic.STATE, whole)
    assert limit - 300 < len(payload) <= limit
    assert StatePayload.model_validate_json(payload).truncated
    cut = json.loads(payload)
    for name in ("runs", "commanded", "units", "stocks"):
        assert cut[name] == whole[name]
    times = [sorted(order["expected"] for order in each["orders"]) for each in (cut, whole)]
    assert times[0] == times[1][: len(times[0])] != []


def test_many_blocked_orders_leave_room_for_the_work(latest):
    blocked = [{"order": f"b{number}", "reason": "no resin"} for number in range(500)]
    cut = json.loads(cut_to(4000, Topic.SCHEDULE, latest[Topic.SCHEDULE] | {"blocked": blocked}))
    assert len(cut["blocked"]) > 10 and len(cut["operations"]) > 5


def test_only_the_remarks_of_a_short_message_are_cut():
    ack = Ack(id="e" * 200, status="rejected", seq=1, reason="é" * 2000).document()
    cut = json.loads(cut_to(1000, Topic.ACKS, ack))
    assert cut == ack | {"reason": cut["reason"]} and 200 < len(cut["reason"]) < 400
    assert cut_to(1000, Topic.COMMANDS, {"type": "start", "after": ["op"] * 1000}) is None
