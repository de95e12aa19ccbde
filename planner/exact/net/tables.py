"""Lay a net and its initial state out in the records of the compiled search."""

from math import gcd
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from planner.analysis.supply import time_grain
from planner.automata.features import Feature, features_of
from planner.automata.network import NONE
from planner.exact import layout
from planner.exact.limitations import CannotSearchError
from planner.exact.method import Exploration, Method, NonLaziness, SleepSets
from planner.exact.net.composition import Net
from planner.model.calendar import WEEK
from planner.model.quantities import FOREVER, Ticks


def tables_of(net: Net, method: Method, timeless: bool) -> Any:
    tables, packing, network = np.zeros(1, layout.NET), net.packing, net.network
    contents: dict[str, Any] = {
        "slots": net.slots.rows,
        "moves": net.moves,
        "sources": net.sources,
        "groups": net.groups,
        "rooms": net.storage.rooms,
        "arcs": net.arcs,
        **{name: getattr(packing, name) for name in ("units", "modes", "steps", "changeovers")},
    }
    for name, rows in contents.items():
        table = tables[name][0]
        if len(rows) > len(table):
            raise CannotSearchError("the plant is too large for a proof")
        table[: len(rows)] = rows
    tables["slot_count"], tables["move_count"] = len(net.slots.rows), len(net.moves)
    tables["source_count"], tables["group_count"] = len(net.sources), len(net.groups)
    tables["families"] = packing.families
    tables["has_gains"] = any(move.price < 0 for move in net.moves)
    tables["makespan_rate"] = network.structure.makespan_rate
    _set_times(tables, net, timeless)
    tables["deepest_first"] = method.exploration is Exploration.DEPTH_THEN_COST
    tables["immediate"], tables["lookahead"] = method.immediate_traces, method.lookahead
    tables["non_laziness"] = list(NonLaziness).index(method.non_laziness)
    tables["sleep_sets"] = list(SleepSets).index(method.sleep_sets)
    return tables


def _set_times(tables: Any, net: Net, timeless: bool) -> None:
    network, features = net.network, features_of(net.network)
    calendars = [unit.calendar for unit in network.units]
    dates = [date for calendar in calendars for date in calendar.exceptions()]
    dates += [lot.made for lots in network.receipts.values() for lot in lots]
    dates += [move.not_before for move in net.moves]
    grain, period = time_grain(network), FOREVER
    if Feature.HOLDING_COSTS in features:
        grain, period = gcd(grain, *[order.due or 0 for order in network.orders]), 0
        dates.append(network.horizon)
    elif Feature.PAUSES in features:
        grain = 1  # A run that starts one tick later may end after a pause.
    if Feature.SHIFTS in features:
        period = WEEK
    elif timeless:
        dates += [network.horizon, *[move.not_after for move in net.moves]]
    last_date = max([network.now, *[date for date in dates if date < FOREVER]])
    zones = {hours.timezone for calendar in calendars for hours, _ in calendar.shifts}
    tables["repeats"] = all(ZoneInfo(zone).utcoffset(None) is not None for zone in zones)
    tables["grain"], tables["period"], tables["last_date"] = grain, period, last_date
    tables["horizon"] = 2 * FOREVER if network.horizon >= FOREVER else network.horizon
    tables["has_holding_costs"] = Feature.HOLDING_COSTS in features
    stops_clock = timeless and period == FOREVER
    tables["timeless_from"] = last_date + _longest_span(net) + 1 if stops_clock else FOREVER


def _longest_span(net: Net) -> Ticks:
    """Longer than any one run and wait."""
    waits = [slot.min_wait + max(0, slot.window) for slot in net.slots.rows]
    return max([0, *waits]) + max([0, *[move.duration for move in net.moves]])


def initial_state_of(net: Net) -> Any:
    network, slots = net.network, net.slots
    lots = sum(slots.rows[token.slot].window != NONE for token in slots.tokens)
    columns = layout.FIRST_TOKEN + len(slots.tokens)
    if lots >= layout.MOST_ROWS or columns > layout.MOST_COLUMNS:
        raise CannotSearchError("there are too many lots for a proof")
    state = np.zeros(1, layout.STATE)
    state["rows"], state["columns"], state["cost"] = 1 + lots, columns, net.storage.fixed_cost()
    state["levels"][0, : len(slots.levels)] = slots.levels
    zone, tokens = state["zone"][0], state["tokens"][0]
    zone[:columns, 1:] = layout.NEVER
    zone[layout.NOW, 0] = network.now
    zone[layout.END, 0] = max([network.now, *(run.end for run in network.running)])
    row = 0
    for column, token in enumerate(slots.tokens, layout.FIRST_TOKEN):
        tokens["slot"][column], tokens["ahead"][column] = token.slot, token.ahead
        zone[column, 0] = max(token.ready, network.now)
        if (window := slots.rows[token.slot].window) != NONE:
            tokens["row"][column] = row = row + 1
            zone[layout.ORIGIN, row] = -(token.ready + window)
    return state
