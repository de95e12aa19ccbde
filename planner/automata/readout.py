"""Read a trace of the automata as a schedule in the plant's own names."""

from collections.abc import Iterator, Mapping
from itertools import count
from types import MappingProxyType

from planner.automata.cost import cost_of, makespan_of
from planner.automata.network import NONE, Network, Step, Trace
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from planner.model.state import PlantState
from planner.runtime.interruption import paced

_NO_SOURCES: Mapping[str, str] = MappingProxyType({})


def schedule_of(network: Network, trace: Trace, state: PlantState) -> Schedule:
    """The trace need not be sorted by time."""
    readout, first_completion = _Readout(network, state), network.first_completion
    completions = []
    for rank in paced(sorted(range(len(trace)), key=[step.at for step in trace].__getitem__)):
        step = trace[rank]
        if step.mode < len(network.structure.modes):
            readout.start(step, rank)
        elif step.mode >= first_completion:
            order = network.orders[step.mode - first_completion]
            completions.append(Completion(order.id, step.at, rank))
        elif step.end > step.at:
            readout.cleanings.setdefault(network.modes[step.mode].unit, []).append(step)
    return Schedule(
        status=Status.FEASIBLE,
        cost=cost_of(network, trace),
        makespan=makespan_of(network, trace),
        operations=tuple(readout.operations),
        changeovers=tuple(sorted(readout.changeovers, key=lambda changeover: changeover.start)),
        completions=tuple(completions),
        dropped=network.dropped,
        lifted=network.lifted,
    )


def _fresh_ids(prefix: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}-{number}") not in taken)


class _Readout:
    def __init__(self, network: Network, state: PlantState) -> None:
        self.structure, self.pins = network.structure, network.pins
        self.operations = [
            operation._replace(end=run.end)
            for operation, run in zip(state.running, network.running, strict=True)
        ]
        self.changeovers = list(state.cleaning)
        self.cleanings: dict[int, list[Step]] = {}
        """By unit, those that still wait for the run that they prepare."""
        taken = {work.id for work in (*state.running, *state.stalled, *state.committed)}
        taken.update(changeover.id for changeover in state.cleaning)
        taken.update(pin.operation for pin in state.pins)
        self.operation_ids = _fresh_ids("op", taken)
        self.changeover_ids = _fresh_ids("co", taken)
        self.committed_ids: dict[int, list[str]] = {}
        for run in reversed(network.committed):
            self.committed_ids.setdefault(run.mode, []).append(run.id)

    def start(self, step: Step, rank: int) -> None:
        structure = self.structure
        mode = structure.modes[step.mode]
        # Committed runs go before all new work on their units, so they are the first of their kind.
        waiting = self.committed_ids.get(step.mode)
        if step.pin != NONE:
            name = self.pins[step.pin].id
        else:
            name = waiting.pop() if waiting else next(self.operation_ids)
        unit = structure.units[mode.unit]
        if mode.family != NONE and mode.unit in self.cleanings:
            family = structure.families[mode.family]
            for cleaning in self.cleanings.pop(mode.unit):
                own_id, wash = next(self.changeover_ids), cleaning.mode == unit.wash
                self.changeovers.append(
                    Changeover(own_id, unit.name, cleaning.at, cleaning.end, family, name, wash)
                )
        task, sources = structure.tasks[mode.task].name, self._sources(step.places)
        self.operations.append(
            Operation(name, task, unit.name, step.at, step.end, sources, rank, step.size)
        )

    def _sources(self, places: tuple[int, ...]) -> Mapping[str, str]:
        if not places:
            return _NO_SOURCES
        stocks, units = self.structure.stocks, self.structure.units
        return {
            stocks[place.stock].name: units[place.unit].name
            for place in map(self.structure.places.__getitem__, places)
            if stocks[place.stock].moves
        }
