"""What the runs of a list cost and earn, and how far they are from keeping every rule."""

from planner.automata.network import NONE
from planner.automata.packing.tables import ROOM
from planner.heuristic.decoder.state import (
    AMOUNT,
    EXCESS,
    EXCESS_MAKER,
    HEAD,
    HOLDS,
    LAST_RUN,
    LOT_CELLS,
    MAKER,
    OVERFULL_ROOMS,
    READY,
    TAIL,
    Decoder,
    queue_cell,
    unit_cell,
)
from planner.heuristic.sizing.slots import SKIPPED, Slots
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.runtime.compilation import inlined, subroutine

_ANY_VIOLATION = 0.05
"""What breaking a rule counts as, however narrowly."""


@inlined
def add_run_prices(decoder: Decoder, slots: Slots, position: int) -> None:
    """What the decoder leaves out, since its runs are given. `holding` sums prices per tick."""
    state, entry, now = slots.annealing[0], decoder.sequence[position], decoder.context[0].now
    run, sums = decoder.placed[position], decoder.placed[position + 1]
    task, size = decoder.plant.tasks[entry.task], entry.size / AMOUNT_PER_UNIT if entry.size else 1
    earned = task.value
    if run.end > state.horizon and position >= decoder.context[0].committed:
        earned = min(earned, 0.0)
    kept = task.holding_in * (run.start - now) - task.holding_out * (run.end - now)
    sums.price += task.least_price + size * (kept - earned)
    sums.holding = run.holding + size * (task.holding_out - task.holding_in)
    if entry.size:
        sums.ends += 0.1 * state.span * entry.size / decoder.plant.sizings[run.mode].most
    sums.ends += 0.1 * state.span


@subroutine
def maker_of_leftover(decoder: Decoder, slots: Slots) -> int:
    """The last run that could be smaller, of those whose output may not stay where it is."""
    cells, maker = decoder.cells, NONE
    for stock in range(len(slots.balances)):
        queue, balance = queue_cell(decoder, stock), slots.balances[stock]
        if balance.perishable and not balance.stranded:
            for lot in range(cells[queue + HEAD], cells[queue + TAIL], LOT_CELLS):
                maker = max(maker, cells[lot + MAKER])
    for room in range(len(decoder.plant.rooms) if cells[OVERFULL_ROOMS] else 0):
        if cells[queue_cell(decoder, room) + EXCESS]:
            maker = max(maker, cells[queue_cell(decoder, room) + EXCESS_MAKER])
    for unit in range(len(decoder.plant.units)):
        if cells[unit_cell(unit) + HOLDS] != NONE:
            maker = max(maker, cells[unit_cell(unit) + LAST_RUN])
    return maker if maker >= decoder.context[0].committed else NONE


@inlined
def final_level(decoder: Decoder, slots: Slots, stock: int, end: int) -> int:
    cells, queue, level = decoder.cells, queue_cell(decoder, stock), 0
    for lot in range(cells[queue + HEAD], cells[queue + TAIL], LOT_CELLS):
        if cells[lot + READY] - slots.balances[stock].min_wait <= end:
            level += cells[lot + AMOUNT]
    return level


@inlined
def _last_ready(decoder: Decoder, stock: int) -> int:
    cells, queue = decoder.cells, queue_cell(decoder, stock)
    empty = cells[queue + TAIL] == cells[queue + HEAD]
    return 0 if empty else int(cells[cells[queue + TAIL] - LOT_CELLS + READY])


@subroutine
def energy_at(decoder: Decoder, slots: Slots, end: int) -> float:
    """Of a list that has been played to its end. An open order costs as if it completed then."""
    plant, context, state = decoder.plant, decoder.context[0], slots.annealing[0]
    sums, balances = decoder.placed[state.placed], slots.balances
    last = max(sums.makespan, context.held_until if context.held_until < FOREVER else 0)
    makespan = sums.makespan
    cost = sums.price + context.makespan_rate * makespan
    cost += (context.stock_rate + sums.holding) * (last - context.now)
    violation = float(sums.faults + decoder.cells[OVERFULL_ROOMS])
    if state.live:
        cost += context.overdue_rate * sums.overdue
    else:
        violation += sums.overdue / state.lateness_unit
    for stock in range(len(balances)):
        balances[stock].wanted = balances[stock].target
    for index in range(state.played, end):
        if slots.trial[index].size == SKIPPED:
            order = plant.tasks[slots.trial[index].task]
            cost += order.open_rate * makespan + order.late_rate * max(0, makespan - order.due)
            cost -= order.value + order.holding_in * (last - makespan)
            violation += _ANY_VIOLATION
            for arc in range(order.first_take, order.first_give):
                if plant.arcs[arc].kind < ROOM:
                    stock = plant.arcs[arc].resource
                    balances[stock].wanted += plant.arcs[arc].amount
                    late = _last_ready(decoder, stock) - order.deadline
                    violation += max(0, late) / state.lateness_unit
    for stock in range(len(balances)):
        balance, wrong = balances[stock], 0
        if balance.wanted:
            wrong = max(0, balance.wanted - final_level(decoder, slots, stock, last))
        if balance.perishable and not balance.stranded:
            wrong += final_level(decoder, slots, stock, makespan)
        if wrong:
            violation += _ANY_VIOLATION + wrong / balance.batch
    for unit in range(len(plant.units)):
        held = decoder.cells[unit_cell(unit) + HOLDS]
        violation += held != NONE and not balances[held].stranded
    for pin in range(len(decoder.pins)):
        violation += not decoder.cells[context.first_pin + pin]
    state.trial_cost, state.trial_violation = cost, violation
    return float(cost + state.weight * violation + state.tie * sums.ends / state.span)
