"""A simulated plant's report, for people."""

import json
from collections.abc import Mapping

from planner.measures import TICKS_PER_SECOND
from planner.reading.errors import printable
from planner.reading.spans import span_text
from simulator.report import Outcome, Report

_VERDICTS = {
    Outcome.COMPLETE: "every order is complete",
    Outcome.BLOCKED: "every order is complete but those that are blocked",
    Outcome.DEADLOCK: "deadlock",
    Outcome.STALLED: "stalled, with work left that never starts",
    Outcome.STOPPED: "stopped",
}


def print_report(report: Report, as_json: bool) -> None:
    print(json.dumps(report.document()) if as_json else report_text(report))


def report_text(report: Report) -> str:
    time_unit = span_text(round(report.time_unit_seconds * TICKS_PER_SECOND))
    rows = [
        *headline_figures(report).items(),
        ("Runs", f"{report.runs}, and {report.changeovers} changeovers"),
        ("Disturbances", _counts(report.disturbances)),
        ("Commands", _counts(report.commands, always="impossible")),
        ("Overflows", str(report.overflows)),
        ("Plan changes", _plan_changes(report.plan_changes)),
        *_section("Utilisation", _utilisation(report.utilisation)),
        (
            "Left in stock",
            ", ".join(f"{n} {name}" for name, n in report.stock.items()) or "nothing",
        ),
        *_section("Left in units", [f"{what} in {unit}" for unit, what in report.held.items()]),
        *_section("Deadlocked", report.deadlocked),
        *_section("Blocked", [f"{order}: {why}" for order, why in report.blocked.items()]),
        *_section("Faults", report.faults),
    ]
    lines = [f"{label:<20}{value}" for label, value in rows]
    lines += [
        "",
        f"{report.plant}: {_VERDICTS[report.outcome]}. Times are in units of {time_unit}.",
    ]
    return "\n".join(map(printable, lines))


def summary_text(report: Report) -> str:
    """The few figures that a newcomer wants."""
    rows = [
        ("Summary", _VERDICTS[report.outcome]),
        ("Orders", f"{report.orders['completed']} shipped, {report.orders['late']} of them late"),
        ("Runs", f"{report.runs} in {report.makespan * report.time_unit_seconds:.0f} s"),
        ("Plans", f"{report.plan_changes['versions']} published"),
        (
            "Faults",
            f"{report.commands['impossible']} impossible commands, {report.overflows} overflows, "
            f"{report.broken_waits} broken wait limits",
        ),
    ]
    return "\n".join(f"{label:<11}{value}" for label, value in rows)


def headline_figures(report: Report) -> dict[str, str]:
    return {
        "Cost": _figure(report.cost),
        "Makespan": _figure(report.makespan),
        "Orders": _counts(report.orders, always="completed"),
        "Tardiness": _figure(report.tardiness),
        "Throughput": f"{report.throughput:.3g} orders an hour",
        "Broken wait limits": str(report.broken_waits),
    }


def _figure(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def _counts(counts: Mapping[str, int], always: str = "") -> str:
    kinds = {kind.replace("_", " "): n for kind, n in counts.items() if n or kind == always}
    return ", ".join(f"{kind} {n}" for kind, n in kinds.items()) or "none"


def _plan_changes(changes: Mapping[str, int]) -> str:
    return "versions {versions}, runs moved {moved}, near their start {near}".format(**changes)


def _utilisation(shares: Mapping[str, float]) -> list[str]:
    return [f"{share:4.0%}  {unit}" for unit, share in shares.items()]


def _section(label: str, lines: list[str]) -> list[tuple[str, str]]:
    return [("" if index else label, line) for index, line in enumerate(lines)]
