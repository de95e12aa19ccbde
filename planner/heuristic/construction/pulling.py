"""List the runs that an entry needs, by pulling its inputs and pushing on what is in its way.

Time and units play no part here. A chain of materials that must go is listed without a break,
after all else that it needs, so that no batch is started before there is a way to finish it.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from planner.automata.network import Flows
from planner.heuristic.construction.dead_ends import DeadEndError, DeadEnds, LackError
from planner.heuristic.construction.recipes import Recipe
from planner.heuristic.construction.route_choice import RouteChoice
from planner.heuristic.construction.runs import RECEIVE
from planner.heuristic.construction.sizing import Sizer
from planner.heuristic.construction.stock_levels import StockLevels
from planner.heuristic.construction.tanks import Tank
from planner.model.quantities import Amount

MOST_RUNS = 200_000
_MOST_TOP_UPS = 3
"""Pushes that leave more of a leftover than there once was, in the hope that it comes out even."""
_MOST_STALLS = 30
"""Pushes in a row that bring no leftover to a new low. Two may keep making each other."""
_PATIENCE = 8
"""So many times these are allowed, as long as little was listed in vain."""
_MOST_WASTED = 200


class Puller:
    def __init__(
        self,
        stock: StockLevels,
        choice: RouteChoice,
        sizer: Sizer,
        dead_ends: DeadEnds,
        obstacles: Mapping[int, str],
    ) -> None:
        self.stock, self.recipes, self.choice, self.sizer = stock, stock.recipes, choice, sizer
        self.dead_ends, self.obstacles = dead_ends, obstacles
        self.just_in_time = False
        """Fetch the inputs that keep last, as a small tank or a recycle may demand."""
        self.frugal = False
        """By-products are left until the end."""
        self.used_up_perishables = False
        self.retreats_left = 0
        self._pending: list[tuple[int, Recipe]] = []
        """The entries that wait for their inputs or for room."""
        self._sought: set[int] = set()

    def run(self, entry: int, size: Amount = 0) -> None:
        stock = self.stock
        if entry in self.obstacles:
            raise LackError(self.obstacles[entry])
        if len(stock.entries) >= MOST_RUNS:
            raise LackError(f"the plan would need more than {MOST_RUNS} runs")
        recipe, reserved = stock.recipe(entry, size) if size else stock.by_entry[entry], 0
        takes = recipe.takes[::-1] if self.just_in_time else recipe.takes
        self._pending.append((entry, recipe))
        try:
            for material, amount in takes:
                if reserved == recipe.keeping and recipe.fills and not self.just_in_time:
                    self._make_room(entry, recipe)
                if stock.levels[material] - stock.reserved[material] < amount:
                    self.obtain(material, amount, entry)
                stock.reserved[material] += amount
                reserved += 1
            overflowing = self._make_room(entry, recipe) if recipe.fills else ()
        finally:
            self._pending.pop()
            for material, amount in takes[:reserved]:
                stock.reserved[material] -= amount
        stock.enter(entry, size, recipe, bool(overflowing))
        for material, tank in overflowing:
            if not self._take_excess(material, tank):
                raise self.dead_ends.overflow(entry, material, tank)

    def obtain(self, material: int, amount: Amount, taker: int | None) -> None:
        stock, recipes = self.stock, self.recipes
        if material in self._sought:
            raise self.dead_ends.shortage(taker, material, amount)
        for tank in recipes.tanks.get(material, ()):
            if amount > tank.portions * tank.portion and not self._may_overflow(material):
                raise self.dead_ends.more_than_fits(taker, material, amount, tank)
        self._sought.add(material)
        maker = None if material in stock.receipts else recipes.sole_makers.get(material)
        try:
            while (lacking := amount - stock.levels[material] + stock.reserved[material]) > 0:
                if maker is not None:
                    self._make(maker, 0, material)
                elif not self._first_that_works(self.choice.makers(material), material, lacking):
                    raise self.dead_ends.no_maker(taker, material, amount)
                in_chain = len(self._pending) > 1 and stock.must_go[material % recipes.stock_count]
                if stock.leftovers and not (in_chain or self.frugal or self._is_wasteful()):
                    self._use_up_by_products(material, amount - lacking)
        finally:
            self._sought.discard(material)

    def _use_up_by_products(self, sought: int, had: Amount) -> None:
        """Unless that fails or undoes the gain. It may work once the pending runs are listed."""
        stock, mark = self.stock, self.stock.mark()
        if self.try_to_use_up() and stock.free(sought) <= had and not stock.shipped_since(mark[0]):
            stock.take_back(mark)

    def _may_overflow(self, stock: int) -> bool:
        return bool(self.stock.receipts.get(stock)) or self.recipes.stocks[stock].room_at_end

    def _make(self, task: int, size: Amount, material: int) -> None:
        stock = self.stock
        listed, before = len(stock.entries), stock.levels[material]
        self.run(task, size)
        # Making room may have shipped another order, which is progress too.
        if stock.levels[material] <= before and not stock.shipped_since(listed):
            raise self.dead_ends.no_gain(material)

    def push(self, material: int) -> None:
        pending = [entry for entry, _ in self._pending]
        takers = [taker for taker in self.choice.takers(material) if taker not in pending]
        if not self._first_that_works(takers, material, 0):
            raise self.dead_ends.no_taker(material)

    def _first_that_works(self, entries: list[int], material: int, lacking: Amount) -> bool:
        """List one run that makes what is lacking, or else takes the material. False if none."""
        stock = self.stock
        mark, failure = stock.mark(), None
        for entry in entries:
            if entry == RECEIVE:
                stock.receive(material)
                return True
            for size in self._sizes(entry, material, lacking) if self.recipes.sized else (0,):
                try:
                    if lacking:
                        self._make(entry, size, material)
                    else:
                        self.run(entry, size)
                    return True
                except DeadEndError as error:
                    stock.take_back(mark)
                    failure = failure or error
                    self.retreats_left -= 1
                    if self.retreats_left < 0:
                        raise failure from None
        if failure:
            raise failure
        return False

    def _sizes(self, entry: int, material: int, lacking: Amount) -> Iterator[Amount]:
        modes, sizer, tried = self.recipes.modes, self.sizer, {0}
        if entry >= len(modes) or not modes[entry].sizing or entry in self.obstacles:
            yield 0
            return
        sizes = (
            sizer.to_make(entry, material, lacking) if lacking else sizer.to_take(entry, material)
        )
        for size in sizes:
            if size not in tried:
                tried.add(size)
                yield size

    def _make_room(self, entry: int, recipe: Recipe) -> list[tuple[int, Tank]]:
        """Returns the tanks that the run overfills for an instant, where that is allowed."""
        stock, overflowing = self.stock, []
        for _, tank in recipe.fills:
            if tank.excess(stock.levels, stock.dead, recipe.net) > 0:
                break
        else:
            return []
        for _, tank in recipe.fills:
            while stock.excess(tank, recipe.net) > 0 and self._lower(tank):
                pass
        for material, tank in recipe.fills:
            if stock.excess(tank, recipe.net) > 0:
                if not self.recipes.stocks[material].room_at_end or stock.excess(tank) > 0:
                    raise self.dead_ends.no_room(entry, recipe, material, tank)
                overflowing.append((material, tank))
        return overflowing

    def _lower(self, tank: Tank, longest: int = MOST_RUNS) -> bool:
        """Take something out of the tank, with at most so many runs, or change nothing."""
        stock = self.stock
        mark, before = stock.mark(), sum([stock.levels[each] for each in tank.stocks])
        for material in tank.stocks:
            if stock.levels[material] > 0:
                with suppress(DeadEndError):
                    self.push(material)
                    lowered = sum([stock.levels[each] for each in tank.stocks]) < before
                    if lowered and len(stock.entries) - mark[0] <= longest:
                        return True
                stock.take_back(mark)
        return False

    def _take_excess(self, material: int, tank: Tank) -> bool:
        """Whether the very next entries bring an overfilled tank back within its capacity."""
        stock = self.stock
        taken: Flows = ()
        if self._pending:
            recipe = self._pending[-1][1]
            ready = all(stock.levels[each] >= amount for each, amount in recipe.takes)
            if ready and material in dict(recipe.takes):
                taken = recipe.net
        while stock.excess(tank, taken) > 0:
            if not self._lower(tank, longest=1):
                return False
        return True

    def _is_wasteful(self) -> bool:
        """So much was listed in vain that the search over stock levels will do better."""
        return self.stock.taken_back > _MOST_WASTED + len(self.stock.entries)

    def try_to_use_up(self, materials: Iterable[int] | None = None) -> bool:
        mark = self.stock.mark()
        try:
            self.use_up(materials)
        except DeadEndError:
            self.stock.take_back(mark)
            return False
        return True

    def use_up(self, materials: Iterable[int] | None = None) -> None:
        """Push on the leftovers, or the given ones and what comes of them, until none is left."""
        stock = self.stock
        spared = {material for _, recipe in self._pending for material, _ in recipe.takes}
        if materials is not None:
            spared |= set(stock.leftovers) - set(materials)
        least: dict[int, Amount] = {}
        top_ups = stalls = 0
        while (left := next((m for m in reversed(stock.leftovers) if m not in spared), -1)) >= 0:
            before = least.setdefault(left, stock.levels[left])
            self.push(left)
            self.used_up_perishables |= left < self.recipes.stock_count
            least[left] = min(before, stock.levels[left])
            stalls = 0 if stock.levels[left] < before else stalls + 1
            top_ups += stalls > 0 and left in stock.leftovers
            patience = 1 if self._is_wasteful() else _PATIENCE
            if top_ups > patience * _MOST_TOP_UPS or stalls > patience * _MOST_STALLS:
                raise self.dead_ends.not_used_up(left)
