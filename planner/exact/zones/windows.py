"""Split the starts of a move into windows, within which its duration and its limits are fixed.

The first window that fits is best, unless a deadline may yet pull the start out of it, or holding
costs make a later start cheaper. Then each window gives a successor of its own.
"""

from planner.exact.layout import FOREVER, NEVER, NONE, NOW, ORIGIN, Record
from planner.exact.lookahead.demand import force_runs
from planner.exact.lookahead.prices import cost_of_waiting
from planner.exact.zones.choices import choose, make_last_choice
from planner.exact.zones.guards import latest_start, wait_for
from planner.exact.zones.storage import binds
from planner.exact.zones.working_time import count_for, end_of_work
from planner.runtime.compilation import inlined, subroutine


@inlined
def enter_window(net: Record, state: Record, progress: Record, move: Record) -> bool:
    """Confine the start to the window at `progress.window`. False if it does not fit there.

    Sets `state.duration`, and `state.next_window` if a further one is worth trying.
    """
    state.duration, state.latest = move.duration, min(state.latest, net.horizon - move.duration)
    limit = _longest_wait(net, state) if net.period < FOREVER and state.rows == 1 else FOREVER
    is_cut_short, state.latest = limit < state.latest and not net.repeats, min(limit, state.latest)
    fits = move.first_need == move.end_need or _fits_calendars(net, state, progress, move)
    if fits and (move.holding_in or move.holding_out):
        fits = _fix_start(net, state, progress, move)
    fits = fits and state.start[0] <= latest_start(state)
    is_last_try = is_cut_short and state.next_window == FOREVER
    if is_last_try and (not fits or _may_be_better_later(net, state, move)):
        _abandon_from(net, state, progress, limit)
    return bool(fits)


@subroutine
def _abandon_from(net: Record, state: Record, progress: Record, time: int) -> None:
    cost = cost_of_waiting(net, state, time) + force_runs(net, state)
    progress.abandoned = min(progress.abandoned, cost)


@inlined
def _longest_wait(net: Record, state: Record) -> int:
    """With nothing under way and no date ahead, all that follows could be a period sooner."""
    quiet_from = net.last_date
    for column in range(NOW, state.columns):
        quiet_from = max(quiet_from, state.zone[column, 0])
    return int(quiet_from + net.period)


@subroutine
def _fits_calendars(net: Record, state: Record, progress: Record, move: Record) -> bool:
    """With closed limits, a window takes in the multiples of the grain that it only approaches."""
    grain, latest = net.grain, latest_start(state)
    first = max(state.start[0] - net.closed_limits, progress.window)
    if not net.closed_limits:
        first = -(-first // grain) * grain
    if progress.window != NEVER and cost_of_waiting(net, state, first - 1) >= progress.cutoff:
        return False
    end, last = end_of_work(net, move, first)
    if end == NEVER:
        _abandon_from(net, state, progress, first - 1)
        return False
    if last < latest + net.closed_limits and last < FOREVER - 1:
        state.next_window = last + 1
    if end >= FOREVER:
        return False
    if net.closed_limits and last < FOREVER:
        last = -(-last // grain) * grain
    state.start[0], state.duration = max(state.start[0], first // grain * grain), end - first
    state.latest = min(state.latest, last, net.horizon - state.duration)
    for index in range(move.first_need, move.end_need):
        if not _shares_pool(net, state, move, net.arcs[index], first, end):
            return False
    if state.start[0] <= latest_start(state) and not _may_be_better_later(net, state, move):
        state.next_window = FOREVER
    return True


@inlined
def _shares_pool(
    net: Record, state: Record, move: Record, need: Record, start: int, end: int
) -> bool:
    """The earlier runs all started before this one, so their share only falls from here on."""
    size, time = net.units[net.slots[need.slot].unit].size, start
    while size > 1 and time < max(end, start + 1):
        count, until = count_for(net, move, need, time)
        back = size - count + need.amount if count else 0
        if state.levels[need.slot] < back:
            return False
        if time == start:
            wait_for(state, need.slot, back, 0)
        elif not _is_back_by(state, need.slot, back, time):
            return False
        time = until
    return True


@inlined
def _is_back_by(state: Record, slot: int, amount: int, time: int) -> bool:
    """Also keeps the deadlines from pulling it later."""
    zone, column = state.zone, state.first_token[slot]
    while column != NONE and state.tokens[column].ahead < amount:
        if zone[column, 0] > time:
            return False
        for row in range(1, state.rows):
            zone[ORIGIN, row] = max(zone[ORIGIN, row], zone[column, row] - time)
        column = state.tokens[column].next
    return True


@subroutine
def _may_be_better_later(net: Record, state: Record, move: Record) -> bool:
    saves_holding = move.holding_out > (0 if move.pausable else move.holding_in)
    may_slip = False
    for row in range(1, state.rows):
        may_slip |= binds(state.start[row])
    for index in range(move.first_give, move.first_tally):
        may_slip |= net.slots[net.arcs[index].slot].window != NONE
    return bool((may_slip or saves_holding) and not net.immediate)


@subroutine
def _fix_start(net: Record, state: Record, progress: Record, move: Record) -> bool:
    """A zone's earliest times are not its cheapest if stock has a price, so each time is tried."""
    times = (latest_start(state) - state.start[0]) // net.grain + 1
    if times > 1 and _may_be_better_later(net, state, move):
        state.start[0] += choose(state, times) * net.grain
        if cost_of_waiting(net, state, state.start[0]) >= progress.cutoff:
            make_last_choice(state)
            return False
    state.latest = min(state.latest, state.start[0])
    return True
