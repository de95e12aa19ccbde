"""The network's modes spelled out as priced timed automata. No search needs them to be built."""

from planner.automata.network import Network
from planner.automata.timed.automaton import Automata
from planner.automata.timed.dates import calendar, order, plant, receipts
from planner.automata.timed.shared import SINCE_WORK, Shared
from planner.automata.timed.storage import lots, place, room_at_end
from planner.automata.timed.terms import NOW, amount, ticks
from planner.automata.timed.unit_edges import unit
from planner.model.calendar import WEEK
from planner.model.quantities import FOREVER, Ticks

__all__ = ["automata_of"]


def automata_of(network: Network, max_makespan: Ticks = FOREVER) -> Automata:
    """Of a plant at time 0. Shifts are unfolded to the limit or the horizon, or else for a week."""
    structure, shared = network.structure, Shared(network)
    last_end = min(max_makespan, network.horizon)
    is_cut_short = last_end >= FOREVER and any(start.calendar.shifts for start in network.units)
    until = WEEK if is_cut_short else last_end if network.horizon >= FOREVER else network.horizon
    units, stocks = range(len(structure.units)), range(len(structure.stocks))
    members = [
        *[unit(shared, index) for index in units],
        *[receipts(shared, index) for index in stocks],
        *[place(shared, index) for index in range(len(structure.places))],
        *[lots(shared, index) for index in stocks],
        *[room_at_end(shared, index) for index in stocks],
        *[calendar(shared, index, until) for index in units],
        *[order(shared, each) for each in network.orders],
        plant(shared, min(last_end, until)),
    ]
    target = [
        shared.level(i).at_least(amount(s.target))
        for i, s in enumerate(structure.stocks)
        if s.target
    ]
    target += shared.receipts_are_in(stocks)
    target += [NOW.at_least(ticks(network.horizon))] if network.horizon < FOREVER else []
    target += [SINCE_WORK.at_most(ticks(0))] if shared.after_work else []
    return Automata(
        members=tuple([member for member in members if member]),
        target=tuple(target),
        final_prices=shared.stock_prices(lambda stock: -stock.value),
        cut_off_at=until if is_cut_short else None,
    )
