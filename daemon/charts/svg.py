"""A chart as a still SVG picture, for documents and viewers that run no scripts."""

import math
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement, tostring

from daemon.charts.chart import Bar, Chart, Tank

_WIDTH, _MARGIN, _HEADER, _LANE, _LETTER = 1400, 16, 76, 28, 6.8
_LONGEST_UNIT_NAME = 32
_FILLS = {
    "changeover": "#fff",
    "wash": "#dff1f7",
    "pause": "#ffffffb0",
    "held": "#f6edd5",
    "transfer": "#f6edd5",
    "downtime": "#f3c9c6",
}
_PREFIXES = {"changeover": "clean for ", "held": "holds ", "transfer": "to ", "pause": "paused"}
_SHADED = ("closed", "short")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

Scale = Callable[[float], float]


def picture(chart: Chart) -> str:
    tops, heights, bottom = {}, {}, _HEADER
    for row in chart["rows"]:
        tops[row["unit"]], heights[row["unit"]] = bottom, row["lanes"] * _LANE
        bottom += row["lanes"] * _LANE
    names = list(tops.items())
    for tank in chart["tanks"]:
        names.append((f"{tank['material']}, 0 to {tank['top']:.6g}", bottom))
        bottom += _LANE
    longest = max((len(name) for name, _ in names), default=0)
    left = 2 * _MARGIN + _LETTER * min(longest, _LONGEST_UNIT_NAME)
    work = [bar for bar in chart["bars"] if bar["kind"] not in ("downtime", *_SHADED)]
    last = max((bar["end"] or bar["start"] for bar in work), default=0) or 1

    def x(time: float) -> float:
        return left + min(max(time / last, 0), 1) * (_WIDTH - 2 * _MARGIN - left)

    width, height = str(_WIDTH), str(bottom + _MARGIN)
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    svg.attrib |= {"width": width, "height": height, "font-family": "sans-serif", "font-size": "12"}
    _add(svg, "rect", width="100%", height="100%", fill="#fff")
    _add(svg, "text", chart["title"], x=_MARGIN, y=26, font_size=18)
    facts = [*chart["facts"], ("Time unit", f"{chart['seconds_per_time_unit']:g} s")]
    _add(svg, "text", " · ".join(f"{name}: {value}" for name, value in facts), x=_MARGIN, y=46)
    bars = [bar for bar in chart["bars"] if bar["start"] <= last]
    for bar in bars:
        if bar["kind"] in _SHADED:
            _shade(svg, bar, x, tops[bar["unit"]], heights[bar["unit"]])
    _draw_axis(svg, last, x, bottom)
    for name, top in names:
        _add(svg, "text", _shortened(name, _LONGEST_UNIT_NAME), x=_MARGIN, y=top + 18)
    for bar in bars:
        if bar["kind"] not in _SHADED:
            _draw_bar(svg, chart, bar, x, tops[bar["unit"]] + bar.get("lane", 0) * _LANE)
    for tank, (_, top) in zip(chart["tanks"], names[len(tops) :], strict=True):
        _draw_level(svg, tank, x, top + _LANE)
    return tostring(svg, encoding="unicode") + "\n"


def _draw_axis(svg: Element, last: float, x: Scale, bottom: float) -> None:
    power = 10.0 ** math.floor(math.log10(last / 10))
    step = next(power * factor for factor in (1, 2, 5, 10) if last / (power * factor) <= 15)
    for index in range(int(last / step) + 1):
        at = x(index * step)
        _add(svg, "line", x1=at, x2=at, y1=_HEADER - 4, y2=bottom, stroke="#ddd")
        _add(svg, "text", f"{index * step:.10g}", x=at, y=_HEADER - 8, text_anchor="middle")


def _shade(svg: Element, bar: Bar, x: Scale, top: float, height: float) -> None:
    away, left = bar.get("away", 1) * height, x(bar["start"])
    width = x(bar["end"] or math.inf) - left
    box = _add(svg, "rect", x=left, y=top + height - away, width=width, height=away, fill="#e3e6ea")
    _add(box, "title", bar["label"] or "closed")


def _draw_level(svg: Element, tank: Tank, x: Scale, floor: float) -> None:
    moves = [
        f"H{x(time):.1f}V{floor - level / tank['top'] * (_LANE - 4):.1f}"
        for time, level in tank["steps"]
    ]
    outline = f"M{x(0):.1f} {floor}{''.join(moves)}H{x(math.inf):.1f}V{floor}Z"
    _add(svg, "path", d=outline, fill="#d5e3f7", stroke="#1f5fbf", stroke_width=0.8)


def _draw_bar(svg: Element, chart: Chart, bar: Bar, x: Scale, top: float) -> None:
    end = math.inf if bar["end"] is None else bar["end"]
    left, width = x(bar["start"]), max(x(end) - x(bar["start"]), 1)
    fill = _FILLS.get(bar["kind"], "#ddd")
    if bar["kind"] == "run" and (recipe := chart["recipes"].get(bar["label"])):
        fill = "hsl({hue}, {saturation}%, 84%)".format(**recipe["group"]["colour"])
    prefix = "failed: " if bar.get("progress") == "failed" else _PREFIXES.get(bar["kind"], "")
    label, size = prefix + bar["label"], f" {bar['size']:.6g}" if "size" in bar else ""
    box = _add(svg, "rect", x=left, y=top + 3, width=width, height=_LANE - 6, fill=fill)
    box.attrib |= {"stroke": "#555", "stroke-width": "0.6"}
    if bar["kind"] != "run":
        box.set("stroke-dasharray", "3 2")
    _add(box, "title", f"{label}{size}: {bar['start']:.10g} to {end:.10g}")
    room = int((width - 6) / _LETTER) - len(size)
    if bar["kind"] != "pause" and (room >= 3 or (size and room >= -1)):
        text = _shortened(label, room) + size if room >= 3 else size.strip()
        _add(svg, "text", text, x=left + 4, y=top + 18)


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _add(parent: Element, tag: str, text: str = "", **attributes: str | float) -> Element:
    element = SubElement(parent, tag)
    for name, value in attributes.items():
        element.set(name.replace("_", "-"), value if isinstance(value, str) else f"{value:.6g}")
    element.text = _NOT_IN_XML.sub("\ufffd", text)
    return element
