"""Load a plant, plan it, and check a schedule."""

import threading
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from enum import StrEnum
from functools import partial
from os import PathLike
from typing import Any, Literal, TypeVar

from batchreach.problems import Problem, load_problem
from batchreach.results import Schedule, public_schedule
from batchreach.searching import DEFAULT_MEMORY, DEFAULT_THREADS, search_options
from planner.checker import Violation, check
from planner.io import Document, InputError, read_document, unknown_name
from planner.io.orders import DateOrder, DecimalMark
from planner.io.schedule_file import schedule_in

_Choice = TypeVar("_Choice", bound=StrEnum)


class Plant:
    """A validated plant with its orders. `load` makes one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    @property
    def name(self) -> str:
        return self._problem.plant.name

    @property
    def time_unit(self) -> timedelta:
        """What 1 means in a schedule's times."""
        return timedelta(microseconds=self._problem.plant.time_unit)

    @property
    def start(self) -> datetime:
        """Time 0, in UTC, so that adding a span to it is right across a change of the clocks."""
        return self._problem.frame.start

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}>"


def load(
    source: str | PathLike[str] | Mapping[str, Any],
    *,
    start: datetime | str | None = None,
    orders: str | PathLike[str] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> Plant:
    """Read a plant file, a job shop, or a mapping with a plant file's keys.

    `start` is time 0, by default the file's own or else now. `orders` is a CSV or xlsx file whose
    orders replace the plant's own; `date_order` and `decimal` settle what its spelling leaves open.
    Raises `InputError`.
    """
    dates = _choice(DateOrder, "date_order", date_order)
    mark = _choice(DecimalMark, "decimal", decimal)
    return Plant(load_problem(source, start, orders, dates, mark))


def solve(
    plant: Plant,
    *,
    time_limit: float | None = None,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = DEFAULT_THREADS,
    memory_limit: int = DEFAULT_MEMORY,
    stop: threading.Event | None = None,
    on_improvement: Callable[[Schedule], None] | None = None,
) -> Schedule:
    """Search until the best schedule is proved, a limit is reached or `stop` is set.

    `time_limit` is in seconds, and is 10 unless a `work_limit` is given. With a work limit alone,
    the same seed and threads give the same schedule. `memory_limit` is in MiB.
    """
    from planner.planning import plan  # Numba is slow to import.

    options = search_options(time_limit, work_limit, seed, threads, memory_limit)
    public = partial(public_schedule, plant._problem)
    report = (lambda schedule: on_improvement(public(schedule))) if on_improvement else None
    return public(plan(plant._problem.plant, None, options, stop=stop, on_improvement=report))


def verify(
    plant: Plant, schedule: Schedule | Mapping[str, Any] | str | PathLike[str]
) -> Violation | None:
    """The first rule that a schedule breaks, or None. It may also be a JSON file or its content."""
    if isinstance(schedule, Schedule):
        schedule = schedule.to_dict()
    document = (
        Document(dict(schedule)) if isinstance(schedule, Mapping) else read_document(schedule)
    )
    model = plant._problem.plant
    return check(model, schedule_in(model, document), rounded=True)


def _choice(kind: type[_Choice], name: str, value: str | None) -> _Choice | None:
    try:
        return None if value is None else kind(value)
    except ValueError:
        raise InputError(unknown_name(name, str(value), [c.value for c in kind])) from None
