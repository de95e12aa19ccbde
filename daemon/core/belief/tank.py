"""The stock of one material. It comes out the same in whichever order its events arrive."""

from bisect import insort
from collections.abc import Iterable
from dataclasses import dataclass, field

from daemon.core.belief.records import Move, Stamp
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.state import Lot

_MOVES_KEPT = 256
_DEBTS_KEPT = 32
_LOTS_KEPT = 10_000


@dataclass(slots=True)
class Tank:
    ages: bool = False
    """The material has a wait window or a shelf life, so its lots are told apart."""
    lots: list[Lot] = field(default_factory=list)
    counted: Ticks | None = None
    """The last count's time. It includes whatever happened earlier, however late that is heard."""
    moves: list[Move] = field(default_factory=list)
    """The latest changes, to add to a count that arrives after them."""
    owed: list[Move] = field(default_factory=list)
    """Taken without being there, and the time by which it must have been made."""
    seen_without_orders: Ticks = -1
    """The last count that showed the goods of all completed orders to have left."""
    shelf_life: Ticks | None = None

    @property
    def level(self) -> Amount:
        return sum(lot.quantity for lot in self.lots)

    def expiry(self, lot: Lot) -> Ticks:
        """The last instant at which it can be taken."""
        return FOREVER if self.shelf_life is None else lot.made + self.shelf_life

    def fresh(self, at: Ticks) -> list[Lot]:
        """The lots that will not have expired by then."""
        return [lot for lot in self.lots if self.expiry(lot) >= at]

    def usable(self, at: Ticks) -> Amount:
        return sum(lot.quantity for lot in self.fresh(at))

    def lasts_until(self, amount: Amount) -> Ticks:
        """The last instant at which so much has not expired."""
        until = FOREVER
        for lot in reversed(self.lots):
            if amount > 0:
                amount, until = amount - lot.quantity, self.expiry(lot)
        return until

    def ready_at(self, amount: Amount, min_wait: Ticks, at: Ticks) -> Ticks | None:
        """When so much of what is fresh `at` will have waited long enough, if there is so much."""
        for lot in self.fresh(at):
            amount -= lot.quantity
            if amount <= 0:
                return lot.made + min_wait
        return None if amount > 0 else 0

    def add(self, amount: Amount, stamp: Stamp) -> None:
        if self._note(amount, stamp):
            self._fill(amount, stamp.at)

    def take(self, amount: Amount, stamp: Stamp, slack: Ticks = 0) -> None:
        """What is lacking is owed, by a lot made up to `slack` later that is yet to be heard of."""
        if self._note(-amount, stamp):
            self._drain(self._remove_fresh(amount, stamp.at - slack), stamp.at + slack)

    def scrap(self, amount: Amount, stamp: Stamp, slack: Ticks) -> None:
        """Like `take`, but expired lots go first."""
        if self._note(-amount, stamp):
            self._drain(amount, stamp.at + slack)

    def ship(self, amount: Amount, at: Ticks) -> None:
        """Take an order's goods. No count that is heard of later puts them back."""
        self._remove_fresh(amount, at)

    def amend(self, booked: Move, amount: Amount, stamp: Stamp) -> None:
        """Put what was really added, and when, in the place of what was booked."""
        if booked in self.moves:
            self.moves.remove(booked)
        on_top = not self.count_includes(Stamp(booked.at))
        surplus = amount * self._note(amount, stamp) - booked.change * on_top
        at = max(booked.at, self.counted or 0)
        if surplus > 0:
            self._fill(surplus, at)
        elif surplus < 0:
            # The lot itself shrinks first, so that older ones keep their age.
            self.lots.sort(key=lambda lot: lot.made != booked.at)
            self._drain(-surplus, at)
            self.lots.sort()

    def level_at(self, at: Ticks) -> Amount:
        """What a count at that time should have found, orders aside."""
        return self.level - sum(move.change for move in self.moves if move.at > at)

    def remembers(self, at: Ticks) -> bool:
        """Whether all moves since then are still known."""
        return len(self.moves) < _MOVES_KEPT or at >= min(move.at for move in self.moves)

    def remove_oldest(self, amount: Amount) -> Amount:
        """Returns how much was lacking."""
        while amount and self.lots:
            made, quantity = self.lots[0]
            if quantity > amount:
                self.lots[0] = Lot(made, quantity - amount)
                return 0
            amount -= self.lots.pop(0).quantity
        return amount

    def count(self, level: Amount, stamp: Stamp, lots: Iterable[Lot] | None = None) -> None:
        if self.count_includes(stamp):
            return
        if lots is not None:
            self.lots = []
            for lot in lots:
                self._put(lot)
        self.counted = stamp.at
        for at, change in (move for move in self.moves if move.at > stamp.at):
            level += change
            if lots is not None:
                self._put(Lot(at, change))
        self.owed = []
        surplus = max(level, 0) - self.level
        if surplus < 0:
            self.remove_oldest(-surplus)
        self._put(Lot(stamp.at, surplus))

    def count_includes(self, stamp: Stamp) -> bool:
        return stamp.superseded or (self.counted is not None and stamp.at < self.counted)

    def _remove_fresh(self, amount: Amount, at: Ticks) -> Amount:
        """Pass over expired lots. Returns how much was lacking."""
        expired = [lot for lot in self.lots if self.expiry(lot) < at]
        self.lots = self.lots[len(expired) :]
        lacking = self.remove_oldest(amount)
        self.lots[:0] = expired
        return lacking

    def _note(self, change: Amount, stamp: Stamp) -> bool:
        if self.count_includes(stamp):
            return False
        if change:
            self.moves = [*self.moves[1 - _MOVES_KEPT :], Move(stamp.at, change)]
        return True

    def _fill(self, amount: Amount, at: Ticks) -> None:
        debts, self.owed = self.owed, []
        for debt in debts:
            paid = min(amount, debt.change) if at <= debt.at else 0
            amount -= paid
            if paid < debt.change:
                self.owed.append(Move(debt.at, debt.change - paid))
        self._put(Lot(at, amount))

    def _drain(self, amount: Amount, made_by: Ticks) -> None:
        if lacking := self.remove_oldest(amount):
            self.owed = [*self.owed[1 - _DEBTS_KEPT :], Move(made_by, lacking)]

    def _put(self, lot: Lot) -> None:
        if lot.quantity <= 0:
            return
        if self.lots and (not self.ages or len(self.lots) >= _LOTS_KEPT):
            last = self.lots.pop()
            lot = Lot(max(last.made, lot.made), last.quantity + lot.quantity)
        insort(self.lots, lot)
