"""Where pulling leaves demand unmet or something stranded, search the stock levels instead."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import gcd, lcm
from typing import NamedTuple

from planner.automata.commanded_runs import Contents, unit_supply
from planner.automata.network import Network, Structure
from planner.heuristic.construction.dead_ends import DeadEndError, LackError
from planner.heuristic.construction.level_moves import LevelMoves, Move
from planner.heuristic.construction.level_search import LevelSearch
from planner.heuristic.construction.route_choice import by_urgency
from planner.heuristic.construction.runs import RECEIVE
from planner.heuristic.construction.selection_pass import Selection
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.usable_modes import Equipment, equipment_of
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER, Amount

_MOST_SIZES = 8
_STATES_OFFLINE = 20_000
_STATES_LIVE = 2_000
_STATES_TO_STRAND_NOTHING = 500
_STATES_FOR_AN_ENTRY = 10


def has_no_selection(network: Network, most_states: int) -> bool:
    """True only if no schedule completes every order under rule 9, whatever the times.

    That is never claimed for commanded runs, for room that is needed only at the end, or for more
    sizes than can all be tried, nor once the search has taken so many states.
    """
    structure = network.structure
    equipment = equipment_of(structure, unit_supply(network), ())
    runs, has_all_sizes = _runs_to_try(structure, equipment)
    if network.committed or not has_all_sizes or any(s.room_at_end for s in structure.stocks):
        return False
    stock = StockLevels(network, Contents(network), {})
    moves = LevelMoves(stock, runs, by_urgency(network))
    return LevelSearch(moves, stock.recipes.targets, {}).run(most_states).exhausted


def searched(pulled: Selection) -> Selection | None:
    """A selection that meets more of the demand or strands less, if one is found."""
    live, listed = pulled.network.live, len(pulled.stock.entries)
    # Other routes may cure a lack too, but a replan leaves those to the search that follows it.
    doubts_lacks = bool(pulled.choice.choices) and not live

    def certain(failures: Mapping[int, DeadEndError]) -> set[int]:
        lacks = {key for key, error in failures.items() if isinstance(error, LackError)}
        return set() if doubts_lacks else lacks

    unmet = _Unmet(set(pulled.blocked), set(pulled.missed_targets))
    hopeless = _Unmet(certain(pulled.blocked), certain(pulled.missed_targets))
    states = (_STATES_LIVE if live else _STATES_OFFLINE) + _STATES_FOR_AN_ENTRY * listed
    if any(hopeless) and not live:
        return None
    if unmet == hopeless:
        states = _STATES_TO_STRAND_NOTHING if live else states
        if not any(pulled.stock.stranded.values()) or states < listed:
            return None
    search = _Search(pulled, states)
    if not search.meets_all_but(hopeless, may_strand=live and unmet != hopeless) and live:
        # One product that cannot be made must not keep the others from being found.
        by_product: dict[int, set[int]] = {}
        for entry in pulled.blocked:
            if entry not in hopeless.orders:
                order = pulled.network.orders[entry - len(pulled.network.structure.tasks)]
                by_product.setdefault(order.stock, set()).add(entry)
        for orders in by_product.values():
            fewer = _Unmet(unmet.orders - orders, unmet.targets)
            if fewer != hopeless and search.meets_all_but(fewer, may_strand=True):
                unmet = fewer
    return search.selection()


class _Unmet(NamedTuple):
    orders: set[int]
    """Their entries."""
    targets: set[int]
    """Their stocks."""


class _Search:
    """Searches that share one allowance of states. They start once the units are emptied."""

    def __init__(self, pulled: Selection, states: int) -> None:
        self._pulled, self._fresh, self._states_left = pulled, Selection(pulled.premises), states
        self._fresh.empty_the_units()
        structure, equipment = pulled.network.structure, pulled.premises.equipment
        runs, has_all_sizes = _runs_to_try(structure, equipment)
        if not has_all_sizes:
            listed = Counter(zip(pulled.stock.entries, pulled.stock.sizes, strict=True))
            usual = [run for run, _ in listed.most_common(2 * len(runs)) if run[1]]
            runs = list(dict.fromkeys([*usual, *runs]))
        self._runs = runs
        self._found: tuple[Sequence[tuple[Move, bool]], _Unmet] | None = None

    def meets_all_but(self, unmet: _Unmet, may_strand: bool) -> bool:
        stock, recipes = self._fresh.stock, self._fresh.stock.recipes
        orders = [
            e for e in self._fresh.choice.orders if not (e in unmet.orders or stock.counts[e])
        ]
        if self._states_left <= 0 or any(entry in self._fresh.obstacles for entry in orders):
            return False
        moves = LevelMoves(stock, self._runs, orders)
        targets = {s: amount for s, amount in recipes.targets.items() if s not in unmet.targets}
        allowances = [stock.stranded]
        if may_strand and any(each.max_wait is not None for each in recipes.stocks):
            allowances.append(dict.fromkeys(range(recipes.stock_count), FOREVER))
        for tried, may_stay in enumerate(allowances):
            share = self._states_left // (len(allowances) - tried)
            outcome = LevelSearch(moves, targets, may_stay).run(share)
            self._states_left -= outcome.states + len(moves.moves)
            if outcome.moves is not None:
                self._found = outcome.moves, unmet
                return True
        return False

    def selection(self) -> Selection | None:
        """That of the last search that succeeded."""
        if not self._found:
            return None
        (moves, unmet), selection, stock = self._found, self._fresh, self._fresh.stock
        for (entry, size, recipe), overflows in moves:
            if entry == RECEIVE:
                stock.receive(recipe.net[0][0])
            else:
                stock.enter(entry, size, recipe, overflows)
        selection.blocked = {entry: self._pulled.blocked[entry] for entry in unmet.orders}
        for index, target in stock.recipes.targets.items():
            if index in unmet.targets:
                selection.missed_targets[index] = self._pulled.missed_targets[index]
            else:
                stock.reserved[index] += target
        selection.use_up_stock()
        selection.choice.choices |= self._pulled.choice.choices
        return selection


def _runs_to_try(
    structure: Structure, equipment: Equipment
) -> tuple[list[tuple[int, Amount]], bool]:
    """Pairs of a task and a size, and whether those are all that the plant allows."""
    runs, has_all_sizes = [], True
    for mode, usable in zip(structure.modes, equipment.usable, strict=True):
        if usable and mode.sizing:
            least, most, step = mode.sizing[:3]
            if not mode.sizing.on_grid:
                step = lcm(step, gcd(least, most, AMOUNT_PER_UNIT))
            sizes: Sequence[Amount] = range(most, least - 1, -step)
            if len(sizes) > _MOST_SIZES:
                sizes, has_all_sizes = [most, least] if least > step else [most], False
            has_all_sizes &= mode.sizing.on_grid or least == most
            runs += [(mode.task, size) for size in sizes]
        elif usable:
            runs.append((mode.task, 0))
    return list(dict.fromkeys(runs)), has_all_sizes
