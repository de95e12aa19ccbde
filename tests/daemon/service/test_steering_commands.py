"""Pins, holds, quotes and work lists, through a real broker."""

import json

from tests.support.clients import Listener
from tests.support.commands import run_command
from tests.support.works import PLANT, PREFIX


def test_a_run_is_pinned_an_order_held_and_a_date_quoted(works):
    def run(*words):
        return run_command(*words, "--broker", works.broker.url, "--prefix", PREFIX)

    daemon = works.start()
    mixing = works.after(works.place("o-1", due="45min"), "schedule")["operations"][0]["id"]
    quoted = run("quote", "tins", "1", "--due", "1h")
    assert quoted.status == 0
    assert "which is too late" in quoted.out
    assert "delaying:\n  o-1 by 0:30:00\n" in quoted.out
    assert json.loads(run("quote", "tins", "1", "--json").out)["rush"]["delays"][0]["by"] == 30
    unknown = run("quote", "tinz", "1")
    assert (unknown.status, "did you mean 'tins'" in unknown.err) == (1, True)

    refused = run("pin", mixing, "--unit", "filler")
    assert (refused.status, "runs only on 'mixer'" in refused.err) == (2, True)
    assert run("pin", mixing, "--start", "2h").out.startswith(f"{mixing}: pinned, mix on mixer at ")
    works.place("o-2")
    assert run("hold", "o-2", "--reason", "[unpaid]").out == "o-2: held\n"
    daemon.stop()
    works.mqtt.forget()
    works.start()
    works.state()
    shown = " ".join(run("status").out.split())
    for part in ("[unpaid]", f"for the pinned start of {mixing}", "Pins"):
        assert part in shown
    assert run("release", "o-2").out.startswith("o-2: released, expected at ")
    assert run("unpin", mixing).out.startswith(f"{mixing}: unpinned")
    assert works.state()["pins"] == []


def test_work_lists_follow_the_schedule_and_go_with_their_unit(works):
    name, topic = "a/+#% b", "units/a%2F%2B%23%25 b/next"
    works.plant.write_text(PLANT.replace("filler: {}", f"filler: {{}}, '{name}': {{}}"))
    daemon = works.start()
    assert works.mqtt.wait_for(topic)["operations"] == []
    works.place("o-1", 12)
    listed = works.mqtt.wait_for("units/filler/next", lambda each: each["operations"])
    schedule = works.mqtt.wait_for("schedule", version=listed["version"])
    fills = [run for run in schedule["operations"] if run["task"] == "fill"]
    assert (len(fills), listed["operations"]) == (12, fills[:10])
    ack = works.mqtt.send("order_cancelled", order="o-1")
    version = works.after(ack, "schedule")["version"]
    works.mqtt.wait_for("units/filler/next", lambda e: e["version"] >= version, operations=[])
    assert len(works.mqtt.payloads(topic)) == 1

    daemon.stop()
    works.plant.write_text(PLANT)
    works.mqtt.forget()
    works.start()
    works.mqtt.wait_for("units/filler/next")
    with Listener(works.broker, PREFIX) as newcomer:
        newcomer.send("unit_up", unit="filler")
        assert newcomer.heard("units/filler/next")[0].retained
        assert newcomer.heard(topic) == []


def test_work_lists_and_quotes_keep_to_the_payload_limit(works):
    works.start("--max-payload", "4096")
    for number in range(30):
        works.place(f"{number:0200}", due="1h")
    works.mqtt.send("quote_requested", id="q", product="tins", quantity=1)
    quote = works.mqtt.wait_for("quotes", id="q", truncated=True)
    listed = works.mqtt.wait_for("units/mixer/next", truncated=True)
    assert quote["rush"]["delays"] and listed["operations"]
    assert max(len(json.dumps(each, separators=(",", ":"))) for each in (quote, listed)) <= 4096
