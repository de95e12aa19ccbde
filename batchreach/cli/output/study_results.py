"""A study's results: a summary for the terminal, the CSV and the page."""

from pathlib import Path

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from batchreach.cli.output.files import writing
from batchreach.cli.output.progress import announce
from batchreach.cli.output.spreadsheet import csv_text
from planner.io.errors import printable
from simulator.study.comparison import Reports, cautions, columns, compare
from simulator.study.file import Study
from simulator.study.page import study_page
from simulator.study.replication import Key
from simulator.study.wording import COST_TITLES, cost_row


def print_comparison(study: Study, reports: Reports) -> None:
    console = Console(width=200, highlight=False)
    for scenario in study.scenarios:
        name, *figures, verdict = COST_TITLES
        titles = [Column(title, justify="right") for title in figures]
        table = Table(name, *titles, verdict, box=None, pad_edge=False)
        for cost in compare(study, reports, scenario, "cost"):
            table.add_row(*(Text(printable(cell)) for cell in cost_row(cost, study.baseline)))
        console.print(Text(printable(f"Scenario {scenario}")), table, "")
    for caution in cautions(study, reports):
        announce(printable(f"warning: {caution}"))


def write_results(study: Study, reports: Reports, folder: Path) -> None:
    csv_path, page_path = folder / "results.csv", folder / "comparison.html"
    text = _results_csv(study, reports)
    with writing(csv_path):
        # Excel needs the byte-order mark for names beyond ASCII, and scripts are better without.
        csv_path.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")
    with writing(page_path):
        page_path.write_text(study_page(study, reports), encoding="utf-8")
    announce(printable(f"Wrote {csv_path} and {page_path}."))


def _results_csv(study: Study, reports: Reports) -> str:
    """In the study file's order, whichever replay ended first."""
    rows = {
        each.key: columns(reports[each.key]) if each.key in reports else {"outcome": "error"}
        for each in study.replications
    }
    titles = list(dict.fromkeys(title for row in rows.values() for title in row))
    groups = list(dict.fromkeys(title.partition(".")[0] for title in titles))
    titles.sort(key=lambda title: groups.index(title.partition(".")[0]))
    lines = [[*key, *(row.get(title, "") for title in titles)] for key, row in rows.items()]
    return csv_text([[*Key._fields, *titles], *lines])
