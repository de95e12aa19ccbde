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


def measure(plant: PlantFile, samples: int) -> tuple[list[float], list[float], int]:
    """Seconds to each ack and to each schedule, and the number of operations in the last."""
    random, to_ack, to_schedule = Random(0), [], []
    with stage_for(plant) as stage, stage.listener() as listener:
        stage.daemon().wait_ready()
        schedule = listener.wait_for("schedule")
        for event_type, fields in islice(events(plant, random), samples):
            time.sleep(random.uniform(0, 0.15))
            listener.forget()
            sent = time.monotonic()
            ack = listener.send(event_type, **fields)
            assert ack["status"] == "accepted", ack
            schedule = listener.wait_for("schedule", lambda plan: plan["as_of"] >= ack["seq"])  # noqa: B023
            to_ack.append(arrival(listener, "acks", ack) - sent)
            to_schedule.append(arrival(listener, "schedule", schedule) - sent)
    return to_ack, to_schedule, len(schedule["operations"])


def main() -> None:
    plants = {"paint": generate.paint, "three-stage": three_stage}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=400)
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--plant", choices=plants, action="append")
    arguments = parser.parse_args()
    titles = ["plant", "runs", "ack: median", "99%", "schedule: median", "99%", "worst"]
    rows: list[list[object]] = []
    for name in arguments.plant or plants:
        acks, schedules, runs = measure(plants[name](arguments.orders), arguments.events)
        figures = [percentile(acks, share) for share in (0.5, 0.99)]
        figures += [percentile(schedules, share) for share in (0.5, 0.99, 1)]
        rows.append([name, f"{runs:,}", *map(duration_text, figures)])
    print(markdown_table(titles, rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
