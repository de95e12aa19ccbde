"""The records that the compiled search works on.

The automata make one net. A slot is a counter: a stock, a free unit, a filled place, an open
order. A move takes from slots when it starts, and gives to slots after a delay.

A state is a marking, the level of each slot, and a zone. The zone has a column for each time that
can still hold up a move, and says how early it can be. Row 0 is its earliest time as things stand.
Each further row belongs to the deadline of one lot, since only such a deadline lets a later start
pull an earlier one after it: the entry is the least distance from that deadline to the column.
These are the parts of a difference bound matrix that the future can see.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np

from planner.automata.packing import tables
from planner.model import quantities

Record: TypeAlias = Any
Array: TypeAlias = Any

NONE: Final = -1
FOREVER: Final = quantities.FOREVER
NEVER: Final = -FOREVER
"""An entry of the zone that binds nothing. So is anything below half of it."""
LARGEST: Final = FOREVER >> 3
"""Beyond this, a sum of times or amounts might pass for FOREVER."""

MOST_SLOTS: Final = 2048
MOST_MOVES: Final = 1024
MOST_ARCS: Final = 16384
MOST_ARCS_OF_A_MOVE: Final = 32
MOST_MODES: Final = 4096
MOST_STEPS: Final = 16384
MOST_CHANGEOVERS: Final = 1 << 16
MOST_COLUMNS: Final = 256
MOST_ROWS: Final = 48
MOST_DEPTHS: Final = 4096

# The first columns: time 0, which carries upper limits; the last start; the last end.
ORIGIN, NOW, END, FIRST_TOKEN = range(4)
STOCK, UNIT, ORDER = range(3)
FIXED, MOVABLE, UNCONTESTED = range(3)
OFF, EXACT, STRICT = range(3)
"""In the order of the values of `NonLaziness` and of `SleepSets`."""
JUST_WASHED: Final = -1


class Slot(NamedTuple):
    kind: int = STOCK
    must_empty: int = False
    least: int = NEVER
    """Its lowest level in a target state."""
    ceiling: int = FOREVER
    """More than this can never be used, so it is forgotten."""
    min_wait: int = 0
    window: int = NONE
    """From a lot's being ready to its deadline."""
    unit: int = NONE
    """Among the packed units."""
    lag: int = 0
    """A unit's token stands this long after it became empty: by then any changeover is over."""
    shortest_run: int = 0
    """Of a unit: going round a changeover by way of another run takes at least this long."""
    gain_rate: float = 0.0
    """Of a unit: the most that its runs earn in a tick."""
    holder: int = NONE
    """The unit of a place."""
    recycled: int = False
    source: int = NONE
    per_run: int = 0
    tallied: int = NONE
    """Of a tally: the slot of its stock. A tally has no tokens, and leaves the receipts out."""
    first_receipt: int = 0
    end_receipt: int = 0
    holding_rate: float = 0.0
    due: int = FOREVER
    open_rate: float = 0.0
    late_rate: float = 0.0


class Arc(NamedTuple):
    slot: int
    amount: int
    delay: int = 0
    """Until a gift is ready to be taken. For a receipt, when it arrives."""
    from_end: int = False
    """The delay counts from the end of the move."""


class Room(NamedTuple):
    """Its arcs name the tallies that share it."""

    first_part: int
    end_part: int
    tank: int
    """Each part takes up a whole number of these."""
    capacity: int


class Move(NamedTuple):
    first_take: int = 0
    first_give: int = 0
    first_tally: int = 0
    """These arcs change a level at once, and wait for nothing."""
    first_room: int = 0
    """These name the rooms that must not be overfull after that."""
    first_need: int = 0
    end_need: int = 0
    """These name those of its units that have a calendar."""
    not_before: int = 0
    not_after: int = FOREVER
    independence: int = FIXED
    duration: int = 0
    pausable: int = False
    price: float = 0.0
    holding_in: float = 0.0
    holding_out: float = 0.0
    """The price of keeping its inputs for a tick, and its outputs."""
    source: int = NONE
    unit: int = NONE
    residue: int = NONE
    """The slot whose level is the family that its unit last ran."""
    family: int = NONE
    changeovers: int = NONE
    """Where the changeovers into its family begin in the packed table."""
    longest_changeover: int = 0
    """One that takes longer is a move of its own, or is not allowed."""
    cleaning: int = NONE
    """For such a move, its mode."""
    wash_count: int = NONE
    """The slot that counts its unit's runs, or is `JUST_WASHED`."""
    least_count: int = NEVER
    most_count: int = FOREVER
    new_count: int = FOREVER
    """FOREVER adds one."""
    expires: int = NONE
    """The slot whose oldest lot it passes over."""
    order: int = NONE
    after: int = NONE
    """The slots of the order it completes, and of one that must be empty first."""


