"""Write a chart as one file that loads nothing else."""

import base64
import hashlib
import html
import json
import re
from pathlib import Path
from string import Template

from daemon.charts.chart import Chart
from daemon.charts.svg import picture

ASSETS = Path(__file__).parent / "assets"

_STYLES = ("theme.css", "page.css", "gantt.css", "bars.css")
_OTHER_FORMATS = {".bmp", ".eps", ".gif", ".jpeg", ".jpg", ".pdf", ".png", ".tiff", ".webp"}
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def check_chart_path(path: Path) -> None:
    """Raise `ValueError` if the name promises a format that is not written."""
    if path.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"{path}: a chart is written as .html or .svg, not as {path.suffix}")


def write_chart(path: Path, chart: Chart) -> None:
    """Write a picture if the name ends in `.svg`, and otherwise a page with zoom and details."""
    check_chart_path(path)
    text = picture(chart) if path.suffix.lower() == ".svg" else _page(chart)
    path.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _page(chart: Chart) -> str:
    script = _bundle("report.js", set())
    style = "".join(map(_asset, _STYLES))
    return Template(_asset("report.html")).substitute(
        title=html.escape(chart["title"]),
        script=script,
        script_hash=_hash(script),
        style=style,
        style_hash=_hash(style),
        # Without "<", no name can end the element that holds the data.
        chart=json.dumps(chart, ensure_ascii=False).replace("<", "\\u003c"),
    )


def _bundle(module: str, included: set[str]) -> str:
    """A module's source with its imports in place, since a file has nowhere to fetch them.

    The modules then share one scope, so their top-level names must differ.
    """
    if module in included:
        return ""
    included.add(module)
    source = _EXPORT.sub("", _asset(module))
    return _IMPORT.sub(lambda match: _bundle(match[1], included), source)


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def _hash(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
