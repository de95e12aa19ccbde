"""Start a chain a little later, so that messages in transit cannot make it break a wait limit.

All else that its steps need is then planned to be ready a margin before the batch arrives.
"""

from collections.abc import Callable, Iterator, Mapping

from daemon.core.belief.room import sharing_room
from planner.model.plant import Order, Plant, Storage
from planner.model.quantities import FOREVER, Ticks
from planner.model.schedule import Operation, Schedule


def delay_for_margin(plant: Plant, schedule: Schedule, head: int, margin: Ticks) -> Ticks:
    """By how much to put off the operation at index `head`, which makes a perishable batch."""
    operations = schedule.operations
    delay, maker = 0, head
    while link := _next_step(plant, operations, maker):
        taker, limit = link
        ready = max(_other_needs(plant, schedule, taker, maker), default=None)
        if ready is not None:
            delay = max(delay, ready + margin - operations[maker].end - limit)
        maker = taker
    return min(delay, margin)


def delay_for_shelf_life(
    plant: Plant, orders: Mapping[str, Order], schedule: Schedule, head: int, margin: Ticks
) -> Ticks:
    """By how much to put off a chain, so that no lot of it is needed at the instant it expires."""
    operations, delay = schedule.operations, 0
    link: tuple[int, Ticks] | None = (head, 0)
    while link:
        maker = operations[link[0]]
        for material in plant.tasks[maker.task].produces:
            if (shelf_life := plant.materials[material].shelf_life) is None:
                continue
            needed_at = [e.start for e in operations if material in plant.tasks[e.task].consumes]
            needed_at += [
                at
                for name, at, _ in schedule.completions
                if name in orders and orders[name].product == material
            ]
            expiry = maker.end + shelf_life
            tight = [at for at in needed_at if maker.end < at <= expiry]
            delay = max([delay, *(at + margin - expiry for at in tight)])
        link = _next_step(plant, operations, link[0])
    return delay


def slack_behind(
    plant: Plant, schedule: Schedule, head: int, begun: Callable[[str], bool]
) -> Ticks:
    """How far a chain can slip before it keeps a chain that has begun from one of its units."""
    operations = schedule.operations
    latest_starts: dict[str, list[tuple[int, Ticks]]] = {}
    for index in [index for index, each in enumerate(operations) if begun(each.id)]:
        while link := _next_step(plant, operations, index):
            taker, limit = link
            latest = operations[index].end + limit
            latest_starts.setdefault(operations[taker].unit, []).append((taker, latest))
            if begun(operations[index := taker].id):
                break
    slack, link = FOREVER, (head, 0)
    while link and latest_starts:
        step = operations[link[0]]
        behind = [at for index, at in latest_starts.get(step.unit, ()) if index > link[0]]
        slack = min([slack, *(at - step.end for at in behind)])
        link = _next_step(plant, operations, link[0])
    return max(0, slack)


def _next_step(
    plant: Plant, operations: tuple[Operation, ...], maker: int
) -> tuple[int, Ticks] | None:
    """The operation that takes the maker's perishable output, and that output's wait limit."""
    made = operations[maker]
    for material in plant.tasks[made.task].produces:
        if (limit := plant.materials[material].max_wait) is None:
            continue
        for index in range(maker + 1, len(operations)):
            taker = operations[index]
            takes = taker.start >= made.end and material in plant.tasks[taker.task].consumes
            if takes and _could_take(plant, taker, material, made.unit):
                return index, limit
    return None


def _could_take(plant: Plant, taker: Operation, material: str, unit: str) -> bool:
    in_tank = plant.materials[material].storage is Storage.TANK
    return in_tank or taker.sources.get(material, taker.unit) == unit


def _other_needs(plant: Plant, schedule: Schedule, taker: int, maker: int) -> Iterator[Ticks]:
    """When other work gives the taker its units, its other inputs and room for its output."""
    step, made = schedule.operations[taker], schedule.operations[maker]
    task, makers_task = plant.tasks[step.task], plant.tasks[made.task]
    units = {step.unit, *task.uses} - {made.unit, *makers_task.uses}
    inputs = task.consumes.keys() - makers_task.produces.keys()
    tanks = {rival for name in task.produces for rival in sharing_room(plant, name)}
    for other in schedule.operations[:taker]:
        its = plant.tasks[other.task]
        gives = units & {other.unit, *its.uses} or inputs & its.produces.keys()
        if gives and other.end <= step.start:
            yield other.end
        if other is not made and (units & {*other.sources.values()} or tanks & its.consumes.keys()):
            yield other.start
    yield from (each.end for each in schedule.changeovers if each.before == step.id)
