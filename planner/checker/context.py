"""A schedule under examination, and the words for what is wrong with it."""

from dataclasses import dataclass

from planner.model.plant import Material, Plant
from planner.model.quantities import FOREVER, Ticks, in_time_units
from planner.model.schedule import Operation, Schedule
from planner.model.state import PlantState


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


class Case:
    def __init__(self, plant: Plant, state: PlantState, schedule: Schedule) -> None:
        self.plant, self.state, self.schedule = plant, state, schedule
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

    def broken_by(self, run: Operation, rule: int | None, deed: str) -> BrokenRuleError:
        subject = f"operation {run.id} ({run.task} on {run.unit} at {self.time(run.start)})"
        position = next((index for index, other in enumerate(self.runs) if other is run), -1)
        return BrokenRuleError(Violation(rule, f"{subject} {deed}", run.id), run.start, position)

    def wait_fault(self, name: str, material: Material, made: Ticks, taken: Ticks) -> str | None:
        """What is wrong with taking a lot or batch at this time, if anything."""
        waited = taken - made
        if waited < material.min_wait:
            limit = f"sooner than its min_wait of {self.time(material.min_wait)}"
        elif material.max_wait is None or waited <= material.max_wait or name in self.overdue:
            return None
        else:
            limit = f"later than its max_wait of {self.time(material.max_wait)}"
        return f"takes {name} that was made at {self.time(made)}, {limit}"
