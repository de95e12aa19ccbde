"""Where pulling leaves demand unmet or something stranded, search the stock levels instead."""

from collections import Counter

from planner.automata.commanded_runs import Contents, unit_supply
from planner.automata.network import Network, Structure
from planner.heuristic.construction.dead_ends import LackError
from planner.heuristic.construction.level_moves import LevelMoves
from planner.heuristic.construction.level_search import LevelSearch, Outcome
from planner.heuristic.construction.route_choice import by_urgency
from planner.heuristic.construction.runs import RECEIVE
from planner.heuristic.construction.selection_pass import Selection
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.usable_modes import Equipment, equipment_of
from planner.model.quantities import FOREVER, Amount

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
    failures = {**pulled.blocked, **{-1 - s: e for s, e in pulled.missed_targets.items()}}
    live, listed = pulled.network.live, len(pulled.stock.entries)
    # Other routes may cure a lack too, but a replan leaves those to the search that follows it.
    doubts_lacks = bool(pulled.choice.choices) and not live
    doubtful = [d for d, why in failures.items() if doubts_lacks or not isinstance(why, LackError)]
    hopeless = not live and len(doubtful) < len(failures)
    if hopeless or not (doubtful or any(pulled.stock.stranded.values())):
        return None
    states = (_STATES_LIVE if live else _STATES_OFFLINE) + _STATES_FOR_AN_ENTRY * listed
    if live and not doubtful:
        states = _STATES_TO_STRAND_NOTHING
    if states < listed:
        return None
    search = _Search(pulled, states)
    unmet = set(failures) - set(doubtful)
    if search.meets_all_but(unmet, may_strand=live and bool(doubtful)):
        return search.replayed()
    # One product that cannot be made must not keep the others from being found.
    by_product: dict[int, set[int]] = {}
    for demand in doubtful if live else ():
        takes = pulled.stock.by_entry[demand].takes if demand >= 0 else ()
        by_product.setdefault(takes[0][0] if takes else demand, set()).add(demand)
    unmet = set(failures)
    for demands in by_product.values() if len(by_product) > 1 else ():
        if search.meets_all_but(unmet - demands, may_strand=True):
            unmet -= demands
    return search.replayed()


class _Search:
    """A demand is the entry of an order, or for a target -1 less its stock."""

    def __init__(self, pulled: Selection, states: int) -> None:
        self.pulled, self.fresh = pulled, Selection(pulled.premises)
        self.fresh.empty_the_units()
        runs, _ = _runs_to_try(pulled.network.structure, pulled.premises.equipment)
        sizes = Counter(zip(pulled.stock.entries, pulled.stock.sizes, strict=True))
        usual = [run for run, _ in sizes.most_common(len(runs)) if run[1]]
        self.runs = list(dict.fromkeys([*usual, *runs]))
        self.states_left = states
        self.found: tuple[Outcome, set[int]] | None = None

    def meets_all_but(self, unmet: set[int], may_strand: bool) -> bool:
        stock = self.fresh.stock
        orders = [e for e in self.fresh.choice.orders if not (e in unmet or stock.counts[e])]
        if self.states_left <= 0 or any(entry in self.fresh.obstacles for entry in orders):
            return False
        moves = LevelMoves(stock, self.runs, orders)
        targets = {s: amount for s, amount in stock.recipes.targets.items() if -1 - s not in unmet}
        allowances = [stock.stranded]
        if may_strand and any(stock.must_go):
            allowances.append(dict.fromkeys(range(len(stock.must_go)), FOREVER))
        for tried, may_stay in enumerate(allowances):
            share = self.states_left // (len(allowances) - tried)
            outcome = LevelSearch(moves, targets, may_stay).run(share)
            self.states_left -= outcome.states + len(moves.moves)
            if outcome.moves is not None:
                self.found = outcome, unmet
                return True
        return False

    def replayed(self) -> Selection | None:
        if not self.found:
            return None
        (outcome, unmet), selection, stock = self.found, self.fresh, self.fresh.stock
        for (entry, size, recipe), overflows in outcome.moves or ():
            if entry == RECEIVE:
                stock.receive(recipe.net[0][0])
            else:
                stock.enter(entry, size, recipe, overflows)
        selection.blocked = {e: why for e, why in self.pulled.blocked.items() if e in unmet}
        for index, target in stock.recipes.targets.items():
            if -1 - index in unmet:
                selection.missed_targets[index] = self.pulled.missed_targets[index]
            else:
                stock.reserved[index] += target
        selection.use_up_stock()
        selection.choice.choices |= self.pulled.choice.choices
        return selection


def _runs_to_try(
    structure: Structure, equipment: Equipment
) -> tuple[list[tuple[int, Amount]], bool]:
    """Pairs of a task and a size, and whether those are all that the plant allows."""
    runs, has_all_sizes = {}, True
    for mode, usable in zip(structure.modes, equipment.usable, strict=True):
        sizes: range | list[Amount] = [0]
        if usable and mode.sizing:
            least, most, step = mode.sizing[:3]
            sizes = range(most, least - 1, -step)
            if len(sizes) > _MOST_SIZES:
                sizes, has_all_sizes = [most, least] if least > step else [most], False
            has_all_sizes &= mode.sizing.on_grid or least == most
        if usable:
            runs.update(dict.fromkeys([(mode.task, size) for size in sizes]))
    return list(runs), has_all_sizes
