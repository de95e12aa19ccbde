"""Kill the daemon and the broker again and again while the simulated plant floods them with events.

    python -m benchmarks.live.soak

The three-stage plant makes orders under dispatch, with breakdowns and uneven durations. Deliveries
of three other materials make up the rate, and go on without a pause until the last kill is over.
On a machine that cannot keep up, they end at five times the number of events asked for.
Mosquitto keeps nothing on disk, so each kill takes its queues and retained topics with it.
"""

import argparse
import asyncio
import sys
import time
from dataclasses import dataclass
from random import Random

from benchmarks import generate
from benchmarks.live.audit import Findings, audit
from benchmarks.live.stage import PREFIX, Stage, stage_for
from benchmarks.support.measuring import hardware, markdown_table
from daemon.logs import configure_logging
from daemon.mqtt import Broker
from daemon.protocol.payload import Payload
from daemon.protocol.replies import Ack
from planner.measures import AMOUNT_PER_UNIT, TICKS_PER_SECOND, Ticks
from simulator.live import PlantClient
from simulator.scenario import Scenario
from simulator.scenario.actions import BreakDown, Deliver, PlaceOrder
from tests.support.processes import Daemon
from tests.support.waiting import wait_until

SPEED = 100
GOODS = ("drums", "labels", "pallets")
_SECONDS_PER_ORDER = 2
_SECONDS_PER_BREAKDOWN = 5
_MOST_EVENTS = 5
_PATIENCE = 600


@dataclass(frozen=True)
class Ordeal:
    events: int = 10_000
    """At least."""
    rate: int = 550
    daemon_kills: int = 20
    broker_kills: int = 5
    seed: int = 0


@dataclass
class Pace:
    events_a_second: int = 0
    largest_backlog: int = 0
    seconds_of_flood: int = 0
    seconds_to_finish_after_it: int = 0


class Soak:
    def __init__(self, ordeal: Ordeal, stage: Stage, daemon: Daemon) -> None:
        self._ordeal, self._stage, self._daemon = ordeal, stage, daemon
        scenario = Scenario(seed=ordeal.seed, duration_factor=(0.9, 1.2))
        broker = Broker.from_url(stage.broker.url)
        self.client = PlantClient(stage.plant, scenario, broker, PREFIX, overhear=self._overhear)
        self.acknowledged: set[str | None] = set()
        self.pace = Pace()
        self._flooding = True

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            plant = tasks.create_task(self.client.run())
            await asyncio.to_thread(wait_until, lambda: self.client.endpoint, "the simulator")
            kills = tasks.create_task(asyncio.to_thread(self._kill_at_random))
            await self._flood(kills)
            flood_ended, self._flooding = time.monotonic(), False
            await kills
            async with asyncio.timeout(_PATIENCE):
                while not self.client.endpoint.finished:
                    await asyncio.sleep(0.1)
            self.pace.seconds_to_finish_after_it = round(time.monotonic() - flood_ended)
            plant.cancel()

    def _overhear(self, payload: Payload, _: Ticks) -> None:
        if isinstance(payload, Ack) and payload.status != "rejected":
            self.acknowledged.add(payload.id)

    async def _flood(self, kills: asyncio.Task[None]) -> None:
        ordeal, pace, outbox = self._ordeal, self.pace, self.client.endpoint.outbox
        chance, began, sent = Random(ordeal.seed), time.monotonic(), 0
        while sent < ordeal.events * (1 if kills.done() else _MOST_EVENTS):
            await asyncio.sleep(0.005)
            while sent < (time.monotonic() - began) * ordeal.rate:
                self._make_something_happen(sent, chance)
                sent += 1
            pace.largest_backlog = max(pace.largest_backlog, len(outbox.unacknowledged))
        seconds = time.monotonic() - began
        pace.seconds_of_flood, pace.events_a_second = round(seconds), int(outbox.count / seconds)

    def _make_something_happen(self, number: int, chance: Random) -> None:
        apply, rate = self.client.apply, self._ordeal.rate
        amount = chance.randint(1, 9) * AMOUNT_PER_UNIT
        apply(Deliver.model_construct(material=chance.choice(GOODS), quantity=amount))
        if number % (rate * _SECONDS_PER_ORDER) == 0:
            order = {"id": f"o-{number}", "product": chance.choice("XY")}
            apply(PlaceOrder.model_construct(**order, quantity=2 * AMOUNT_PER_UNIT))
        if number % (rate * _SECONDS_PER_BREAKDOWN) == rate:
            repair = chance.randint(10, 100) * TICKS_PER_SECOND
            apply(BreakDown.model_construct(unit=f"R{chance.randint(1, 3)}", repair=repair))

    def _kill_at_random(self) -> None:
        """Each kill hits a daemon at work: it has just acknowledged up to a second of events."""
        ordeal, chance = self._ordeal, Random(f"kills {self._ordeal.seed}")
        victims = [self._daemon] * ordeal.daemon_kills + [self._stage.broker] * ordeal.broker_kills
        chance.shuffle(victims)
        for victim in victims:
            self._daemon.wait_ready()
            self._wait_for_acks(len(self.acknowledged) + chance.randint(1, ordeal.rate))
            victim.kill()
            victim.start()
        self._daemon.wait_ready()

    def _wait_for_acks(self, count: int) -> None:
        def possible() -> int:
            return count if self._flooding else min(count, self.client.endpoint.outbox.count)

        wait_until(lambda: len(self.acknowledged) >= possible(), "acks", _PATIENCE)


def run_soak(ordeal: Ordeal) -> tuple[Findings, Pace]:
    plant = generate.three_stage(2, 2) | {"orders": []}
    plant["materials"] |= {name: {} for name in GOODS}
    with stage_for(plant) as stage:
        daemon = stage.daemon("--dispatch", "--speed", SPEED).wait_ready()
        soak = Soak(ordeal, stage, daemon)
        asyncio.run(soak.run())
        return audit(stage, daemon, soak.client.endpoint, soak.acknowledged), soak.pace


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in vars(Ordeal()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, default=default)
    ordeal = Ordeal(**vars(parser.parse_args()))
    configure_logging("error")
    findings, pace = run_soak(ordeal)
    results = findings._asdict() | vars(pace)
    rows: list[list[object]] = [
        ["kills of the daemon, of the broker", f"{ordeal.daemon_kills}, {ordeal.broker_kills}"],
        *([name.replace("_", " "), value or 0] for name, value in results.items()),
    ]
    print(markdown_table(["soak", "result"], rows), hardware(), sep="\n\n")
    sys.exit(0 if findings.clean else 1)


if __name__ == "__main__":
    main()
