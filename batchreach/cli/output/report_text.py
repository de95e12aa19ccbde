"""A simulated plant's report, for people."""

import json
from collections.abc import Mapping

from daemon.protocol.state import LearnedDuration
from planner.io.errors import printable
from planner.io.spans import span_text
from planner.model.quantities import TICKS_PER_SECOND, counted
from simulator.replay.journal_lines import JournalLine
from simulator.reporting.performance import Performance
from simulator.reporting.report import Outcome, Report

_VERDICTS = {
    Outcome.COMPLETE: "every order is complete",
    Outcome.BLOCKED: "every order is complete but those that are blocked",
    Outcome.DEADLOCK: "deadlock",
    Outcome.STALLED: "stalled, with work left that never starts",
    Outcome.STOPPED: "stopped",
}


def print_report(report: Report, as_json: bool) -> None:
    print(json.dumps(report.document()) if as_json else report_text(report))


def report_text(figures: Performance) -> str:
    time_unit = span_text(round(figures.time_unit_seconds * TICKS_PER_SECOND))
    rows = [
        *headline_figures(figures).items(),
        ("Runs", f"{figures.runs}, and {counted(figures.changeovers, 'changeover')}"),
        ("Plan changes", _plan_changes(figures.plan_changes)),
        *_section("Utilisation", _utilisation(figures.utilisation)),
    ]
    verdict = "as the journal has it"
    if isinstance(figures, Report):
        rows += _verdict(figures)
        verdict = _VERDICTS[figures.outcome]
    lines = [f"{label:<20}{value}" for label, value in rows]
    lines += ["", f"{figures.plant}: {verdict}. Times are in units of {time_unit}."]
    return "\n".join(map(printable, lines))


def _verdict(report: Report) -> list[tuple[str, str]]:
    stock = ", ".join(f"{quantity} {name}" for name, quantity in report.stock.items())
    return [
        ("Disturbances", _counts(report.disturbances)),
        ("Commands", _counts(report.commands, always="impossible")),
        ("Overflows", str(report.overflows)),
        *_unless_none({"Overruns": report.overruns}).items(),
        ("Left in stock", stock or "nothing"),
        *_section("Left in units", [f"{what} in {unit}" for unit, what in report.held.items()]),
        *_section("Deadlocked", report.deadlocked),
        *_section("Blocked", [f"{order}: {why}" for order, why in report.blocked.items()]),
        *_section("Faults", report.faults),
    ]


def remark_text(remark: JournalLine) -> str:
    return printable(f"{remark.seq:>6} {remark.time:>10.3f}  {remark.kind:<12}{remark.text}")


def durations_text(durations: list[LearnedDuration]) -> str:
    rows = [("task", "unit", "file", "learned", "difference", "spread", "runs")]
    rows += [
        (
            printable(each.task if each.size is None else f"{each.task}, size {each.size:g}"),
            printable(each.unit),
            f"{each.file:g}",
            f"{each.learned:g}",
            f"{each.learned / each.file - 1:+.0%}",
            f"{each.spread:g}",
            str(each.runs),
        )
        for each in durations
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map("{:{}{}}".format, row, "<<>>>>>", widths)) for row in rows)
    return "\n".join(["Durations that differ from the plant file", *lines])


def summary_text(report: Report) -> str:
    """The few figures that a newcomer wants."""
    faults = {
        "impossible command": report.commands["impossible"],
        "overflow": report.overflows,
        "broken wait limit": report.broken_waits,
    }
    rows = [
        ("Summary", _VERDICTS[report.outcome]),
        ("Orders", f"{report.orders['completed']} shipped, {report.orders['late']} of them late"),
        ("Runs", f"{report.runs} in {report.makespan * report.time_unit_seconds:.0f} s"),
        ("Plans", f"{report.plan_changes['versions']} published"),
        ("Faults", ", ".join(counted(number, noun) for noun, number in faults.items())),
    ]
    return "\n".join(f"{label:<11}{value}" for label, value in rows)


def headline_figures(report: Performance) -> dict[str, str]:
    return {
        "Cost": _figure(report.cost),
        "Makespan": _figure(report.makespan),
        "Orders": _counts(report.orders, always="completed"),
        "Tardiness": _figure(report.tardiness),
        "Throughput": f"{report.throughput:.3g} orders an hour",
        "Broken wait limits": str(report.broken_waits),
    } | _unless_none(
        {"Expired lots": report.expired_lots, "Missed deadlines": report.missed_deadlines}
    )


def _unless_none(counts: Mapping[str, int]) -> dict[str, str]:
    return {label: str(count) for label, count in counts.items() if count}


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
