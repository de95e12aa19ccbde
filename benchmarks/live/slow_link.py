"""How long acknowledgements and commands take while large schedules fill a slow link.

    python -m benchmarks.live.slow_link

The daemon reaches Mosquitto through a loopback proxy that carries 2 Mbit/s each way. An order
is placed every 0.3 s, so that there is always a newer schedule to send. After every fifth, the
plant reports a commanded run as finished, and waits for the command that this frees.
"""

import argparse
import time

from benchmarks.generate import PlantFile
from benchmarks.live.stage import PREFIX, arrival, percentile, stage_for
from benchmarks.support.measuring import duration_text, hardware, markdown_table
from tests.support.clients import Listener
from tests.support.slow_link import SlowLink


def flow_line(orders: int) -> PlantFile:
    """Eleven stages in a row. The first is the slowest, so that it always has a next run."""
    stages = range(11)
    tasks = {
        f"step-{n}": {
            "durations": {f"unit-{n}": 10 if n else 30},
            "consumes": {f"stage-{n - 1}": 1} if n else {},
            "produces": {f"stage-{n}": 1},
        }
        for n in stages
    }
    return {
        "time_unit": "1min",
        "units": {f"unit-{n}": {} for n in stages},
        "materials": {f"stage-{n}": {} for n in stages},
        "tasks": tasks,
        "orders": [{"id": f"o{n}", "product": "stage-10", "quantity": 1} for n in range(orders)],
    }


def seconds_to_next_command(listener: Listener, done: set[str]) -> float:
    def next_first_step() -> dict[str, str]:
        return listener.wait_for("commands", lambda c: c["operation"] not in done, task="step-0")

    done.add(operation := next_first_step()["operation"])
    listener.send("operation_started", operation=operation)
    sent = time.monotonic()
    listener.send("operation_finished", operation=operation)
    return arrival(listener, "commands", next_first_step()) - sent


def measure(orders: int, events: int, megabits: float) -> list[object]:
    acks, commands, done = [], [], set[str]()
    with (
        stage_for(flow_line(orders)) as stage,
        stage.listener() as listener,
        SlowLink(stage.broker, megabits * 1e6) as link,
    ):
        daemon = stage.processes.daemon(link, "--prefix", PREFIX, "--dispatch", plant=stage.plant)
        daemon.wait_ready()
        for number in range(1, events + 1):
            time.sleep(0.3)
            sent = time.monotonic()
            ack = listener.send("order_placed", order=f"n{number}", product="stage-10", quantity=1)
            acks.append(arrival(listener, "acks", ack) - sent)
            if number % 5 == 0:
                commands.append(seconds_to_next_command(listener, done))
        schedule = listener.wait_for("schedule", lambda plan: plan["as_of"] >= ack["seq"])
        waited = arrival(listener, "schedule", schedule) - sent
        size = len(daemon.get("/api/schedule")[1].replace(" ", ""))
    figures = [percentile(each, share) for each in (acks, commands) for share in (0.5, 1)]
    return [f"{orders:,}", f"{size / 1000:,.0f} KB", *map(duration_text, [*figures, waited])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, nargs="+", default=[200, 1000])
    parser.add_argument("--events", type=int, default=40)
    parser.add_argument("--megabits", type=float, default=2)
    arguments = parser.parse_args()
    titles = ["orders", "schedule", "ack: median", "worst", "command: median", "worst"]
    rows = [measure(orders, arguments.events, arguments.megabits) for orders in arguments.orders]
    print(markdown_table([*titles, "last schedule"], rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
