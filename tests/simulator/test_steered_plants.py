"""Someone pins, holds and asks for quotes all through a disturbed shift."""

import json
from random import Random

from benchmarks.scenarios import example
from daemon.core.policy import Policy
from daemon.core.recovery import dump, recover
from daemon.protocol.replies import Notice
from daemon.protocol.steering import Quote
from simulator.replay.closed_loop import ClosedLoop

REQUESTS = 12


class Meddler:
    def __init__(self, name, seed):
        self.random, self.journal, self.heard, self.pins = Random(seed), [], [], {}
        self.requests, self.next_at, self.held = 0, 0, None
        self.loop = ClosedLoop(
            *example(name, seed),
            Policy(dispatch=True, refine_time=0),
            work_per_second=200,
            journal=self.journal,
            observe=lambda payload, _: self.heard.append(payload),
        )
        self.report = self.loop.run(self.meddle)

    def tell(self, kind, **fields):
        event = {"id": f"{kind}-{self.requests}", "type": kind, **fields}
        self.loop.daemon.receive(json.dumps(event).encode(), self.loop.now)

    def meddle(self):
        core, choose = self.loop.daemon.core, self.random.choice
        belief = core.belief
        self.pins |= belief.pins
        if self.loop.now < self.next_at or not core.plan:
            return
        if self.held in belief.holds:
            self.tell("order_released", order=self.held)
        runs = [run for run in core.plan.schedule.operations if not belief.knows(run.id)]
        if not (runs and belief.orders) or self.requests == REQUESTS:
            return
        run, order = choose(runs), choose(list(belief.orders.values()))
        self.requests, self.next_at = self.requests + 1, self.loop.now + run.end - run.start
        unit = choose(list(belief.plant.tasks[run.task].durations))
        start = belief.clock.wall(run.end).isoformat()
        fields = choose([{}, {"unit": unit}, {"start": start}, {"unit": unit, "start": start}])
        self.tell("operation_pinned", operation=run.id, **fields)
        if self.requests % 4 == 0:
            self.tell("quote_requested", product=order.product, quantity=order.quantity / 1e6)
        if self.requests % 4 == 1:
            self.held = order.id
            self.tell("order_held", order=order.id)


def test_each_pin_is_kept_or_lifted_and_a_replay_repeats_every_decision():
    first, second = Meddler("pharma-rough", 1), Meddler("pharma-rough", 1)
    belief = first.loop.daemon.core.belief
    assert (first.report.outcome, first.report.faults) == ("complete", [])
    notices = [each for each in first.heard if isinstance(each, Notice)]
    lifted = {each.operation for each in notices if each.type == "pin_lifted"}
    kept = [pin for name, pin in first.pins.items() if name not in lifted]
    assert kept
    for pin in kept:
        run = belief.job(pin.operation)
        assert pin.unit in (None, run.unit)
        assert pin.start is None or pin.start <= run.started <= pin.start + pin.slip
    quotes = [[each for each in run.heard if isinstance(each, Quote)] for run in (first, second)]
    assert quotes[0] == quotes[1] != []
    assert first.journal == second.journal
    restored = recover(None, first.journal)
    restored.now = belief.now
    assert dump(restored) == dump(belief)
