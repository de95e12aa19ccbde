"""The automata that follow the global clock: calendars, receipts, orders and the plant's end."""

from planner.automata.network import OrderAutomaton
from planner.automata.timed.automaton import Automaton, Edge, Location, Price
from planner.automata.timed.shared import ENDED, Shared
from planner.automata.timed.terms import NOW, Comparison, amount, number, ticks
from planner.model.quantities import FOREVER, Ticks, in_time_units


def calendar(shared: Shared, unit: int, until: Ticks) -> Automaton | None:
    """Time cannot go past a change that the work under way does not allow."""
    if not shared.has_calendar(unit):
        return None
    own, present = shared.structure.units[unit], shared.present(unit)
    steps = [(0, present.initial.value), *shared.network.units[unit].calendar.steps(0, until + 1)]
    steps = [step for step in steps if step[0] < FOREVER]
    names = ["at first", *[f"{n} from {_time(shared, at)}" for at, n in steps[1:]]]
    ends = [*[at for at, _ in steps[1:]], FOREVER]
    locations = [
        Location(name, _by(end), is_final=True) for name, end in zip(names, ends, strict=True)
    ]
    edges, closes = [], FOREVER
    for step in reversed(range(1, len(steps))):
        (_, before), (at, count) = steps[step - 1 : step + 1]
        guards, updates = [NOW.equals(ticks(at))], [present.becomes(number(count))]
        if not count:
            guards.append(shared.of_unit(unit, "cannot_pause").equals(number(0)))
            closes = at
        else:
            updates.append(shared.closes(unit).becomes(ticks(closes)))
            guards += [shared.of_unit(unit, "busy").at_most(number(count))] * (count < own.size)
        label = ("close" if count < before else "open", own.name)
        edges.append(Edge(names[step - 1], names[step], label, guards, updates))
    return Automaton(f"calendar of {own.name}", locations, edges[::-1])


def receipts(shared: Shared, stock: int) -> Automaton | None:
    if not (arrivals := shared.arrivals(stock)):
        return None
    name, times = shared.stocks[stock].name, [*[at for at, _ in arrivals], FOREVER]
    locations = [Location(f"{n} received", _by(at), is_final=True) for n, at in enumerate(times)]
    edges = []
    for n, (at, quantity) in enumerate(arrivals):
        ends, due = (locations[n].name, locations[n + 1].name), NOW.equals(ticks(at))
        updates = shared.give({stock: amount(quantity)})
        updates.append(shared.next_receipt(stock).becomes(ticks(times[n + 1])))
        edges.append(Edge(*ends, ("receive", name), [due], updates))
        if shared.before_the_end and shared.stocks[stock].max_wait is not None:
            # What comes after the last run need not be taken, so it gets no clock.
            edges.append(Edge(*ends, ("leave", name), [due, ENDED.equals(number(1))], updates))
    return Automaton(f"receipts of {name}", locations, edges)


def order(shared: Shared, own: OrderAutomaton) -> Automaton:
    takes = shared.flows(own.takes)
    guards = [*shared.can_take(takes), *shared.before_the_end]
    guards += [NOW.at_least(ticks(own.not_before))] if own.not_before else []
    locations, edges = [Location("open", _by(own.deadline), _rates(own.open_rate))], []
    if own.late_rate and own.due is not None and own.due < own.deadline:
        locations = [
            Location("open", _by(max(0, own.due)), _rates(own.open_rate)),
            Location("late", _by(own.deadline), _rates(own.open_rate + own.late_rate)),
        ]
        guard, overdue = NOW.equals(ticks(max(0, own.due))), _rates(own.price(0))
        edges.append(Edge("open", "late", ("fall due", own.id), [guard], [], overdue))
    paid_if = locations[-1:] if own.price(0) else locations
    edges += [
        Edge(
            at.name,
            "complete",
            ("complete", own.id),
            guards,
            shared.take(takes) + shared.after_work,
        )
        for at in paid_if
    ]
    return Automaton(f"order {own.id}", [*locations, Location("complete", is_final=True)], edges)


def plant(shared: Shared, last_end: Ticks) -> Automaton:
    """With a horizon, stock goes on costing after the last run."""
    horizon, holding = shared.network.horizon, shared.stock_prices(lambda s: s.holding_rate)
    rates = [*_rates(shared.structure.makespan_rate), *holding]
    working = Location("working", _by(last_end), rates, is_final=horizon >= FOREVER)
    if horizon >= FOREVER:
        return Automaton("plant", [working], [])
    perishable = [index for index, stock in enumerate(shared.stocks) if stock.max_wait is not None]
    guards, updates = shared.receipts_are_in(perishable), [ENDED.becomes(number(1))]
    locations = [working, Location("waiting", _by(horizon), holding, is_final=True)]
    return Automaton("plant", locations, [Edge("working", "waiting", ("stop",), guards, updates)])


def _by(time: Ticks) -> list[Comparison]:
    return [NOW.at_most(ticks(time))] if time < FOREVER else []


def _rates(rate: float) -> list[Price]:
    return [Price(rate)] if rate else []


def _time(shared: Shared, time: Ticks) -> int | float:
    return in_time_units(time, shared.structure.time_unit)
