"""Orders for 2 X and 2 Y through Mosquitto, the daemon and the simulator, at ten times real speed.

    python -m benchmarks.live.loop

Times count from publishing the first order. The peer is the offline optimum, 98.
"""

import argparse
import json
import time
from datetime import UTC, datetime
from typing import Any, NamedTuple

from benchmarks import generate
from benchmarks.live.stage import arrival, stage_for
from benchmarks.support.measuring import duration_text, hardware, markdown_table


class Lap(NamedTuple):
    first_schedule: float
    """Seconds until a schedule includes both orders."""
    finished: float
    """Plant time until both are complete."""
    report: dict[str, Any]
    """The simulator's."""


def run_lap(speed: float, dispatch: bool) -> Lap:
    plant = generate.three_stage(2, 2)
    orders, plant["orders"] = plant["orders"], []
    with stage_for(plant) as stage, stage.listener() as listener:
        stage.daemon("--speed", speed, "--dispatch" if dispatch else "--no-dispatch").wait_ready()
        simulator = stage.simulator("--speed", speed, "--until-done", "--json")
        placed, sent = datetime.now(UTC), time.monotonic()
        for order in orders:
            listener.publish("events", {"type": "order_placed", "order": order["id"], **order})
        schedule = listener.wait_for("schedule", lambda plan: len(plan["orders"]) == len(orders))
        completions = [
            listener.wait_for("notices", type="order_completed", order=order["id"])["time"]
            for order in orders
        ]
        simulator.wait()
        return Lap(
            arrival(listener, "schedule", schedule) - sent,
            (max(map(datetime.fromisoformat, completions)) - placed).total_seconds() * speed,
            json.loads(simulator.stdout.read_text()),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--laps", type=int, default=3)
    parser.add_argument("--speed", type=float, default=10)
    arguments = parser.parse_args()
    rows: list[list[object]] = []
    for dispatch in (True, False):
        laps = [run_lap(arguments.speed, dispatch) for _ in range(arguments.laps)]
        rows.append(
            [
                "dispatch" if dispatch else "advice",
                duration_text(max(lap.first_schedule for lap in laps)),
                ", ".join(f"{lap.finished:.1f}" for lap in laps),
                sum(lap.report["commands"]["impossible"] for lap in laps),
                sum(sum(lap.report["stock"].values()) + len(lap.report["held"]) for lap in laps),
            ]
        )
    titles = ["mode", "first schedule, worst", "finished at", "impossible commands", "left over"]
    print(markdown_table(titles, rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
