"""The safety margin where a wait limit is too short to take it from.

A step that must follow at once has no wait to shorten. Instead its chain starts later, so that
the units which the step needs are planned to be free a margin before the batch arrives.
"""

from daemon.core.books import Books
from planner.measures import Ticks
from planner.plant import Plant, Storage
from planner.schedule import Operation, Schedule


def delay_for_margin(books: Books, schedule: Schedule, head: int) -> Ticks:
    """By how much to put off the operation at index `head`, which makes a perishable batch."""
    plant, operations = books.ledger.plant, schedule.operations
    inputs = plant.tasks[operations[head].task].consumes
    if not books.margin or any(plant.materials[name].max_wait is not None for name in inputs):
        return 0
    delay, maker = 0, head
    while link := _next_step(plant, operations, maker):
        taker, limit = link
        free = _units_free_at(plant, schedule, taker, maker)
        if free is not None:
            delay = max(delay, free + books.margin - operations[maker].end - limit)
        maker = taker
    return min(delay, books.margin)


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


def _units_free_at(plant: Plant, schedule: Schedule, taker: int, maker: int) -> Ticks | None:
    """When other work leaves the units that the taker needs beside the maker's own."""
    operations = schedule.operations

    def units(operation: Operation) -> set[str]:
        return {operation.unit, *plant.tasks[operation.task].uses}

    needed = units(operations[taker]) - units(operations[maker])
    start = operations[taker].start
    times = [e.end for e in operations[:taker] if e.end <= start and needed & units(e)]
    times += [e.start for e in operations[:taker] if needed & set(e.sources.values())]
    times += [c.end for c in schedule.changeovers if c.before == operations[taker].id]
    return max(times, default=None)
