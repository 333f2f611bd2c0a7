"""The linear assignment problem, by shortest augmenting paths.

SciPy's solver cannot be called from compiled code, rounds large integers, and does not return the
dual potentials.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel

NOBODY = -1


class Matching(NamedTuple):
    """The arrays of an assignment problem. There is one spare column beyond the last.

    After `match`, no reduced price `prices[r, c] - rows[r] - columns[c]` is negative, and it is 0
    where row r is the tenant of column c.
    """

    prices: Array
    rows: Array  # the potential of each row
    columns: Array  # the potential of each column
    tenants: Array  # each column's row, or NOBODY
    slack: Array  # the least reduced price at which the current path search can reach each column
    before: Array  # the column before each column on that path
    reached: Array

    @classmethod
    def of(cls, m: int, n: int, dtype: np.dtype[Any]) -> "Matching":
        return cls(
            prices=np.zeros((m, n), dtype),
            rows=np.zeros(m, dtype),
            columns=np.zeros(n + 1, dtype),
            tenants=np.full(n + 1, NOBODY, np.int64),
            slack=np.zeros(n + 1, dtype),
            before=np.zeros(n + 1, np.int64),
            reached=np.zeros(n + 1, bool),
        )


@kernel
def match(matching: Matching, m: int, n: int, never: Any) -> Any:
    """Give each of the first m rows one of the first n columns, and return the least total price.

    `never` must exceed every price and total.
    """
    for column in range(n + 1):
        matching.columns[column] = 0
        matching.tenants[column] = NOBODY
    for row in range(m):
        add_row(matching, row, n, never)
    return -matching.columns[n]


@kernel
def add_row(matching: Matching, row: int, n: int, never: Any) -> None:
    """Match one more row. It waits in the spare column n until a path to a free column is found."""
    tenants = matching.tenants
    for column in range(n + 1):
        matching.slack[column] = never
        matching.reached[column] = False
    matching.rows[row] = 0
    tenants[n] = row

    at = n
    while tenants[at] >= 0:
        matching.reached[at] = True
        at, slack = _nearest_column(matching, at, n, never)
        _shift_potentials(matching, n, slack)

    while at != n:
        previous = matching.before[at]
        tenants[at] = tenants[previous]
        at = previous


@kernel
def _nearest_column(matching: Matching, at: int, n: int, never: Any) -> tuple[int, Any]:
    """Extend the paths through one column. Returns the nearest unreached column, and its slack."""
    row = matching.tenants[at]
    slack = matching.slack
    least = never
    nearest = 0
    for column in range(n):
        if not matching.reached[column]:
            reduced = matching.prices[row, column] - matching.rows[row] - matching.columns[column]
            if reduced < slack[column]:
                slack[column] = reduced
                matching.before[column] = at
            if slack[column] < least:
                least = slack[column]
                nearest = column
    return nearest, least


@kernel
def _shift_potentials(matching: Matching, n: int, amount: Any) -> None:
    """Lower the slack of all unreached columns, and keep the reached ones' reduced prices at 0."""
    for column in range(n + 1):
        if matching.reached[column]:
            matching.rows[matching.tenants[column]] += amount
            matching.columns[column] -= amount
        else:
            matching.slack[column] -= amount
