"""Counts effort without a clock, so that every computer takes the same course.

A unit of work is about a nanosecond on a server core with 512-bit vectors. The weights were fitted
to timings on such a core. Only their proportions affect the search.
"""

from typing import NamedTuple

import numpy as np

from qapviz.search.form import Form
from qapviz.search.memetic.landscape import Terms
from qapviz.search.memetic.vectors import VECTOR_BYTES

SECOND = 800_000_000  # what a second is planned to hold, with a margin for the host and for Python


def iteration_work(form: Form) -> int:
    """A millisecond's work, or more where evaluating one solution would take much of that."""
    return max(1_000_000, 8 * form.linear.size)


class Prices(NamedTuple):
    """The work of each basic operation on one landscape."""

    row: int  # updating a row of the gains in a move
    place: int  # the same while placing plants, when the row is in the cache
    move: int  # a move, apart from its rows
    step: int  # a tabu step, apart from its rows
    whole_step: int  # a tabu step with as many rows as usual
    look: int  # pricing one swap from the gains
    child: int  # crossover and replacement

    @classmethod
    def of(cls, terms: Terms) -> "Prices":
        n, count = len(terms.partners), len(terms.flows)
        lanes = VECTOR_BYTES // terms.linear.itemsize
        across, scanned = -(-n // lanes), int((-(-terms.partners.astype(int) // lanes)).sum())
        slowdown = 1 + min(0.8, n * across / 60_000)  # as the matrices outgrow the caches
        row = round(1 + 1.5 * slowdown * across)
        step = round(100 + slowdown * (16 * n + (1 + 1.5 * count) * scanned))
        rows = min(count * n, 2 * int(np.count_nonzero(terms.flows)) // n)
        return cls(
            row=row,
            place=2 + across,
            move=30 + 4 * n * count,
            step=step,
            whole_step=int(step + rows * row),
            look=4 + count + n // 300,
            child=150_000 + 4 * n * n,
        )
