"""Counts and plans effort without a clock, so that every computer runs the same iterations.

A unit of work is about a nanosecond on a server core with 512-bit vectors. The weights were fitted
to timings on such a core. Only their proportions affect the search.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.simd import VECTOR_BYTES
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.diversity import DiversityParams

SECOND = 800_000_000  # what a second is planned to hold, with a margin for the host and for Python

# In tabu steps for each plant: the most work of a child, and of the first epoch.
MOST = 300
FIRST_EPOCH = 20_000
FIRST_CHILDREN = 200  # whose breeding the first epoch has room for


class WorkCosts(NamedTuple):
    """The work of each basic operation on one landscape."""

    row: int  # updating a row of the gains in a move
    place: int  # the same while placing plants, when the row is in the cache
    move: int  # a move, apart from its rows
    step: int  # a tabu step, apart from its rows
    whole_step: int  # a tabu step with as many rows as usual
    look: int  # pricing one swap from the gains
    child: int  # crossover and replacement

    @classmethod
    def of(cls, terms: Terms) -> "WorkCosts":
        n = len(terms.partners)
        count = len(terms.flows)
        across = _vectors(terms, n)
        scanned = int(_vectors(terms, terms.partners.astype(int)).sum())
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

    @classmethod
    def with_candidates(cls, terms: Terms) -> "WorkCosts":
        """For the tabu search with a candidate list. A whole step has its share of the renewals."""
        n = len(terms.partners)
        step = 300 + 6 * n + 2 * n * _vectors(terms, n) // 3
        look = 4 + n // 150
        return cls.of(terms)._replace(step=step, whole_step=step + look * n // 4, look=look)

    @classmethod
    def with_limits(cls, flows: Array, sites: int) -> "WorkCosts":
        """For the penalty search. Its step is a sweep, and `place` is for a whole plant."""
        count, plants, _ = flows.shape
        row = 1 + -(-sites * 8 // VECTOR_BYTES) * (1 + sites * plants // 200_000)
        look = 6 + count
        sweep = look * plants * (sites + plants // 2 + 10)
        return cls(row, 3_000, 30 + 2 * count * (plants + sites), sweep, sweep, look, 150_000)

    @classmethod
    def sparse(cls, n: int, links: int) -> "WorkCosts":
        """For the sparse search. Its step is a sweep, and it has no gains."""
        sweep = 50 * n + 5 * links
        return cls(0, 0, 0, sweep, 100 * sweep, 0, 150_000 + 2 * n * n)


def _vectors(terms: Terms, cells: Any) -> Any:
    """How many it takes to hold so many cells of a row."""
    return -(-cells * terms.linear.itemsize // VECTOR_BYTES)


def embedding_work(n: int, links: int, axes: int, smoothings: int) -> int:
    """Of one round of an embedding: to smooth the plants' coordinates, and match them to sites."""
    return smoothings * 2 * axes * (links + n) + 1_500 * n


class Plan(NamedTuple):
    """Of an *epoch*, the time between two second chances: its work, a child's, and its members."""

    work: int
    child_work: int
    members: int

    @classmethod
    def of(
        cls, params: DiversityParams, work_costs: WorkCosts, n: int, epoch: int, left: int
    ) -> "Plan":
        """Epochs double, so an easy problem is soon done and a hard one gets long epochs."""
        sweep = n * work_costs.whole_step
        first = min(FIRST_EPOCH, 12 * n * n) * sweep + FIRST_CHILDREN * work_costs.child
        work = first << min(epoch, 30)
        if 3 * work > left:  # no room for a longer one after it
            work = int(params.share * left)
        child_work = min(
            max(work // params.children, params.least * sweep), MOST * sweep, work // 2
        )
        children = work // (child_work + work_costs.child)
        return cls(work, max(1, child_work), max(1, round(math.sqrt(children / 2))))


def counters_of(**fields: Any) -> tuple[Array, Any]:
    """An array for the state, and a record that reads and writes its cells far more quickly."""
    array = np.zeros((), list(fields.items()))
    return array, array[()]
