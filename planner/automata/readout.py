"""Read a trace of the automata as a schedule in the plant's own names."""

from collections.abc import Iterator, Mapping
from itertools import count
from types import MappingProxyType

from planner.automata.network import NONE, Action, Network, Step, Trace
from planner.model.calendar import Span
from planner.model.quantities import Ticks
from planner.model.schedule import Changeover, Completion, Operation, Schedule, Status
from planner.model.state import PlantState
from planner.runtime.interruption import paced

_NO_SOURCES: Mapping[str, str] = MappingProxyType({})


def schedule_of(network: Network, trace: Trace, state: PlantState) -> Schedule:
    """The trace need not be sorted by time. Its committed runs must be those of the network."""
    readout = _Readout(network, state)
    for rank in paced(sorted(range(len(trace)), key=[step.at for step in trace].__getitem__)):
        step = trace[rank]
        if step.action == NONE:
            readout.complete(step, rank)
        else:
            readout.start(step, rank)
    return readout.schedule()


def earliest_fit(downtime: tuple[Span, ...], start: Ticks, duration: Ticks) -> Ticks:
    for span in downtime:
        if start + duration <= span.start:
            break
        start = max(start, span.end)
    return start


def _fresh_ids(prefix: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}-{number}") not in taken)


class _Readout:
    def __init__(self, network: Network, state: PlantState) -> None:
        self.network, self.structure = network, network.structure
        self.operations = [
            operation._replace(end=run.end)
            for operation, run in zip(state.running, network.running, strict=True)
        ]
        self.changeovers = list(state.cleaning)
        self.completions: list[Completion] = []
        self.cost = 0.0
        taken = {work.id for work in (*state.running, *state.stalled, *state.committed)}
        taken.update(changeover.id for changeover in state.cleaning)
        self.operation_ids = _fresh_ids("op", taken)
        self.changeover_ids = _fresh_ids("co", taken)
        self.committed_ids: dict[int, list[str]] = {}
        for run in reversed(network.committed):
            self.committed_ids.setdefault(run.action, []).append(run.id)
        self.family = [unit.family for unit in network.units]
        self.cleaned = [unit.cleaned for unit in network.units]
        self.empty_at = [unit.free_at for unit in network.units]
        for running in network.running:
            self._occupy(self.structure.actions[running.action], running.end)

    def complete(self, step: Step, rank: int) -> None:
        order = self.network.orders[step.order]
        self.completions.append(Completion(order.id, step.at, rank))
        self.cost += order.open_rate * step.at
        if order.due is not None and step.at > order.due:
            self.cost += order.late_rate * (step.at - order.due)

    def start(self, step: Step, rank: int) -> None:
        structure = self.structure
        action = structure.actions[step.action]
        # Committed runs go before all new work on their units, so they are the first of their kind.
        waiting = self.committed_ids.get(step.action)
        name = waiting.pop() if waiting else next(self.operation_ids)
        sources, continues = self._empty(step, action) if step.places else (_NO_SOURCES, False)
        if action.family != NONE:
            if not continues:
                self._change_over(action, name)
            self.family[action.unit], self.cleaned[action.unit] = action.family, False
        end = step.at + action.duration
        self._occupy(action, end)
        self.cost += action.price
        task, unit = structure.tasks[action.task].name, structure.units[action.unit].name
        self.operations.append(Operation(name, task, unit, step.at, end, sources, rank))

    def _empty(self, step: Step, action: Action) -> tuple[Mapping[str, str], bool]:
        sources, continues = {}, False
        for index in step.places:
            place = self.structure.places[index]
            stock = self.structure.stocks[place.stock]
            self.empty_at[place.unit] = step.at
            continues |= place.unit == action.unit
            if stock.moves:
                sources[stock.name] = self.structure.units[place.unit].name
        return sources, continues

    def _occupy(self, action: Action, end: Ticks) -> None:
        self.empty_at[action.unit] = end
        for unit, _ in action.uses:
            self.empty_at[unit] = end

    def _change_over(self, action: Action, operation: str) -> None:
        unit, before = self.structure.units[action.unit], self.family[action.unit]
        duration = unit.changeovers.get((before, action.family))
        if not duration or (self.cleaned[action.unit] and before == action.family):
            return
        downtime = self.network.units[action.unit].downtime
        start = earliest_fit(downtime, self.empty_at[action.unit], duration)
        family = self.structure.families[action.family]
        name = next(self.changeover_ids)
        self.changeovers.append(
            Changeover(name, unit.name, start, start + duration, family, operation)
        )

    def schedule(self) -> Schedule:
        ends = [operation.end for operation in self.operations]
        makespan = max([self.network.now, *ends, *[done.at for done in self.completions]])
        return Schedule(
            status=Status.FEASIBLE,
            cost=self.cost + self.structure.makespan_rate * makespan,
            makespan=makespan,
            operations=tuple(self.operations),
            changeovers=tuple(sorted(self.changeovers, key=lambda changeover: changeover.start)),
            completions=tuple(self.completions),
        )
