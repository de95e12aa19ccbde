"""Runs under way whose output, with `room: at_end`, will not fit when their time is up.

Such a run stays in its unit, but a search takes its end as a fact. So the next search is told that
it ends when the last plan made room. If that plan has no room for it either, it counts as stalled.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from daemon.core.belief.room import fits, sharing_room
from planner.model.plant import Plant, Room
from planner.model.quantities import FOREVER, Amount, Ticks
from planner.model.schedule import Operation, Schedule
from planner.model.state import PlantState


class RoomWaits:
    def __init__(self) -> None:
        self.ends: dict[str, Ticks] = {}
        """By run, the soonest that it can end."""

    def learn(self, plant: Plant, state: PlantState, schedule: Schedule, noise: Ticks) -> bool:
        """Returns whether the schedule ends a run sooner than its output has room."""
        found = {
            run.id: FOREVER if run.id in self.ends else at
            for run in state.running
            if (at := _room_for(plant, state, schedule, run)) > run.end + noise
        }
        self.ends |= found
        return bool(found)


def _room_for(plant: Plant, state: PlantState, schedule: Schedule, run: Operation) -> Ticks:
    """The first instant from the run's end at which its outputs fit."""
    made = plant.tasks[run.task].produces
    tanks = [m for m in made if plant.materials[m].room is Room.AT_END and sharing_room(plant, m)]
    if not tanks:
        return run.end
    levels = Counter({name: sum(lot.quantity for lot in lots) for name, lots in state.lots.items()})
    changes = sorted(_stock_changes(plant, state, schedule, run), key=itemgetter(0))
    for at, instant in groupby(changes, key=itemgetter(0)):
        for _, name, amount in instant:
            levels[name] += amount
        if at >= run.end and all(fits(plant, name, levels) for name in tanks):
            return int(at)
    return FOREVER


def _stock_changes(
    plant: Plant, state: PlantState, schedule: Schedule, run: Operation
) -> Iterator[tuple[Ticks, str, Amount]]:
    """Without the outputs that queue behind the run's own."""
    under_way, orders = {each.id for each in state.running}, {o.id: o for o in state.orders}
    for each in schedule.operations:
        task = plant.tasks[each.task]
        if each.id not in under_way:
            yield from ((each.start, m, -amount) for m, amount in task.inputs(each.size).items())
        if each.id not in under_way or (each.end, each.id) <= (run.end, run.id):
            yield from ((each.end, m, amount) for m, amount in task.outputs(each.size).items())
    yield from ((receipt.at, receipt.material, receipt.quantity) for receipt in state.receipts)
    for name, at, _ in schedule.completions:
        yield at, orders[name].product, -orders[name].quantity
