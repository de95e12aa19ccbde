"""The cheapest cost of a small plant, by trying everything at every whole time unit.

Written from the rules alone, on `Plant` and `PlantState`: it shares no logic with the planner.
"""

from heapq import heappop, heappush
from itertools import count, product
from typing import NamedTuple

from planner.model.plant import Storage
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER

HOARD = 7 * AMOUNT_PER_UNIT
"""A tank without a capacity loses what exceeds this, or unlimited feed would never end."""


class TooManyStatesError(Exception):
    pass


class Situation(NamedTuple):
    """Times other than `now` are relative, so that the same situation later is known again."""

    now: int
    orders: frozenset
    lots: tuple  # (material, age, quantity), oldest first
    held: frozenset  # (unit, material, quantity, age)
    running: tuple  # (task, unit, time left)
    residues: frozenset  # (unit, family, cleaned)
    rests: frozenset  # (unit, the present unbroken span fit for cleaning, the longest one)


def cheapest_cost(plant, state, most_states=200_000):
    """None if there is no schedule. All times must be whole multiples of the time unit."""
    rules = _Rules(plant, state)
    tie = count()
    waiting = [(rules.sunk_cost(), next(tie), rules.first_situation())]
    seen = set()
    while waiting:
        cost, _, situation = heappop(waiting)
        key = situation._replace(now=min(situation.now, rules.last_date + 1))
        if key in seen:
            continue
        seen.add(key)
        if len(seen) > most_states:
            raise TooManyStatesError
        if rules.is_finished(situation):
            return cost
        for price, following in rules.successors(situation):
            heappush(waiting, (cost + price, next(tie), following))
    return None


