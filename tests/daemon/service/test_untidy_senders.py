"""One case of each kind through the broker. The core's own tests go through the variants."""

import codecs
import json
from datetime import UTC, datetime, timedelta

from tests.support.faulty import Faults
from tests.support.works import PLANT

MIX = {"task": "mix", "unit": "mixer"}


def seconds_between(earlier, later):
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)).total_seconds()


def test_events_that_are_swapped_repeated_missing_or_mistimed_add_up_all_the_same(works):
    works.start("--dispatch")
    send = works.mqtt.send
    send("operation_finished", id="end", operation="a", source="plc", source_seq=2)
    send("operation_started", operation="a", **MIX, source="plc", source_seq=1)
    assert send("operation_finished", id="end", operation="a")["status"] == "duplicate"
    state = works.state()
    assert (state["stocks"]["paint"], state["runs"]) == (1, [])

    works.mqtt.forget()
    send("unit_down", unit="filler", source="plc", source_seq=9)
    works.mqtt.wait_for("notices", type="snapshot_requested")
    works.mqtt.wait_for("commands", type="report")
    state = works.after(send("snapshot", stocks={"paint": 3}, runs=[], held=[], down=[]), "state")
    assert (state["stocks"]["paint"], state["down"]) == (3, [])

    late = send("operation_started", operation="b", **MIX, time=state["time"])
    assert (
        abs(seconds_between(state["time"], works.after(late, "state")["runs"][0]["started"])) < 1e-3
    )

    ahead = datetime.now(UTC) + timedelta(hours=2)
    times = {"time": ahead.isoformat(), "until": (ahead + timedelta(hours=1)).isoformat()}
    state = works.after(send("unit_down", unit="filler", source="skewed", **times), "state")
    [outage] = state["down"]
    assert round(seconds_between(outage["since"], outage["until"])) == 3600
    assert seconds_between(outage["since"], state["time"]) >= 0
    works.mqtt.wait_for("notices", type="clock_skewed", source="skewed")


def test_a_change_of_daylight_saving_time_neither_stretches_nor_shrinks_a_run(works, tmp_path):
    """In Berlin, 03:00 on that night is followed by a second 02:00."""
    faults = Faults(tmp_path)
    ten_minutes_before = datetime(2030, 10, 27, 0, 50, tzinfo=UTC)
    faults.set("clock_step", (ten_minutes_before - datetime.now(UTC)).total_seconds())
    faults.options["environment"]["TZ"] = "Europe/Berlin"
    works.plant.write_text(PLANT + "timezone: Europe/Berlin")
    works.start(**faults.options)
    works.mqtt.send("operation_started", operation="by-hand", **MIX)
    ack = works.place("o-1", due="2030-10-27 03:30")
    [order] = works.after(ack, "state")["orders"]
    assert seconds_between("2030-10-27T02:30Z", order["due"]) == 0
    mix = works.after(ack, "schedule")["operations"][0]
    assert (mix["id"], round(seconds_between(mix["start_at"], mix["end_at"]))) == ("by-hand", 1800)


def test_odd_payloads_count_like_clean_ones_and_bad_ones_change_nothing(works):
    works.start()
    encodings = [
        lambda text: text.encode() + b"\0\0",
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("cp1252"),
    ]
    order = {"type": "Order_Placed", "product": "tins", "quantity": "2", "due": 1906545600000}
    for number, encode in enumerate(encodings):
        event = order | {"id": number, "order": f"é{number}", "colour": "red"}
        works.mqtt.publish("events", encode(json.dumps(event, ensure_ascii=False)))
    for quantity in (-1, float("nan"), True, 1e30):
        assert "quantity" in works.place("bad", quantity)["reason"]
    works.mqtt.publish("events", b'{"type": "order_placed", ')
    assert "broken JSON" in works.mqtt.wait_for("acks", id=None, status="rejected")["reason"]
    orders = [(each["order"], each["quantity"], each["due"]) for each in works.state()["orders"]]
    assert orders == [(f"é{number}", 2, "2030-06-01T12:00:00Z") for number in range(4)]
