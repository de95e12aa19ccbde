"""What people have pinned and held, and why each order takes so long, on the live chart."""

from collections import defaultdict

from daemon.charts.chart import Bar, Chart, Row
from daemon.monitor import Payload
from daemon.web.live_chart import MOST_PLANNED

_HOLDS_ROW = "orders on hold"
_MOST_HOLDS_DRAWN = 4


def add_steering_marks(chart: Chart, state: Payload, schedule: Payload | None) -> None:
    pinned = {pin["operation"] for pin in state["pins"]}
    for bar in chart["bars"] if pinned else ():
        if bar["kind"] == "run" and bar["id"] in pinned:
            bar["pinned"] = True
    runs = defaultdict(list)
    for run in schedule["operations"][:MOST_PLANNED] if schedule else ():
        for order in run["for"]:
            runs[order].append(run["id"])
    orders = {order["order"]: order for order in state["orders"]}
    chances = {o["id"]: o["on_time_chance"] for o in schedule["orders"]} if schedule else {}
    for line in chart["orders"]:
        if order := orders.get(line["id"]):
            line["held"], line["runs"] = order["held"], runs[line["id"]]
            line["wait"] = order["waits_for"] and order["waits_for"]["message"]
            line["on_time_chance"] = chances.get(line["id"])
    if held := [name for name, order in orders.items() if order["held"]]:
        _add_holds(chart, held, state["now"])


def _add_holds(chart: Chart, orders: list[str], now: float) -> None:
    """A held order has no runs, so it gets a line of its own, from now on."""
    last = _MOST_HOLDS_DRAWN - 1
    labels = [*orders[:last], ", ".join(orders[last:])][: len(orders)]
    row = _HOLDS_ROW
    while any(each["unit"] == row for each in chart["rows"]):
        row += " "
    chart["rows"].append(Row(unit=row, lanes=len(labels)))
    chart["bars"] += [
        Bar(kind="hold", label=label, unit=row, start=now, end=None, lane=lane)
        for lane, label in enumerate(labels)
    ]
