"""The records that a network is packed into. Python writes them, and compiled code only reads."""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Integers: TypeAlias = NDArray[np.int64]


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def table(dtype: np.dtype[Any], length: int, **columns: Any) -> Records:
    """Each column is a sequence, or one value for all rows. The others are 0."""
    rows = np.zeros(length, dtype)
    for name, column in columns.items():
        rows[name] = column
    return rows


def joined(*parts: Records) -> Records:
    """A copy, made as bytes, since NumPy copies records field by field."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


TASK: Final = record(
    first_mode="i4",
    end_mode="i4",
    first_take="i4",  # Its arcs: what it takes at its start,
    first_give="i4",  # what it gives back or makes,
    first_batch="i4",  # and the batches that it takes out of units.
    end_batch="i4",
    family="i4",
    leaves="i4",  # The stock of which a batch stays in its unit.
    left_amount="i8",
    follows="i2",  # It runs where its input batch is.
    urgent="i2",  # An output blocks the unit or has a wait limit.
    sized="i4",
    not_before="i8",
    due="i8",
    deadline="i8",  # For its end.
    least_price="f8",
    open_rate="f8",
    late_rate="f8",
    holding_in="f8",  # The price of keeping its inputs for a tick,
    holding_out="f8",  # and its outputs.
    value="f8",  # What it adds to the worth of the final stock.
)
"""What the modes of a task have in common. After the tasks come the completions of the orders.

For a task with sizes, the amounts, holding prices and value are for one unit of size."""

MODE: Final = record(
    unit="i4",
    pausable="i4",
    first_use="i4",  # In `uses`.
    end_use="i4",
    first_source="i4",  # In `sources`.
    end_source="i4",
    duration="i8",
    price="f8",
)
"""Numbered as in the network: those of tasks, of cleanings and of completions."""

SIZING: Final = record(least="i8", most="i8", step="i8", duration="i8", price="f8")
USE: Final = record(unit="i4", share="i4")

MATERIAL, EXPIRING, ROOM, ROOM_AT_END, MOVED_BATCH, KEPT_BATCH = range(6)
"""The kinds of arc. An expiring material has a shelf life, so a lot of it may go unused."""

ARC: Final = record(
    resource="i4",  # A stock, or after the stocks, a room.
    kind="i4",
    amount="i8",
    min_wait="i8",
    window="i8",  # From being ready to being too old.
    life="i8",  # From being ready to having expired.
    transfer_time="i8",
)

ROOM_SPACE: Final = record(capacity="i8", tanks="i8")
"""The room of a tank or a store. A material in a store of tanks has a room of its own, which takes
them one by one from the room `tanks`; its `capacity` is that of one tank."""

UNIT: Final = record(
    size="i4",
    pooled="i4",  # It has no family and holds no batch, so only its number in use matters.
    first_step="i4",  # In `steps`. A unit without any is always there.
    end_step="i4",
    first_changeover="i8",  # In `changeovers`, or NONE.
    wash="i4",
    wash_every="i4",
)

STEP: Final = record(at="i8", count="i8")
"""How many of a unit there are from this time on."""
AS_LAST_WEEK: Final = -1
"""In place of a count: the week before this step repeats."""
UNCHARTED: Final = -2
"""In place of a count: the time is years from any date of the plant. Nothing is planned there."""


class Packing(NamedTuple):
    tasks: Records
    modes: Records
    sizings: Records
    """By mode of a task. Empty if no task has sizes."""
    arcs: Records
    uses: Records
    sources: Integers
    """The units from which a mode can take a batch."""
    rooms: Records
    """By resource; the rows of the stocks mean nothing."""
    units: Records
    steps: Records
    changeovers: NDArray[np.int32]
    """A cleaning mode or NONE, at `first_changeover + before * families + after`. The row `before
    == families` is for a unit's first run, whatever state it starts in."""
    families: int
