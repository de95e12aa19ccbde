"""Gaps to the best known costs by group, the rows that we lose, and those that got worse."""

import math
from collections import defaultdict
from statistics import fmean, median

from benchmarks.support.contenders import FAILED, MOMENTS, OLD, OURS
from benchmarks.support.entries import PEERS, Entry, cost_text, excess, share_text
from benchmarks.support.measuring import duration_text, markdown_table
from benchmarks.support.problems import HELD_OUT, TUNING

_NOT_RUN = "-"
_ALLOWED_LOSS, _ALLOWED_SLOWDOWN = 0.02, 0.2
_LAST = MOMENTS[-1]
_TIMES = [f"{moment:g} s" for moment in MOMENTS]


def gap_tables(entries: list[Entry]) -> str:
    return "\n\n".join([_by_group(entries), _lost_rows(entries), _by_problem(entries)])


def _by_group(entries: list[Entry]) -> str:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.problem.group].append(entry)
    published = [entry for entry in entries if entry.problem.best is not None]
    titles = ["group", "problems", f"ours: {_TIMES[0]}", *_TIMES[1:], "worst", "tuning half"]
    titles += ["held-out half", f"peer: {_TIMES[0]}", *_TIMES[1:], "our bound"]
    rows = [_group_row(name, members) for name, members in [*groups.items(), ("all", published)]]
    note = (
        "Mean gaps to the best known, over the problems with a schedule. The worst and the halves"
        " are ours at 10 s. The bound is its median distance below the best known."
    )
    return f"{note}\n\n{markdown_table(titles, rows)}"


def _group_row(name: str, entries: list[Entry]) -> list[object]:
    ours = [entry for entry in entries if entry.ran_for(_LAST, OURS)]
    halves = [[e for e in ours if e.problem.half == half] for half in (TUNING, HELD_OUT)]
    distances = [entry.bound_distance() for entry in entries if entry.of(OURS)]
    return [
        name,
        len(entries),
        *(_mean_gap(entries, moment, OURS) for moment in MOMENTS),
        share_text(max(_gap(entry, _LAST, OURS) for entry in ours)) if ours else _NOT_RUN,
        *(_mean_gap(half, _LAST, OURS) for half in halves),
        *(_mean_gap(entries, moment, *PEERS) for moment in MOMENTS),
        share_text(median(distances)) if distances else _NOT_RUN,
    ]


def _gap(entry: Entry, seconds: float, *contenders: str) -> float:
    return math.inf if entry.cost(seconds, *contenders) is None else entry.gap(seconds, *contenders)


def _mean_gap(entries: list[Entry], seconds: float, *contenders: str) -> str:
    gaps = [_gap(e, seconds, *contenders) for e in entries if e.ran_for(seconds, *contenders)]
    found = [gap for gap in gaps if math.isfinite(gap)]
    if not found:
        return "none" if gaps else _NOT_RUN
    counts = {"none": len(gaps) - len(found), "not run": len(entries) - len(gaps)}
    notes = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    return share_text(fmean(found)) + (f" ({notes})" if notes else "")


def _lost_rows(entries: list[Entry]) -> str:
    rows = _worse_than(entries, PEERS, MOMENTS, 0)
    if not any(entry.of(*PEERS) for entry in entries):
        return "The peer was not run."
    table = markdown_table(["problem", "at", "ours", "peer", "worse by"], rows)
    return f"The rows that we lose:\n\n{table}" if rows else "We lose no row."


def _worse_than(
    entries: list[Entry], others: tuple[str, ...], moments: tuple[float, ...], margin: float
) -> list[list[object]]:
    rows = []
    for entry in entries:
        for at in moments:
            costs = entry.cost(at, OURS), entry.cost(at, *others)
            if entry.ran_for(at, OURS) and entry.ran_for(at, *others) and excess(*costs) > margin:
                loss = _NOT_RUN if costs[0] is None else share_text(excess(*costs))
                rows.append([entry.plant, f"{at:g} s", *map(cost_text, costs), loss])
    return rows


def _by_problem(entries: list[Entry]) -> str:
    def cell(entry: Entry, at: float, *contenders: str) -> str:
        if not entry.ran_for(at, *contenders):
            return _NOT_RUN
        cost = entry.cost(at, *contenders)
        return "none" if cost is None else f"{cost_text(cost)} ({entry.gap(at, *contenders):.1%})"

    def row(entry: Entry) -> list[object]:
        ours = entry.of(OURS)
        return [
            *(entry.plant, entry.problem.half, cost_text(entry.best_known())),
            duration_text(entry.first_schedule(OURS)) if ours else _NOT_RUN,
            *(cell(entry, at, OURS) for at in MOMENTS),
            f"{cost_text(ours[0].bound)}, {ours[0].status}" if ours else _NOT_RUN,
            *(cell(entry, at, *PEERS) for at in MOMENTS),
            ", ".join(sorted({run.model for run in entry.of(*PEERS) if run.model})),
        ]

    titles = ["problem", "half", "best known", "ours: first schedule", *_TIMES, "bound"]
    titles += [f"peer: {_TIMES[0]}", *_TIMES[1:], "model"]
    return markdown_table(titles, [row(entry) for entry in entries])


def against_old(entries: list[Entry]) -> list[str]:
    if not (both := [entry for entry in entries if entry.of(OURS) and entry.of(OLD)]):
        return []
    rows = _worse_than(both, (OLD,), MOMENTS[1:], _ALLOWED_LOSS)
    for entry in both:
        now, before = entry.first_schedule(OURS), entry.first_schedule(OLD)
        if before and (slowdown := (now or math.inf) / before - 1) > _ALLOWED_SLOWDOWN:
            times = map(duration_text, (now, before))
            rows.append([entry.plant, "first schedule", *times, share_text(slowdown)])
        if entry.of(OLD)[0].status == "optimal" != entry.of(OURS)[0].status:
            rows.append([entry.plant, "proof", entry.of(OURS)[0].status, "optimal", _NOT_RUN])
    verdict = (
        f"Beside the older checkout on {len(both)} problems, {len(rows)} figures are more than"
        f" {_ALLOWED_LOSS:.0%} worse, more than {_ALLOWED_SLOWDOWN:.0%} slower or no longer proved."
    )
    table = markdown_table(["problem", "figure", "now", "older", "worse by"], rows)
    return [verdict, table] if rows else [verdict]


def failures(entries: list[Entry]) -> list[str]:
    return [
        f"**{run.contender} failed on {entry.plant}**: {run.reason}"
        for entry in entries
        for run in entry.runs
        if run.status == FAILED
    ]
