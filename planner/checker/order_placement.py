"""Place the orders that complete at an instant among the runs that start then.

A schedule does not say where among those starts an order completes, so any position will do.
First is best, since it makes room, unless a run of no duration makes the product in that very
instant. Then an order must not come before its stock, nor take what a run needs first, nor come
after a run that needs its room.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, islice

from planner.checker.context import Context
from planner.checker.inventory import Inventory
from planner.model.plant import Order, Room
from planner.model.quantities import Amount, Ticks
from planner.model.schedule import Operation

_MOST_TRIALS = 20_000
"""Choosing the sequence is a packing problem. Beyond this effort, the check errs on refusal."""


def order_positions(
    context: Context, inventory: Inventory, orders: list[Order], now: Ticks, first_run: int
) -> list[tuple[Order, int]]:
    """For each order, how many of the instant's runs start before it completes."""
    last_run = first_run
    while last_run < len(context.runs) and context.runs[last_run].start == now:
        last_run += 1
    runs = context.runs[first_run:last_run]
    tasks = context.plant.tasks
    made_at_once = {name for run in runs if run.end == now for name in tasks[run.task].produces}
    positions = [(order, 0) for order in orders if order.product not in made_at_once]
    for product in sorted(made_at_once & {order.product for order in orders}):
        wanted = [order for order in orders if order.product == product]
        positions += _placed(wanted, *_limits(context, inventory, product, runs))
    return positions


def _limits(
    context: Context, inventory: Inventory, product: str, runs: list[Operation]
) -> tuple[list[Amount], list[Amount]]:
    """The least and the most that orders may have taken before each run. Neither ever falls."""
    material = context.plant.materials[product]
    usable = inventory.usable(product, runs[0].start)
    level = inventory.claimed(product)
    capacity = material.capacity if material.room is Room.AT_START else None
    least, most = [], []
    for run in runs:
        task = context.plant.tasks[run.task]
        taken = task.inputs(run.size).get(product, 0)
        given = task.outputs(run.size).get(product, 0)
        usable -= taken
        level += given - taken
        most.append(usable + inventory.slack)
        least.append(level - capacity if given and capacity is not None else 0)
        if run.end == run.start and not material.min_wait:
            usable += given
    return list(accumulate(least, max)), list(accumulate(reversed(most), min))[::-1]


def _placed(
    orders: list[Order], least: list[Amount], most: list[Amount]
) -> Iterator[tuple[Order, int]]:
    taken = 0
    by_size = sorted(orders, key=lambda order: order.quantity)
    for order in _sequence_that_makes_room(by_size, least, most) or by_size:
        taken += order.quantity
        yield order, bisect_left(most, taken)


def _sequence_that_makes_room(
    orders: list[Order], least: list[Amount], most: list[Amount]
) -> list[Order] | None:
    """Depth first over the sequences, each order completing as soon as the stock allows."""
    sequences = _viable_beginnings(orders, least, most)
    for sequence, taken in islice(sequences, _MOST_TRIALS):
        if taken >= least[-1]:
            chosen = set(sequence)
            return [*sequence, *(order for order in orders if order not in chosen)]
    return None


def _viable_beginnings(
    orders: list[Order], least: list[Amount], most: list[Amount]
) -> Iterator[tuple[list[Order], Amount]]:
    waiting: list[tuple[list[Order], list[Order], Amount]] = [([], orders, 0)]
    while waiting:
        sequence, rest, taken = waiting.pop()
        yield sequence, taken
        for index in {order.quantity: index for index, order in enumerate(rest)}.values():
            total = taken + rest[index].quantity
            position = bisect_left(most, total)
            if position == 0 or least[position - 1] <= taken:
                waiting.append(([*sequence, rest[index]], rest[:index] + rest[index + 1 :], total))
