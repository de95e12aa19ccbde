"""How long a killed daemon takes to come back with a million events behind it.

    python -m benchmarks.live.restart

The history is made by the real core and journal in this process, which is many times faster than
sending it. The peer is a restart on a state folder with no events.
"""

import argparse
import contextlib
import json
import time
from pathlib import Path

from benchmarks import generate
from benchmarks.live.stage import Stage, arrival, stage_for
from daemon.core.recovery import dump
from daemon.journal import Journal
from daemon.service.restore import restore
from daemon.settings import Settings


def write_history(plant: Path, state_dir: Path, events: int) -> None:
    """Receipts add up, so the stock shows whether each counted once. No snapshot ends it."""
    settings = Settings(plant=plant, state_dir=state_dir)
    with contextlib.closing(Journal(state_dir)) as journal:
        core, _, clock = restore(journal, settings)
        records = core.start(clock.plant_clock, clock.now()).records
        for number in range(events):
            if len(records) >= settings.snapshot_every:
                journal.append(records)
                journal.store_snapshot(dump(core.ledger), time.time())
                records = []
            event = {"id": f"e-{number}", "type": "material_received", "material": "tokens"}
            records += core.receive(
                json.dumps(event | {"quantity": 1}).encode(), clock.now()
            ).records
        journal.append(records)


def restart_seconds(stage: Stage, events: int) -> float:
    """From starting the process to its `online`."""
    with stage.listener() as listener:
        began = time.monotonic()
        daemon = stage.daemon()
        seconds = arrival(listener, "status", listener.wait_for("status", state="online")) - began
        if events:
            again = listener.send("material_received", id="e-0", material="tokens", quantity=1)
            assert again["status"] == "duplicate", again
            assert listener.wait_for("state")["stocks"]["tokens"] == events
        listener.forget()
        daemon.kill()
        listener.wait_for("status", state="offline")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=1_000_000)
    arguments = parser.parse_args()
    plant = generate.three_stage(2, 2)
    plant["materials"]["tokens"] = {}
    print("| events | journal | restart, best of 3 | worst |\n| ---: | ---: | ---: | ---: |")
    for events in (0, arguments.events):
        with stage_for(plant) as stage:
            state_dir = stage.processes.folder / "state"
            write_history(stage.plant, state_dir, events)
            if not events:
                restart_seconds(stage, events)  # Compiles the search, if need be.
            times = [restart_seconds(stage, events) for _ in range(3)]
            size = sum(file.stat().st_size for file in state_dir.iterdir()) / 1e6
            print(f"| {events:,} | {size:.0f} MB | {min(times):.2f} s | {max(times):.2f} s |")


if __name__ == "__main__":
    main()