class _Rules:
    def __init__(self, plant, state):
        self.plant, self.state, self.tick = plant, state, plant.time_unit
        self.materials = plant.materials
        self.down = {
            name: [s for s in (*unit.downtime, *state.outages.get(name, ())) if s.end > s.start]
            for name, unit in plant.units.items()
        }
        self.receipts = [r._replace(at=max(r.at, state.now)) for r in state.receipts]
        self.longest_changeover = {
            name: max([0, *(c.time for row in unit.changeovers.values() for c in row.values())])
            for name, unit in plant.units.items()
            if unit.changeovers
        }
        dates = [edge for spans in self.down.values() for span in spans for edge in span]
        dates += [r.at for r in self.receipts] + [order.due or 0 for order in state.orders]
        dates += [material.min_wait for material in self.materials.values()]
        dates += [changeover.end for changeover in state.cleaning]
        self.last_date = max([0, *(date for date in dates if date < FOREVER)])

    def sunk_cost(self):
        return sum(self._rate(self.state.orders, at) for at in range(0, self.state.now, self.tick))

    def first_situation(self):
        state, now = self.state, self.state.now
        lots = [
            (name, now - lot.made, lot.quantity) for name in state.lots for lot in state.lots[name]
        ]
        held = [(u, b.material, b.quantity, now - b.made) for u, b in state.held.items()]
        running = [(run.task, run.unit, run.end - now) for run in state.running]
        residues = frozenset((unit, *residue) for unit, residue in state.residues.items())
        rests = frozenset((unit, 0, 0) for unit in self.longest_changeover)
        first = Situation(now, frozenset(state.orders), lots, held, running, residues, rests)
        return self._settled(self._with_receipts(first))

    def is_finished(self, at):
        spoiling = any(self.materials[name].max_wait is not None for name, _, _ in at.lots)
        return not (at.orders or at.running or at.held or spoiling)

    def successors(self, at):
        for order in at.orders:
            if (lots := self._taken(at, {order.product: order.quantity})) is not None:
                yield 0, at._replace(orders=at.orders - {order}, lots=lots)
        for name, task in self.plant.tasks.items():
            if (lots := self._taken(at, task.consumes)) is None:
                continue
            for unit in task.durations:
                for batches in self._batch_choices(at, task, unit):
                    emptied = at._replace(lots=lots, held=at.held - set(batches))
                    continues = any(batch[0] == unit for batch in batches)
                    if self._may_start(emptied, task, unit, continues):
                        yield task.costs.get(unit, 0), self._started(emptied, name, unit)
        if (later := self._one_tick_later(at)) is not None:
            yield self._rate(at.orders, at.now), later

    def _rate(self, orders, now):
        prices = self.plant.objective
        late = [order for order in orders if order.due is not None and order.due <= now]
        return (
            prices.makespan
            + prices.completion * sum(order.weight for order in orders)
            + prices.tardiness * sum(order.weight for order in late)
        )

    def _taken(self, at, amounts):
        """The lots left after taking from the tanks, or None if that is not possible."""
        if any(
            self.materials[m].unlimited and at.now < self.materials[m].min_wait for m in amounts
        ):
            return None
        missing = {
            name: amount
            for name, amount in amounts.items()
            if self.materials[name].storage is Storage.TANK and not self.materials[name].unlimited
        }
        left = []
        for name, age, quantity in at.lots:
            taken = min(quantity, missing.get(name, 0))
            if taken and age >= self.materials[name].min_wait:
                missing[name] -= taken
                quantity -= taken
            if quantity:
                left.append((name, age, quantity))
        return None if any(missing.values()) else tuple(left)

    def _batch_choices(self, at, task, unit):
        def fitting(name, amount):
            material = self.materials[name]
            return [
                (where, what, quantity, age)
                for where, what, quantity, age in at.held
                if (what, quantity) == (name, amount)
                and age >= material.min_wait
                and (material.storage is Storage.UNIT or where == unit)
            ]

        inputs = task.consumes.items()
        return product(*(fitting(m, q) for m, q in inputs if self.materials[m].storage != "tank"))

    def _in_use(self, at, unit):
        stalled = [(run.task, run.unit, None) for run in self.state.stalled]
        return (
            sum(
                (on == unit) + self.plant.tasks[task].uses.get(unit, 0)
                for task, on, _ in (*at.running, *stalled)
            )
            + any(batch[0] == unit for batch in at.held)
            + any(c.unit == unit and c.end > at.now for c in self.state.cleaning)
        )

    def _is_down(self, unit, start, end):
        return any(start < span.end and span.start < end for span in self.down[unit])

    def _may_start(self, at, task, unit, continues):
        for name, wanted in {unit: 1, **task.uses}.items():
            if self._in_use(at, name) + wanted > self.plant.units[name].count:
                return False
            if self._is_down(name, at.now, at.now + task.durations[unit]):
                return False
        fits = all(self._fits(at, name, amount) for name, amount in task.produces.items())
        return fits and (continues or self._is_clean(at, unit, task.family))

    def _fits(self, at, name, amount):
        runs = [task for task, _, _ in at.running] + [run.task for run in self.state.stalled]
        amount += sum(self.plant.tasks[task].produces.get(name, 0) for task in runs)
        amount += sum(quantity for material, _, quantity in at.lots if material == name)
        amount += sum(quantity for _, material, quantity, _ in at.held if material == name)
        capacity = self.materials[name].capacity
        return capacity is None or amount <= capacity

    def _is_clean(self, at, unit, family):
        for where, before, cleaned in at.residues:
            if where == unit and not (cleaned and before == family):
                needed = self.plant.units[unit].changeover(before, family).time if before else 0
                return all(longest >= needed for name, _, longest in at.rests if name == unit)
        return True

    def _started(self, at, name, unit):
        task, residues = self.plant.tasks[name], at.residues
        if task.family and unit in self.longest_changeover:
            residues = frozenset(r for r in residues if r[0] != unit) | {(unit, task.family, False)}
        running = (*at.running, (name, unit, task.durations[unit]))
        touched = {unit, *task.uses}
        rests = frozenset((rest[0], 0, 0) if rest[0] in touched else rest for rest in at.rests)
        return self._settled(at._replace(running=running, residues=residues, rests=rests))

    def _one_tick_later(self, at):
        ages = [(lot[0], lot[1]) for lot in at.lots] + [(batch[1], batch[3]) for batch in at.held]
        if any(age == self.materials[name].max_wait for name, age in ages):
            return None
        later = at._replace(
            now=at.now + self.tick,
            lots=[(name, age + self.tick, quantity) for name, age, quantity in at.lots],
            held=[(*batch[:3], batch[3] + self.tick) for batch in at.held],
            running=[(task, unit, left - self.tick) for task, unit, left in at.running],
            rests=frozenset(self._rested(at, *rest) for rest in at.rests),
        )
        return self._settled(self._with_receipts(later))

    def _rested(self, at, unit, span, longest):
        if self._in_use(at, unit):
            return unit, 0, 0
        if self._is_down(unit, at.now, at.now + self.tick):
            return unit, 0, longest
        span = min(span + self.tick, self.longest_changeover[unit])
        return unit, span, max(span, longest)

    def _with_receipts(self, at):
        arriving = [(r.material, 0, r.quantity) for r in self.receipts if r.at == at.now]
        return at._replace(lots=[*at.lots, *arriving])

    def _settled(self, at):
        """End the runs that are due, and forget ages that no longer matter."""
        lots, held = list(at.lots), list(at.held)
        for task, unit, left in at.running:
            for name, amount in self.plant.tasks[task].produces.items() if left == 0 else ():
                if self.materials[name].storage is Storage.TANK:
                    lots.append((name, 0, amount))
                else:
                    held.append((unit, name, amount, 0))
        merged = {}
        for name, age, quantity in sorted(lots, key=lambda lot: (lot[0], -lot[1])):
            material, key = self.materials[name], (name, self._age(name, age))
            if material.capacity is None and material.max_wait is None:
                quantity = min(quantity, HOARD - sum(merged[k] for k in merged if k[0] == name))
            if quantity and not material.unlimited:
                merged[key] = merged.get(key, 0) + quantity
        return at._replace(
            lots=tuple((*key, quantity) for key, quantity in merged.items()),
            held=frozenset((*batch[:3], self._age(batch[1], batch[3])) for batch in held),
            running=tuple(sorted(run for run in at.running if run[2])),
        )

    def _age(self, name, age):
        material = self.materials[name]
        return min(age, material.min_wait) if material.max_wait is None else age
