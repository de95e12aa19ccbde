"""Load a plant from a file or a mapping."""

from collections.abc import Mapping
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from planner.io.date_times import TimeFrame, parse_date_time
from planner.io.documents import Document, parse_document
from planner.io.errors import InputError, unknown_name
from planner.io.plants.calendars import week_of
from planner.io.plants.consistency import Mistake, first_inconsistency
from planner.io.plants.schema import (
    FORMAT,
    CleaningEntry,
    MaterialEntry,
    PlantFile,
    PlantHeader,
    TaskEntry,
    UnitEntry,
)
from planner.io.plants.shops import shop_as_plant_file
from planner.io.plants.value_types import UNLIMITED
from planner.io.text import read_text
from planner.model.calendar import OpeningHours, Span
from planner.model.objective import Objective
from planner.model.plant import (
    Cleaning,
    Material,
    Order,
    Plant,
    Receipt,
    SizeRange,
    Store,
    Task,
    Unit,
    Wash,
)
from planner.model.quantities import Ticks

Start = datetime | str | None
"""Time 0. Without an offset it is in the plant's time zone. None is the file's `start`, or now."""

_Value = TypeVar("_Value")


def load_plant(path: str | PathLike[str], start: Start = None, speed: float = 1) -> Plant:
    """Read a plant file (YAML or JSON), a job shop (.txt) or a flexible job shop (.fjs)."""
    return read_plant(path, start, speed)[0]


def plant_from_mapping(data: Mapping[str, Any], start: Start = None, speed: float = 1) -> Plant:
    """Build a plant from the keys of a plant file."""
    return read_plant(data, start, speed)[0]


def read_plant(
    source: str | PathLike[str] | Mapping[str, Any],
    start: Start = None,
    speed: float = 1,
    default_start: datetime | None = None,
) -> tuple[Plant, TimeFrame]:
    """The plant and its time 0: `start`, else the file's own, else `default_start`, else now."""
    if isinstance(source, Mapping):
        document, name = Document(dict(source)), "plant"
    else:
        document, name = read_plant_document(source), Path(source).stem
    document.check_format(FORMAT)
    header = document.validate(PlantHeader)
    default_start = _own_start(document, header) or default_start
    start = default_start if start is None else start
    frame = _frame(header.time_unit, header.timezone, start, speed)
    file = document.validate(PlantFile, frame)
    plant = _plant(file, name, frame.start)
    if mistake := _unknown_calendar(file) or first_inconsistency(plant):
        raise document.error(*mistake)
    return plant, frame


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


def _own_start(document: Document, header: PlantHeader) -> datetime | None:
    if header.start is None:
        return None
    try:
        return parse_date_time(header.start, ZoneInfo(header.timezone))
    except InputError as error:
        raise document.error(["start"], error.cause) from None


def _unknown_calendar(file: PlantFile) -> Mistake | None:
    """Only the file still tells under which key a unit names its calendars."""
    for unit, entry in file.units.items():
        named = {c: ["count", c] for c in entry.count} if isinstance(entry.count, dict) else {}
        for name, path in ({entry.calendar: ["calendar"]} if entry.calendar else named).items():
            if name not in file.calendars:
                return ["units", unit, *path], unknown_name("calendar", name, file.calendars)
    return None


def _plant(file: PlantFile, name: str, origin: datetime) -> Plant:
    return Plant(
        name=file.name or name,
        units={name: _unit(name, entry) for name, entry in file.units.items()},
        materials={name: _material(entry) for name, entry in file.materials.items()},
        tasks={name: _task(entry) for name, entry in file.tasks.items()},
        orders=tuple(Order(**vars(entry)) for entry in file.orders),
        receipts=tuple(Receipt(**vars(entry)) for entry in file.receipts),
        objective=Objective(**vars(file.objective)),
        time_unit=file.time_unit,
        timezone=file.timezone,
        calendars={
            name: OpeningHours(origin, file.timezone, week_of(c.week), (*c.closed,), (*c.extra,))
            for name, c in file.calendars.items()
        },
        stores={name: Store(**vars(entry)) for name, entry in file.stores.items()},
    )


def _unit(name: str, entry: UnitEntry) -> Unit:
    if isinstance(entry.count, dict):
        count, shifts = sum(entry.count.values()), _without_zeros(entry.count)
    else:
        count, shifts = entry.count, {entry.calendar: entry.count} if entry.calendar else {}
    return Unit(
        count=count,
        changeovers={
            before: {after: _cleaning(cleaning) for after, cleaning in row.items()}
            for before, row in entry.changeovers.items()
        },
        downtime=tuple(Span(*pair) for pair in entry.downtime),
        shifts=shifts,
        default_changeover=_cleaning(entry.default_changeover),
        family=entry.family,
        wash=Wash(entry.wash.every, _cleaning(entry.wash)) if entry.wash else None,
        feeds=None if entry.feeds is None else tuple(to for to in entry.feeds if to != name),
    )


def _cleaning(entry: CleaningEntry | Ticks) -> Cleaning:
    if isinstance(entry, int):
        return Cleaning(entry)
    return Cleaning(entry.time, entry.cost, _without_zeros(entry.uses))


def _material(entry: MaterialEntry) -> Material:
    stock: dict[str, Any] = {
        "initial": entry.initial if isinstance(entry.initial, int) else 0,
        "unlimited": entry.initial == UNLIMITED,
        "capacity": entry.capacity if isinstance(entry.capacity, int) else None,
    }
    return Material(**vars(entry) | stock)


def _task(entry: TaskEntry) -> Task:
    sizes = _by_unit(entry, entry.sizes) if entry.sizes is not None else {}
    return Task(
        durations=entry.durations,
        uses=_without_zeros(entry.uses),
        consumes=_without_zeros(entry.consumes),
        produces=_without_zeros(entry.produces),
        family=entry.family,
        costs=_by_unit(entry, entry.cost),
        durations_per_size=_by_unit(entry, entry.duration_per_size),
        costs_per_size=_by_unit(entry, entry.cost_per_size),
        sizes={unit: SizeRange(*pair) for unit, pair in sizes.items()},
        size_step=entry.size_step,
        pausable=entry.pausable,
    )


def _by_unit(task: TaskEntry, value: dict[str, _Value] | _Value) -> dict[str, _Value]:
    if isinstance(value, dict):
        return value
    return dict.fromkeys(task.durations, value) if value else {}


def _without_zeros(amounts: dict[str, int]) -> dict[str, int]:
    return {name: amount for name, amount in amounts.items() if amount}
