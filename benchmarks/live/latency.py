"""From publishing an event to receiving the first schedule that includes it, through Mosquitto.

    python -m benchmarks.live.latency

Each plant keeps 200 orders open. The events place, change and cancel orders, and take units down
and up. They come at random moments, so that most of them interrupt a search. The ack, which
needs the same broker and disk but no plan, is the peer.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import count, islice
from random import Random
from typing import Any

from benchmarks import generate
from benchmarks.generate import PlantFile
from benchmarks.live.stage import arrival, percentile, stage_for
from benchmarks.support.measuring import duration_text, hardware, markdown_table
from tests.support.clients import Listener


def three_stage(orders: int) -> PlantFile:
    plant = generate.three_stage(2, 2) | {"time_unit": "1min"}
    plant["orders"] = [
        {"id": f"o{number}", "product": "XY"[number % 2], "quantity": 2, "due": 100 + 25 * number}
        for number in range(orders)
    ]
    return plant


def events(plant: PlantFile, random: Random) -> Iterator[tuple[str, dict[str, Any]]]:
    book = list(plant["orders"])
    for number in count():
        order = book.pop(random.randrange(len(book)))
        yield "order_cancelled", {"order": order["id"]}
        book.append(order := order | {"id": f"new-{number}"})
        fields = {key: order[key] for key in ("product", "quantity", "due")}
        yield "order_placed", {"order": order["id"], **fields}
        yield (
            "order_changed",
            {"order": random.choice(book)["id"], "due": random.randint(200, 5000)},
        )
        unit = random.choice(list(plant["units"]))
        yield "unit_down", {"unit": unit, "until": random.randint(30, 300)}
        yield "unit_up", {"unit": unit}


def timed_event(
    listener: Listener, event_type: str, fields: dict[str, Any]
) -> tuple[float, float, int]:
    """Seconds to its ack and to its schedule, and the number of operations in that."""
    sent = time.monotonic()
    ack = listener.send(event_type, **fields)
    assert ack["status"] == "accepted", ack
    plan = listener.wait_for("schedule", lambda plan: plan["as_of"] >= ack["seq"])
    to_ack, to_plan = arrival(listener, "acks", ack), arrival(listener, "schedule", plan)
    return to_ack - sent, to_plan - sent, len(plan["operations"])


def measure(plant: PlantFile, samples: int) -> list[tuple[float, float, int]]:
    random, found = Random(0), []
    with stage_for(plant) as stage, stage.listener() as listener:
        stage.daemon().wait_ready()
        listener.wait_for("schedule")
        for event in islice(events(plant, random), samples):
            time.sleep(random.uniform(0, 0.15))
            listener.forget()
            found.append(timed_event(listener, *event))
    return found


def chosen_plants(about: str | None, flag: str, samples: int) -> tuple[dict[str, PlantFile], int]:
    """Those that the command line names, and the number of samples that its `flag` gives."""
    plants = {"paint": generate.paint, "three-stage": three_stage}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument(flag, dest="samples", type=int, default=samples)
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--plant", choices=plants, action="append")
    given = parser.parse_args()
    return {name: plants[name](given.orders) for name in given.plant or plants}, given.samples


def main() -> None:
    plants, samples = chosen_plants(__doc__, "--events", 400)
    titles = ["plant", "runs", "ack: median", "99%", "schedule: median", "99%", "worst"]
    rows: list[list[object]] = []
    for name, plant in plants.items():
        acks, schedules, runs = zip(*measure(plant, samples), strict=True)
        figures = [percentile(acks, share) for share in (0.5, 0.99)]
        figures += [percentile(schedules, share) for share in (0.5, 0.99, 1)]
        rows.append([name, f"{runs[-1]:,}", *map(duration_text, figures)])
    print(markdown_table(titles, rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
