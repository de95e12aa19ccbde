"""Read a trace of the automata as a schedule in the plant's own names."""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from itertools import chain, count, filterfalse
from operator import attrgetter

from planner.automata.cost import cost_of, makespan_of
from planner.automata.network import NONE, Network, Step, Trace
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from planner.model.state import PlantState
from planner.runtime.interruption import paced

_IDS_AT_ONCE = 64


def schedule_of(
    network: Network, trace: Trace, state: PlantState, cost: float | None = None
) -> Schedule:
    """The trace need not be sorted by time. `cost` is its own, if that is known."""
    structure, modes, first_completion = network.structure, network.modes, network.first_completion
    operations = [
        operation._replace(end=run.end)
        for operation, run in zip(state.running, network.running, strict=True)
    ]
    changeovers, completions = list(state.cleaning), []
    operation_ids, changeover_ids = _fresh_ids("op", state), _fresh_ids("co", state)
    # Committed runs go before all new work on their units, so they are the first of their kind.
    committed_ids: dict[int, list[str]] = {}
    for run in reversed(network.committed):
        committed_ids.setdefault(run.mode, []).append(run.id)
    cleanings: dict[int, list[Step]] = {}  # By unit, until the run that they prepare.

    @cache
    def sources(places: tuple[int, ...]) -> Mapping[str, str]:
        return {
            structure.stocks[stock].name: structure.units[unit].name
            for stock, unit, _ in map(structure.places.__getitem__, places)
            if structure.stocks[stock].moves
        }

    for rank in paced(sorted(range(len(trace)), key=[step.at for step in trace].__getitem__)):
        at, end, index, places, size, pin = trace[rank]
        mode = modes[index]
        if index >= first_completion:
            completions.append(Completion(network.orders[index - first_completion].id, at, rank))
        elif mode.task != NONE:
            if pin != NONE:
                name = network.pins[pin].id
            else:
                name = ids.pop() if (ids := committed_ids.get(index)) else next(operation_ids)
            task, unit = structure.tasks[mode.task].name, structure.units[mode.unit]
            operations.append(
                Operation(name, task, unit.name, at, end, sources(places), rank, size)
            )
            if mode.unit in cleanings and mode.family != NONE:
                family = structure.families[mode.family]
                for step in cleanings.pop(mode.unit):
                    own_id, wash = next(changeover_ids), step.mode == unit.wash
                    changeovers.append(
                        Changeover(own_id, unit.name, step.at, step.end, family, name, wash)
                    )
        elif end > at:
            cleanings.setdefault(mode.unit, []).append(trace[rank])
    return Schedule(
        status=Status.FEASIBLE,
        cost=cost_of(network, trace) if cost is None else cost,
        makespan=makespan_of(network, trace),
        operations=tuple(operations),
        changeovers=tuple(sorted(changeovers, key=attrgetter("start"))),
        completions=tuple(completions),
        dropped=network.dropped,
        lifted=network.lifted,
    )


def _fresh_ids(prefix: str, state: PlantState) -> Iterator[str]:
    taken = {work.id for work in (*state.running, *state.stalled, *state.committed)}
    taken.update([each.id for each in state.cleaning], [pin.operation for pin in state.pins])
    blocks = (_ids_from(first, prefix) for first in count(1, _IDS_AT_ONCE))
    return filterfalse(taken.__contains__, chain.from_iterable(blocks))


@lru_cache(maxsize=128)  # Every schedule has the same ones.
def _ids_from(first: int, prefix: str) -> list[str]:
    return [f"{prefix}-{number}" for number in range(first, first + _IDS_AT_ONCE)]
