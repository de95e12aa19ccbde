"""The simulated plant at a glance, for a terminal."""

from collections.abc import Mapping

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from planner.io.errors import printable
from planner.model.quantities import AMOUNT_PER_UNIT, TICKS_PER_SECOND, Ticks, as_quantity
from simulator.physics.equipment import Equipment
from simulator.simulation import Simulation

_WIDTH = 80
_MOST_ORDERS = 6


def plant_panel(simulation: Simulation, expected: Mapping[str, float], dashboard: str) -> Panel:
    equipment, now = simulation.executor.equipment, simulation.executor.now
    halves = Table.grid(padding=(0, 2))
    halves.add_row(
        _units(equipment, now), Group(_tanks(equipment), "", _orders(simulation, expected))
    )
    title = Text(f"{equipment.plant.name} at {now / TICKS_PER_SECOND:.0f} s")
    return Panel(halves, title=title, subtitle=Text(dashboard), width=_WIDTH, border_style="dim")


def _units(equipment: Equipment, now: Ticks) -> Table:
    table = Table.grid(padding=(0, 1))
    for width in (10, 15, 10):
        table.add_column(width=width, no_wrap=True)
    for unit in equipment.plant.units:
        table.add_row(Text(unit), *_activity(equipment, unit, now))
    return table


def _activity(equipment: Equipment, unit: str, now: Ticks) -> list[RenderableType]:
    if unit in equipment.down:
        return [Text("BROKEN DOWN", "bold red")]
    for run in equipment.runs.values():
        if unit in run.claims:
            total = run.end - run.start - run.paused_for
            left = run.end - (now if run.paused_at is None else run.paused_at)
            bar = ProgressBar(total, total - left, complete_style="green", finished_style="green")
            return [Text(run.job.task or "changeover"), bar]
    if unit in equipment.held:
        return [Text(f"holds {equipment.held[unit].material}", "yellow")]
    return [Text("idle", "dim")]


def _tanks(equipment: Equipment) -> Text:
    levels = [
        f"{name} {as_quantity(tank.level)}/{tank.material.capacity // AMOUNT_PER_UNIT}"
        for name, tank in equipment.tanks.items()
        if tank.material.capacity is not None
    ]
    rows = ["  ".join(levels[first : first + 3]) for first in range(0, len(levels), 3)]
    return Text.assemble(("tanks  ", "bold"), "\n       ".join(rows))


def _orders(simulation: Simulation, expected: Mapping[str, float]) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, 1))
    table.add_column("order", no_wrap=True, max_width=10)
    table.add_column("for", no_wrap=True, max_width=8)
    table.add_column("planned", justify="right")
    table.add_column("due", justify="right")
    orders = sorted(simulation.warehouse.open.values(), key=lambda o: expected.get(o.id, 0))
    for order in orders[:_MOST_ORDERS]:
        table.add_row(
            Text(printable(order.id), "magenta" if order.weight > 1 else ""),
            Text(f"{as_quantity(order.quantity)} {order.product}"),
            f"{expected[order.id]:.0f} s" if order.id in expected else "",
            "" if order.due is None else f"{order.due / TICKS_PER_SECOND:.0f} s",
        )
    return table
