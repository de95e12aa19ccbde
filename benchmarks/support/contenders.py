"""One run of batchreach or of the peer on one plant, with its schedule checked."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import batchreach
from benchmarks.support.measuring import in_fresh_process
from planner.io.plants import read_plant_document

OURS, PEER, HINTED_PEER = "batchreach", "cpsat", "hinted"
CONTENDERS = (OURS, PEER, HINTED_PEER)


@dataclass(frozen=True)
class Run:
    plant: str
    contender: str
    workers: int
    time_limit: float
    status: str
    seconds: float
    trace: list[list[float]]
    operations: int
    hint_is_whole: bool | None = None

    def cost_at(self, seconds: float) -> float | None:
        return min((cost for at, cost in self.trace if at <= seconds), default=None)


def run_contender(path: Path, contender: str, workers: int, time_limit: float, seed: int) -> Run:
    if contender == OURS:
        result = in_fresh_process(_ours, path, workers, time_limit, seed)
    else:
        hint = in_fresh_process(_our_first_schedule, path) if contender == HINTED_PEER else None
        result = in_fresh_process(_peer, path, workers, time_limit, hint)
        if hint:  # It has this schedule from the start, however long it takes to say so.
            result["trace"].insert(0, [0, hint["cost"]])
    if result["cost"] is not None and (fault := batchreach.verify(batchreach.load(path), result)):
        raise SystemExit(f"{contender} on {path.stem} gave a schedule that is not valid: {fault}")
    return Run(
        plant=path.stem,
        contender=contender,
        workers=workers,
        time_limit=time_limit,
        status=result["status"],
        seconds=result["seconds"],
        trace=result["trace"],
        operations=len(result.get("operations", ())),
        hint_is_whole=result.get("hint_is_whole"),
    )


def _ours(path: Path, threads: int, time_limit: float, seed: int) -> dict[str, Any]:
    from planner.planning import prepare

    plant = batchreach.load(path)
    prepare()
    began = time.perf_counter()
    schedule = batchreach.solve(plant, time_limit=time_limit, threads=threads, seed=seed)
    return {"seconds": time.perf_counter() - began} | schedule.to_dict()


def _our_first_schedule(path: Path) -> dict[str, Any]:
    found: list[batchreach.Schedule] = []
    batchreach.solve(batchreach.load(path), work_limit=0, threads=1, on_improvement=found.append)
    return found[0].to_dict()


def _peer(path: Path, workers: int, time_limit: float, hint: dict[str, Any] | None) -> Any:
    from benchmarks.peer.cpsat import solve

    keys = read_plant_document(path).data
    assert isinstance(keys, dict)
    return solve({"name": path.stem} | keys, time_limit, workers, hint)
