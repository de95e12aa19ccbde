"""Plan once, knowing every arrival, breakdown and real duration in advance."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.closed_loop.routes import route
from daemon.charts import Work
from planner.model.calendar import Span
from planner.model.plant import Material, Order, Plant, Receipt
from planner.model.quantities import AMOUNT_PER_UNIT, Ticks
from planner.model.schedule import Completion, Operation, Schedule, Status
from planner.options import SearchOptions
from planner.planning import plan
from simulator.reporting.statistics import History
from simulator.scenario import Scenario
from simulator.scenario.actions import PlaceOrder
from simulator.scenario.unit_actions import BreakDown


class Hindsight:
    """Each batch that the plant made gets tasks of its own, with its runs' real durations."""

    def __init__(self, plant: Plant, scenario: Scenario, history: History) -> None:
        if scenario.failures or scenario.short_yields:
            raise ValueError("hindsight does not cover lost batches")
        arrivals, outages = _foresee(plant, scenario)
        runs = sorted((run for run in history.work if run.task), key=lambda run: run.start)
        variation = scenario.variation()
        factors = {run.id: variation.next_deviation(run.task).duration_factor for run in runs}
        materials = {order.product: plant.materials[order.product] for _, order in arrivals}
        batches = {product: _batches(plant, product, runs) for product in materials}
        tasks, receipts, operations = {}, [], []
        for arrival, order in arrivals:
            for number in range(order.quantity // AMOUNT_PER_UNIT):
                taken = f"feed of {order.id}/{number}"
                materials[taken] = Material()
                receipts.append(Receipt(taken, AMOUNT_PER_UNIT, arrival))
                for run in next(batches[order.product]):
                    task = plant.tasks[run.task]
                    [output] = task.produces
                    made = output if output == order.product else f"{output} of {run.id}"
                    materials[made] = plant.materials[output]
                    tasks[run.id] = replace(
                        task,
                        durations={
                            u: round(t * factors[run.id]) for u, t in task.durations.items()
                        },
                        consumes={taken: AMOUNT_PER_UNIT},
                        produces={made: AMOUNT_PER_UNIT},
                    )
                    sources = dict.fromkeys([taken], *run.sources.values()) if run.sources else {}
                    operations.append(
                        Operation(run.id, run.id, run.unit, run.start, run.end, sources)
                    )
                    taken = made
        self._plant = replace(
            plant,
            units={
                name: replace(unit, downtime=(*unit.downtime, *outages[name]))
                for name, unit in plant.units.items()
            },
            materials=materials,
            tasks=tasks,
            orders=tuple(order for _, order in arrivals),
            receipts=tuple(receipts),
        )
        self._achieved = Schedule(
            Status.FEASIBLE,
            operations=tuple(sorted(operations, key=lambda run: run.start)),
            completions=tuple(Completion(done.order.id, done.completed) for done in history.orders),
        )

    def cost(self, work_limit: int, *, warm: bool) -> float:
        """A warm search starts from what the plant really did."""
        options = SearchOptions(None, work_limit, threads=1)
        schedule = plan(self._plant, options=options, previous=self._achieved if warm else None)
        if schedule.cost is None:
            raise RuntimeError(f"no plan with hindsight: {schedule.reason}")
        return schedule.cost


def _batches(plant: Plant, product: str, runs: list[Work]) -> Iterator[list[Work]]:
    """Each batch's runs, found by following it from task to task, in the order they were begun."""
    first, *later = route(plant, product)
    batches = [[run] for run in runs if run.task == first]
    for task in later:
        waiting = sorted(batches, key=lambda batch: batch[-1].end)
        for run in (run for run in runs if run.task == task):
            taken = next(b for b in waiting if {*run.sources.values()} <= {b[-1].unit})
            waiting.remove(taken)
            taken.append(run)
    return iter(batches)


def _foresee(
    plant: Plant, scenario: Scenario
) -> tuple[list[tuple[Ticks, Order]], dict[str, list[Span]]]:
    arrivals = [(0, order) for order in plant.orders]
    outages: dict[str, list[Span]] = defaultdict(list)
    for at, action in scenario.timed_actions(plant):
        match action:
            case PlaceOrder(id=name, product=product, quantity=quantity, due=int(due)):
                arrivals.append((at, Order(name, product, quantity, at + due, action.weight)))
            case BreakDown(unit=unit, repair=int(repair)):
                if not outages[unit] or outages[unit][-1].end <= at:
                    outages[unit].append(Span(at, at + repair))
            case _:
                raise ValueError(f"hindsight does not cover {action!r}")
    return arrivals, outages
