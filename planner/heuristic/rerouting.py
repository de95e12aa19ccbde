"""Search over which runs a plan consists of: other routes, and other uses for leftovers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from planner.heuristic.construction.pulling import RECEIVE
from planner.heuristic.construction.runs import Routes
from planner.heuristic.first import first_solution
from planner.heuristic.improver import Improver
from planner.heuristic.resuming import Precedent
from planner.heuristic.solution import Solution
from planner.heuristic.styles import POLISH
from planner.runtime.interruption import until
from planner.runtime.limits import Stint

_STEPS_TO_REBUILD = 20_000
_STEPS_TO_REBUILD_AN_ENTRY = 300
_STEPS_TO_SETTLE_AN_ENTRY = 1_000


def can_reroute(solution: Solution) -> bool:
    workload = solution.workload
    contested = len(workload.blocked) and len(workload.entries)
    return bool(workload.choices or workload.routes.banned or contested)


def reroute(improver: Improver, best: Solution, stint: Stint) -> Iterator[None]:
    """Change the routes a little, repair the plan to them, settle it, and keep it if no worse."""
    began = improver.steps
    while stint.progress(improver.steps - began) < 1:
        size = len(best.sequence)
        improver.steps += _STEPS_TO_REBUILD + _STEPS_TO_REBUILD_AN_ENTRY * size
        routes = _changed_routes(improver, best)
        precedent = Precedent.of_solution(best) if improver.random.random() < 0.8 else None
        found = None
        with until(stint.limits.cut_off):
            found = first_solution(improver.network, routes, precedent)
        yield
        if found is None or found.standing[:-1] > best.standing[:-1]:
            continue
        if Counter(found.workload.entries) != Counter(best.workload.entries):
            improver.note(found)
            settling = stint.at_most(_STEPS_TO_SETTLE_AN_ENTRY * size)
            found = yield from improver.anneal(found, POLISH, settling)
        if found.standing <= best.standing:
            best = improver.note(found) or best


def _changed_routes(improver: Improver, best: Solution) -> Routes:
    random, workload = improver.random, best.workload
    if not workload.choices or random.random() < (0.1 if best.flawless else 0.7):
        return Routes(shuffle=1 + random.getrandbits(32))
    quotas = Counter(workload.entries)
    group = random.choice(sorted(workload.choices))
    old = random.choice([task for task in group if quotas[task] or task == RECEIVE] or group)
    new = random.choice([task for task in group if task != old])
    moved = round(max(1, quotas[old]) ** random.random() ** 2)
    quotas[old] -= moved
    quotas[new] += moved
    return replace(workload.routes, quotas=quotas, shuffle=0)
