"""Plan a plant from a state: a first schedule at once, then better ones until a limit."""

from collections.abc import Callable
from dataclasses import replace
from threading import Event

from planner.automata.translate import translate
from planner.bounds import lower_bound
from planner.incumbent import Incumbent
from planner.options import SearchOptions
from planner.plant import Material, Order, Plant, Task, Unit
from planner.schedule import Schedule, Status
from planner.search.first import first_solution
from planner.search.improver import Improver
from planner.search.limits import Limits
from planner.search.outset import outset_of
from planner.search.resuming import Precedent
from planner.search.workload import Routes
from planner.state import PlantState, initial_state


def plan(
    plant: Plant,
    state: PlantState | None = None,
    options: SearchOptions | None = None,
    *,
    previous: Schedule | None = None,
    stop: Event | None = None,
    on_improvement: Callable[[Schedule], None] | None = None,
) -> Schedule:
    options = options or SearchOptions()
    limits = Limits(options, stop)
    state = state or initial_state(plant)
    network = translate(plant, state)
    incumbent = Incumbent(plant, state, network, limits, on_improvement)
    precedent = Precedent.of_schedule(network, state, previous) if previous else None
    routes = Routes(quotas=precedent.quotas if precedent else {})
    best = first_solution(network, outset_of(network), routes, precedent, limits)
    improver = Improver(network, options.seed, options.horizon)
    if best:
        incumbent.offer(best)
        if not best.workload.blocked and not limits.stop.is_set():
            incumbent.bound = lower_bound(network)
        for stint in limits.stints():
            if limits.cut_off() or (best.flawless and incumbent.meets_bound(best.cost)):
                break
            for _ in improver.search(best, stint):
                pass
            best = improver.best or best
            incumbent.offer(best)
    if incumbent.schedule:
        return replace(incumbent.with_bound(incumbent.schedule), states_explored=improver.steps)
    if state.live and incumbent.rejection:
        raise RuntimeError(f"the checker refused the only plan found: {incumbent.rejection}")
    reason = best.workload.blocked[0].reason if best and best.workload.blocked else "none found"
    return Schedule(Status.UNKNOWN, reason=reason)


def prepare(announce: Callable[[str], None] | None = None) -> None:
    """Compile the kernels, or load them from the cache, so that no search has to."""
    tasks = {name: Task({"unit": 1}, produces={name: 1}, family=name) for name in "ab"}
    plant = Plant(
        "warm-up",
        {"unit": Unit(changeovers={"a": {"b": 1}, "b": {"a": 1}})},
        dict.fromkeys(tasks, Material()),
        tasks,
        tuple(Order(name, name, 1) for name in tasks),
    )
    plan(plant, options=SearchOptions(time_limit=None, work_limit=1, threads=1))
