"""What the decoder works on: a sequence, the runs placed so far, and the cells of the plant."""

from typing import Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.automata.packing.tables import Integers, Packing, Records, record
from planner.runtime.compilation import inlined

ANY_MODE: Final = -1
"""In a sequence: take the mode that ends first."""
UNUSABLE, PLAIN, GENERAL = range(3)
"""How a mode is handled. A plain one has one unit that is always there, and nothing that it takes
depends on when it starts."""

# All that changes is one array of cells: a few counters, then units, queues, lots and nodes.
TRAIL_TOP, NODE_TOP, OVERFULL_ROOMS, FIRST_UNIT_CELL = range(4)

# NODE is a unit's latest gap, or a step of a pool's profile. A pool starts nothing before FREE_AT.
FREE_AT, LAST_RUN, FAMILY, HOLDS, HELD_AMOUNT, RUNS_SINCE_CLEANING, NODE, UNIT_CELLS = range(8)
GAP_START, GAP_END, GAP_OPENER, EARLIER_GAP = range(4)
STEP_AT, IN_USE, STEP_OPENER, EARLIER_STEP, LATER_STEP, NODE_CELLS = range(6)

# A queue has the lots of a stock, or the free room of a tank, earliest first. SPARE is what may
# expire. EXCESS is what did not fit, and must be taken by EXCESS_UNTIL. RECEIPT is the next lot
# that arrives from outside, and has yet to be given its room. MARGIN is the time that a stock's
# takers keep in hand before it is too old.
HEAD, TAIL, SPARE, EXCESS, EXCESS_UNTIL, EXCESS_MAKER, RECEIPT, MARGIN, QUEUE_CELLS = range(9)
READY, AMOUNT, MAKER, LOT_CELLS = range(4)
LOTS_MOVED: Final = 16
"""How many lots a new one may overtake in its queue; this bounds the trail."""

Wait: TypeAlias = tuple[int, int, int, int]
"""The time and position of the last thing that a run waits for, then of the last but one."""

MARGIN_WAIVED, LIMIT_WAIVED = 1, 2
"""An entry's supplier is delayed once for the margin, and for the limit while that helps."""

ENTRY: Final = record(
    task="i4",
    mode="i4",
    batch="i4",  # Shared by the runs that lead to the same output.
    washes="i1",  # Its unit is washed before it, even if that is not yet due.
    contrary="i1",  # Retiming does the opposite of what its holding costs suggest.
    waived="i1",  # 0, or one of the two above.
    pin="i1",  # Unless 0, it is this one of the pins, counted from 1.
    size="i8",
    earliest="i8",  # It may not start sooner.
    release="i8",  # Nor end sooner, for the sake of a later run. Decoding sets this.
)

PIN: Final = record(task="i4", mode="i4", start="i8")
"""Without a start, that is NONE."""

PLACED: Final = record(
    start="i8",
    end="i8",
    cleaning_start="i8",
    cause_at="i8",
    rival_at="i8",
    deadline="i8",  # When the first of its inputs is too old, of those that could be made later.
    mode="i4",
    changeover="i4",
    cleaning="i4",  # The changeover if that takes time, else the wash, else NONE.
    cause="i4",  # The position that kept it from starting sooner.
    rival="i4",  # The one that came closest to that.
    supplier="i4",  # The position that made the input behind `deadline`.
    reach="i4",  # The first position whose perishable output it takes.
    taker="i4",  # The position that takes its output whole.
    spoilt="i4",  # A stock that was there from the start, and that it takes too late,
    spoilt_at="i8",  # and when that was too old.
    # Sums up to here, this position left out:
    faults="i4",
    trail_top="i8",
    makespan="i8",
    overdue="f8",  # Ticks past deadlines, and past wait limits that no delay can mend.
    risk="f8",  # The price of the margins that are not kept.
    price="f8",
    ends="f8",
    holding="f8",  # Only in the last row, and only after retiming.
)

SLACK: Final = record(
    end="i8",
    latest="i8",  # Ending later than this adds to the makespan.
    weight="f8",  # The price of each tick that it is delayed, through the orders it holds up.
    weight_ahead="f8",  # That of all orders from here on.
    price="f8",  # Of all before it.
    cause="i8",
)
"""What a delay would cost at each position of the sequence that a move started from."""

