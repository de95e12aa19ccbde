"""The records that the search over slots works on."""

from typing import Final, NamedTuple

from planner.automata.packing.tables import Integers, Records, record

SKIPPED: Final = -1
"""In place of a size."""

SLOT: Final = record(
    task="i4",
    mode="i4",
    cap="i8",  # The largest size that it may have. At 0 it never runs.
    fullness="f8",  # In a loop, it is skipped unless it can have this share of its largest size.
    earliest="i8",
    overflows="i1",  # It may make more than there is room for, if that is taken as it ends.
    floats="i1",  # In a loop, it takes the unit that is free first.
    washes="i1",
    pin="i1",
    ordered="i1",  # It serves an order, so in a live plant it may pass the horizon.
    must_run="i1",  # The move that changed it is pointless otherwise.
    # As it was last played:
    uncapped="i1",  # The cap made no difference.
    overflowed="i1",
    hurried="i1",  # It has been brought forward, to empty a unit.
    resumable="i1",  # No later run waits for anything perishable from before it.
    delays="i2",  # How often in a row it has been too late for an input,
    lateness="i8",  # and by how much.
    position="i8",  # In the decoder's sequence.
    size="i8",
    start="i8",
    release="i8",
    trimmed="i8",  # A further cap, since later runs took no more of its output.
)

BALANCE: Final = record(
    perishable="i4",  # None may be left at the end.
    stranded="i4",  # Some must be.
    min_wait="i8",
    target="i8",
    batch="f8",  # The most that one run makes.
    wanted="i8",  # At the end of the list last played: the target and the open orders.
    surplus="i8",  # Beyond that, at the end of the current list.
)
"""By stock."""

LINK: Final = record(first="i8", end="i8")
"""A range of `Slots.linked`."""

ANNEALING: Final = record(
    random="u8",
    live="i8",
    horizon="i8",
    frozen="i8",  # No move changes the slots before this one.
    length="i8",  # Of the trial list,
    loop="i8",  # which repeats from this slot on for as long as that makes runs,
    played="i8",  # and so has had this many slots.
    repeats="i8",  # The loop has not yet stopped.
    too_late="i8",  # The last slot that the horizon kept from running.
    current_length="i8",
    current_loop="i8",
    best_length="i8",
    valid="i8",  # The slots before this one are placed as in the current list.
    placed="i8",
    focus="i8",
    tidying="i8",  # Above 0, how many steps of leaving out needless work are to come.
    temperature="f8",
    weight="f8",  # The price of a violation of 1, which is about one missing batch.
    tie="f8",  # The price of a run that ends at `span`, to favour few, small and early runs.
    span="f8",
    lateness_unit="f8",  # Missing a deadline by this much is a violation of 1.
    forgetting="f8",  # The chance that a skipped slot is dropped when a move is accepted.
    trial_cost="f8",
    trial_violation="f8",
    cost="f8",
    violation="f8",
    energy="f8",
    best_cost="f8",
)


class Slots(NamedTuple):
    annealing: Records
    trial: Records
    current: Records
    best: Records
    """The cheapest list without a violation, with its repeats written out."""
    owners: Integers
    """By position in the decoder's sequence: its slot."""
    room_for: Integers
    """By task: how many more runs the decoder has space for."""
    balances: Records
    takers: Records
    """By task: the tasks that take its outputs."""
    rivals: Records
    """By unit: its usable modes. The last row has those of all units."""
    linked: Integers
    task_of: Integers
    """By mode."""
    shares: Records
    """By move, added up."""
