"""A schedule for people: as tables for a terminal, and as CSV for a spreadsheet."""

from collections.abc import Sequence

from rich.cells import cell_len

from batchreach.cli.output.spreadsheet import csv_text
from batchreach.problems import Problem
from planner.io.errors import printable
from planner.io.spans import span_text
from planner.model.plant import Plant
from planner.model.quantities import Ticks, as_quantity, in_time_units, plain_number
from planner.model.schedule import Changeover, Operation, Schedule, Status

_Cell = str | float

_CSV_HEADER = ("kind", "id", "task", "unit", "start", "end", "start_at", "end_at", "family", "from")


def schedule_text(problem: Problem, schedule: Schedule) -> str:
    """The verdict comes last, where it stays on the screen below a long table."""
    plant = problem.plant
    if schedule.cost is None:
        verdict = "no schedule exists" if schedule.status is Status.INFEASIBLE else "none was found"
        return printable(f"{plant.name}: {schedule.status}, {verdict}: {schedule.reason}")
    parts = [_work_table(plant, schedule), _order_table(plant, schedule)]
    return "\n\n".join([*filter(None, parts), _summary(problem, schedule, schedule.cost)])


def schedule_csv(problem: Problem, schedule: Schedule) -> str:
    plant, frame = problem

    def times(start: Ticks, end: Ticks) -> list[_Cell]:
        moments = [f"{frame.moment_at(ticks):%Y-%m-%d %H:%M:%S}" for ticks in (start, end)]
        return [*(in_time_units(ticks, plant.time_unit) for ticks in (start, end)), *moments]

    rows: list[Sequence[_Cell]] = [_CSV_HEADER]
    for work in _by_start(schedule):
        span = times(work.start, work.end)
        if isinstance(work, Operation):
            family = plant.tasks[work.task].family or ""
            rows.append(["operation", work.id, work.task, work.unit, *span, family, _sources(work)])
        else:
            rows.append(["changeover", work.id, "", work.unit, *span, work.family or "", ""])
    rows += [["order", c.order, "", "", *times(c.at, c.at), "", ""] for c in schedule.completions]
    return csv_text(rows)


def _by_start(schedule: Schedule) -> list[Operation | Changeover]:
    work: list[Operation | Changeover] = [*schedule.operations, *schedule.changeovers]
    return sorted(work, key=lambda item: item.start)


def _sources(run: Operation) -> str:
    return ", ".join(f"{material} from {unit}" for material, unit in run.sources.items())


def _work_table(plant: Plant, schedule: Schedule) -> str:
    rows = []
    for work in _by_start(schedule):
        if isinstance(work, Changeover):
            what = f"(changeover to {work.family})"
        else:
            what = f"{work.task} ({_sources(work)})" if work.sources else work.task
        rows.append([_time(plant, work.start), _time(plant, work.end), work.unit, what])
    return aligned_table(["start", "end", "unit", "task"], rows)


def _order_table(plant: Plant, schedule: Schedule) -> str:
    orders = {order.id: order for order in plant.orders}
    rows: list[list[_Cell]] = []
    for name, at, _ in sorted(schedule.completions, key=lambda completion: completion.at):
        _, product, quantity, due, *_ = orders[name]
        promise = "" if due is None else _time(plant, due)
        late = "" if due is None or at <= due else _time(plant, at - due)
        rows.append([name, product, as_quantity(quantity), _time(plant, at), promise, late])
    return aligned_table(["order", "product", "quantity", "completed", "due", "late by"], rows)


def _summary(problem: Problem, schedule: Schedule, cost: float) -> str:
    plant, frame = problem
    verdict = f"{printable(plant.name)}: {schedule.status}, cost {plain_number(round(cost, 6))}"
    if schedule.status is not Status.OPTIMAL and schedule.bound is not None:
        verdict += f" (no schedule costs less than {plain_number(round(schedule.bound, 6))})"
    found = f", found after {schedule.trace[-1][0]:.3f} s" if schedule.trace else ""
    clock = f"Times are in units of {span_text(plant.time_unit)} from {frame.moment_at(0)}."
    return f"{clock}\n{verdict}, makespan {_time(plant, schedule.makespan or 0)}{found}"


def _time(plant: Plant, ticks: Ticks) -> _Cell:
    return plain_number(round(in_time_units(ticks, plant.time_unit), 6))


def aligned_table(titles: list[str], rows: list[list[_Cell]]) -> str:
    """Numbers to the right, text to the left, and no empty columns. Nothing is wrapped or cut."""
    columns = []
    for title, *cells in zip(titles, *rows, strict=True):
        if any(cell != "" for cell in cells):
            texts = [printable(str(cell)) for cell in (title, *cells)]
            width = max(map(cell_len, texts))
            numeric = any(not isinstance(cell, str) for cell in cells)
            gaps = [" " * (width - cell_len(text)) for text in texts]
            pairs = zip(gaps, texts, strict=True)
            columns.append([gap + text if numeric else text + gap for gap, text in pairs])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
