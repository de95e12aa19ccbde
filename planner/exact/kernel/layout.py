"""The records that the compiled search works on.

The automata are packed as one net. A slot is a counter: a stock, a free unit, a filled place, an
open order. A move takes from slots when it starts, and gives to slots after a delay.

A state is a marking, the level of each slot, and a zone. The zone has a column for each time that
can still hold up a move, and says how early it can be. Row 0 is its earliest time as things stand.
Each further row belongs to the deadline of one lot with a `max_wait`, since only such a deadline
lets a later start pull an earlier one after it: the entry is the least distance from that
deadline to the column. These are the parts of a difference bound matrix that the future can see.
"""

from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np

Record: TypeAlias = Any
Array: TypeAlias = Any

NONE: Final = -1
FOREVER: Final = 1 << 60
NEVER: Final = -FOREVER
"""An entry of the zone that binds nothing. So is anything below half of it."""
LARGEST: Final = FOREVER >> 3
"""Beyond this, a sum of times or amounts might pass for FOREVER."""

MOST_SLOTS: Final = 2048
MOST_MOVES: Final = 1024
MOST_ARCS: Final = 16384
MOST_ARCS_OF_A_MOVE: Final = 32
MOST_CHANGEOVERS: Final = 32768
MOST_COLUMNS: Final = 256
MOST_ROWS: Final = 48
MOST_DEPTHS: Final = 4096

# The first columns: time 0, which carries upper limits; the last start; the last end.
ORIGIN, NOW, END, FIRST_TOKEN = range(4)
STOCK, UNIT, ORDER = range(3)
FIXED, MOVABLE, UNCONTESTED = range(3)
OFF, EXACT, STRICT = range(3)


class Slot(NamedTuple):
    kind: int = STOCK
    must_empty: int = False
    ceiling: int = FOREVER
    """More than this can never be used, so it is forgotten."""
    min_wait: int = 0
    window: int = NONE
    """From a lot's being ready to its deadline."""
    lag: int = 0
    """A unit's token stands this long after it became empty: by then any changeover is over."""
    shortest_run: int = 0
    """Of a unit: going round a changeover by way of another run takes at least this long."""
    holder: int = NONE
    """The unit of a place."""
    recycled: int = False
    source: int = NONE
    per_run: int = 0
    first_receipt: int = 0
    end_receipt: int = 0
    due: int = FOREVER
    open_rate: float = 0.0
    late_rate: float = 0.0


class Arc(NamedTuple):
    slot: int
    amount: int
    delay: int = 0
    """Until a gift is ready to be taken. For a receipt, when it arrives."""
    room: int = FOREVER
    """The highest level at which the move may start."""


class Gap(NamedTuple):
    """Between two downtimes."""

    first: int
    last: int


class Move(NamedTuple):
    first_take: int
    first_give: int
    end_give: int
    not_before: int
    freedom: int
    duration: int = 0
    price: float = 0.0
    source: int = NONE
    unit: int = NONE
    first_gap: int = 0
    end_gap: int = 0
    """The times at which it may start; none if it may at any time."""
    first_uptime: int = 0
    end_uptime: int = 0
    """The spans in which its unit may be cleaned."""
    residue: int = NONE
    """The slot whose level is the family that its unit last ran."""
    family: int = NONE
    changeovers: int = NONE
    """Where its changeover times begin, by that level."""
    order: int = NONE
    after: int = NONE
    """The slots of the order it completes, and of one that goes first."""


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
    integers="slot_count move_count source_count group_count grain timeless_from"
    " deepest_first immediate non_laziness sleep_sets lookahead",
    floats="makespan_rate",
    slots=_table(Slot, MOST_SLOTS),
    moves=_table(Move, MOST_MOVES),
    sources=_table(Source, MOST_MOVES),
    groups=_table(Group, MOST_MOVES),
    arcs=_table(Arc, MOST_ARCS),
    gaps=_table(Gap, MOST_ARCS),
    changeovers=(np.int64, MOST_CHANGEOVERS),
)

# A token says: what lies in its slot beyond the first `ahead` is not ready before its column.
# What no token covers is ready now. A lot with a deadline always has one, and with it a row, whose
# entries are still to be lessened by `shift`.
TOKEN: Final = _fields(integers="slot ahead born row shift next")
_SLOT_OUTLOOK: Final = _fields(integers="arrival touched taken wanted after")
_SOURCE_OUTLOOK: Final = _fields(integers="head runs tail")
_CANDIDATE: Final = _fields(integers="move freedom dropped", start=(np.int64, MOST_ROWS))

STATE: Final = _fields(
    integers="rows columns depth latest horizon effort asked candidate_count",
    floats="cost strain",
    levels=(np.int64, MOST_SLOTS),
    first_token=(np.int64, MOST_SLOTS),
    tokens=(TOKEN, MOST_COLUMNS),
    zone=(np.int64, (MOST_COLUMNS, MOST_ROWS)),
    start=(np.int64, MOST_ROWS),
    chosen=(np.int64, MOST_ARCS_OF_A_MOVE + 2),
    options=(np.int64, MOST_ARCS_OF_A_MOVE + 2),
    free_at=(np.int64, MOST_SLOTS),
    ranking=(np.int64, MOST_MOVES),
    slots=(_SLOT_OUTLOOK, MOST_SLOTS),
    sources=(_SOURCE_OUTLOOK, MOST_MOVES),
    candidates=(_CANDIDATE, MOST_MOVES),
)
"""The state being worked on. `cost` holds the prices that can no longer change, and `strain`
prices how late the groups of units end on the whole: a guide among states with equal bounds."""

NODE: Final = _fields(
    integers="parent move depth marking zone next closed left right", floats="cost bound promise"
)
WAITING: Final = _fields(integers="node", floats="first second")

PROGRESS: Final = _fields(
    integers="nodes words waiting buckets explored full"
    " parent candidate variants found deepest sweeps width sweep_depth swept_here swept",
    floats="cutoff abandoned",
    tops=(np.int64, MOST_DEPTHS),
)
"""`cutoff` is just below the best cost known; `abandoned`, the least bound of any state that
was too large to follow."""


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
