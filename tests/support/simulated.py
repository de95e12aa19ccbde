"""A simulated plant in memory, with the test in the daemon's place. Times are in seconds."""

import yaml

from daemon.protocol.clock import PlantClock
from daemon.protocol.commands import Clean, Start
from daemon.protocol.replies import Ack
from planner.io import Document, plant_from_mapping, time_frame
from simulator.protocol.endpoint import Endpoint
from simulator.replay.closed_loop import ORIGIN
from simulator.scenario import Scenario
from simulator.simulation import Simulation

SECOND = 1_000_000
KITCHEN = """\
name: kitchen
units:
  pot: {changeovers: {sweet: {salty: 4}}}
  pan: {}
  oven: {downtime: [[100, 110]]}
  cooks: {count: 2}
materials:
  water: {initial: unlimited}
  syrup: {capacity: 2}
  brine: {min_wait: 5, max_wait: 20}
  dough: {storage: unit, max_wait: 3}
  roux: {storage: same_unit}
  bread: {}
  sauce: {}
tasks:
  boil:
    {durations: {pot: 10, pan: 12, oven: 14}, uses: {cooks: 1}, family: sweet,
     consumes: {water: 1}, produces: {syrup: 1}}
  salt: {durations: {pot: 6}, family: salty, consumes: {water: 1}, produces: {brine: 1}}
  knead: {durations: {pan: 5}, consumes: {water: 1}, produces: {dough: 1}}
  bake: {durations: {oven: 8}, consumes: {dough: 1}, produces: {bread: 1}}
  melt: {durations: {pot: 2, pan: 2}, consumes: {water: 1}, produces: {roux: 1}}
  stir: {durations: {pot: 3, pan: 3}, consumes: {roux: 1}, produces: {sauce: 1}}
  season: {durations: {pan: 0}, consumes: {brine: 1}, produces: {sauce: 1}, cost: 7}
"""


class Simulated:
    def __init__(self, scenario=None, plant=KITCHEN):
        self.plant = plant_from_mapping(yaml.safe_load(plant))
        self.scenario = Document(scenario or {}).validate(Scenario, time_frame(self.plant))
        self.clock = PlantClock(ORIGIN)
        self.simulation = Simulation(self.plant, self.scenario, self.clock)
        self.endpoint = Endpoint(self.simulation)
        self.equipment = self.simulation.executor.equipment
        self._events = []

    def wall(self, seconds):
        return self.clock.wall(round(seconds * SECOND))

    def until(self, seconds):
        self.simulation.advance(round(seconds * SECOND))
        return self

    def receive(self, payload):
        self.endpoint.receive(payload, self.simulation.executor.now)

    def command(self, operation, task, unit, **conditions):
        self.receive(Start(operation=operation, task=task, unit=unit, **conditions))

    def clean(self, operation, unit, family, wash=False):
        self.receive(Clean(operation=operation, unit=unit, family=family, wash=wash))

    def acknowledge(self):
        for event_id, sent in list(self.endpoint.outbox.unacknowledged.items()):
            self.receive(Ack(id=event_id, status="accepted", seq=sent.number))

    def events(self, kind=None):
        self._events += self.endpoint.outbox.take_new()
        return [event for event in self._events if kind in (None, event.type)]

    def times(self, kind):
        """When each operation had an event of this kind."""
        events = self.events(f"operation_{kind}")
        return {event.operation: self.clock.ticks(event.time) / SECOND for event in events}

    def refusals(self):
        return {event.operation: event.reason for event in self.events("operation_refused")}

    def verdicts(self):
        return {verdict: count for verdict, count in self.report().commands.items() if count}

    def report(self):
        return self.endpoint.report()
