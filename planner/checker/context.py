"""A schedule under examination, and the words for what is wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from planner.model.plant import Material, Plant
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount, Ticks, in_time_units
from planner.model.schedule import Changeover, Operation, Schedule
from planner.model.state import PlantState

Work = Operation | Changeover


@dataclass(frozen=True, slots=True)
class Violation:
    rule: int | None
    """The rule's number. None for a wrong total, or a schedule at odds with the live state."""
    message: str
    operation: str | None = None
    """The id of the operation or changeover at fault, if one is."""

    def __str__(self) -> str:
        return self.message if self.rule is None else f"rule {self.rule}: {self.message}"


class BrokenRuleError(Exception):
    def __init__(self, violation: Violation, at: Ticks = FOREVER, position: int = -1) -> None:
        super().__init__(violation)
        self.violation = violation
        self.place = (at, position)


def raise_earliest(*checks: Callable[[], None]) -> None:
    """Run checks that follow the schedule apart, and raise what comes first in it."""
    found = []
    for check in checks:
        try:
            check()
        except BrokenRuleError as broken:
            found.append(broken)
    if found:
        raise min(found, key=lambda broken: broken.place)


class Tolerance(NamedTuple):
    """How far a figure that follows from a run's size may be off."""

    amount: Amount = 0
    duration: Ticks = 0
    cost: float = 1e-6


class Context:
    def __init__(
        self, plant: Plant, state: PlantState, schedule: Schedule, *, rounded: bool = False
    ) -> None:
        self.plant, self.state, self.schedule = plant, state, schedule
        self.tolerance = Tolerance()
        if rounded and any(task.sizes for task in plant.tasks.values()):
            self.tolerance = Tolerance(AMOUNT_PER_UNIT // 10**5, plant.time_unit // 10**5, 1e-3)
        horizon = plant.objective.horizon
        self.horizon = None if horizon is None else state.now + horizon
        self.cleaning_cost = 0.0
        """Summed as the units are followed, since only that tells which cleanings are needed."""
        under_way = {run.id for run in (*state.running, *state.stalled)}
        self.runs = [run for run in schedule.operations if run.id not in under_way]
        """The runs that are still to start."""
        self.orders = {order.id: order for order in state.orders}
        self.makespan = max(
            [
                state.now,
                *[run.end for run in (*state.running, *self.runs)],
                *[completion.at for completion in schedule.completions],
            ]
        )
        live = state.live
        self.blocked = {blocked.order for blocked in schedule.blocked if live}
        self.stranded = {material for material in schedule.stranded if live}
        self.overdue = self.stranded | {wait.material for wait in schedule.broken_waits if live}

    def time(self, ticks: Ticks) -> str:
        return str(in_time_units(ticks, self.plant.time_unit))

    def until(self, ticks: Ticks) -> str:
        return "with no end in sight" if ticks >= FOREVER else f"until {self.time(ticks)}"

    def broken_by(self, work: Work, rule: int | None, deed: str) -> BrokenRuleError:
        place = f"on {work.unit} at {self.time(work.start)}"
        if isinstance(work, Operation):
            subject = f"operation {work.id} ({work.task} {place})"
        else:
            subject = f"{'wash' if work.wash else 'changeover'} {work.id} ({place})"
        position = next((index for index, run in enumerate(self.runs) if run is work), -1)
        return BrokenRuleError(Violation(rule, f"{subject} {deed}", work.id), work.start, position)

    def wait_fault(self, name: str, material: Material, made: Ticks, taken: Ticks) -> str | None:
        """What is wrong with taking a lot or batch at this time, if anything."""
        waited = taken - made
        if waited < material.min_wait:
            limit = f"sooner than its min_wait of {self.time(material.min_wait)}"
        elif name in self.overdue:
            return None
        elif material.max_wait is not None and waited > material.max_wait:
            limit = f"later than its max_wait of {self.time(material.max_wait)}"
        elif material.shelf_life is not None and waited > material.shelf_life:
            limit = f"past its shelf_life of {self.time(material.shelf_life)}"
        else:
            return None
        return f"takes {name} that was made at {self.time(made)}, {limit}"
