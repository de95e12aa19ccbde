"""Which tanks a chart shows, and their levels over time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache

from daemon.charts.work_record import Levels, OrderResult, Work
from planner.model.plant import Material, Plant, Receipt, Storage
from planner.model.quantities import FOREVER, Amount, Ticks

_MOST_TANKS = 16


@lru_cache(maxsize=4)
def charted_tanks(plant: Plant) -> list[str]:
    """Those whose level limits the plan or costs money, and with batch sizes the others too."""
    tanks = {n: m for n, m in plant.materials.items() if m.storage is Storage.TANK}
    has_sizes = any(task.sizes for task in plant.tasks.values())
    shown = [n for n, m in tanks.items() if not m.unlimited and (has_sizes or _matters(m))]
    kept = set(sorted(shown, key=lambda name: not _is_limited(tanks[name]))[:_MOST_TANKS])
    return [name for name in shown if name in kept]


def _is_limited(material: Material) -> bool:
    return material.capacity is not None or material.store is not None


def _matters(material: Material) -> bool:
    is_valued = material.price or material.holding_cost or material.target_stock
    return _is_limited(material) or bool(is_valued) or material.shelf_life is not None


def note_level(steps: list[tuple[Ticks, Amount]], at: Ticks, level: Amount) -> None:
    """Of several levels at one instant the last counts."""
    if steps and steps[-1][0] >= at:
        at = steps.pop()[0]
    if not steps or steps[-1][1] != level:
        steps.append((at, level))


def planned_levels(
    plant: Plant,
    stock: Mapping[str, Amount],
    now: Ticks,
    *,
    work: Iterable[Work],
    receipts: Iterable[Receipt],
    orders: Iterable[OrderResult],
) -> Levels:
    """From the stock that there is now. What is overdue happens now."""
    changes: dict[str, dict[Ticks, Amount]] = {
        name: defaultdict(int, {now: stock.get(name, 0)}) for name in charted_tanks(plant)
    }
    if not changes:
        return {}
    moves = [move for run in work for move in _moves(plant, run)] + list(receipts)
    moves += [
        Receipt(each.order.product, -each.order.quantity, each.completed)
        for each in orders
        if each.completed is not None
    ]
    for material, change, at in moves:
        if material in changes and at < FOREVER:
            changes[material][max(at, now)] += change
    levels: Levels = {name: [] for name in changes}
    for name, steps in levels.items():
        level = 0
        for at, change in sorted(changes[name].items()):
            level += change
            note_level(steps, at, max(0, level))
    return levels


def _moves(plant: Plant, run: Work) -> Iterator[Receipt]:
    if (task := plant.tasks.get(run.task or "")) is None:
        return
    if run.progress in (None, "planned", "commanded"):
        yield from (Receipt(name, -q, run.start) for name, q in task.inputs(run.size).items())
    if run.end is not None:
        yield from (Receipt(name, q, run.end) for name, q in task.outputs(run.size).items())
