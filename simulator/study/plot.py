"""The differences from the baseline as SVG: a dot for each seed, and the mean with its interval."""

import math
from xml.etree.ElementTree import Element, SubElement

from simulator.study.comparison import Comparison
from simulator.study.wording import interval_text, number

_WIDTH, _MARGIN, _ROW, _AXIS = 720, 36, 64, 40


def add(parent: Element, tag: str, text: str = "", kind: str = "", **attributes: object) -> Element:
    """Text goes in as text, so no name can become markup. `kind` is the CSS class."""
    named = {"class": kind} if kind else {}
    child = SubElement(parent, tag, named | {key: str(value) for key, value in attributes.items()})
    child.text = text
    return child


def add_plot(parent: Element, comparisons: list[Comparison]) -> None:
    shown = [
        x for each in comparisons for x in (*each.differences.values(), *(each.interval or ()))
    ]
    ticks = _ticks(min(0, *shown), max(0, *shown))
    bottom = _ROW * len(comparisons)

    def x(value: float) -> float:
        share = (value - ticks[0]) / (ticks[-1] - ticks[0])
        return round(_MARGIN + share * (_WIDTH - 2 * _MARGIN), 1)

    svg = add(parent, "svg", kind="plot", viewBox=f"0 0 {_WIDTH} {bottom + _AXIS}", role="img")
    svg.set("aria-label", "Differences in cost from the baseline")
    for tick in ticks:
        add(svg, "line", kind="grid" if tick else "zero", x1=x(tick), x2=x(tick), y1=0, y2=bottom)
        add(svg, "text", number(tick, signed=True), "tick", x=x(tick), y=bottom + 15)
    legend = "Cost minus the baseline's: a dot for each seed, and the mean with its interval"
    add(svg, "text", legend, "tick", x=_WIDTH / 2, y=bottom + 34)
    for index, comparison in enumerate(comparisons):
        top = index * _ROW
        row = add(svg, "g", kind=comparison.verdict.replace(" ", "-"))
        add(row, "text", comparison.variant, "name", x=2, y=top + 15)
        for place, (seed, difference) in enumerate(comparison.differences.items()):
            dot = add(
                row, "circle", kind="seed", cx=x(difference), cy=top + 26 + place % 3 * 4, r=3
            )
            add(dot, "title", f"seed {seed}: {number(difference, signed=True)}")
        if interval := comparison.interval:
            ends = {"x1": x(interval[0]), "x2": x(interval[1]), "y1": top + 48, "y2": top + 48}
            add(add(row, "line", "", "interval", **ends), "title", interval_text(comparison))
        add(row, "circle", kind="mean", cx=x(comparison.difference), cy=top + 48, r=5)


def _ticks(least: float, most: float) -> list[float]:
    """Round values that span the range."""
    if least == most:
        return [-1, 0, 1]
    rough = max((most - least) / 8, 0.001)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * n for n in range(math.floor(least / step), math.ceil(most / step) + 1)]
