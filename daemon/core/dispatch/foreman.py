"""Carry the plan out: complete orders and command work, but only from a plan that still holds."""

from daemon.core.belief.effect import Impact
from daemon.core.books import Books
from daemon.core.dispatch.audit import starts_new_work, unsafe_commands
from daemon.core.dispatch.dispatcher import Round
from daemon.core.dispatch.outbox import Outbox
from daemon.core.dispatch.shipping import ship
from daemon.core.planning.replanner import Replanner
from daemon.protocol.schedule import Cause
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Schedule

_PATIENCE_SECONDS = 0.2
"""How long a stream of harmless events may keep the plant waiting for an up-to-date plan."""
_MOST_DOUBLINGS = 8


class Foreman:
    def __init__(self, books: Books, replanner: Replanner) -> None:
        self._books = books
        self._replanner = replanner
        self.outbox = Outbox(books)
        self._look_at: Ticks = FOREVER
        self._give_up_at: Ticks = FOREVER
        self._hold_ups = 0
        self._waiting_since: Ticks | None = None

    @property
    def due(self) -> Ticks:
        replanner = self._replanner
        if replanner.behind or replanner.reacting:
            return self.outbox.due
        return min(self.outbox.due, self._look_at, self._give_up_at)

    def look_again(self) -> None:
        self._look_at = self._books.now

    def plant_changed(self) -> None:
        self._hold_ups = 0
        self.look_again()
        self.audit()

    def audit(self) -> None:
        if self._books.ledger.commands:
            for command, reason in unsafe_commands(self._books):
                self.outbox.cancel(command, reason)
                self._replanner.changed(Impact.UPSET, Cause(type="dispatch"))

    def take_back_new_work(self, reason: str) -> None:
        """Orders have shrunk, so the next plan decides anew on all that has not begun."""
        for command in list(self._books.ledger.commands.values()):
            if command.cancelled is None and starts_new_work(self._books, command):
                self.outbox.cancel(command, reason)

    def plan_settled(self, schedule: Schedule) -> None:
        self.look_again()
        for name in schedule.dropped:
            command = self._books.ledger.commands.get(name)
            if command and command.cancelled is None:
                self.outbox.cancel(command, "it can no longer run")
        self.audit()

    def advance(self) -> None:
        self.outbox.repeat()
        now, replanner, plan = self._books.now, self._replanner, self._replanner.editions.plan
        if replanner.behind and self._waiting_since is None:
            self._waiting_since = now
        if plan is None or replanner.reacting:
            return
        behind, since = replanner.behind, self._waiting_since
        starved = since is not None and now - since >= self._books.span(_PATIENCE_SECONDS)
        if self._look_at <= now:
            self._look_at = FOREVER
            if behind <= Impact.PROGRESS or starved:
                self._ship(plan.schedule)
            if behind is Impact.NONE or (starved and behind < Impact.UPSET):
                self._waiting_since = None
                self._dispatch(plan.schedule)
        if self._give_up_at <= now and not behind:
            self._give_up_at = FOREVER
            self._hold_ups += 1
            replanner.changed(Impact.PROGRESS, Cause(type="dispatch"))

    def _ship(self, schedule: Schedule) -> None:
        shipped, self._look_at = ship(self._books, schedule)
        if shipped:
            self._replanner.acted()
            self._replanner.changed(Impact.NONE, Cause(type="order_completed"))

    def _dispatch(self, schedule: Schedule) -> None:
        books = self._books
        if not books.policy.dispatch:
            return
        walk = Round(books, schedule)
        for command in walk.commands():
            self.outbox.issue(command)
            self._replanner.acted()
        if walk.departed:
            self._replanner.changed(Impact.UPSET, Cause(type="dispatch"))
        self._look_at = min(self._look_at, walk.next_due)
        patience = 2 * books.tolerance << min(self._hold_ups, _MOST_DOUBLINGS)
        self._give_up_at = min(max(walk.held_up_since, books.now) + patience, FOREVER)
