"""One replay of a study: a variant under a scenario with a seed."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from typing import Any, NamedTuple

from daemon.core.policy import Policy
from planner.io import Document, plant_from_mapping
from planner.planning import prepare
from simulator.replay.closed_loop import ClosedLoop
from simulator.scenario import scenario_in

RELEASE = version("batchreach")

ReportDocument = dict[str, Any]
"""A report as `replay --json` prints it."""


class Key(NamedTuple):
    variant: str
    scenario: str
    seed: int

    def __str__(self) -> str:
        return f"{self.variant}, {self.scenario}, seed {self.seed}"


@dataclass(frozen=True)
class Replication:
    """It carries the contents of its files, so that a worker needs no shared disk."""

    key: Key
    plant: dict[str, Any]
    scenario: object
    origin: datetime
    policy: Policy

    def fingerprint(self) -> str:
        """Of everything that the result depends on, and of nothing else."""
        inputs = [RELEASE, self.plant, self.scenario, self.key.seed, self.origin, dict(self.policy)]
        return hashlib.sha256(json.dumps(inputs, default=str).encode()).hexdigest()[:32]


def replicate(replication: Replication) -> ReportDocument:
    prepare()
    plant = plant_from_mapping(replication.plant, replication.origin)
    scenario = scenario_in(Document(replication.scenario), plant).with_seed(replication.key.seed)
    report = ClosedLoop(plant, scenario, replication.policy, origin=replication.origin).run()
    # Through JSON, so that a fresh result is the same as one that was saved.
    document: ReportDocument = json.loads(json.dumps(report.document() | {"sound": report.sound}))
    return document
