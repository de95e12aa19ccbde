"""Follow the stock through a schedule: inputs, room for outputs, lots' ages and orders."""

from operator import itemgetter

from planner.checker.context import BrokenRuleError, Case, Violation
from planner.checker.inventory import Tanks
from planner.checker.order_placement import order_positions
from planner.model.plant import Order
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity
from planner.model.schedule import Operation
from planner.runtime.interruption import paced

_Arrival = tuple[Ticks, str, Amount, bool]
"""When how much of which material arrives, and whether a run has promised it."""


def check_stock(case: Case) -> None:
    stock = _Stock(case)
    stock.follow_runs()
    stock.check_ending()


class _Stock:
    def __init__(self, case: Case) -> None:
        self.case, self.tanks = case, Tanks(case)
        # Both lists end with what comes next, and start with an entry that never comes.
        self.arrivals: list[_Arrival] = [(FOREVER, "", 0, False), *self._arrivals()]
        self.arrivals.sort(key=itemgetter(0), reverse=True)
        completions = [(done.at, case.orders[done.order]) for done in case.schedule.completions]
        self.completions = [(FOREVER, Order("", "", 0)), *reversed(completions)]
        self.completions.sort(key=itemgetter(0), reverse=True)
        self.postponed: dict[int, list[Order]] = {}
        """Orders that complete after the run at this index, at the instant of its start."""
        for run in (*case.state.running, *case.state.stalled):
            for name, amount in case.plant.tasks[run.task].produces.items():
                if case.plant.materials[name].capacity is not None:
                    self.tanks.promise(name, amount)

    def follow_runs(self) -> None:
        case, take = self.case, self.tanks.take
        tasks, materials = case.plant.tasks, case.plant.materials
        for index, run in paced(enumerate(case.runs)):
            start, task = run.start, tasks[run.task]
            if self.completions[-1][0] <= start:
                self._complete_orders(start, index)
            if self.arrivals[-1][0] <= start:
                self._receive(start)
            for name, amount in task.consumes.items():
                if fault := take(name, amount, start, 1):
                    raise case.broken_by(run, *fault)
            for name, amount in task.produces.items():
                if (capacity := materials[name].capacity) is not None:
                    self._reserve(run, name, amount, capacity)
                if run.end == start:
                    self.arrivals.append((start, name, amount, True))
            if index in self.postponed:
                self._receive(start)
                for order in self.postponed[index]:
                    self._complete(order, start, index)

    def check_ending(self) -> None:
        case = self.case
        self._complete_orders(case.makespan, len(case.runs))
        self._receive(case.makespan)
        completed = {completion.order for completion in case.schedule.completions}
        for order in case.orders:
            if order not in completed and order not in case.blocked:
                raise BrokenRuleError(Violation(9, f"order {order} is never completed"))
        for name in self.tanks.perishable_leftovers():
            if name not in case.stranded:
                left = f"{as_quantity(self.tanks.level(name))} of {name}"
                raise BrokenRuleError(Violation(9, f"{left} is left over, yet has a max_wait"))

    def _arrivals(self) -> list[_Arrival]:
        """All but the outputs of runs of no duration, which arrive in the midst of an instant."""
        state, tasks = self.case.state, self.case.plant.tasks
        ends = [(max(run.end, state.now), run.task) for run in state.running]
        ends += [(run.end, run.task) for run in self.case.runs if run.end > run.start]
        return [
            *[(max(at, state.now), name, q, False) for name, q, at in state.receipts if q],
            *[
                (end, name, q, True)
                for end, task in ends
                for name, q in tasks[task].produces.items()
            ],
        ]

    def _receive(self, until: Ticks) -> None:
        arrivals, tanks = self.arrivals, self.tanks
        while arrivals[-1][0] <= until:
            at, name, amount, promised = arrivals.pop()
            tanks.add(name, amount, at)
            if promised and name in tanks.promised:
                tanks.promised[name] -= amount

    def _reserve(self, run: Operation, name: str, amount: Amount, capacity: Amount) -> None:
        if (needed := self.tanks.promise(name, amount)) > capacity:
            room = f"room for {as_quantity(needed)} of {name}, with what is there and on its way"
            deed = f"needs {room}, but the capacity is {as_quantity(capacity)}"
            raise self.case.broken_by(run, 2, deed)

    def _complete_orders(self, until: Ticks, next_run: int) -> None:
        while (at := self.completions[-1][0]) <= until:
            self._receive(at)
            orders = []
            while self.completions[-1][0] == at:
                orders.append(self.completions.pop()[1])
            for order, position in order_positions(self.case, self.tanks, orders, at, next_run):
                if position == 0:
                    self._complete(order, at, next_run - 1)
                else:
                    self.postponed.setdefault(next_run + position - 1, []).append(order)

    def _complete(self, order: Order, at: Ticks, after_run: int) -> None:
        if fault := self.tanks.take(order.product, order.quantity, at, 8):
            message = f"order {order.id} completes at {self.case.time(at)} and {fault[1]}"
            raise BrokenRuleError(Violation(fault[0], message), at, after_run)
