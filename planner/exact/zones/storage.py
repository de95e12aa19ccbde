"""Store a zone compactly, load it again, and compare two stored ones."""

from planner.exact.layout import (
    AHEAD_WORD,
    BORN_WORD,
    COLUMNS_WORD,
    END,
    FIRST_TOKEN,
    HEAD_WORDS,
    NEVER,
    NONE,
    NOW,
    ORDER,
    ROWS_WORD,
    SLOT_WORD,
    Array,
    Record,
)
from planner.runtime.compilation import inlined, subroutine


@inlined
def binds(entry: int) -> bool:
    return entry > NEVER // 2


@subroutine
def load_zone(net: Record, state: Record, words: Array, at: int) -> None:
    state.rows, state.columns = words[at + ROWS_WORD], words[at + COLUMNS_WORD]
    deadlines = 0
    for column in range(state.columns):
        if column >= FIRST_TOKEN:
            token = state.tokens[column]
            token.slot, token.ahead = words[at + SLOT_WORD], words[at + AHEAD_WORD]
            token.born, token.row, token.shift = words[at + BORN_WORD], 0, 0
            if net.slots[token.slot].window != NONE:
                deadlines += 1
                token.row = deadlines
        for row in range(state.rows):
            state.zone[column, row] = words[at + HEAD_WORDS + row]
        at += HEAD_WORDS + state.rows
    for slot in range(net.slot_count):
        state.first_token[slot] = NONE
    for column in range(state.columns - 1, FIRST_TOKEN - 1, -1):
        token = state.tokens[column]
        token.next = state.first_token[token.slot]
        state.first_token[token.slot] = column


@subroutine
def store_zone(state: Record, words: Array, at: int) -> int:
    """Write the tokens that are left in order of slot and position, and return where that ends."""
    ranking, columns = state.ranking, _rank_columns(state)
    rows = 1
    for rank in range(FIRST_TOKEN, columns):
        if state.tokens[ranking[rank]].row:
            ranking[columns + rows] = ranking[rank]
            rows += 1
    for rank in range(columns):
        column, head = ranking[rank], at + rank * (HEAD_WORDS + rows)
        token = state.tokens[column]
        words[head + SLOT_WORD], words[head + AHEAD_WORD] = token.slot, token.ahead
        words[head + BORN_WORD] = token.born
        words[head + HEAD_WORDS] = state.zone[column, 0]
        for row in range(1, rows):
            lot = state.tokens[ranking[columns + row]]
            entry = state.zone[column, lot.row] - lot.shift
            words[head + HEAD_WORDS + row] = entry if binds(entry) else NEVER
    words[at + ROWS_WORD], words[at + COLUMNS_WORD], words[at + HEAD_WORDS] = rows, columns, 0
    return at + columns * (HEAD_WORDS + rows)


@inlined
def _rank_columns(state: Record) -> int:
    count = 0
    for column in range(state.columns):
        token, rank = state.tokens[column], count
        if token.slot == NONE:
            continue
        while rank > FIRST_TOKEN:
            other = state.tokens[state.ranking[rank - 1]]
            if _stands_by(other.slot, other.ahead, token.slot, token.ahead):
                break
            state.ranking[rank] = state.ranking[rank - 1]
            rank -= 1
        state.ranking[rank] = column
        count += 1
    return count


@inlined
def _stands_by(slot: int, ahead: int, other_slot: int, other_ahead: int) -> bool:
    return slot < other_slot or (slot == other_slot and ahead <= other_ahead)


@inlined
def _no_later(words: Array, column: int, other: int, rows: int) -> bool:
    row = HEAD_WORDS
    while row < HEAD_WORDS + rows and words[column + row] <= words[other + row]:
        row += 1
    return row == HEAD_WORDS + rows


@subroutine
def covers(net: Record, words: Array, zone: int, other: int) -> bool:
    """Whether all that can follow `other` can follow `zone` no later, given the same marking.

    Exact on every plant: a start is only ever held up by a column, never by its being too early.
    """
    rows = words[zone + ROWS_WORD]
    if rows != words[other + ROWS_WORD]:
        return False
    width = HEAD_WORDS + rows
    for offset in range(0, FIRST_TOKEN * width, width):
        if not _no_later(words, zone + offset, other + offset, rows):
            return False
    first, end = other + FIRST_TOKEN * width, other + words[other + COLUMNS_WORD] * width
    beyond = first
    for token in range(
        zone + FIRST_TOKEN * width, zone + words[zone + COLUMNS_WORD] * width, width
    ):
        slot, ahead = words[token + SLOT_WORD], words[token + AHEAD_WORD]
        while beyond < end and _stands_by(
            words[beyond + SLOT_WORD], words[beyond + AHEAD_WORD], slot, ahead
        ):
            beyond += width
        match = beyond - width
        if beyond == first or words[match + SLOT_WORD] != slot:
            if net.slots[slot].kind == ORDER:
                return False
            match = other + NOW * width
        elif net.slots[slot].window != NONE:
            ready, last_end = words[match + HEAD_WORDS], words[other + END * width + HEAD_WORDS]
            # A receipt that comes after the end need not be used, so for it sooner is not better.
            may_miss_end = ready - net.slots[slot].min_wait > last_end
            sooner = words[token + HEAD_WORDS] < ready
            if words[match + AHEAD_WORD] != ahead or (may_miss_end and sooner):
                return False
        if not _no_later(words, token, match, rows):
            return False
    return True
