"""The daemon's core in memory, with the real planner and a clock that the test moves."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count

import yaml

from batchreach.resources import config_folder
from daemon.core.core import Core
from daemon.core.policy import Policy
from daemon.core.recovery import recover
from daemon.protocol.clock import PlantClock
from daemon.protocol.decoding import split_payload
from planner.io import load_plant, plant_from_mapping
from planner.planning import plan
from tests.support.asyncapi import exchanged

ORIGIN = datetime(2030, 1, 1, tzinfo=UTC)
WORK = 20

LINE = """
units: {mixer: {}, oven: {}}
materials: {flour: {initial: 10}, dough: {capacity: 2}, bread: {}}
tasks:
  mix: {durations: {mixer: 10}, consumes: {flour: 1}, produces: {dough: 1}}
  bake: {durations: {oven: 20}, consumes: {dough: 1}, produces: {bread: 1}}
"""
REACTORS = """
units: {R1: {}, R2: {}, filter: {}}
materials: {feed: {initial: unlimited}, slurry: {storage: unit, max_wait: 30}, cake: {}}
tasks:
  react: {durations: {R1: 20, R2: 24}, consumes: {feed: 1}, produces: {slurry: 1}}
  filtrate: {durations: {filter: 10}, consumes: {slurry: 1}, produces: {cake: 1}}
"""
COLOURS = """
units: {kettle: {changeovers: {red: {white: 8}, white: {red: 3}}}}
materials: {red: {}, white: {}}
tasks:
  make_red: {durations: {kettle: 10}, produces: {red: 1}, family: red}
  make_white: {durations: {kettle: 10}, produces: {white: 1}, family: white}
"""


@cache
def plant_of(text):
    return plant_from_mapping(yaml.safe_load(text))


@cache
def three_stage():
    return load_plant(config_folder() / "plants" / "three-stage.yaml")


class Rig:
    """Times are in seconds of plant time. A search takes its whole limit, unless it is stopped."""

    def __init__(self, plant=LINE, *, speed=1, origin=ORIGIN, **policy):
        self.plant = plant_of(plant) if isinstance(plant, str) else plant
        self.policy = Policy(**{"refine_time": 0, **policy})
        self.clock = PlantClock(origin, speed)
        self.now = 0
        self.records, self.messages, self.requests = [], [], []
        self._ids = count(1)
        self.resume(None)
        self.wait(0.1 * speed)

    def restart(self, plant=None, **policy):
        """As after kill -9: only the journal is left."""
        self.plant = plant_of(plant) if plant else self.plant
        self.policy = self.policy.model_copy(update=policy)
        self.resume(recover(None, self.records))

    def resume(self, belief):
        self.core, self.search = Core(self.plant, self.policy, belief), None
        self.carry_out(self.core.start(self.clock, self.now))
        self.carry_out(self.core.connected(self.now))

    def carry_out(self, step):
        self.records += step.records
        for message in step.messages:
            self.messages.append((message.topic, message.payload.document()))
            exchanged(*self.messages[-1])
        if step.request:
            self.requests.append(step.request)
            self.search = step.request
            self._search_ends = self.now + self.clock.span(step.request.options.time_limit)
        if step.enquiry:
            self.carry_out(self.core.quoted(step.enquiry.quote(), self.now))
        return step

    def post(self, payload):
        """Hand in raw bytes, and let no time pass."""
        return self.carry_out(self.core.receive(payload, self.now)).ack

    def post_all(self, events):
        """Hand in an array, as the daemon's shell does."""
        return [self.post(event) for event in split_payload(json.dumps(events).encode())]

    def refusal(self, type, **fields):
        """Hand in an event that must be rejected. Returns the reason."""
        ack = self.tell(type, **fields)
        assert ack.status == "rejected"
        return ack.reason

    def promised(self, order):
        return next(each["completed"] for each in self.schedule["orders"] if each["id"] == order)

    def tell(self, type, **fields):
        """Hand in an event, and let no time pass."""
        event = {"id": f"e{next(self._ids)}", "type": type, **fields}
        return self.post(json.dumps(event).encode())

    def send(self, type, **fields):
        """Hand in an event that must be accepted, and wait for the plan that follows."""
        ack = self.tell(type, **fields)
        assert ack.status == "accepted", ack.reason
        self.wait(0.1 * self.clock.speed)
        return ack

    def order(self, name, product, quantity=1, **fields):
        return self.send("order_placed", order=name, product=product, quantity=quantity, **fields)

    def start(self, task, **fields):
        """Report the start of the task's next run, as planned. Returns its id."""
        run = next(e for e in self.planned(task) if not self.has_started(e["id"]))
        fields = {"task": task, "unit": run["unit"], "from": run["from"], **fields}
        self.send("operation_started", operation=run["id"], **fields)
        return run["id"]

    def make(self, task, **fields):
        """Start the task's next run now, and report its end on time."""
        began, name = self.now, self.start(task)
        self.until((began + self.core.belief.runs[name].work) / 1e6)
        self.send("operation_finished", operation=name, **fields)
        return name

    def has_started(self, name):
        return name in self.core.belief.runs or name in self.core.belief.ended

    def wait(self, seconds):
        self.until(self.now / 1e6 + seconds)

    def until(self, seconds):
        end = round(seconds * 1e6)
        for _ in range(100_000):
            wake_at = end + 1 if self.core.wake_at is None else self.core.wake_at
            ends = end + 1
            if self.search:
                ends = self.now if self.search.stop.is_set() else self._search_ends
            if min(wake_at, ends) > end:
                self.now = max(self.now, end)
                return
            self.now = max(self.now, min(wake_at, ends))
            self.end_search() if ends <= wake_at else self.carry_out(self.core.tick(self.now))
        raise AssertionError("the core never comes to rest")

    def as_planned(self, state):
        return state

    def end_search(self):
        request, self.search, found = self.search, None, []
        work = 0 if request.stop.is_set() else WORK / request.options.time_limit
        arguments = request.plant, self.as_planned(request.state), request.with_work_limit(work)
        best = plan(*arguments, previous=request.previous, on_improvement=found.append)
        self.carry_out(self.core.planned(request, found[0], self.now, final=False))
        self.carry_out(self.core.planned(request, best, self.now, final=True))

    def at(self, seconds):
        """A time of the plant's, as it is written in an event."""
        return (self.clock.origin + timedelta(seconds=seconds / self.clock.speed)).isoformat()

    def seconds(self, written):
        return self.clock.ticks(datetime.fromisoformat(written)) / 1e6

    def published(self, topic, kind=None):
        payloads = [payload for where, payload in self.messages if where == topic]
        return [payload for payload in payloads if kind is None or payload["type"] == kind]

    def notices(self, kind=None):
        return self.published("notices", kind)

    def commands(self, kind="start"):
        """Without their repeats."""
        return list({c.get("operation"): c for c in self.published("commands", kind)}.values())

    def planned(self, task=None):
        return [run for run in self.schedule["operations"] if task in (None, run["task"])]

    @property
    def schedule(self):
        return self.published("schedule")[-1]

    @property
    def state(self):
        return self.published("state")[-1]

    @property
    def completed(self):
        return [notice["order"] for notice in self.notices("order_completed")]


class CarelessRig(Rig):
    """Its planner takes a unit of unknown family for clean, so only dispatch can keep it safe."""

    def as_planned(self, state):
        return replace(state, residues={u: r for u, r in state.residues.items() if r.family})
