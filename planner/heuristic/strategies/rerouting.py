"""Search over which runs a plan consists of: other routes, and other uses for leftovers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from planner.heuristic.construction.first_schedule import first_solution
from planner.heuristic.construction.runs import RECEIVE, Routes
from planner.heuristic.construction.warm_start import EarlierPlan
from planner.heuristic.improver import Improver
from planner.heuristic.neighbourhoods.mixes import POLISH
from planner.heuristic.solution import Solution
from planner.runtime.interruption import until
from planner.runtime.limits import TimeSlice

_STEPS_TO_REBUILD = 20_000
_STEPS_TO_REBUILD_AN_ENTRY = 300
_STEPS_TO_SETTLE_AN_ENTRY = 1_000


def can_reroute(solution: Solution) -> bool:
    runs = solution.runs
    contested = len(runs.blocked) and len(runs.entries)
    return bool(runs.choices or runs.routes.banned or contested)


def reroute(improver: Improver, best: Solution, time_slice: TimeSlice) -> Iterator[None]:
    """Change the routes a little, repair the plan to them, settle it, and keep it if no worse."""
    began = improver.steps
    while time_slice.progress(improver.steps - began) < 1:
        size = len(best.sequence)
        improver.steps += _STEPS_TO_REBUILD + _STEPS_TO_REBUILD_AN_ENTRY * size
        routes = _changed_routes(improver, best)
        earlier = EarlierPlan.of_solution(best) if improver.random.random() < 0.8 else None
        found = None
        with until(time_slice.limits.cut_off):
            found = first_solution(improver.network, routes, earlier)
        yield
        if found is None or found.standing[:-1] > best.standing[:-1]:
            continue
        if Counter(found.runs.entries) != Counter(best.runs.entries):
            improver.note(found)
            settling = time_slice.at_most(_STEPS_TO_SETTLE_AN_ENTRY * size)
            found = yield from improver.anneal(found, POLISH, settling)
        if found.standing <= best.standing:
            best = improver.note(found) or best


def _changed_routes(improver: Improver, best: Solution) -> Routes:
    random, runs = improver.random, best.runs
    if not runs.choices or random.random() < (0.1 if best.flawless else 0.7):
        return Routes(shuffle=1 + random.getrandbits(32))
    quotas = Counter(runs.entries)
    group = random.choice(sorted(runs.choices))
    old = random.choice([task for task in group if quotas[task] or task == RECEIVE] or group)
    new = random.choice([task for task in group if task != old])
    moved = round(max(1, quotas[old]) ** random.random() ** 2)
    quotas[old] -= moved
    quotas[new] += moved
    return replace(runs.routes, quotas=quotas, shuffle=0)
