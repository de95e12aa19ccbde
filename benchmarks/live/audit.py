"""After a soak, hold the daemon's journal and state against what the simulator knows."""

from collections import Counter
from typing import Any, NamedTuple

from benchmarks.live.stage import Stage
from daemon.journal import read_journal
from simulator.protocol.endpoint import Endpoint
from tests.support.processes import Daemon

RUNS_PER_ORDER = 11
"""Five for each of two batches, and one to ship them."""


class Findings(NamedTuple):
    events: int
    events_a_second: int
    orders_completed: int
    events_lost: int
    events_applied_twice: int
    runs_beyond_the_orders: int
    impossible_commands: int
    other_faults: list[str]
    differences_in_state: list[str]

    @property
    def clean(self) -> bool:
        return self.orders_completed > 0 and not any(self[3:])


def audit(stage: Stage, daemon: Daemon, plant: Endpoint, rate: float) -> Findings:
    """A snapshot could hide a lost event from the state, so the journal is counted as well."""
    with read_journal(daemon.state_dir) as history:
        events = [record for record in history.records if record.event_id]
    stored = Counter(record.event_id for record in events)
    sent = {f"{plant.outbox.source}-{number + 1}" for number in range(plant.outbox.count)}
    with stage.listener() as listener:
        state = listener.wait_for("state", lambda state: state["as_of"] >= events[-1].seq)
    report = plant.report()
    believed, true = _believed(state), _true(plant)
    return Findings(
        events=len(sent),
        events_a_second=int(rate),
        orders_completed=report.orders["completed"],
        events_lost=len(sent - stored.keys()),
        events_applied_twice=stored.total() - len(stored),
        runs_beyond_the_orders=report.runs - RUNS_PER_ORDER * report.orders["completed"],
        impossible_commands=report.commands["impossible"],
        other_faults=report.faults + ([] if report.outcome == "complete" else [report.outcome]),
        differences_in_state=[
            f"{key}: {believed[key]}, not {true[key]}" for key in true if believed[key] != true[key]
        ],
    )


def _believed(state: dict[str, Any]) -> dict[str, object]:
    return {
        "stock": {name: level for name, level in state["stocks"].items() if level},
        "held": {batch["unit"]: batch["material"] for batch in state["held"]},
        "runs": {run["operation"] for run in state["runs"] + state["commanded"]},
        "down": {outage["unit"] for outage in state["down"]},
        "open orders": {order["order"] for order in state["orders"]},
        "completed orders": state["orders_completed"],
    }


def _true(plant: Endpoint) -> dict[str, object]:
    report, equipment = plant.report(), plant.simulation.executor.equipment
    return {
        "stock": report.stock,
        "held": report.held,
        "runs": set(equipment.runs),
        "down": set(equipment.down),
        "open orders": set(plant.simulation.warehouse.open),
        "completed orders": report.orders["completed"],
    }
