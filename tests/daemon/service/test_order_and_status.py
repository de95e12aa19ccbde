import json
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.brokers import free_port
from tests.support.commands import run_command
from tests.support.works import PLANT, PREFIX


def command_for(works):
    return lambda *words: run_command(*words, "--broker", works.broker.url)


def test_an_order_is_placed_changed_shown_and_cancelled(works):
    daemon, run = works.start(), command_for(works)
    placed = run("order", "place", "tins", "2", "--id", "[red]o-1", "--due", "1min")
    assert (placed.status, placed.out[:30]) == (0, "[red]o-1: placed, expected at ")
    assert run("order", "change", "[red]o-1", "--quantity", "3", "--prefix", PREFIX).status == 0
    assert "but blocked: " in run("order", "place", "pigment", "1", "--plant", works.plant).out

    works.mqtt.send("operation_started", operation="by-hand", task="mix", unit="mixer")
    works.state()
    shown = run("status")
    assert shown.status == 0
    for part in ("works: online, advising", "[red]o-1", "late by", "blocked:", "Under way", "fill"):
        assert part in shown.out
    orders = json.loads(run("status", "--json").out)["state"]["orders"]
    assert {order["product"]: order["quantity"] for order in orders} == {"tins": 3, "pigment": 1}

    refused = run("order", "place", "tinz", "1")
    assert (refused.status, refused.out) == (2, "")
    assert "did you mean 'tins'" in refused.err
    assert run("order", "cancel", "[red]o-1").out == "[red]o-1: cancelled\n"

    daemon.stop()
    shown = run("status")
    assert (shown.status, shown.out[:14]) == (1, "works: OFFLINE")
    unsent = run("order", "place", "tins", "1", "--prefix", PREFIX, "--timeout", "1")
    assert unsent.status == 1
    assert "nothing was sent" in unsent.err


def test_a_sheet_that_is_sent_twice_places_its_orders_once(works, tmp_path):
    works.plant.write_text(PLANT + "timezone: Europe/Berlin")
    works.start("--speed", "2", "--max-event-rate", "11")
    sheet = tmp_path / "orders.csv"
    rows = "".join(f"b-{number};tins;1;13.07.2030 12:00\r\n" for number in range(120))
    sheet.write_text(f"Week 3\r\n\r\nid;product;quantity;due\r\nbä;tins;1,5;4h\r\n{rows}", "cp1252")
    send = ["order", "--file", sheet]
    first, second = command_for(works)(*send), command_for(works)(*send)
    assert (first.status, first.out.count(": placed")) == (0, 121)
    assert (second.status, second.out.count(": already placed")) == (0, 121)

    orders = {order["order"]: order for order in works.state()["orders"]}
    assert (len(orders), orders["bä"]["quantity"]) == (121, 1.5)
    assert orders["b-0"]["due"] == "2030-07-13T10:00:00Z"
    wait = datetime.fromisoformat(orders["bä"]["due"]) - datetime.now(UTC)
    assert timedelta(hours=1.9) < wait <= timedelta(hours=2)


def test_of_two_daemons_none_is_guessed(works):
    for plant in ("a", "b"):
        works.mqtt.prefix = f"batchreach/{plant}"
        works.mqtt.publish("status", {"state": "online"}, retain=True).wait_for_publish()
    outcome = command_for(works)("order", "cancel", "o-1")
    assert outcome.status == 2
    assert "batchreach/a, batchreach/b" in outcome.err


def test_an_order_that_gets_no_answer_is_not_called_placed(works):
    works.mqtt.publish("status", {"state": "online"}, retain=True).wait_for_publish()
    outcome = command_for(works)("order", "place", "tins", "1", "--id", "o-1", "--timeout", "1")
    assert (outcome.status, outcome.out) == (1, "")
    assert "no answer for o-1" in outcome.err


def test_an_absent_broker_is_named():
    url = f"mqtt://127.0.0.1:{free_port()}"
    outcome = run_command("status", "--broker", url)
    assert outcome.status == 1
    assert f"cannot reach {url}" in outcome.err


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("", "say what to do"),
        ("plase X 2", "did you mean 'place'"),
        ("place X", "place PRODUCT QUANTITY"),
        ("place X 2 --quantity 3", "given twice"),
        ("change o-1", "say what changes"),
        ("cancel o-1 --due 2h", "only the order's id"),
        ("cancel o-1 --file orders.csv", "no other order"),
    ],
)
def test_a_command_line_that_makes_no_sense_is_refused_before_anything_is_sent(words, complaint):
    outcome = run_command("order", *words.split(), "--broker", f"mqtt://127.0.0.1:{free_port()}")
    assert outcome.status == 2
    assert complaint in outcome.err
