"""Compare a variant with the baseline, seed by seed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev
from typing import Final

from simulator.study.file import Study
from simulator.study.replication import Key, ReportDocument

CONFIDENCE: Final = 0.95

Reports = Mapping[Key, ReportDocument]


@dataclass(frozen=True)
class Comparison:
    """One figure under one scenario, over the seeds for which both plants have a report."""

    variant: str
    values: dict[int, float]
    baseline_values: dict[int, float]

    @property
    def mean(self) -> float:
        return fmean(self.values.values())

    @property
    def differences(self) -> dict[int, float]:
        return {seed: value - self.baseline_values[seed] for seed, value in self.values.items()}

    @property
    def difference(self) -> float:
        return fmean(self.differences.values())

    @property
    def interval(self) -> tuple[float, float] | None:
        """Student's interval for the mean difference. One seed gives none."""
        if (count := len(self.values)) < 2:
            return None
        margin = t_quantile(count - 1) * stdev(self.differences.values()) / math.sqrt(count)
        return self.difference - margin, self.difference + margin

    @property
    def verdict(self) -> str:
        if not any(self.differences.values()):
            return "the same"
        if self.interval is None:
            return "too few seeds"
        least, most = self.interval
        return "lower" if most < 0 else "higher" if least > 0 else "not clear"


def compare(study: Study, reports: Reports, scenario: str, figure: str) -> list[Comparison]:
    """Each variant against the baseline, which comes first. `figure` is a column of the results."""

    def values(variant: str) -> dict[int, float]:
        found = {seed: reports.get(Key(variant, scenario, seed)) for seed in study.seeds}
        return {seed: float(columns(report)[figure]) for seed, report in found.items() if report}

    baseline = values(study.baseline)
    comparisons = [
        Comparison(name, {s: value for s, value in values(name).items() if s in baseline}, baseline)
        for name in study.variants
    ]
    return [comparison for comparison in comparisons if comparison.values]


def columns(report: ReportDocument) -> dict[str, str | float]:
    """A report as one row: `orders.late` for what is nested, and a count for what is in words."""
    row: dict[str, str | float] = {}
    for key, value in report.items():
        if key in ("blocked", "deadlocked", "held"):
            row[key] = len(value)
        elif isinstance(value, dict):
            row |= {f"{key}.{name}": figure for name, figure in value.items()}
        elif key not in ("format", "plant", "faults", "sound"):
            row[key] = value
    return row


def cautions(study: Study, reports: Reports) -> list[str]:
    """Why a cost may mislead: a plant pays nothing for an order that it never makes."""
    found = []
    for variant in study.variants:
        for scenario in study.scenarios:
            own = [reports.get(Key(variant, scenario, seed)) for seed in study.seeds]
            counts = {
                "failed, and are left out": own.count(None),
                "left orders unmade, which the cost does not count": sum(
                    bool(report and report["orders"]["open"]) for report in own
                ),
                "had a deadlock, a stall or another fault": sum(
                    bool(report and not report["sound"]) for report in own
                ),
            }
            found += [
                f"{variant}, {scenario}: {count} of {len(own)} replays {what}."
                for what, count in counts.items()
                if count
            ]
    return found


@cache
def t_quantile(degrees: int) -> float:
    """The t within which Student's distribution has `CONFIDENCE` of its mass, by bisection."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _central_mass(angle, degrees) < CONFIDENCE else (low, angle)
    return math.sqrt(degrees) * math.tan(low)


def _central_mass(angle: float, degrees: int) -> float:
    """P(|T| < sqrt(degrees) tan(angle)), which for whole degrees is a finite series."""
    cosine, odd = math.cos(angle), degrees % 2
    series, term = 0.0, cosine**odd
    for power in range(odd, degrees - 1, 2):
        series += term
        term *= cosine**2 * (power + 1) / (power + 2)
    series *= math.sin(angle)
    return (angle + series) * 2 / math.pi if odd else series
