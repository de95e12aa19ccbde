import json
from datetime import datetime, timedelta

import pytest

from daemon.protocol.schedule import SchedulePayload
from tests.support.rig import COLOURS, ORIGIN, REACTORS, Rig


@pytest.mark.parametrize(
    ("plant", "products", "speed"), [(COLOURS, ["red", "white"], 1), (REACTORS, ["cake"], 7)]
)
def test_the_json_that_bypasses_the_model_says_what_the_model_would(plant, products, speed):
    rig = Rig(plant, speed=speed, origin=ORIGIN + timedelta(microseconds=123), dispatch=True)
    for product in products:
        rig.order(f'"{product}" é', product, 2)
    [message] = [m for m in rig.core.connected(rig.now).messages if m.topic == "schedule"]
    written = json.loads(message.encode())
    assert written == message.document()
    assert written == SchedulePayload.model_validate(written).document()
    for work in written["operations"] + written["changeovers"]:
        assert datetime.fromisoformat(work["end_at"]) == rig.clock.wall(round(work["end"] * 1e6))
