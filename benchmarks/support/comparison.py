"""The tables of the comparison with CP-SAT, and the verdict on each target."""

import math
from statistics import mean

from benchmarks.support.contenders import HINTED_PEER, MOMENTS, OURS, PEER, Run
from benchmarks.support.entries import PEERS, Entry, cost_text, excess
from benchmarks.support.measuring import duration_text, markdown_table
from benchmarks.support.problems import TARGET_SHOPS

_TARGET_SHOP_GAP = 0.04
_PROOF_PLANT = "three-stage-20x20y"
_NOT_RUN = "-"


def plant_tables(entries: list[Entry]) -> str:
    titles = ["plant", "runs", "first schedule", "0.1 s", "1 s", "10 s"]
    titles += ["peer: first schedule", "1 s", "10 s", "hinted CP-SAT: 1 s", "10 s", "best known"]
    targets = ["plant", "first schedule within 100 ms (10 ms up to 100 runs)"]
    targets += [
        "1 s within 1% of the peer's 10 s",
        "the same, hinted",
        "0.1 s matches the peer's 10 s",
    ]
    targets += ["10 s within 3% of the best"]
    parts = [
        markdown_table(titles, [_figures(entry) for entry in entries]),
        markdown_table(targets, [_verdicts(entry) for entry in entries if entry.of(OURS)]),
        *(
            _proof(run)
            for entry in entries
            if entry.plant == _PROOF_PLANT
            for run in entry.of(OURS)
        ),
    ]
    return "\n\n".join(parts + _partial_hints(entries))


def shop_table(entries: list[Entry]) -> str:
    contenders = (OURS, PEER, HINTED_PEER)
    rows: list[list[object]] = [
        [entry.plant, cost_text(entry.best_known()), *(_shop_cell(entry, c) for c in contenders)]
        for entry in entries
    ]
    six = [entry for entry in entries if entry.plant in TARGET_SHOPS]
    verdict = []
    if len(six) == len(TARGET_SHOPS):
        means = [_mean_gap(six, contender) for contender in contenders]
        cells = [_NOT_RUN if gap is None else f"{gap:.1%}" for gap in means]
        rows.append([f"mean of {', '.join(TARGET_SHOPS)}", "", *cells])
        if means[0] is not None:
            met = _met(means[0] <= _TARGET_SHOP_GAP)
            verdict = [f"A mean gap of at most {_TARGET_SHOP_GAP:.0%} on those six: {met}."]
    titles = ["job shop", "best known", "batchreach at 10 s", "CP-SAT", "hinted CP-SAT"]
    return "\n\n".join([markdown_table(titles, rows), *verdict, *_partial_hints(entries)])


def _figures(entry: Entry) -> list[object]:
    row: list[object] = [entry.plant, max(run.operations for run in entry.runs)]
    for who, moments in [((OURS,), MOMENTS), (PEERS, (1, 10)), ((HINTED_PEER,), (1, 10))]:
        if HINTED_PEER not in who:
            row.append(duration_text(entry.first_schedule(*who)) if entry.of(*who) else _NOT_RUN)
        row += [
            cost_text(entry.cost(at, *who)) if entry.ran_for(at, *who) else _NOT_RUN
            for at in moments
        ]
    return [*row, cost_text(entry.best_known())]


def _verdicts(entry: Entry) -> list[object]:
    first = entry.first_schedule(OURS)
    allowed = 0.01 if entry.of(OURS)[0].operations <= 100 else 0.1
    row: list[object] = [entry.plant, _met(first is not None and first <= allowed)]
    for at, peers, margin in [(1, PEERS, 0.01), (1, (HINTED_PEER,), 0.01), (0.1, PEERS, 0)]:
        comparable = entry.ran_for(at, OURS) and entry.ran_for(10, *peers)
        verdict = _within(entry.cost(at, OURS), entry.cost(10, *peers), margin)
        row.append(verdict if comparable else _NOT_RUN)
    verdict = _within(entry.cost(10, OURS), entry.best_known(), 0.03)
    return [*row, verdict if entry.ran_for(10, OURS) else _NOT_RUN]


def _proof(run: Run) -> str:
    met = _met(run.status == "optimal" and run.seconds <= 1)
    outcome = f"{run.status} after {duration_text(run.seconds)}"
    return f"{_PROOF_PLANT} proved optimal within 1 s: {met} ({outcome})."


def _partial_hints(entries: list[Entry]) -> list[str]:
    plants = [e.plant for e in entries if any(run.hint_is_whole is False for run in e.runs)]
    note = "CP-SAT's model could not take the hint as a whole solution on"
    return [f"{note}: {', '.join(plants)}."] if plants else []


def _shop_cell(entry: Entry, contender: str) -> str:
    if not entry.ran_for(10, contender):
        return _NOT_RUN
    cost = entry.cost(10, contender)
    return "none" if cost is None else f"{cost_text(cost)} ({entry.gap(10, contender):.1%})"


def _mean_gap(entries: list[Entry], contender: str) -> float | None:
    gaps = [entry.gap(10, contender) for entry in entries if entry.ran_for(10, contender)]
    known = [gap for gap in gaps if math.isfinite(gap)]
    return mean(known) if len(known) == len(entries) else None


def _within(cost: float | None, reference: float | None, margin: float) -> str:
    if cost is None or reference is None:
        return _met(cost is not None)
    return f"{_met(excess(cost, reference) <= margin)} ({excess(cost, reference):+.1%})"


def _met(met: bool) -> str:
    return "met" if met else "**lost**"
