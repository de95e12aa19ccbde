"""The bars that a record of work comes to."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from daemon.charts.chart import Bar, Kind
from daemon.charts.closed_time import Pauses, Shortage, shortages
from daemon.charts.work_record import Hold, Outage, Work
from planner.model.plant import Plant
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity


def all_bars(
    plant: Plant, work: Sequence[Work], holds: Iterable[Hold], outages: Sequence[Outage], now: Ticks
) -> Iterator[Bar]:
    """The pauses of a run come after it."""
    for name, unit in plant.units.items():
        yield from (_bar(plant, "downtime", "downtime", name, *span) for span in unit.downtime)
    yield from (
        _bar(plant, "downtime", "down", o.unit, o.start, o.end) for o in outages if not o.away
    )
    short = list(shortages(plant, work, outages, now))
    yield from (_closed_bar(plant, each) for each in short)
    yield from (_bar(plant, "held", h.material, h.unit, h.start, h.end) for h in holds)
    pauses = Pauses(plant, short, outages)
    families = {name: unit.family for name, unit in plant.units.items()}
    for item in sorted((w for w in work if w.unit in plant.units), key=lambda w: w.start):
        bar, paused = _work_bar(plant, item), pauses.within(item)
        for row in (item.unit, *_assisting(plant, item, families[item.unit])):
            yield bar if row == item.unit else {**bar, "unit": row, "assists": item.unit}
            for span in paused:
                yield {**_bar(plant, "pause", "", row, *span), "id": item.id}
        yield from _transfer_bars(plant, item)
        if task := plant.tasks.get(item.task or ""):
            families[item.unit] = task.family or families[item.unit]


def chart_time(plant: Plant, ticks: Ticks | None) -> float | None:
    return None if ticks is None or ticks >= FOREVER else ticks / plant.time_unit


def amounts_text(amounts: Mapping[str, Amount]) -> str:
    return ", ".join(f"{as_quantity(amount)} {material}" for material, amount in amounts.items())


def _bar(plant: Plant, kind: Kind, label: str, unit: str, start: Ticks, end: Ticks | None) -> Bar:
    since, until = start / plant.time_unit, chart_time(plant, end)
    return Bar(kind=kind, label=label, unit=unit, start=since, end=until)


def _closed_bar(plant: Plant, shortage: Shortage) -> Bar:
    unit, start, end, present, full = shortage
    if not present:
        return _bar(plant, "closed", "", unit, start, end)
    bar = _bar(plant, "short", f"{present} of {full}", unit, start, end)
    return {**bar, "away": 1 - present / full}


def _work_bar(plant: Plant, work: Work) -> Bar:
    kind: Kind = "run" if work.task is not None else "wash" if work.wash else "changeover"
    label = "wash" if kind == "wash" else work.task or work.family or ""
    bar = _bar(plant, kind, label, work.unit, work.start, work.end)
    bar["id"] = work.id
    if work.failed:
        bar["progress"] = "failed"
    elif work.progress:
        bar["progress"] = work.progress
    if work.size is not None and (task := plant.tasks.get(work.task or "")):
        bar["size"] = as_quantity(work.size)
        bar["consumes"] = amounts_text(task.inputs(work.size))
        bar["produces"] = amounts_text(task.outputs(work.size))
    return bar


def _assisting(plant: Plant, work: Work, last_family: str | None) -> Iterable[str]:
    """The units that the work only `uses`."""
    unit = plant.units[work.unit]
    if work.task is not None:
        return plant.tasks[work.task].uses if work.task in plant.tasks else ()
    if work.wash:
        return unit.wash.cleaning.uses if unit.wash else ()
    return unit.changeover(last_family, work.family).uses if work.family else ()


def _transfer_bars(plant: Plant, run: Work) -> Iterator[Bar]:
    for name, source in run.sources.items():
        material = plant.materials.get(name)
        if material and material.transfer_time and source != run.unit:
            end = run.start + material.transfer_time
            yield {**_bar(plant, "transfer", run.unit, source, run.start, end), "id": run.id}