class Source(NamedTuple):
    first_take: int
    first_give: int
    end_give: int
    duration: int
    price: float
    units: int


class Group(NamedTuple):
    """Its arcs name sources, with how many of the units each takes, and then its units."""

    first_member: int
    first_unit: int
    end_unit: int
    size: int


def _fields(*, integers: str = "", floats: str = "", **arrays: Any) -> Any:
    fields: list[Any] = [(name, np.int64) for name in integers.split()]
    fields += [(name, np.float64) for name in floats.split()]
    return np.dtype(fields + [(name, *layout) for name, layout in arrays.items()], align=True)


def _table(row: Any, length: int) -> tuple[Any, int]:
    return np.dtype(list(row.__annotations__.items()), align=True), length


NET: Final = _fields(
    integers="slot_count move_count source_count group_count families horizon grain closed_limits"
    " last_date period repeats timeless_from has_holding_costs has_gains"
    " deepest_first immediate non_laziness sleep_sets lookahead",
    floats="makespan_rate",
    slots=_table(Slot, MOST_SLOTS),
    moves=_table(Move, MOST_MOVES),
    sources=_table(Source, MOST_MOVES),
    groups=_table(Group, MOST_MOVES),
    rooms=_table(Room, MOST_SLOTS),
    arcs=_table(Arc, MOST_ARCS),
    units=(tables.UNIT, MOST_SLOTS),
    modes=(tables.MODE, MOST_MODES),
    steps=(tables.STEP, MOST_STEPS),
    changeovers=(np.int32, MOST_CHANGEOVERS),
)
"""The last four tables are those of the shared packing. All starts are on multiples of `grain`.
Past `last_date`, waiting for more than `period` brings nothing new if time `repeats`."""

# A token says: what lies in its slot beyond the first `ahead` is not ready before its column.
# What no token covers is ready now. A lot with a deadline always has one, and with it a row, whose
# entries are still to be lessened by `shift`.
TOKEN: Final = _fields(integers="slot ahead born row shift next")
_SLOT_ESTIMATE: Final = _fields(integers="arrival touched taken wanted after")
_SOURCE_ESTIMATE: Final = _fields(integers="head runs tail")
_CANDIDATE: Final = _fields(integers="move independence dropped", start=(np.int64, MOST_ROWS))

STATE: Final = _fields(
    integers="rows columns depth latest duration next_window cleaning effort asked candidate_count",
    floats="cost load_price",
    levels=(np.int64, MOST_SLOTS),
    first_token=(np.int64, MOST_SLOTS),
    tokens=(TOKEN, MOST_COLUMNS),
    zone=(np.int64, (MOST_COLUMNS, MOST_ROWS)),
    start=(np.int64, MOST_ROWS),
    chosen=(np.int64, MOST_ARCS_OF_A_MOVE + 2),
    options=(np.int64, MOST_ARCS_OF_A_MOVE + 2),
    free_at=(np.int64, MOST_SLOTS),
    ranking=(np.int64, MOST_MOVES),
    slots=(_SLOT_ESTIMATE, MOST_SLOTS),
    sources=(_SOURCE_ESTIMATE, MOST_MOVES),
    candidates=(_CANDIDATE, MOST_MOVES),
)
"""The state being worked on. `cost` holds the prices that can no longer change, and `load_price`
prices how late the groups of units end on the whole: a guide among states with equal bounds."""

NODE: Final = _fields(
    integers="parent move duration cleaning depth marking zone next closed left right",
    floats="cost bound priority",
)
WAITING: Final = _fields(integers="node", floats="first second")

PROGRESS: Final = _fields(
    integers="nodes words waiting explored full"
    " parent candidate window variants found deepest sweeps width sweep_depth swept_here swept",
    floats="cutoff abandoned found_cost",
    tops=(np.int64, MOST_DEPTHS),
)
"""`cutoff` is just below the best cost known; `abandoned`, the least bound of any state that
was not followed. `window` is where the next window for the candidate's start begins."""


class Store(NamedTuple):
    """The passed and waiting lists."""

    nodes: Array
    words: Array
    buckets: Array
    waiting: Array


# In `words`, a column is a head and then one entry for each row.
# The head of a zone's first column holds its size instead.
SLOT_WORD, AHEAD_WORD, BORN_WORD, HEAD_WORDS = range(4)
ROWS_WORD, COLUMNS_WORD = range(2)
