"""Linear and mixed-integer programs, and what HiGHS makes of them."""

from collections.abc import Callable, Generator, Iterable
from math import inf
from time import monotonic
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Sum: TypeAlias = list[tuple[int, float]]
"""Pairs of a column and its factor. A column may repeat."""

ONE: Final = 0
"""The column that is fixed at 1."""

TOLERANCE: Final = 1e-6
"""Relative. The solver's own, and that of sizes which are rounded to millionths."""
_SLACKS_TO_CUTOFF: Final = 10
_ITERATIONS_PER_CALL: Final = 250
_MOST_CALLS: Final = 200

_OPTIONS: Final[dict[str, object]] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # These raise no bound on such programs, and cannot be stopped for seconds.
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Allowance(NamedTuple):
    until: float
    """On the monotonic clock."""
    should_stop: Callable[[], bool]

    @property
    def is_over(self) -> bool:
        return monotonic() >= self.until or self.should_stop()

    def share(self, fraction: float) -> "Allowance":
        return self._replace(until=monotonic() + fraction * (self.until - monotonic()))


class Outcome(NamedTuple):
    bound: float
    """Infinite if nothing satisfies the program."""
    is_final: bool


def scaled(terms: Iterable[tuple[int, float]], factor: float) -> Sum:
    return [(column, factor * weight) for column, weight in terms]


class Program:
    def __init__(self) -> None:
        self.objective: Sum = []
        self.iterations = 0
        self._columns = [(1.0, 1.0, False)]
        self._rows: list[tuple[float, float]] = []
        self._starts = [0]
        self._indices: list[int] = []
        self._factors: list[float] = []

    def column(
        self, least: float = 0.0, most: float = inf, price: float = 0.0, *, whole: bool = False
    ) -> int:
        if price:
            self.objective.append((len(self._columns), price))
        self._columns.append((least, most, whole))
        return len(self._columns) - 1

    def require(self, terms: Sum, least: float = -inf, most: float = inf) -> None:
        merged = _merged(terms)
        constant = merged.pop(ONE, 0.0)
        self._rows.append((least - constant, most - constant))
        self._indices += merged
        self._factors += merged.values()
        self._starts.append(len(self._indices))

    def minimum(self, allowance: Allowance, enough: float = inf) -> Outcome:
        """It stops at `enough`. A minimum above that is never passed off as meeting it."""
        costs, is_mixed = _merged(self.objective), any(whole for *_, whole in self._columns)
        offset = costs.pop(ONE, 0.0)
        # The solver takes costs below its tolerance for none.
        unit = min(1.0, max(map(abs, costs.values()), default=0.0)) or 1.0
        slack = TOLERANCE * max(1.0, abs(enough)) if enough < inf else 0.0
        cutoff = enough + _SLACKS_TO_CUTOFF * slack if is_mixed else inf
        goal = (enough - offset - slack / _SLACKS_TO_CUTOFF) / unit
        solver = None if allowance.is_over else self._solver(scaled(costs.items(), 1 / unit))
        if solver is None:
            return Outcome(-inf, False)
        solver.setOptionValue("time_limit", max(0.0, allowance.until - monotonic()))
        solver.setOptionValue("objective_bound", (cutoff - offset) / unit)
        solver.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(allowance.should_stop()))
        solver.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(
                allowance.should_stop() or event.data_out.mip_dual_bound >= goal
            )
        )
        solver.run()
        status, info = solver.getModelStatus().name, solver.getInfo()
        if status == "kInfeasible":
            return Outcome(cutoff, True)
        if status == "kOptimal" or (is_mixed and status in ("kTimeLimit", "kInterrupt")):
            found = info.mip_dual_bound if is_mixed else info.objective_function_value
            least = min(enough + _SLACKS_TO_CUTOFF * slack, offset + unit * found)
            return Outcome(least, status == "kOptimal" or found >= goal)
        return Outcome(-inf, False)

    def best_values(self) -> Generator[None, None, NDArray[np.float64] | None]:
        """Of the columns of a linear program, or None. It pauses every few iterations."""
        if (solver := self._solver(self.objective)) is None:
            return None
        solver.setOptionValue("simplex_iteration_limit", _ITERATIONS_PER_CALL)
        for _ in range(_MOST_CALLS):
            solver.run()
            self.iterations += solver.getInfo().simplex_iteration_count
            if (status := solver.getModelStatus().name) != "kIterationLimit":
                break
            yield
        return np.array(solver.getSolution().col_value) if status == "kOptimal" else None

    def _solver(self, objective: Sum) -> Any:
        """None if HiGHS refuses the program."""
        import highspy  # Slow to import, and most plants never need it.

        solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            solver.setOptionValue(name, value)
        columns = np.array(self._columns, dtype=float).T.copy()
        rows = np.array(self._rows, dtype=float).reshape(-1, 2).T.copy()
        costs, prices = np.zeros(len(self._columns)), _merged(objective)
        costs[list(prices)] = list(prices.values())
        sizes, by_rows, minimise = (len(self._columns), len(self._rows), len(self._indices)), 2, 1
        starts, indices = np.array(self._starts[:-1], np.int32), np.array(self._indices, np.int32)
        model = (costs, *columns[:2], *rows, starts, indices, np.array(self._factors))
        status = solver.passModel(*sizes, by_rows, minimise, 0, *model, columns[2].astype(np.int32))
        return None if status.name == "kError" else solver


def _merged(terms: Sum) -> dict[int, float]:
    merged: dict[int, float] = {}
    for column, factor in terms:
        merged[column] = merged.get(column, 0.0) + factor
    return {column: factor for column, factor in merged.items() if factor}
