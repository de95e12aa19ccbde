"""One pass over the batches in units, the leftovers, the orders and the target stocks."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from planner.automata.commanded_runs import Contents
from planner.automata.network import Network
from planner.heuristic.construction.dead_ends import DeadEndError, DeadEnds, LackError
from planner.heuristic.construction.pulling import Puller
from planner.heuristic.construction.route_choice import RouteChoice
from planner.heuristic.construction.runs import Routes, Runs
from planner.heuristic.construction.sizing import Sizer, exact_size
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.usable_modes import Equipment
from planner.model.quantities import FOREVER, Amount
from planner.model.schedule import Blocked

_RETREATS = 200


@dataclass(frozen=True)
class Premises:
    network: Network
    routes: Routes
    equipment: Equipment
    stuck: frozenset[int]
    """The places whose batches cannot be taken out."""
    totals: Mapping[int, Amount] = field(default_factory=dict)
    """By sized task, about the sum of its sizes."""
    frugal: bool = False
    """Perishable leftovers are stranded at once, so that no input is spent on using them up."""

    def needed_entries(self) -> list[int]:
        """Those that the orders need if leftovers may stay."""
        bare = Selection(self, list)
        bare.stock.leftovers.clear()
        bare.stock.must_go = [False] * len(bare.stock.must_go)
        bare.serve_demand()
        return bare.stock.entries


class Selection:
    def __init__(
        self, premises: Premises, needed_entries: Callable[[], list[int]] | None = None
    ) -> None:
        self.premises, self.network = premises, premises.network
        network, routes, equipment = premises.network, premises.routes, premises.equipment
        self.contents = Contents(network)
        for place in premises.stuck:
            del self.contents.filled[place]
        self.stock = stock = StockLevels(network, self.contents, routes.written_off)
        for index, until in routes.received_first.items():
            while stock.receipts[index] and stock.receipts[index][-1].made <= until:
                stock.receive(index)
        self.choice = RouteChoice(
            network, routes, premises.totals, stock, needed_entries or premises.needed_entries
        )
        self.sizer = Sizer(network.structure, equipment, stock, premises.totals)
        self.obstacles = equipment.obstacles | dict(routes.banned)
        self.puller = Puller(
            stock, self.choice, self.sizer, DeadEnds(network, stock), self.obstacles
        )
        self.puller.frugal = premises.frugal
        self.blocked: dict[int, DeadEndError] = {}
        """By the entry of an order."""
        self.missed_targets: dict[int, DeadEndError] = {}

    def empty_the_units(self) -> set[int]:
        """List the runs that finish the batches now in units; return the places that stay full."""
        filled, places = self.contents.filled, self.network.structure.places
        exits = {place: self._exits(place) for place in filled}
        if stuck := {place for place in filled if not exits[place]}:
            return stuck
        by_material: dict[int, list[int]] = {}
        for place in sorted(filled, key=filled.__getitem__):
            material = self.stock.recipes.material(places[place].stock, filled[place].quantity)
            by_material.setdefault(material, []).append(place)
        for material, held in by_material.items():
            self.choice.exits = {material: set().union(*(exits[place] for place in held))}
            if self._attempt(None, [material], may_strand=self.network.live):
                return {held[-1]}
        self.choice.exits = {}
        return set()

    def _exits(self, place: int) -> set[int]:
        """The tasks that can take the batch in the place."""
        structure, amount = self.network.structure, self.contents.filled[place].quantity
        stock, tasks = structure.places[place].stock, set()
        for index in self.premises.equipment.exits[place]:
            mode = structure.modes[index]
            rate = dict(mode.takes)[stock]
            if exact_size([mode.sizing], rate, amount) if mode.sizing else rate == amount:
                tasks.add(mode.task)
        return tasks

    def serve_demand(self) -> None:
        self.use_up_stock()
        self._serve(self.choice.orders)
        if len(self.blocked) < len(self.choice.orders):  # The others' by-products may have helped.
            self._serve(list(self.blocked))
        for stock, target in self.stock.recipes.targets.items():
            receipts, horizon = self.stock.receipts, self.network.horizon
            if receipts.get(stock) and not receipts[stock][0].made <= horizon < FOREVER:
                held_back = {stock: receipts.pop(stock)}  # They may come after the end.
            else:
                held_back = {}
            obtain = partial(self.puller.obtain, stock, target, None)
            if self.stock.must_go[stock] and not self.network.live:
                name = self.network.structure.stocks[stock].name
                self.missed_targets[stock] = LackError(f"{name} has a target, yet may not be left")
            elif error := self._attempt(obtain, None, self.network.live):
                self.missed_targets[stock] = error
            else:
                self.stock.reserved[stock] += target
            receipts.update(held_back)

    def _serve(self, orders: list[int]) -> None:
        counts, run, live = self.stock.counts, self.puller.run, self.network.live
        for entry in orders:
            if not counts[entry] and (error := self._attempt(partial(run, entry), None, live)):
                self.blocked.setdefault(entry, error)
        self.blocked = {entry: error for entry, error in self.blocked.items() if not counts[entry]}

    def use_up_receipts(self) -> None:
        for stock, lots in self.stock.receipts.items():
            while lots and self.stock.must_go[stock]:
                if lots[-1].made > self.premises.routes.receipts_until:
                    break
                self.stock.receive(stock)
                self.use_up_stock()

    def use_up_stock(self) -> None:
        for material in list(self.stock.leftovers):
            if material in self.stock.leftovers:
                self._attempt(None, [material], may_strand=True)

    def _attempt(
        self, work: Callable[[], None] | None, leftovers: list[int] | None, may_strand: bool
    ) -> DeadEndError | None:
        """Do the work and use up these leftovers or all, or change nothing and say why not."""
        stock, puller, random, failure = self.stock, self.puller, self.choice.random, None
        mark = stock.mark()
        late_first = random is not None and random.random() < 0.3
        endings = [] if self.premises.frugal else [puller.use_up]
        for finish in [*endings, self._strand] if may_strand else endings:
            failure = None
            for puller.just_in_time in (late_first, not late_first):
                puller.retreats_left = _RETREATS
                try:
                    if work:
                        work()
                    if stock.leftovers:
                        finish(leftovers)
                except DeadEndError as error:
                    failure = failure or error.with_traceback(None)
                except RecursionError:
                    failure = failure or LackError("its chain of tasks is too long to follow")
                else:
                    return None
                stock.take_back(mark)
        return failure

    def _strand(self, materials: Iterable[int] | None) -> None:
        """Empty the units, use up what can be of the perishable stocks, and let the rest stay."""
        stock, puller = self.stock, self.puller
        spared = set() if materials is None else set(stock.leftovers) - set(materials)
        for _ in range(_RETREATS):
            left = [material for material in stock.leftovers if material not in spared]
            if not left:
                return
            material = max(left)  # Batches in units have the higher numbers.
            if material >= stock.recipes.stock_count:
                puller.push(material)
            elif self.premises.frugal:
                stock.strand(material)
            elif not puller.try_to_use_up([material]):
                while material in stock.leftovers and self._use_some(material):
                    pass
                if material in stock.leftovers:
                    stock.strand(material)
        raise puller.dead_ends.not_used_up(material)

    def _use_some(self, material: int) -> bool:
        stock = self.stock
        mark, level, others = stock.mark(), stock.levels[material], set(stock.leftovers)
        with suppress(DeadEndError):
            self.puller.push(material)
            self.puller.use_up(set(stock.leftovers) - others)
            if stock.levels[material] < level:
                return True
        stock.take_back(mark)
        return False

    def runs(self) -> Runs:
        network, stock, premises = self.network, self.stock, self.premises
        stocks, first_order = network.structure.stocks, len(network.structure.tasks)
        stranded = {index for index, left in stock.stranded.items() if left}
        stranded |= {network.structure.places[place].stock for place in premises.stuck}
        shortfall = 0
        if self.blocked or self.missed_targets:
            unmet = [entry in self.blocked for entry in self.choice.urgent_first]
            unmet += [index in self.missed_targets for index in stock.recipes.targets]
            shortfall = sum([1 << bit for bit, lacks in enumerate(reversed(unmet)) if lacks])
        return Runs(
            equipment=premises.equipment,
            entries=stock.entries,
            sizes=stock.sizes if stock.recipes.sized else [],
            breaks=stock.breaks,
            blocked=tuple(
                Blocked(network.orders[entry - first_order].id, str(self.blocked[entry]))
                for entry in sorted(self.blocked)
            ),
            stranded=frozenset(stranded),
            unused_receipts={
                index: lots[-1].made
                for index, lots in stock.receipts.items()
                if lots and stock.must_go[index]
            },
            routes=premises.routes,
            choices=frozenset(self.choice.choices),
            shortfall=shortfall,
            spare={
                index: max(
                    0, stock.free(index) + stock.dead[index] - network.reserved.get(index, 0)
                )
                for index, each in enumerate(stocks)
                if each.shelf_life is not None
            },
            missed_targets={index: str(error) for index, error in self.missed_targets.items()},
        )
