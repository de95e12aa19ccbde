"""A plant with its orders and its time 0: what both the API and the command line plan for."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from os import PathLike
from typing import Any, NamedTuple

from planner.io import InputError, TimeFrame
from planner.io.orders import DateOrder, DecimalMark, read_orders
from planner.io.plants import Start, read_plant
from planner.model.plant import Plant


class Problem(NamedTuple):
    plant: Plant
    frame: TimeFrame


def load_problem(
    source: str | PathLike[str] | Mapping[str, Any],
    start: Start = None,
    orders: str | PathLike[str] | None = None,
    date_order: DateOrder | None = None,
    decimal_mark: DecimalMark | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Problem:
    """The orders of a sheet take the place of the plant file's own."""
    plant, frame = read_plant(source, start, default_start=datetime.now(UTC).replace(microsecond=0))
    if orders is not None:
        in_sheet = read_orders(orders, plant, frame, date_order, decimal_mark, warn)
        plant = replace(plant, orders=in_sheet)
    elif date_order or decimal_mark:
        raise InputError("the date order and the decimal mark apply only to a file of orders")
    return Problem(plant, frame)
