"""A Mosquitto, a listener and a scratch folder, for benchmarks that run real processes."""

import contextlib
import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.generate import PlantFile, plant_yaml
from tests.support.brokers import Mosquitto
from tests.support.clients import Listener
from tests.support.processes import Daemon, Process, Processes
from tests.support.waiting import wait_until

PREFIX = "bench"


class Stage(NamedTuple):
    broker: Mosquitto
    processes: Processes
    plant: Path

    def daemon(self, *flags: object) -> Daemon:
        return self.processes.daemon(self.broker, "--prefix", PREFIX, *flags, plant=self.plant)

    def simulator(self, *flags: object) -> Process:
        """Returns once it has joined the daemon."""
        process = self.processes.simulator(
            self.broker, "--prefix", PREFIX, *flags, plant=self.plant
        )
        wait_until(lambda: "the plant is running" in process.stderr.read_text(), "the simulator")
        return process

    def listener(self) -> Listener:
        return Listener(self.broker, PREFIX)


@contextlib.contextmanager
def stage_for(plant: PlantFile) -> Iterator[Stage]:
    with tempfile.TemporaryDirectory(prefix="batchreach-") as name:
        folder = Path(name)
        (folder / "plant.yaml").write_text(plant_yaml(plant))
        with Mosquitto(folder) as broker, Processes(folder) as processes:
            yield Stage(broker, processes, folder / "plant.yaml")


def arrival(listener: Listener, topic: str, payload: dict[str, Any]) -> float:
    return next(heard.at for heard in listener.heard(topic) if heard.payload is payload)


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[math.ceil(share * len(values)) - 1]
