"""All that can happen next in a situation, each with its price and its entry in a schedule."""

from planner.model.calendar import WEEK
from planner.model.plant import Room
from planner.model.quantities import AMOUNT_PER_UNIT, FOREVER
from planner.model.schedule import Changeover, Completion, Operation
from tests.support.exhaustive.calendars import Calendars
from tests.support.exhaustive.situation import History, Job, Situation
from tests.support.exhaustive.stock import Stock


class Rules:
    def __init__(self, plant, state):
        self.plant, self.state, self.tick = plant, state, plant.time_unit
        self.stock, self.calendars = Stock(plant, state), Calendars(plant, state)
        horizon = plant.objective.horizon
        self.horizon = FOREVER if horizon is None else state.now + horizon
        self.stalled = [self._fact(run, FOREVER) for run in state.stalled]
        self.ways = [
            (name, task, unit, size)
            for name, task in plant.tasks.items()
            for unit in task.durations
            for size in _sizes(task, unit)
        ]
        dates = [*self.calendars.dates, self.horizon, *(r.at for r in self.stock.receipts)]
        dates += [at or 0 for o in state.orders for at in (o.due, o.not_before, o.deadline)]
        dates += [material.min_wait for material in plant.materials.values()]
        self.last_date = max([0, *(date for date in dates if date < FOREVER)])
        self.period = self.tick
        if any(unit.shifts for unit in plant.units.values()):
            self.period = WEEK if plant.timezone == "UTC" else FOREVER

    def key(self, at):
        """After the last date, time only repeats."""
        since = at.now - self.last_date - self.tick
        return at if since < self.period else at._replace(now=at.now - since + since % self.period)

    def sunk_cost(self):
        return sum(self._rate(self.state.orders, at) for at in range(0, self.state.now, self.tick))

    def first_situation(self):
        state, now, units = self.state, self.state.now, self.plant.units
        lots = [(m, now - lot.made, lot.quantity) for m in state.lots for lot in state.lots[m]]
        held = [(u, b.material, b.quantity, now - b.made) for u, b in state.held.items()]
        jobs = [self._fact(run, run.end - now) for run in state.running]
        for cleaning in state.cleaning:
            needs = ((cleaning.unit, 1), *cleaning.uses.items())
            jobs.append(Job(cleaning.end - now, needs, is_fact=True))
        for run in state.running:
            for name, source in run.sources.items():
                left = min(run.end, run.start + self.plant.materials[name].transfer_time) - now
                if source != run.unit and left > 0:
                    jobs.append(Job(left, ((source, 1),), is_fact=True))
        histories = tuple(
            (name, History(True, *state.residues[name]) if name in state.residues else History())
            for name, unit in units.items()
            if unit.has_changeovers or unit.wash
        )
        first = Situation(now, frozenset(state.orders), lots, held, jobs, histories)
        return self.stock.settled(self.stock.with_receipts(first))

    def closing_cost(self, at):
        """What it adds to end the schedule here. Infinite if that is against the rules."""
        stock, materials = self.stock, self.plant.materials
        if at.orders or at.held or any(job.task or not job.is_fact for job in at.jobs):
            return float("inf")
        spoiling = any(materials[name].max_wait is not None for name, _, _ in at.lots)
        if spoiling or not all(stock.fits(at, name) for name in at.must_fit):
            return float("inf")
        cost, levels = 0, stock.levels(at)
        for now in range(at.now, self.horizon, self.tick) if self.horizon < FOREVER else ():
            cost += stock.worth(levels, "holding_cost")
            for receipt in stock.receipts:
                levels[receipt.material] += receipt.quantity * (receipt.at == now + self.tick)
        if any(levels[name] < material.target_stock for name, material in materials.items()):
            return float("inf")
        return cost - stock.worth(levels, "price")

    def successors(self, at):
        for order in at.orders:
            lots = self.stock.taken(at, {order.product: order.quantity})
            in_time = order.deadline is None or at.now <= order.deadline
            if lots is not None and in_time and at.now >= (order.not_before or 0):
                done = at._replace(orders=at.orders - {order}, lots=lots)
                yield 0, done, Completion(order.id, at.now)
        for name, task, unit, size in self.ways:
            if (lots := self.stock.taken(at, task.inputs(size))) is not None:
                for batches in self.stock.batch_choices(at, task.inputs(size), unit):
                    emptied = at._replace(lots=lots, held=at.held - set(batches))
                    yield from self._runs(emptied, name, unit, size, batches)
        for unit, history in at.histories:
            yield from self._cleanings(at, unit, history)
        if self._may_wait(at):
            holding = self.stock.worth(self.stock.levels(at), "holding_cost")
            yield self._rate(at.orders, at.now) + holding, self._one_tick_later(at), None

    def _fact(self, run, left):
        needs = ((run.unit, 1), *self.plant.tasks[run.task].uses.items())
        return Job(left, needs, run.task, run.size, is_fact=True)

    def _rate(self, orders, now):
        prices = self.plant.objective
        late = [order for order in orders if order.due is not None and order.due <= now]
        return (
            prices.makespan
            + prices.completion * sum(order.weight for order in orders)
            + prices.tardiness * sum(order.weight for order in late)
        )

    def _in_use(self, at, unit):
        shares = (n for job in (*at.jobs, *self.stalled) for name, n in job.needs if name == unit)
        return sum(shares) + any(batch[0] == unit for batch in at.held)

    def _length(self, at, needs, work, pausable=False):
        """None if the work cannot start now."""
        count = self.calendars.count if work else self.calendars.count_for_no_time
        if any(self._in_use(at, unit) + n > count(unit, at.now) for unit, n in needs):
            return None
        length = self.calendars.length([unit for unit, _ in needs], at.now, work, pausable)
        return None if length is None or at.now + length > self.horizon else length

    def _runs(self, at, name, unit, size, batches):
        task, materials = self.plant.tasks[name], self.plant.materials
        moves = [(at, materials[what].transfer_time) for at, what, _, _ in batches if at != unit]
        at = at._replace(jobs=(*at.jobs, *(Job(t, ((source, 1),)) for source, t in moves if t)))
        needs = ((unit, 1), *task.uses.items())
        work = task.duration(unit, size) + max([0, *(time for _, time in moves)])
        if (length := self._length(at, needs, work, task.pausable)) is None:
            return
        price = task.costs.get(unit, 0)
        price += task.costs_per_size.get(unit, 0) * (size or 0) / AMOUNT_PER_UNIT
        if task.family and (history := at.history(unit)):
            if len(moves) == len(batches):
                if (cleaned := self._made_ready(unit, history, task.family)) is None:
                    return
                price, history = price + cleaned[0], cleaned[1]
            at = at.with_history(unit, History(True, task.family, runs=history.runs))
        for used, _ in needs:
            if history := at.history(used):
                at = at.with_history(used, history._replace(changed_over_to=None))
        at = at._replace(jobs=(*at.jobs, Job(length, needs, name, size)))
        if all(materials[m].room is Room.AT_END or self.stock.fits(at, m) for m in task.produces):
            sources = {what: where for where, what, _, _ in batches}
            run = Operation("", name, unit, at.now, at.now + length, sources, size=size)
            yield price, self.stock.settled(at), run

    def _changeover(self, unit, history, family):
        if history.has_run and not (history.cleaned and history.family == family):
            return self.plant.units[unit].changeover(history.family, family)
        return None

    def _made_ready(self, unit, history, family):
        """What is still to pay for cleaning, and the history with the run. None if not clean."""
        price, runs, wash = 0, history.runs, self.plant.units[unit].wash
        if changeover := self._changeover(unit, history, family):
            if changeover.time and history.changed_over_to != family:
                return None
            price, runs = changeover.cost, 0 if changeover.time else runs
        if wash and runs >= wash.every:
            if wash.cleaning.time:
                return None
            price, runs = price + wash.cleaning.cost, 0
        return price, history._replace(runs=runs + 1 if wash else 0)

    def _cleanings(self, at, unit, history):
        """A changeover is paid for by the run that needs it."""
        if history.changed_over_to:
            return
        families = {task.family: 0 for _, task, on, _ in self.ways if on == unit and task.family}
        options = [
            (self._changeover(unit, history, to), to, history._replace(changed_over_to=to))
            for to in families
        ]
        if (wash := self.plant.units[unit].wash) and history.runs:
            options.append((wash.cleaning, None, history._replace(runs=0)))
        for cleaning, to, after in options:
            if cleaning and 0 < cleaning.time < FOREVER:
                job = Job(cleaning.time, ((unit, 1), *cleaning.uses.items()))
                if self._length(at, job.needs, job.left):
                    busy = at.with_history(unit, after)._replace(jobs=(*at.jobs, job))
                    entry = Changeover("", unit, at.now, at.now + job.left, to, wash=not to)
                    yield 0 if to else cleaning.cost, self.stock.settled(busy), entry

    def _may_wait(self, at):
        if at.now >= self.horizon or self.stock.must_be_taken_now(at):
            return False
        if any(order.deadline is not None and order.deadline <= at.now for order in at.orders):
            return False
        planned = {unit for job in at.jobs if not job.is_fact for unit, _ in job.needs}
        if any(0 < self.calendars.count(u, at.now) < self._in_use(at, u) for u in planned):
            return False
        return all(self.stock.fits(at, name) for name in at.must_fit)

    def _one_tick_later(self, at):
        later = at._replace(
            now=at.now + self.tick,
            lots=[(name, age + self.tick, quantity) for name, age, quantity in at.lots],
            held=[(*batch[:3], batch[3] + self.tick) for batch in at.held],
            jobs=[job._replace(left=job.left - self.tick) for job in at.jobs],
            must_fit=frozenset(),
        )
        return self.stock.settled(self.stock.with_receipts(later))


def _sizes(task, unit):
    if not task.sizes:
        return [None]
    least, most = task.sizes[unit]
    return [size for size in range(task.size_step, most + 1, task.size_step) if size >= least]
