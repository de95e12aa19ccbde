"""The three-stage plant: a reactor is held from charge to drain, and tanks are cumulative."""

from collections import defaultdict
from itertools import pairwise

from benchmarks.peer.formulation import Formulation, Run
from planner.model.quantities import AMOUNT_PER_UNIT

_ROUTES = {"X": ("A", "B11", "B31"), "Y": ("B", "B13", "B32")}
"""By product: its raw material, the tank of that, and its own tank."""


def is_three_stage(plant):
    return {"fill_C", "react_X", "react_Y", "drain_X", "ship_X"} <= plant.tasks.keys()


def three_stage(plant):
    m = Formulation(plant, "intervals and tanks")
    batches = {order: order.quantity // AMOUNT_PER_UNIT for order in plant.orders}
    m.horizon = (40 * sum(batches.values()) + 100) * plant.time_unit // m.step
    in_tank, on_unit, loads = defaultdict(list), defaultdict(list), defaultdict(list)

    def run(task, picks=None, rank=0):
        durations = m.durations(task)
        new = Run(task, picks or m.choice(durations), m.time(), m.time(), rank)
        m.cp.add(new.end == new.start + sum(d * new.picks[u] for u, d in durations.items()))
        m.runs.append(new)
        return new

    def plain_run(task, rank=0):
        new = run(task, rank=rank)
        for unit, time in m.durations(task).items():
            span = m.cp.new_optional_fixed_size_interval_var(new.start, time, new.picks[unit], "")
            on_unit[unit].append(span)
        return new

    for order, count in batches.items():
        product, drained = order.product, 0
        raw, feed, tank = _ROUTES[product]
        for batch in range(count):
            if batch % 2 == 0:
                ship = plain_run(f"ship_{product}")
                m.done[order.id] = ship.end
            charge = run(f"charge_{raw}")
            react = run(f"react_{product}", charge.picks)
            # At one instant, what takes from a tank goes before what fills it.
            drain = run(f"drain_{product}", charge.picks, rank=1)
            m.cp.add(react.start >= charge.end)
            m.cp.add(drain.start == react.end)
            m.cp.add(ship.start >= drain.end)
            m.cp.add(drain.start >= drained)
            drained = drain.end
            for unit, pick in charge.picks.items():
                work = sum(m.durations(step.task)[unit] for step in (charge, react, drain))
                on_unit[unit].append(m.span(charge.start, drain.end, pick, work))
                loads[unit].append(work * pick)
            for task, buffer, taker in ((f"fill_{raw}", feed, charge), ("fill_C", "B12", react)):
                fill = plain_run(task, rank=1)
                m.cp.add(taker.start >= fill.end)
                in_tank[buffer].append(m.span(fill.start, taker.start))
            in_tank[tank].append(m.span(drain.start, ship.start))
        for earlier, later in pairwise(r for r in m.runs if r.task == f"ship_{product}"):
            m.cp.add(earlier.start <= later.start)
    for tank, spans in in_tank.items():
        m.cp.add_cumulative(
            spans, [1] * len(spans), plant.materials[tank].capacity // AMOUNT_PER_UNIT
        )
    for spans in on_unit.values():
        m.cp.add_no_overlap(spans)
    m.loads = [sum(load) for load in loads.values()]
    m.minimize_cost()
    return m
