"""Kill the daemon and the broker again and again while the simulated plant floods them with events.

    python -m benchmarks.live.soak

The three-stage plant makes orders under dispatch, with breakdowns and uneven durations. Deliveries
of three other materials make up the flood. It is sent twice: without a pause, so that the kills
meet a long backlog; and in one burst for each kill, so that they meet a plant that is under way.
"""

import argparse
import asyncio
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from benchmarks import generate
from benchmarks.live.audit import Findings, audit
from benchmarks.live.stage import PREFIX, Stage, stage_for
from benchmarks.support.measuring import hardware, markdown_table
from daemon.logs import configure_logging
from daemon.mqtt import Broker
from planner.model.quantities import AMOUNT_PER_UNIT, TICKS_PER_SECOND
from simulator.live import PlantClient
from simulator.scenario import Scenario
from simulator.scenario.actions import Deliver, PlaceOrder
from simulator.scenario.unit_actions import BreakDown
from tests.support.brokers import Mosquitto
from tests.support.processes import Daemon

SPEED = 100
GOODS = ("drums", "labels", "pallets")
_EVENTS_PER_ORDER = 400
_EVENTS_PER_BREAKDOWN = 1000
_PATIENCE = 300


@dataclass(frozen=True)
class Ordeal:
    events: int = 10_000
    """Deliveries. The plant's other events come on top."""
    rate: int = 550
    daemon_kills: int = 20
    broker_kills: int = 5
    seed: int = 0


async def until(condition: Callable[[], object]) -> None:
    async with asyncio.timeout(_PATIENCE):
        while not condition():
            await asyncio.sleep(0.01)


class Soak:
    def __init__(self, ordeal: Ordeal, stage: Stage, daemon: Daemon) -> None:
        self._ordeal, self._daemon, self._chance = ordeal, daemon, Random(ordeal.seed)
        scenario = Scenario(seed=ordeal.seed, duration_factor=(0.9, 1.2))
        self.client = PlantClient(stage.plant, scenario, Broker.from_url(stage.broker.url), PREFIX)
        self._victims = [daemon] * ordeal.daemon_kills + [stage.broker] * ordeal.broker_kills
        self._chance.shuffle(self._victims)
        self.seconds_of_flood = 0.0

    async def run(self, in_bursts: bool) -> None:
        """Each kill has its share of the events, and follows the ack of a random one of them."""
        events, kills = self._ordeal.events, len(self._victims)
        shares = [range(events * n // kills, events * (n + 1) // kills) for n in range(kills)]
        rounds = list(zip(self._victims, shares, strict=True))
        plant = asyncio.create_task(self.client.run())
        await until(lambda: self.client.endpoint)
        for part in [[each] for each in rounds] if in_bursts else [rounds]:
            first, last = part[0][1].start, part[-1][1].stop
            await asyncio.gather(self._flood(range(first, last)), self._kill(part, first))
            await until(lambda: not self.client.endpoint.outbox.unacknowledged)
        await until(lambda: self.client.endpoint.finished)
        plant.cancel()
        await asyncio.wait([plant])

    async def _flood(self, numbers: range) -> None:
        began = time.monotonic()
        for sent, number in enumerate(numbers):
            if (early := began + sent / self._ordeal.rate - time.monotonic()) > 0:
                await asyncio.sleep(early)
            self._make_something_happen(number)
        self.seconds_of_flood += time.monotonic() - began

    def _make_something_happen(self, number: int) -> None:
        apply, chance = self.client.apply, self._chance
        amount = chance.randint(1, 9) * AMOUNT_PER_UNIT
        apply(Deliver.model_construct(material=chance.choice(GOODS), quantity=amount))
        if number % _EVENTS_PER_ORDER == 0:
            order = {"id": f"o-{number}", "product": chance.choice("XY")}
            apply(PlaceOrder.model_construct(**order, quantity=2 * AMOUNT_PER_UNIT))
        if number % _EVENTS_PER_BREAKDOWN == 100:
            repair = chance.randint(10, 100) * TICKS_PER_SECOND
            apply(BreakDown.model_construct(unit=f"R{chance.randint(1, 3)}", repair=repair))

    async def _kill(self, rounds: list[tuple[Daemon | Mosquitto, range]], first: int) -> None:
        outbox = self.client.endpoint.outbox
        earlier = outbox.acknowledged_up_to - first
        for victim, share in rounds:
            answered = earlier + self._chance.choice(share)
            await until(lambda: outbox.acknowledged_up_to > answered)  # noqa: B023
            victim.kill()
            await asyncio.to_thread(victim.start)
            await asyncio.to_thread(self._daemon.wait_ready)


def run_soak(ordeal: Ordeal, in_bursts: bool) -> Findings:
    plant = generate.three_stage(2, 2) | {"orders": []}
    plant["materials"] |= {name: {} for name in GOODS}
    with stage_for(plant) as stage:
        daemon = stage.daemon("--dispatch", "--speed", SPEED).wait_ready()
        soak = Soak(ordeal, stage, daemon)
        asyncio.run(soak.run(in_bursts))
        return audit(stage, daemon, soak.client.endpoint, ordeal.events / soak.seconds_of_flood)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in vars(Ordeal()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, default=default)
    ordeal = Ordeal(**vars(parser.parse_args()))
    configure_logging("error")
    results = [run_soak(ordeal, in_bursts) for in_bursts in (False, True)]
    kills = f"{ordeal.daemon_kills} daemon kills, {ordeal.broker_kills} broker kills"
    rows: list[list[object]] = [
        [name.replace("_", " "), *(value or 0 for value in values)]
        for name, *values in zip(Findings._fields, *results, strict=True)
    ]
    print(markdown_table([kills, "without a pause", "in bursts"], rows), hardware(), sep="\n\n")
    sys.exit(0 if all(findings.clean for findings in results) else 1)


if __name__ == "__main__":
    main()
