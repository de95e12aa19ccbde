"""From asking for a quote to receiving it, and what quotes cost the events beside them.

    python -m benchmarks.live.quotes

Each plant keeps 200 orders open, with raw material to spare. An order is changed once while the
daemon works on a quote, and once while it does not.
"""

import argparse
import time
from collections import defaultdict
from random import Random

from benchmarks import generate
from benchmarks.generate import PlantFile
from benchmarks.live.latency import three_stage
from benchmarks.live.stage import arrival, percentile, stage_for
from benchmarks.support.measuring import duration_text, hardware, markdown_table
from tests.support.clients import Listener

FIGURES = ("quote", "ack beside it", "ack alone", "schedule beside it", "schedule alone")


def with_spare_material(plant: PlantFile) -> PlantFile:
    made = {name for task in plant["tasks"].values() for name in task.get("produces", ())}
    raw = {name: {"initial": "unlimited"} for name in plant["materials"] if name not in made}
    receipts = [each for each in plant.get("receipts", ()) if each["material"] in made]
    return plant | {"materials": plant["materials"] | raw, "receipts": receipts}


def change_an_order(listener: Listener, order: str, due: int) -> tuple[float, float]:
    """Seconds to its ack and to its schedule."""
    sent = time.monotonic()
    ack = listener.send("order_changed", order=order, due=due)
    plan = listener.wait_for("schedule", lambda plan: plan["as_of"] >= ack["seq"])
    return arrival(listener, "acks", ack) - sent, arrival(listener, "schedule", plan) - sent


def measure(plant: PlantFile, samples: int) -> dict[str, list[float]]:
    random, seconds = Random(0), defaultdict(list)

    def change(when: str) -> None:
        time.sleep(random.uniform(0, 0.1))
        order, due = random.choice(plant["orders"])["id"], random.randint(200, 5000)
        to_ack, to_schedule = change_an_order(listener, order, due)
        seconds[f"ack {when}"].append(to_ack)
        seconds[f"schedule {when}"].append(to_schedule)

    with stage_for(plant) as stage, stage.listener() as listener:
        stage.daemon().wait_ready()
        listener.wait_for("schedule")
        for _ in range(samples):
            listener.forget()
            like, sent = random.choice(plant["orders"]), time.monotonic()
            listener.send("quote_requested", product=like["product"], quantity=like["quantity"])
            change("beside it")
            quote = listener.wait_for("quotes")
            assert "completed_at" in quote, quote
            seconds["quote"].append(arrival(listener, "quotes", quote) - sent)
            change("alone")
    return seconds


def main() -> None:
    plants = {"paint": generate.paint, "three-stage": three_stage}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quotes", type=int, default=50)
    parser.add_argument("--orders", type=int, default=200)
    parser.add_argument("--plant", choices=plants, action="append")
    arguments = parser.parse_args()
    rows: list[list[object]] = []
    for name in arguments.plant or plants:
        seconds = measure(with_spare_material(plants[name](arguments.orders)), arguments.quotes)
        for title, share in (("median", 0.5), ("worst", 1)):
            figures = (percentile(seconds[figure], share) for figure in FIGURES)
            rows.append([f"{name}, {title}", *map(duration_text, figures)])
    print(markdown_table(["plant", *FIGURES], rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
