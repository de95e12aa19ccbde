"""List the runs that an entry needs, by pulling its inputs and pushing on what is in its way.

Time and units play no part here. A chain of urgent items is listed without a break, after all
else that it needs, so that no batch is started before there is a way to finish it.
"""

from collections.abc import Callable, Iterable
from typing import Protocol

from planner.heuristic.construction.recipes import Recipes
from planner.heuristic.construction.stock_levels import Ledger
from planner.model.quantities import Amount, as_quantity

RECEIVE = -1
"""In place of a task: wait for the next receipt."""

_MOST_RUNS_TO_USE_UP = 10_000
_MOST_TOP_UPS = 24


class DeadEndError(Exception):
    """No way was found; the message says what stands in the way, in the plant's names."""


class Choices(Protocol):
    def makers(self, item: int) -> Iterable[int]: ...
    def takers(self, item: int) -> Iterable[int]: ...
    def obstacle(self, entry: int) -> str | None: ...
    def name(self, entry: int) -> str: ...


class Supply:
    def __init__(self, ledger: Ledger, recipes: Recipes, choices: Choices) -> None:
        self.ledger, self.stocks, self.choices = ledger, recipes.stocks, choices
        self.urgent = recipes.urgent
        self.just_in_time = False
        """Fetch patient inputs after the urgent ones, as a small tank or a recycle may demand."""
        self.retreats_left = 0
        self.most_entries = 0
        self._pending: list[int] = []
        self._sought: set[int] = set()

    def run(self, entry: int) -> None:
        if obstacle := self.choices.obstacle(entry):
            raise DeadEndError(obstacle)
        ledger = self.ledger
        if len(ledger.entries) >= self.most_entries:
            raise DeadEndError(f"the plan would need more than {self.most_entries} runs")
        recipe, reserved = ledger.recipes[entry], 0
        takes = recipe.takes[::-1] if self.just_in_time else recipe.takes
        self._pending.append(entry)
        try:
            for item, amount in takes:
                if reserved == recipe.patient and recipe.fills and not self.just_in_time:
                    self._make_room(entry)
                if ledger.levels[item] - ledger.reserved[item] < amount:
                    self._obtain(item, amount)
                ledger.reserved[item] += amount
                reserved += 1
            if recipe.fills:
                self._make_room(entry)
        finally:
            self._pending.pop()
            for item, amount in takes[:reserved]:
                ledger.reserved[item] -= amount
        ledger.enter(entry)

    def _obtain(self, item: int, amount: Amount) -> None:
        ledger = self.ledger
        if item in self._sought:
            raise DeadEndError(self._shortage(item, amount))
        stock = self.stocks[item]
        if stock.capacity is not None and amount > stock.capacity and not ledger.awaited(item):
            raise DeadEndError(
                f"{self.choices.name(self._pending[-1])} takes {as_quantity(amount)} of "
                f"{stock.name} at once, and its tank holds {as_quantity(stock.capacity)}"
            )
        self._sought.add(item)
        try:
            while (before := ledger.free(item)) < amount:
                self._first_that_works(
                    self.choices.makers(item),
                    lambda maker: self._make(maker, item, before),
                    lambda: self._shortage(item, amount),
                )
                if ledger.open and (not self.urgent[item] or len(self._pending) == 1):
                    self._use_up_side_outputs()
        finally:
            self._sought.discard(item)

    def _make(self, maker: int, item: int, before: Amount) -> None:
        if maker == RECEIVE:
            self.ledger.receive(item)
            return
        listed = len(self.ledger.entries)
        self.run(maker)
        # Making room may have shipped another order, which is progress too.
        if self.ledger.free(item) <= before and not self.ledger.shipped_since(listed):
            name = self.stocks[item].name
            raise DeadEndError(f"{name} is short: making it takes as much of it as it gives")

    def _first_that_works(
        self, options: Iterable[int], attempt: Callable[[int], None], lack: Callable[[], str]
    ) -> None:
        mark, failure = self.ledger.mark(), None
        for option in options:
            try:
                attempt(option)
            except DeadEndError as error:
                self.ledger.take_back(mark)
                failure = failure or error
                self.retreats_left -= 1
                if self.retreats_left < 0:
                    break
            else:
                return
        raise failure or DeadEndError(lack())

    def _shortage(self, item: int, amount: Amount) -> str:
        needs, has = as_quantity(amount), as_quantity(max(0, self.ledger.free(item)))
        taker = self.choices.name(self._pending[-1])
        ledger, name = self.ledger, self.stocks[item].name
        spent = any(item in dict(ledger.recipes[entry].takes) for entry in set(ledger.entries))
        after = " after the runs ahead of it" if spent else ""
        return f"{name} is short: {taker} needs {needs}, and {has} is left{after}"

    def _make_room(self, entry: int) -> None:
        ledger = self.ledger
        for item, amount in ledger.recipes[entry].fills:
            stock = self.stocks[item]
            room = (stock.capacity or 0) - ledger.kept_room.get(item, 0) - amount
            while (before := ledger.levels[item] + ledger.awaited(item)) > room:
                try:
                    self._push(item)
                except DeadEndError:
                    break
                if ledger.levels[item] + ledger.awaited(item) >= before:
                    break
            if ledger.levels[item] + ledger.awaited(item) > room:
                raise DeadEndError(
                    f"the {as_quantity(amount)} of {stock.name} from {self.choices.name(entry)} "
                    f"does not fit its tank of {as_quantity(stock.capacity or 0)}"
                )

    def _push(self, item: int) -> None:
        self._first_that_works(
            (taker for taker in self.choices.takers(item) if taker not in self._pending),
            self.run,
            lambda: f"nothing takes the {self.stocks[item].name} that is left over",
        )

    def _use_up_side_outputs(self) -> None:
        mark = self.ledger.mark()
        try:
            self.use_up()
        except DeadEndError:
            self.ledger.take_back(mark)  # It may yet work once the pending runs are listed.

    def use_up(self, items: Iterable[int] | None = None) -> None:
        """Push on the open items, or the given ones and what comes of them, until none is left."""
        ledger = self.ledger
        spared = {item for entry in self._pending for item, _ in ledger.recipes[entry].takes}
        if items is not None:
            spared |= set(ledger.open) - set(items)
        least: dict[int, Amount] = {}
        top_ups = 0
        for _ in range(_MOST_RUNS_TO_USE_UP):
            item = next((item for item in reversed(ledger.open) if item not in spared), None)
            if item is None:
                return
            before = least.setdefault(item, ledger.levels[item])
            self._push(item)
            least[item] = min(before, ledger.levels[item])
            top_ups += ledger.levels[item] >= before and item in ledger.open
            if top_ups > _MOST_TOP_UPS:
                break
        raise DeadEndError(f"{self.stocks[item or 0].name} cannot be used up within its wait limit")
