"""The tables of the comparison with CP-SAT, and the verdict on each target."""

from dataclasses import dataclass
from statistics import mean

from benchmarks.support.contenders import HINTED_PEER, OURS, PEER, Run
from benchmarks.support.measuring import duration_text, markdown_table

TARGET_SHOPS = ("ft10", "la21", "ta01", "ta21", "ta51", "ta71")
_TARGET_SHOP_GAP = 0.04
_PROOF_PLANT = "three-stage-20x20y"
_NOT_RUN = "-"


@dataclass(frozen=True)
class Entry:
    """All runs on one plant. Each figure of a contender is the best over its worker counts."""

    plant: str
    runs: list[Run]
    published_best: float | None

    def of(self, contender: str) -> list[Run]:
        return [run for run in self.runs if run.contender == contender]

    def first_schedule(self, contender: str) -> float | None:
        return min((run.trace[0][0] for run in self.of(contender) if run.trace), default=None)

    def cost(self, contender: str, seconds: float) -> float | None:
        costs = (run.cost_at(seconds) for run in self.of(contender))
        return min((cost for cost in costs if cost is not None), default=None)

    def ran_for(self, contender: str, seconds: float) -> bool:
        return any(run.time_limit >= seconds for run in self.of(contender))

    def best_known(self) -> float | None:
        """The published figure, or a better one from these runs."""
        costs = [cost for run in self.runs for _, cost in run.trace]
        return min(filter(None, [self.published_best, *costs]), default=None)

    def gap(self, contender: str) -> float | None:
        cost, best = self.cost(contender, 10), self.best_known()
        return cost / best - 1 if cost and best else None


def plant_tables(entries: list[Entry]) -> str:
    titles = ["plant", "runs", "first schedule", "1 s", "10 s"]
    titles += ["CP-SAT: first schedule", "1 s", "10 s", "hinted CP-SAT: 1 s", "10 s", "best known"]
    targets = ["plant", "first schedule within 100 ms (10 ms up to 100 runs)"]
    targets += ["1 s within 1% of CP-SAT's 10 s", "the same, hinted", "10 s within 3% of the best"]
    parts = [
        markdown_table(titles, [_figures(entry) for entry in entries]),
        markdown_table(targets, [_verdicts(entry) for entry in entries if entry.of(OURS)]),
        *(_proof(run) for entry in entries for run in entry.of(OURS) if run.plant == _PROOF_PLANT),
    ]
    return "\n\n".join(parts + _partial_hints(entries))


def shop_table(entries: list[Entry]) -> str:
    contenders = (OURS, PEER, HINTED_PEER)
    rows: list[list[object]] = [
        [entry.plant, _cost_text(entry.best_known()), *(_shop_cell(entry, c) for c in contenders)]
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
    for contender in (OURS, PEER, HINTED_PEER):
        if contender != HINTED_PEER:
            first = duration_text(entry.first_schedule(contender))
            row.append(first if entry.of(contender) else _NOT_RUN)
        row += [
            _cost_text(entry.cost(contender, at)) if entry.ran_for(contender, at) else _NOT_RUN
            for at in (1, 10)
        ]
    return [*row, _cost_text(entry.best_known())]


def _verdicts(entry: Entry) -> list[object]:
    first = entry.first_schedule(OURS)
    allowed = 0.01 if entry.of(OURS)[0].operations <= 100 else 0.1
    row: list[object] = [entry.plant, _met(first is not None and first <= allowed)]
    for peer in (PEER, HINTED_PEER):
        comparable = entry.ran_for(OURS, 1) and entry.ran_for(peer, 10)
        verdict = _within(entry.cost(OURS, 1), entry.cost(peer, 10), 0.01)
        row.append(verdict if comparable else _NOT_RUN)
    verdict = _within(entry.cost(OURS, 10), entry.best_known(), 0.03)
    return [*row, verdict if entry.ran_for(OURS, 10) else _NOT_RUN]


def _proof(run: Run) -> str:
    met = _met(run.status == "optimal" and run.seconds <= 1)
    outcome = f"{run.status} after {duration_text(run.seconds)}"
    return f"{run.plant} proved optimal within 1 s: {met} ({outcome})."


def _partial_hints(entries: list[Entry]) -> list[str]:
    plants = [e.plant for e in entries if any(run.hint_is_whole is False for run in e.runs)]
    note = "CP-SAT's model could not take the hint as a whole solution on"
    return [f"{note}: {', '.join(plants)}."] if plants else []


def _shop_cell(entry: Entry, contender: str) -> str:
    if not entry.ran_for(contender, 10):
        return _NOT_RUN
    gap = entry.gap(contender)
    return "none" if gap is None else f"{_cost_text(entry.cost(contender, 10))} ({gap:.1%})"


def _mean_gap(entries: list[Entry], contender: str) -> float | None:
    gaps = [entry.gap(contender) for entry in entries if entry.ran_for(contender, 10)]
    known = [gap for gap in gaps if gap is not None]
    return mean(known) if len(known) == len(entries) else None


def _within(cost: float | None, reference: float | None, margin: float) -> str:
    if cost is None or reference is None:
        return _met(cost is not None)
    return f"{_met(cost <= reference * (1 + margin))} ({cost / reference - 1:+.1%})"


def _met(met: bool) -> str:
    return "met" if met else "**lost**"


def _cost_text(cost: float | None) -> str:
    return "none" if cost is None else f"{cost:.10g}"
