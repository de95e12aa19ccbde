"""Plan once, knowing every arrival, breakdown and real duration in advance."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.closed_loop.foresight import foresee
from benchmarks.closed_loop.routes import route
from daemon.charts import Work
from planner.model.plant import Material, Plant, Receipt
from planner.model.schedule import Completion, Operation, Schedule, Status
from planner.options import SearchOptions
from planner.planning import plan
from simulator.reporting.statistics import History
from simulator.scenario import Scenario


class Hindsight:
    """Each batch that the plant made gets tasks of its own, with its runs' real durations.

    It gets materials of its own too, so each has a tank's whole `capacity`, and none share a tank.
    """

    def __init__(self, plant: Plant, scenario: Scenario, history: History) -> None:
        if scenario.failures or scenario.short_yields or scenario.slowdowns:
            raise ValueError("hindsight does not cover failures, short yields or slowdowns")
        arrivals, outages = foresee(plant, scenario)
        runs = sorted((run for run in history.work if run.task), key=lambda run: run.start)
        variation = scenario.variation()
        factors = {run.id: variation.next_deviation(run.task).duration_factor for run in runs}
        materials = {order.product: plant.materials[order.product] for _, order in arrivals}
        batches = _batches(plant, runs)
        tasks, receipts, operations = {}, [], []
        for arrival, order in arrivals:
            [amount] = plant.tasks[route(plant, order.product)[0]].produces.values()
            for number in range(order.quantity // amount):
                taken = f"feed of {order.id}/{number}"
                materials[taken] = Material()
                receipts.append(Receipt(taken, amount, arrival))
                for run in next(batches[order.product]):
                    task, factor = plant.tasks[run.task], factors[run.id]
                    transfer = round(materials[taken].transfer_time * factor)
                    materials[taken] = replace(materials[taken], transfer_time=transfer)
                    [output] = task.produces
                    made = output if output == order.product else f"{output} of {run.id}"
                    materials[made] = plant.materials[output]
                    tasks[run.id] = replace(
                        task,
                        durations={u: round(t * factor) for u, t in task.durations.items()},
                        consumes={taken: amount},
                        produces={made: amount},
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


def _batches(plant: Plant, runs: list[Work]) -> dict[str, Iterator[list[Work]]]:
    """By product, each batch's runs, found by following it from task to task. The oldest first."""
    waiting: dict[str, list[list[Work]]] = defaultdict(list)
    for run in runs:
        [taken], [made] = plant.tasks[run.task].consumes, plant.tasks[run.task].produces
        batch = []
        if not plant.materials[taken].unlimited:
            at_hand = [b for b in waiting[taken] if {*run.sources.values()} <= {b[-1].unit}]
            batch = min(at_hand, key=lambda batch: batch[-1].end)
            waiting[taken].remove(batch)
        waiting[made].append([*batch, run])
    return {name: iter(sorted(each, key=lambda b: b[0].start)) for name, each in waiting.items()}
