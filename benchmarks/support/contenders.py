"""Runs of batchreach, an older checkout of it, or a peer on one problem, with schedules checked."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import batchreach
from batchreach.searching import DEFAULT_THREADS
from benchmarks.support.measuring import in_fresh_process
from benchmarks.support.problems import Problem

OURS, OLD, PEER, HINTED_PEER, MILP = "batchreach", "old", "cpsat", "hinted", "milp"
CONTENDERS = (OURS, OLD, PEER, HINTED_PEER, MILP)
MOMENTS = (0.1, 1, 10)
"""The seconds at which costs are compared."""
NOT_COVERED, FAILED = "not covered", "failed"

_HERE = Path(__file__).resolve().parent
_MILP_SLACK = 1.25
"""Without a horizon, the MILP gets this many times the best known makespan, or ours."""


class Attempt(NamedTuple):
    contender: str
    setting: int | str
    """Threads, workers or the MILP's solver."""
    time_limit: float
    seed: int = 0


@dataclass(frozen=True)
class Run:
    contender: str
    time_limit: float
    status: str
    seconds: float = 0
    trace: list[list[float]] = field(default_factory=list)
    bound: float | None = None
    operations: int = 0
    makespan: float | None = None
    model: str | None = None
    reason: str | None = None
    hint_is_whole: bool | None = None

    def cost_at(self, seconds: float) -> float | None:
        """What a contender gives as it stops for the time limit counts, though a moment late."""
        latest = math.inf if seconds >= self.time_limit else seconds
        return min((cost for at, cost in self.trace if at <= latest), default=None)


def attempts(contender: str, workers: list[int], seconds: float, seed: int) -> Iterator[Attempt]:
    if contender in (OURS, OLD):
        yield Attempt(contender, DEFAULT_THREADS, seconds, seed)
    elif contender == MILP:
        # Not every solver tells of its improvements, so each moment takes a run of its own.
        limits = [*(moment for moment in MOMENTS if moment < seconds), seconds]
        yield from (Attempt(MILP, name, s) for name in ("highs", "scip", "sat") for s in limits)
    else:
        yield from (Attempt(contender, count, seconds) for count in workers)


def run_attempt(problem: Problem, attempt: Attempt, old: Path | None, earlier: list[Run]) -> Run:
    contender, setting, time_limit, seed = attempt
    if contender in (OURS, OLD):
        checkout = old if contender == OLD else None
        result = _ours(problem.path, checkout, time_limit=time_limit, threads=setting, seed=seed)
    else:
        hint = _first_schedule(problem.path) if contender == HINTED_PEER else None
        longest = _longest_makespan(problem, earlier)
        result = in_fresh_process(_peer, problem.path, attempt, hint, longest)
        if hint and "trace" in result:  # It has this from the start, however late it says so.
            result["trace"].insert(0, [0, hint["cost"]])
    if result.get("cost") is not None:
        fault = batchreach.verify(batchreach.load(problem.path), result)
        if fault:
            return Run(contender, time_limit, FAILED, reason=f"its schedule is not valid: {fault}")
    kept = {key: result[key] for key in Run.__dataclass_fields__ if key in result}
    return Run(contender, time_limit, **kept | {"operations": len(result.get("operations") or ())})


def _ours(path: Path, checkout: Path | None, **options: Any) -> dict[str, Any]:
    command = [sys.executable, "-P", _HERE / "solve_once.py", path, json.dumps(options)]
    environment = os.environ | {"PYTHONPATH": str((checkout or _HERE.parents[1]).resolve())}
    ended = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=False)
    if ended.returncode:
        return {"status": FAILED, "reason": f"it ended with status {ended.returncode}"}
    return json.loads(ended.stdout)


def _first_schedule(path: Path) -> dict[str, Any] | None:
    result = _ours(path, None, work_limit=0, threads=1)
    return None if result.get("cost") is None else result


def _longest_makespan(problem: Problem, earlier: list[Run]) -> float | None:
    ours = [run.makespan for run in earlier if run.contender == OURS and run.makespan]
    known = problem.best_makespan() or min(ours, default=None)
    return known and math.ceil(_MILP_SLACK * known)


def _peer(path: Path, attempt: Attempt, hint: dict[str, Any] | None, longest: float | None) -> Any:
    from benchmarks.peer import cpsat, milp
    from benchmarks.peer.formulation import NotCoveredError
    from planner.io import load_plant

    try:
        if attempt.contender == MILP:
            return milp.solve(load_plant(path), attempt.time_limit, attempt.setting, longest)
        return cpsat.solve(load_plant(path), attempt.time_limit, attempt.setting, hint)
    except NotCoveredError as error:
        return {"status": NOT_COVERED, "reason": str(error)}
