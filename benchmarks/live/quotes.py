"""From asking for a quote to receiving it, and what quotes cost the events beside them.

    python -m benchmarks.live.quotes

Each plant keeps 200 orders open, with raw material to spare. An order is changed once while the
daemon works on a quote, and once while it does not.
"""

import time
from collections import defaultdict
from random import Random

from benchmarks.generate import PlantFile
from benchmarks.live.latency import chosen_plants, timed_event
from benchmarks.live.stage import arrival, percentile, stage_for
from benchmarks.support.measuring import duration_text, hardware, markdown_table

FIGURES = ("quote", "ack beside it", "ack alone", "schedule beside it", "schedule alone")


def with_spare_material(plant: PlantFile) -> PlantFile:
    made = {name for task in plant["tasks"].values() for name in task.get("produces", ())}
    raw = {name: {"initial": "unlimited"} for name in plant["materials"] if name not in made}
    receipts = [each for each in plant.get("receipts", ()) if each["material"] in made]
    return plant | {"materials": plant["materials"] | raw, "receipts": receipts}


def measure(plant: PlantFile, samples: int) -> dict[str, list[float]]:
    random, seconds = Random(0), defaultdict(list)

    def change(when: str) -> None:
        time.sleep(random.uniform(0, 0.1))
        fields = {"order": random.choice(plant["orders"])["id"], "due": random.randint(200, 5000)}
        to_ack, to_schedule, _ = timed_event(listener, "order_changed", fields)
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
    plants, samples = chosen_plants(__doc__, "--quotes", 50)
    rows: list[list[object]] = []
    for name, plant in plants.items():
        seconds = measure(with_spare_material(plant), samples)
        for title, share in (("median", 0.5), ("worst", 1)):
            figures = (percentile(seconds[figure], share) for figure in FIGURES)
            rows.append([f"{name}, {title}", *map(duration_text, figures)])
    print(markdown_table(["plant", *FIGURES], rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
