"""How long and how hard the planner may search."""

from dataclasses import dataclass

from planner.exact.method import Method


@dataclass(frozen=True, slots=True)
class SearchOptions:
    time_limit: float | None = 10.0
    """Seconds. With None, the search ends by `work_limit`, a proof or the stop flag."""
    work_limit: int | None = None
    """Thousands of automaton steps for each thread; 0 ends at the first schedule.
    With no time limit, the same seed, threads and work give the same schedule."""
    seed: int = 0
    threads: int = 2
    memory_limit: int = 1 << 30
    """Bytes. Reaching it ends the attempt at a proof, not the search."""
    horizon: int | None = None
    """How many of the first runs are searched in depth. The rest are only placed behind them."""
    method: Method | None = None
    """Run only the reachability search of the paper, with these settings."""
