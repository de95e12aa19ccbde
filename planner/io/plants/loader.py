"""Load a plant from a file or a mapping."""

from collections.abc import Mapping
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from planner.io.date_times import TimeFrame, parse_date_time
from planner.io.documents import Document, parse_document
from planner.io.errors import InputError
from planner.io.plants.consistency import first_inconsistency
from planner.io.plants.schema import (
    FORMAT,
    UNLIMITED,
    MaterialEntry,
    PlantFile,
    PlantHeader,
    TaskEntry,
    UnitEntry,
)
from planner.io.plants.shops import shop_as_plant_file
from planner.io.text import read_text
from planner.model.calendar import Span
from planner.model.objective import Objective
from planner.model.plant import Cleaning, Material, Order, Plant, Receipt, Task, Unit
from planner.model.quantities import Ticks

Start = datetime | str | None
"""Time 0. Without an offset it is in the plant's time zone; None is now."""


def load_plant(path: str | PathLike[str], start: Start = None, speed: float = 1) -> Plant:
    """Read a plant file (YAML or JSON), a job shop (.txt) or a flexible job shop (.fjs)."""
    return _plant_in(read_plant_document(path), Path(path).stem, start, speed)


def plant_from_mapping(data: Mapping[str, Any], start: Start = None, speed: float = 1) -> Plant:
    """Build a plant from the keys of a plant file."""
    return _plant_in(Document(dict(data)), "plant", start, speed)


def read_plant_document(path: str | PathLike[str]) -> Document:
    """The keys of a plant file, not yet validated."""
    text, suffix = read_text(path), Path(path).suffix.lower()
    # An editor may have added .txt to a plant file's name. A job shop has no keys.
    has_keys = suffix == ".txt" and any(":" in line.partition("#")[0] for line in text.split("\n"))
    if suffix in (".txt", ".fjs") and not has_keys:
        return Document(shop_as_plant_file(text, str(path), flexible=suffix == ".fjs"), str(path))
    return parse_document(text, str(path))


def time_frame(plant: Plant, start: Start = None, speed: float = 1) -> TimeFrame:
    """How times are read for this plant."""
    return _frame(plant.time_unit, plant.timezone, start, speed)


def _frame(time_unit: Ticks, timezone: str, start: Start, speed: float) -> TimeFrame:
    zone = ZoneInfo(timezone)
    try:
        origin = datetime.now(UTC) if start is None else parse_date_time(start, zone)
    except InputError as error:
        raise InputError(error.cause, key="start") from None
    return TimeFrame(time_unit, zone, origin, speed)


def _plant_in(document: Document, default_name: str, start: Start, speed: float) -> Plant:
    document.check_format(FORMAT)
    header = document.validate(PlantHeader)
    file = document.validate(PlantFile, _frame(header.time_unit, header.timezone, start, speed))
    prices = file.objective
    plant = Plant(
        name=file.name or default_name,
        units={name: _unit(entry) for name, entry in file.units.items()},
        materials={name: _material(entry) for name, entry in file.materials.items()},
        tasks={name: _task(entry) for name, entry in file.tasks.items()},
        orders=tuple(Order(o.id, o.product, o.quantity, o.due, o.weight) for o in file.orders),
        receipts=tuple(Receipt(r.material, r.quantity, r.at) for r in file.receipts),
        objective=Objective(prices.makespan, prices.tardiness, prices.completion),
        time_unit=file.time_unit,
        timezone=file.timezone,
    )
    if mistake := first_inconsistency(plant):
        raise document.error(*mistake)
    return plant


def _unit(entry: UnitEntry) -> Unit:
    changeovers = {
        before: {after: Cleaning(time) for after, time in row.items()}
        for before, row in entry.changeovers.items()
    }
    return Unit(entry.count, changeovers, tuple(Span(*pair) for pair in entry.downtime))


def _material(entry: MaterialEntry) -> Material:
    return Material(
        initial=entry.initial if isinstance(entry.initial, int) else 0,
        unlimited=entry.initial == UNLIMITED,
        capacity=entry.capacity if isinstance(entry.capacity, int) else None,
        storage=entry.storage,
        min_wait=entry.min_wait,
        max_wait=entry.max_wait,
    )


def _task(entry: TaskEntry) -> Task:
    return Task(
        durations=entry.durations,
        uses=_without_zeros(entry.uses),
        consumes=_without_zeros(entry.consumes),
        produces=_without_zeros(entry.produces),
        family=entry.family,
        costs=dict.fromkeys(entry.durations, entry.cost) if entry.cost else {},
    )


def _without_zeros(amounts: dict[str, int]) -> dict[str, int]:
    return {name: amount for name, amount in amounts.items() if amount}
