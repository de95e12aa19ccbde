"""How long a killed daemon takes to come back with a million events behind it.

    python -m benchmarks.live.restart

The history is written by the daemon's own belief and journal in this process, which is many times
faster than sending it. The peer is a restart on a state folder with no events.
"""

import argparse
import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import generate
from benchmarks.live.stage import Stage, arrival, stage_for
from benchmarks.support.measuring import hardware, markdown_table
from daemon.clock import Clock
from daemon.core.belief.entries import Accepted
from daemon.core.belief.fold import apply
from daemon.core.recovery import as_record, dump
from daemon.journal import Journal
from daemon.protocol.events import OperationFinished, OperationStarted
from daemon.service.restore import restore
from daemon.settings import Settings


def history(clock: Clock, events: int) -> Iterator[Accepted]:
    """Runs that each make one token, so the stock shows whether each counted once."""
    started = OperationStarted(
        type="operation_started", operation="run", task="stamp", unit="press"
    )
    finished = OperationFinished(type="operation_finished", operation="run")
    for number in range(events):
        names = {"id": f"e-{number}", "operation": f"run-{number // 2}"}
        event = (finished if number % 2 else started).model_copy(update=names)
        yield Accepted(event=event, happened=clock.now(), key=event.id)


def write_history(plant: Path, state_dir: Path, events: int) -> None:
    """It ends just short of a snapshot, which leaves the most for a restart to read."""
    settings = Settings(plant=plant, state_dir=state_dir)
    with contextlib.closing(Journal(state_dir)) as journal:
        core, _, clock = restore(journal, settings)
        journal.append(core.start(clock.plant_clock, clock.now()).records)
        belief, records = core.belief, []
        for entry in history(clock, events):
            if len(records) == settings.snapshot_every:
                journal.append(records)
                journal.store_snapshot(dump(belief), time.time())
                records = []
            records.append(as_record(entry, belief.seq + 1, entry.happened))
            apply(belief, entry, belief.seq + 1, entry.happened)
        journal.append(records)


def restart_seconds(stage: Stage, events: int) -> float:
    """From starting the process to its `online`."""
    with stage.listener() as listener:
        began = time.monotonic()
        daemon = stage.daemon()
        seconds = arrival(listener, "status", listener.wait_for("status", state="online")) - began
        if events:
            again = listener.send("operation_finished", id="e-1", operation="run-0")
            assert again["status"] == "duplicate", again
            assert listener.wait_for("state")["stocks"]["tokens"] == events // 2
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
    plant["units"]["press"] = {}
    plant["tasks"]["stamp"] = {"durations": {"press": 1}, "produces": {"tokens": 1}}
    rows: list[list[object]] = []
    for events in (0, arguments.events):
        with stage_for(plant) as stage:
            state_dir = stage.processes.folder / "state"
            write_history(stage.plant, state_dir, events)
            if not events:
                restart_seconds(stage, events)  # Compiles the search, if need be.
            times = [restart_seconds(stage, events) for _ in range(3)]
            size = sum(file.stat().st_size for file in state_dir.iterdir()) / 1e6
            rows.append([f"{events:,}", f"{size:.0f} MB", ", ".join(f"{t:.2f} s" for t in times)])
    print(markdown_table(["events", "journal", "three restarts"], rows), hardware(), sep="\n\n")


if __name__ == "__main__":
    main()
