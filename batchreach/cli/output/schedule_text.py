"""A schedule for people: as tables for a terminal, and as CSV for a spreadsheet."""

from collections.abc import Sequence

from rich.cells import cell_len

from batchreach.cli.output.spreadsheet import csv_text
from batchreach.problems import Problem
from planner.checker import final_stock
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
    parts = [table(plant, schedule) for table in (_work_table, _order_table, _stock_table)]
    return "\n\n".join([*filter(None, parts), _summary(problem, schedule, schedule.cost)])


def schedule_csv(problem: Problem, schedule: Schedule) -> str:
    plant, frame = problem

    def times(start: Ticks, end: Ticks) -> list[_Cell]:
        moments = [f"{frame.moment_at(ticks):%Y-%m-%d %H:%M:%S}" for ticks in (start, end)]
        return [*(in_time_units(ticks, plant.time_unit) for ticks in (start, end)), *moments]

    rows: list[Sequence[_Cell]] = [(*_CSV_HEADER, "size")]
    for work in _by_start(schedule):
        span = times(work.start, work.end)
        if isinstance(work, Operation):
            family = plant.tasks[work.task].family or ""
            details = [family, _sources(work), _size(work)]
            rows.append(["operation", work.id, work.task, work.unit, *span, *details])
        else:
            kind = "wash" if work.wash else "changeover"
            rows.append([kind, work.id, "", work.unit, *span, work.family or "", ""])
    rows += [["order", c.order, "", "", *times(c.at, c.at), "", ""] for c in schedule.completions]
    width = len(_CSV_HEADER) + any(task.sizes for task in plant.tasks.values())
    return csv_text([[*row, ""][:width] for row in rows])


def _by_start(schedule: Schedule) -> list[Operation | Changeover]:
    work: list[Operation | Changeover] = [*schedule.operations, *schedule.changeovers]
    return sorted(work, key=lambda item: item.start)


def _sources(run: Operation) -> str:
    return ", ".join(f"{material} from {unit}" for material, unit in run.sources.items())


def _size(work: Operation | Changeover) -> _Cell:
    return as_quantity(work.size) if isinstance(work, Operation) and work.size else ""


def _work_table(plant: Plant, schedule: Schedule) -> str:
    rows = []
    for work in _by_start(schedule):
        if isinstance(work, Changeover):
            what = "(wash)" if work.wash else f"(changeover to {work.family})"
        else:
            what = f"{work.task} ({_sources(work)})" if work.sources else work.task
        span = [_time(plant, work.start), _time(plant, work.end)]
        rows.append([*span, work.unit, _size(work), what])
    return aligned_table(["start", "end", "unit", "size", "task"], rows)


def _order_table(plant: Plant, schedule: Schedule) -> str:
    orders = {order.id: order for order in plant.orders}
    rows: list[list[_Cell]] = []
    for name, at, _ in sorted(schedule.completions, key=lambda completion: completion.at):
        _, product, quantity, due, _, not_before, deadline = orders[name]
        dates = ["" if t is None else _time(plant, t) for t in (at, not_before, due, deadline)]
        late = "" if due is None or at <= due else _time(plant, at - due)
        rows.append([name, product, as_quantity(quantity), *dates, late])
    titles = ["order", "product", "quantity", "completed", "not before", "due", "deadline"]
    return aligned_table([*titles, "late by"], rows)


def _stock_table(plant: Plant, schedule: Schedule) -> str:
    """Of the materials whose final stock has a price or a target."""
    rows: list[list[_Cell]] = []
    for name, stock in final_stock(plant, schedule).items():
        material, quantity = plant.materials[name], as_quantity(stock)
        worth = plain_number(round(material.price * quantity, 6)) if material.price else ""
        rows.append([name, quantity, as_quantity(material.target_stock) or "", worth])
    return aligned_table(["material", "final stock", "target", "worth"], rows)


def _summary(problem: Problem, schedule: Schedule, cost: float) -> str:
    plant, frame = problem
    verdict = f"{printable(plant.name)}: {schedule.status}, cost {plain_number(round(cost, 6))}"
    remarks = [f"a profit of {plain_number(round(-cost, 6))}"] if cost < 0 else []
    if schedule.status is not Status.OPTIMAL and schedule.bound is not None:
        limit = "earns more" if cost < 0 else "costs less"
        bound = plain_number(round(-schedule.bound if cost < 0 else schedule.bound, 6))
        remarks.append(f"no schedule {limit} than {bound}")
    verdict += f" ({'; '.join(remarks)})" if remarks else ""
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
