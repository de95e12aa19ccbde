"""Schedules that others worked out, played on the simulated plant."""

import csv
import json
from pathlib import Path

import pytest

from daemon.protocol.clock import PlantClock
from daemon.protocol.commands import Clean, Start
from planner.io import load_plant
from simulator.protocol.endpoint import Endpoint
from simulator.replay.closed_loop import ORIGIN
from simulator.scenario import Scenario
from simulator.simulation import Simulation

FOLDER = Path(__file__).parents[1] / "cases" / "extended"
COSTS = {
    row["name"]: float(row["cost"])
    for table in sorted(FOLDER.glob("*.csv"))
    for row in csv.DictReader(table.read_text().splitlines())
    if row["cost"] != "infeasible"
}


class Player:
    """Commands each run ahead, to follow the one listed before it, and ships each order on time."""

    def __init__(self, plant, schedule):
        self.plant, self.schedule, self.clock = plant, schedule, PlantClock(ORIGIN)
        self.simulation = Simulation(plant, Scenario(), self.clock)
        self.endpoint = Endpoint(self.simulation)
        self.unshipped = {
            order["id"]: self.ticks(order["completed"]) for order in schedule["orders"]
        }

    def ticks(self, time):
        return round(time * self.plant.time_unit)

    def play(self):
        runs, cleanings = self.schedule["operations"], self.schedule["changeovers"]
        self.simulation.controllers.insert(0, self)
        self.simulation.controllers.append(self)
        for index, run in enumerate(runs):
            command = {key: run[key] for key in ("task", "unit", "from", "size") if key in run} | {
                "operation": run["id"],
                "not_before": self.clock.wall(self.ticks(run["start"])),
                "after": [other["id"] for other in runs[:index] if other["end"] <= run["start"]],
                "after_start": [other["id"] for other in runs[:index]],
            }
            self.endpoint.receive(Start.model_validate(command), 0)
        for work in sorted(cleanings, key=lambda work: work["start"]):
            family, wash = work.get("family") or "", work.get("wash", False)
            clean = Clean(operation=work["id"], unit=work["unit"], family=family, wash=wash)
            self.endpoint.receive(clean, self.ticks(work["start"]))
        ends = [self.ticks(work["end"]) for work in runs + cleanings]
        self.simulation.advance(max([*self.unshipped.values(), *ends]))
        return self.endpoint.report()

    def act(self):
        warehouse, executor = self.simulation.warehouse, self.simulation.executor
        for order in list(warehouse.open.values()):
            ready = executor.equipment.ready_at(order.product, order.quantity, executor.now)
            if self.unshipped[order.id] <= executor.now and ready is not None:
                warehouse.ship(order, executor.now)
        return min((at for at in self.unshipped.values() if at > executor.now), default=None)


@pytest.mark.parametrize("name", COSTS)
def test_a_known_schedule_runs_without_a_refusal_at_its_stated_cost(name):
    schedule = json.loads((FOLDER / f"{name}.json").read_text())
    for number, work in enumerate(schedule["operations"] + schedule.setdefault("changeovers", [])):
        work["id"] = f"work-{number}"
    player = Player(load_plant(FOLDER / f"{name}.yaml"), schedule)
    report = player.play()
    assert (report.faults, report.overflows, report.overruns, report.broken_waits) == ([], 0, 0, 0)
    ended = {
        event.operation: player.clock.ticks(event.time)
        for event in player.endpoint.outbox.take_new()
        if event.type == "operation_finished"
    }
    planned = schedule["operations"] + schedule["changeovers"]
    assert ended == {work["id"]: player.ticks(work["end"]) for work in planned}
    assert (report.orders["open"], report.missed_deadlines) == (0, 0)
    assert report.cost == pytest.approx(COSTS[name], abs=1e-3)
