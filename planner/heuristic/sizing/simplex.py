"""Collect a linear program, and have HiGHS solve it a few iterations at a time."""

from collections.abc import Generator, Iterable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

_ITERATIONS_PER_CALL = 250
_MOST_CALLS = 200


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float]] = []
        self._rows: list[tuple[float, float, int]] = []
        self._terms: list[tuple[int, float]] = []
        self.iterations = 0

    def column(self, least: float, most: float, price: float = 0.0) -> int:
        self._columns.append((price, least, most))
        return len(self._columns) - 1

    def row(self, terms: Iterable[tuple[int, float]], least: float, most: float = inf) -> None:
        merged: dict[int, float] = {}
        for column, factor in terms:
            merged[column] = merged.get(column, 0.0) + factor
        self._rows.append((least, most, len(self._terms)))
        self._terms += merged.items()

    def solve(self) -> Generator[None, None, NDArray[np.float64] | None]:
        """The values of the columns at the least price, or None."""
        import highspy  # Most plants never need it.

        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "simplex"}
        for name, value in (options | {"simplex_iteration_limit": _ITERATIONS_PER_CALL}).items():
            highs.setOptionValue(name, value)
        columns, rows, terms = (
            np.array(part).T.copy() for part in (self._columns, self._rows, self._terms)
        )
        none = np.zeros(0, np.int32)
        highs.addCols(len(self._columns), *columns, 0, none, none, np.zeros(0))
        starts, indexes = rows[2].astype(np.int32), terms[0].astype(np.int32)
        highs.addRows(len(starts), rows[0], rows[1], len(indexes), starts, indexes, terms[1])
        for _ in range(_MOST_CALLS):
            highs.run()
            self.iterations += highs.getInfo().simplex_iteration_count
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
            yield
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(highs.getSolution().col_value) if solved else None
