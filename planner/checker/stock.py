"""Follow the stock through a schedule: inputs, room for outputs, lots' ages and orders."""

from heapq import heappop, heappush
from operator import itemgetter

from planner.checker.context import BrokenRuleError, Context, Violation
from planner.checker.cost import final_levels
from planner.checker.inventory import Inventory
from planner.checker.order_placement import order_positions
from planner.model.plant import Order, Room
from planner.model.quantities import FOREVER, Amount, Ticks, as_quantity
from planner.model.schedule import Operation
from planner.runtime.interruption import paced

_Arrival = tuple[Ticks, str, Amount, bool]
"""When how much of which material arrives, and whether a run has promised it."""


def check_stock(context: Context) -> None:
    stock = _Stock(context)
    stock.follow_runs()
    stock.check_ending()


class _Stock:
    def __init__(self, context: Context) -> None:
        self.context, self.inventory = context, Inventory(context)
        # Both lists end with what comes next, and start with an entry that never comes.
        self.arrivals: list[_Arrival] = [(FOREVER, "", 0, False), *self._arrivals()]
        self.arrivals.sort(key=itemgetter(0), reverse=True)
        completions = [
            (done.at, context.orders[done.order]) for done in context.schedule.completions
        ]
        self.completions = [(FOREVER, Order("", "", 0)), *reversed(completions)]
        self.completions.sort(key=itemgetter(0), reverse=True)
        self.postponed: dict[int, list[Order]] = {}
        """Orders that complete after the run at this index, at the instant of its start."""
        self.instant_runs = {run.start for run in context.runs if run.end == run.start}
        """When there are runs of no duration."""
        self.must_fit: list[tuple[Ticks, int, str]] = [(FOREVER, 0, "")]
        """A heap of the ends, indices and outputs of runs that need room only at their end."""
        for run in (*context.state.running, *context.state.stalled):
            for name, amount in context.plant.tasks[run.task].outputs(run.size).items():
                material = context.plant.materials[name]
                limited = material.capacity is not None or material.store
                if limited and material.room is Room.AT_START:
                    self.inventory.promise(name, amount)

    def follow_runs(self) -> None:
        context, take, promise = self.context, self.inventory.take, self.inventory.promise
        tasks, materials = context.plant.tasks, context.plant.materials
        commanded = {run.id for run in context.state.committed if context.state.live}
        for index, run in paced(enumerate(context.runs)):
            start, task, size = run.start, tasks[run.task], run.size
            if self.must_fit[0][0] < start:
                self._check_room_at_end(start, index)
            if self.completions[-1][0] <= start:
                self._complete_orders(start, index)
            if self.arrivals[-1][0] <= start:
                self._receive(start)
            for name, amount in (task.consumes if size is None else task.inputs(size)).items():
                if fault := take(name, amount, start, 1):
                    raise context.broken_by(run, *fault)
            for name, amount in (task.produces if size is None else task.outputs(size)).items():
                if (material := materials[name]).capacity is not None or material.store:
                    if material.room is Room.AT_END:
                        # A commanded run is fixed, and stays in its unit until its output fits.
                        if run.id not in commanded:
                            heappush(self.must_fit, (run.end, index, name))
                    elif promise(name, amount) > (material.capacity or 0) or material.store:
                        self._check_room_at_start(run, name)
                if run.end == start:
                    self.arrivals.append((start, name, amount, True))
            if index in self.postponed:
                self._receive(start)
                for order in self.postponed[index]:
                    self._complete(order, start, index)

    def check_ending(self) -> None:
        context = self.context
        self._check_room_at_end(FOREVER, len(context.runs))
        self._complete_orders(context.makespan, len(context.runs))
        self._receive(context.makespan)
        completed = {completion.order for completion in context.schedule.completions}
        for order in context.orders:
            if order not in completed and order not in context.blocked:
                raise BrokenRuleError(Violation(9, f"order {order} is never completed"))
        for name in self.inventory.perishable_leftovers():
            if name not in context.stranded and not self._only_late_receipts_of(name):
                left = f"{as_quantity(self.inventory.level(name))} of {name}"
                raise BrokenRuleError(Violation(9, f"{left} is left over, yet has a max_wait"))
        if not context.state.live:
            self._check_targets()

    def _only_late_receipts_of(self, name: str) -> bool:
        """A live plan need not yet use up what arrives after its last order."""
        context, state = self.context, self.context.state
        last = max([state.now, *(done.at for done in context.schedule.completions)])
        late = [r for r in state.receipts if r.material == name and last < r.at <= context.makespan]
        return state.live and self.inventory.level(name) <= sum(r.quantity for r in late)

    def _check_targets(self) -> None:
        for name, stock in final_levels(self.context).items():
            target = self.context.plant.materials[name].target_stock
            if stock + self.inventory.slack < target:
                short = f"{as_quantity(stock)}, below its target_stock of {as_quantity(target)}"
                raise BrokenRuleError(Violation(9, f"the final stock of {name} is {short}"))

    def _arrivals(self) -> list[_Arrival]:
        """All but the outputs of runs of no duration, which arrive in the midst of an instant."""
        state, tasks = self.context.state, self.context.plant.tasks
        runs = [run._replace(end=max(run.end, state.now)) for run in state.running]
        runs += [run for run in self.context.runs if run.end > run.start]
        return [
            *[(max(at, state.now), name, q, False) for name, q, at in state.receipts if q],
            *[
                (run.end, name, q, True)
                for run in runs
                for name, q in (
                    tasks[run.task].outputs(run.size) if run.size else tasks[run.task].produces
                ).items()
            ],
        ]

    def _receive(self, until: Ticks) -> None:
        arrivals, inventory = self.arrivals, self.inventory
        while arrivals[-1][0] <= until:
            at, name, amount, promised = arrivals.pop()
            inventory.add(name, amount, at)
            if promised and name in inventory.promised:
                inventory.promised[name] -= amount

    def _check_room_at_start(self, run: Operation, name: str) -> None:
        if lack := self.inventory.lack_of_room(name):
            raise self.context.broken_by(run, 2, f"needs room for {lack}")

    def _check_room_at_end(self, before: Ticks, next_run: int) -> None:
        """At the instants before this one, each of which is over by now."""
        while self.must_fit[0][0] < before:
            end, index, name = heappop(self.must_fit)
            self._complete_orders(end, next_run)
            self._receive(end)
            if lack := self.inventory.lack_of_room(name):
                deed = f"ends at {self.context.time(end)} and needs room for {lack}"
                violation = self.context.broken_by(self.context.runs[index], 2, deed).violation
                raise BrokenRuleError(violation, end, next_run)

    def _complete_orders(self, until: Ticks, next_run: int) -> None:
        while (at := self.completions[-1][0]) <= until:
            self._receive(at)
            orders = []
            while self.completions[-1][0] == at:
                orders.append(self.completions.pop()[1])
            positions = [(order, 0) for order in orders]
            if at in self.instant_runs:
                positions = order_positions(self.context, self.inventory, orders, at, next_run)
            for order, position in positions:
                if position == 0:
                    self._complete(order, at, next_run - 1)
                else:
                    self.postponed.setdefault(next_run + position - 1, []).append(order)

    def _complete(self, order: Order, at: Ticks, after_run: int) -> None:
        if fault := self.inventory.take(order.product, order.quantity, at, 8):
            message = f"order {order.id} completes at {self.context.time(at)} and {fault[1]}"
            raise BrokenRuleError(Violation(fault[0], message), at, after_run)
