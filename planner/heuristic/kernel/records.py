"""The packed form of the automata, and of a sequence played on them."""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any
Integers: TypeAlias = NDArray[np.int64]

Wait: TypeAlias = tuple[int, int, int, int]
"""The time and position of the last thing that a run waits for, then of the last but one."""

NOBODY: Final = -1
"""In place of a position, unit, family or kind of batch."""
ANY_MODE: Final = -1
"""In a sequence: take the mode that ends first."""


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# The changing state is one array of cells: the trail's height, then units, stores and lots.
TRAIL_TOP: Final = 0
FIRST_UNIT_CELL: Final = 1
FREE_AT, LAST_RUN, FAMILY, HOLDS = range(4)
UNIT_CELLS: Final = 4

# A store is a queue of lots, earliest first: of a material, of room in a tank, or of a pool.
HEAD, TAIL, DEBT = range(3)
STORE_CELLS: Final = 3
READY, AMOUNT, MAKER = range(3)
LOT_CELLS: Final = 3
MATERIAL, ROOM, POOL = range(3)
LOTS_MOVED: Final = 16
"""How many lots one step may move within a queue; this bounds the trail."""

TASK: Final = record(
    first_mode="i4",
    end_mode="i4",
    first_take="i4",
    first_give="i4",
    first_batch="i4",
    first_use="i4",
    end_use="i4",
    family="i4",
    leaves="i4",  # The kind of batch that stays in the unit.
    follows="i2",  # It runs where its input batch is.
    urgent="i2",  # An output blocks the unit or has a wait limit.
    not_before="i8",
    due="i8",
    price="f8",
    open_rate="f8",
    late_rate="f8",
)
"""A task, or the completion of an order. Its takes, gives, batches and uses are adjacent links."""

MODE: Final = record(unit="i4", usable="i4", duration="i8")

LINK: Final = record(
    target="i4",  # A store's first cell, a kind of batch, or a used unit.
    kind="i2",
    lenient="i2",  # Some of this material is stranded, so leftovers delay nobody.
    amount="i8",
    min_wait="i8",
    window="i8",  # From ready to spoilt.
    first_holder="i4",
    end_holder="i4",
)

UNIT: Final = record(first_downtime="i4", end_downtime="u4", first_changeover="i8")
DOWNTIME: Final = record(start="i8", end="i8")

ENTRY: Final = record(
    task="i4",
    mode="i4",
    batch="i4",  # Shared by the runs that lead to the same output.
    waived="i4",  # Delaying its supplier did not help, so it starts too late.
    release="i8",  # It may not end sooner, or its output would spoil.
)

PLAYED: Final = record(
    start="i8",
    end="i8",
    cause_at="i8",
    rival_at="i8",
    deadline="i8",  # When the first of its inputs spoils.
    mode="i4",
    cause="i4",  # The position that kept it from starting sooner.
    rival="i4",  # The one that came closest to that.
    supplier="i4",  # The position that made the input behind `deadline`.
    reach="i4",  # The first position whose perishable output it takes.
    taker="i4",  # The position that takes its output whole.
    faults="i4",
    # Sums up to here, this position left out:
    trail_top="i8",
    makespan="i8",
    overstay="f8",  # Ticks past wait limits that no plan could have been kept from.
    price="f8",
    ends="f8",
)

OUTLOOK: Final = record(
    end="i8",
    latest="i8",  # Ending later than this adds to the makespan.
    weight="f8",  # The price of each tick that it is delayed, through the orders it holds up.
    weight_ahead="f8",  # That of all orders from here on.
    price="f8",  # Of all before it.
    cause="i8",
)
"""What a delay would cost at each position of the sequence that a move started from."""

TERMS: Final = record(
    now="i8",
    pinned="i8",  # The committed runs at the head of the sequence.
    families="i8",
    patience="i8",  # How often a supplier may be delayed with no progress.
    lookahead="i8",  # How far down the sequence to look for an entry that can start.
    strict="i8",  # Stop at the first entry that cannot start, or starts too late.
    steps="i8",
    touched="i8",  # The end of the entries that play has changed.
    reached="i8",
    known_energy="f8",  # That of the sequence behind the outlook, or minus infinity.
    run_prices="f8",  # No move changes them, so they are no part of the energy.
    makespan_rate="f8",
    ends_rate="f8",  # Breaks ties in favour of early work.
    overstay_rate="f8",
    fault_price="f8",
)


class Machine(NamedTuple):
    """The automata with a sequence on them. `played` has one more row, for the sums."""

    terms: Records
    tasks: Records
    modes: Records
    links: Records
    holders: Integers
    units: Records
    downtime: Records
    changeovers: Integers
    cells: Integers
    trail: Integers
    sequence: Records
    played: Records
    outlook: Records
    sources: NDArray[np.int32]


DIALS: Final = record(
    random="u8",
    floor="i8",  # Only the entries from here
    horizon="i8",  # to here are moved,
    end="i8",  # and those up to here are played.
    valid="i8",  # The machine's state matches the kept sequence up to here.
    focus="i8",
    stamp="i8",
    path_length="i8",  # Of the critical path, or 0 if it is out of date.
    fix_modes="i8",  # Accepted entries keep the modes they were played with.
    temperature="f8",
    acceptance="f8",  # The share of worse sequences that the temperature is steered to accept.
    energy="f8",
    best_merit="f8",  # The least energy seen, leaving out what only breaks ties.
)


class Annealer(NamedTuple):
    """The sequence that annealing has accepted, and the best that it has seen."""

    dials: Records
    shares: NDArray[np.float64]
    """By move, how often it is tried."""
    kept: Records
    kept_played: Records
    resumable: NDArray[np.bool_]
    """By position: no perishable lot is open there."""
    best: Records
    best_played: Records
    best_sources: NDArray[np.int32]
    batch_stamps: Integers
    unit_stamps: Integers
    positions: Integers
    path: Integers