MOST_PREDECESSORS: Final = 8
TIMING: Final = record(
    count="i8",
    predecessors=f"{MOST_PREDECESSORS}i8",  # The first is the one on its own unit.
    ready=f"{MOST_PREDECESSORS}i8",  # When each let it start.
    rate="f8",  # The price of delaying it, with the suppliers that would gain by following.
    latest_start="i8",
    latest_end="i8",
)
"""By position, for plants where it can pay to start late."""

CONTEXT: Final = record(
    now="i8",
    horizon="i8",
    held_until="i8",  # Stock costs until this horizon, which in a live plant binds no run.
    committed="i8",  # How many commanded runs head the sequence.
    first_queue="i8",
    first_pin="i8",  # Each pin has a cell, which says whether it has been placed.
    grain="i8",  # All durations are multiples of it.
    fills_gaps="i8",  # A run may go into an earlier gap on its unit.
    retimes="i8",  # Holding stock has a price.
    strict="i8",  # Stop at the first entry that cannot start, or starts too late.
    lookahead="i8",  # How far down the sequence to look for an entry that can start.
    delays_can_jump="i8",  # Over closed time, say. So a delay that did not help may yet.
    least_overdue="i8",  # What missing a deadline counts as, however narrowly,
    most_overdue="i8",  # and however widely.
    steps="i8",
    touched="i8",  # The end of the entries that decoding has changed.
    reached="i8",
    known_energy="f8",  # That of the sequence behind `slack`, or minus infinity.
    least_prices="f8",  # Of all entries. No move changes them, so they are no part of the energy.
    makespan_rate="f8",
    stock_rate="f8",  # The price of keeping what is there without any run.
    ends_rate="f8",  # Breaks ties in favour of early work.
    overdue_rate="f8",
    fault_price="f8",
    broken_wait_price="f8",
    keeps_margins="i8",
)


class Decoder(NamedTuple):
    plant: Packing
    context: Records
    handling: NDArray[np.int8]
    """By mode."""
    stranded: NDArray[np.bool_]
    """By resource: some of it will be left over, so the rest of a lot delays nobody."""
    cells: Integers
    trail: Integers
    sequence: Records
    """It has one more row, for an entry on its way to another position."""
    placed: Records
    """It has one more row, for the sums."""
    sources: NDArray[np.int32]
    """By position and batch taken: the unit that held it."""
    slack: Records
    timing: Records
    pins: Records
    general: bool
    """False if every mode is plain, with no sizes, washes, deadlines, pins or holding costs. The
    decoder is compiled once more for that case, without the branches that it rules out."""


@inlined
def is_plain(decoder: Decoder, mode: int) -> bool:
    return not decoder.general or bool(decoder.handling[mode] == PLAIN)


@inlined
def size_at(decoder: Decoder, position: int) -> int:
    return int(decoder.sequence[position].size) if decoder.general else 0


@inlined
def unit_cell(unit: int) -> int:
    return FIRST_UNIT_CELL + unit * UNIT_CELLS


@inlined
def queue_cell(decoder: Decoder, resource: int) -> int:
    return int(decoder.context[0].first_queue + resource * QUEUE_CELLS)


@inlined
def write(cells: Integers, trail: Integers, cell: int, value: int) -> None:
    top = cells[TRAIL_TOP]
    trail[top] = cell
    trail[top + 1] = cells[cell]
    cells[TRAIL_TOP] = top + 2
    cells[cell] = value


@inlined
def undo(cells: Integers, trail: Integers, height: int) -> None:
    top = cells[TRAIL_TOP]
    while top > height:
        top -= 2
        cells[trail[top]] = trail[top + 1]
    cells[TRAIL_TOP] = top


@inlined
def new_node(cells: Integers, trail: Integers) -> int:
    node: int = cells[NODE_TOP]
    write(cells, trail, NODE_TOP, node + NODE_CELLS)
    return node


@inlined
def wait_for(wait: Wait, time: int, position: int) -> Wait:
    if time >= wait[0]:
        return time, position, wait[0], wait[1]
    if time > wait[2]:
        return wait[0], wait[1], time, position
    return wait
