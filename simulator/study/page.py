"""The page that compares each variant with the baseline. It stands alone, and has no script."""

import json
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from daemon.charts.export import ASSETS
from simulator.study.comparison import CONFIDENCE, Comparison, Reports, cautions, compare
from simulator.study.file import Study
from simulator.study.plot import add, add_plot
from simulator.study.wording import COST_TITLES, cost_row, interval_text, number

_STYLES = [ASSETS / "theme.css", ASSETS / "page.css", Path(__file__).with_name("page.css")]
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
_OTHER_FIGURES = {
    "makespan": "makespan",
    "tardiness": "tardiness",
    "orders.late": "late orders",
    "throughput": "orders an hour",
    "changeovers": "changeovers",
    "broken_waits": "broken waits",
}
_BADGES = {"lower": "badge good", "higher": "badge bad"}


def study_page(study: Study, reports: Reports) -> str:
    html = Element("html", lang="en")
    head = add(html, "head")
    add(head, "meta", charset="utf-8")
    add(head, "meta", content=_POLICY).set("http-equiv", "Content-Security-Policy")
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    add(head, "title", f"{study.name} · batchreach")
    add(head, "style", "".join(path.read_text(encoding="utf-8") for path in _STYLES))
    body = add(html, "body")
    header = add(body, "header", kind="masthead")
    add(header, "h1", study.name)
    facts = add(header, "dl", kind="facts")
    for title, value in [("baseline", study.baseline), ("seeds", len(study.seeds))]:
        fact = add(facts, "div")
        add(fact, "dt", title)
        add(fact, "dd", str(value))
    main = add(body, "main")
    for caution in [*study.warnings, *cautions(study, reports)]:
        add(main, "p", caution, "panel caution", role="note")
    for scenario in study.scenarios:
        _add_scenario(add(main, "section", kind="panel"), study, reports, scenario)
    changes = add(main, "section", kind="panel changes")
    add(changes, "h2", "What each variant changes in the plant file")
    rows = [
        [name, json.dumps(patch, ensure_ascii=False) if patch else "nothing"]
        for name, patch in study.variants.items()
    ]
    _add_table(changes, [], rows)
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def _add_scenario(section: Element, study: Study, reports: Reports, scenario: str) -> None:
    add(section, "h2", f"Scenario {scenario}")
    if not (costs := compare(study, reports, scenario, "cost")):
        add(section, "p", "The baseline has no results.", "nothing")
        return
    rows = _add_table(section, COST_TITLES, [cost_row(cost, study.baseline) for cost in costs])
    for row in rows:
        verdict, row[-1].text = row[-1].text or "", ""
        add(row[-1], "span", verdict, _BADGES.get(verdict, "badge"))
    if costs[1:]:
        add_plot(section, costs[1:])
    add(
        section,
        "h3",
        f"Other figures: the mean, and the {CONFIDENCE:.0%} interval of the difference",
    )
    figures = [compare(study, reports, scenario, figure) for figure in _OTHER_FIGURES]
    others = [
        [row[0].variant, *(_mean_and_interval(each, study.baseline) for each in row)]
        for row in zip(*figures, strict=True)
    ]
    _add_table(section, ["variant", *_OTHER_FIGURES.values()], others)
    details = add(section, "details")
    add(details, "summary", "Cost, seed by seed")
    seeds = [
        [str(seed), *(_seed_cost(cost, seed, study.baseline) for cost in costs)]
        for seed in costs[0].values
    ]
    _add_table(details, ["seed", *(cost.variant for cost in costs)], seeds)


def _mean_and_interval(comparison: Comparison, baseline: str) -> str:
    interval = "" if comparison.variant == baseline else interval_text(comparison)
    return f"{number(comparison.mean)}\n{interval}".strip()


def _seed_cost(cost: Comparison, seed: int, baseline: str) -> str:
    if seed not in cost.values:
        return "failed"
    difference = number(cost.values[seed] - cost.baseline_values[seed], signed=True)
    return number(cost.values[seed]) + ("" if cost.variant == baseline else f" ({difference})")


def _add_table(parent: Element, titles: list[str], rows: list[list[str]]) -> list[Element]:
    """The first cell of each row is its heading. Returns the rows."""
    table = add(add(parent, "div", kind="table"), "table")
    heading = add(add(table, "thead"), "tr")
    for title in titles:
        add(heading, "th", title, scope="col")
    body = add(table, "tbody")
    for name, *cells in rows:
        row = add(body, "tr")
        add(row, "th", name, scope="row")
        for cell in cells:
            add(row, "td", cell)
    return list(body)
