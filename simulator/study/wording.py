"""A comparison's figures as text, for the page and the terminal alike."""

from simulator.study.comparison import CONFIDENCE, Comparison

COST_TITLES = ["variant", "mean cost", "difference", f"{CONFIDENCE:.0%} interval", "the cost is"]


def number(value: float, signed: bool = False) -> str:
    decimals = 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3
    text = f"{value:{'+' if signed else ''},.{decimals}f}"
    text = text.rstrip("0").rstrip(".") if decimals else text
    return "0" if text in ("+0", "-0") else text


def interval_text(comparison: Comparison) -> str:
    return " to ".join(number(end, signed=True) for end in comparison.interval or ())


def cost_row(comparison: Comparison, baseline: str) -> list[str]:
    row = [comparison.variant, number(comparison.mean)]
    if comparison.variant == baseline:
        return [*row, "", "", "the baseline"]
    difference = number(comparison.difference, signed=True)
    if before := abs(comparison.mean - comparison.difference):
        difference += f" ({comparison.difference / before:+.1%})"
    return [*row, difference, interval_text(comparison), comparison.verdict]
