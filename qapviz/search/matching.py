"""The linear assignment problem, by shortest augmenting paths.

SciPy's cannot be called from compiled code, rounds large integers, and gives no potentials.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel


class Matching(NamedTuple):
    """After `match`, no `prices[r, c] - rows[r] - columns[c]` is negative, and a tenant's is 0."""

    prices: Array
    rows: Array
    columns: Array
    tenants: Array  # each column's row, or -1
    slack: Array
    before: Array
    reached: Array

    @classmethod
    def of(cls, m: int, n: int, dtype: np.dtype[Any]) -> "Matching":
        columns, slack = np.zeros((2, n + 1), dtype)
        tenants, before = np.zeros((2, n + 1), np.int64)
        prices = np.zeros((m, n), dtype)
        rows = np.zeros(m, dtype)
        return cls(prices, rows, columns, tenants, slack, before, np.zeros(n + 1, bool))


@kernel
def match(matching: Matching, m: int, n: int, never: Any) -> Any:
    """Give each of the first m rows one of the first n columns. Returns the least total price."""
    prices, rows, columns, tenants, slack, before, reached = matching
    for column in range(n + 1):
        columns[column] = 0
        tenants[column] = -1
    for newcomer in range(m):
        for column in range(n + 1):
            slack[column] = never
            reached[column] = False
        at, rows[newcomer] = n, 0  # It waits in a spare column until a path to a free one is found.
        tenants[at] = newcomer
        while tenants[at] >= 0:
            row = tenants[at]
            reached[at] = True
            step = never
            nearest = 0
            for column in range(n):
                if not reached[column]:
                    reduced = prices[row, column] - rows[row] - columns[column]
                    if reduced < slack[column]:
                        slack[column] = reduced
                        before[column] = at
                    if slack[column] < step:
                        step = slack[column]
                        nearest = column
            for column in range(n + 1):
                if reached[column]:
                    rows[tenants[column]] += step
                    columns[column] -= step
                else:
                    slack[column] -= step
            at = nearest
        while at != n:
            tenants[at], at = tenants[before[at]], before[at]
    return -columns[n]
