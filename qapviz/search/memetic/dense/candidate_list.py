"""A short list of cheap swaps.

Only a swap that costs less than the *cutoff* is listed. When the list is full, it lowers the cutoff
to the mean cost, and so keeps about the cheaper half.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.compiling.simd import (
    lanes,
    lanes_less,
    load,
    padded,
    spread,
    store,
    trailing_zeros,
    where_equal,
    where_less,
)
from qapviz.search.editions.searches import CandidateParams
from qapviz.search.memetic.landscape import Terms

ROWS = 4
FIRST, SECOND, DELTA, TABU_UNTIL = range(ROWS)  # the rows of `swaps`
BLOCK = 16  # So many columns are a whole number of vectors in any type.
NONE = -1


class CandidateList(NamedTuple):
    """Invariant: a column that is blank, or whose swap is struck off, is tabu until `barred`."""

    swaps: Array  # a column for each: its two plants, its cost, and the last step that it is tabu
    length: Array  # one cell: the number of columns in use
    cutoff: Array  # one cell
    scratch: Array
    barred: Any
    crowded: float  # as in `CandidateParams`

    @classmethod
    def on(cls, terms: Terms, params: CandidateParams) -> "CandidateList":
        dtype = terms.linear.dtype
        room = BLOCK * (params.blocks + len(terms.partners) // params.block_plants)
        return cls(
            swaps=np.zeros((ROWS, room), dtype),
            length=np.zeros(1, np.int64),
            cutoff=np.zeros(1, dtype),
            scratch=padded((2, 1), dtype),
            barred=terms.barred,
            crowded=params.crowded,
        )


@kernel
def clear(candidates: CandidateList) -> None:
    """Empty the list, and lift the cutoff."""
    candidates.cutoff[0] = candidates.barred
    _shorten(candidates, 0)


@kernel
def add(candidates: CandidateList, i: Any, j: Any, delta: Any, tabu_until: Any) -> None:
    """List the swap of plants i and j."""
    swaps = candidates.swaps
    k = NEVER_NEGATIVE(candidates.length[0])
    swaps[FIRST, k] = i
    swaps[SECOND, k] = j
    swaps[DELTA, k] = delta
    swaps[TABU_UNTIL, k] = tabu_until
    candidates.length[0] += 1
    if candidates.length[0] == swaps.shape[1]:
        _thin_out(candidates)


@kernel
def cheapest(candidates: CandidateList, step: int) -> int:
    """The column of the cheapest swap that is not tabu at this step, or NONE.

    Each lane first finds its own least cost, and the start of the vector in which that is.
    """
    swaps = candidates.swaps
    scratch = candidates.scratch
    now = spread(swaps, step)
    barred = spread(swaps, candidates.barred)
    least = barred
    start = spread(swaps, 0)
    for k in range(0, swaps.shape[1], lanes(swaps)):
        deltas = where_less(load(swaps, (TABU_UNTIL, k)), now, load(swaps, (DELTA, k)), barred)
        start = where_less(deltas, least, spread(swaps, k), start)
        least = where_less(deltas, least, deltas, least)
    store(scratch, (0, 0), least)
    store(scratch, (1, 0), start)

    lowest = candidates.barred
    for lane in range(lanes(swaps)):
        lowest = min(lowest, scratch[0, lane])
    lane = trailing_zeros(~lanes_less(spread(swaps, lowest), least))  # the first with that cost
    return NONE if lowest == candidates.barred else int(scratch[1, lane]) + lane


@kernel
def shift(candidates: CandidateList, r: Any, s: Any, u: Array, v: Array) -> None:
    """Strike off the swaps of plants r and s, which have just moved, and update the other swaps.

    The cost of swapping i and j falls by `(u[i] - u[j]) * (v[i] - v[j])`, as in `tabu.py`.
    """
    swaps = candidates.swaps
    barred = spread(swaps, candidates.barred)
    for k in range(0, swaps.shape[1], lanes(swaps)):
        until = load(swaps, (TABU_UNTIL, k))
        for plants in (load(swaps, (FIRST, k)), load(swaps, (SECOND, k))):
            for mover in (r, s):
                until = where_equal(plants, spread(swaps, mover), barred, until)
        store(swaps, (TABU_UNTIL, k), until)

    for k in range(candidates.length[0]):
        i = NEVER_NEGATIVE(swaps[FIRST, k])
        j = NEVER_NEGATIVE(swaps[SECOND, k])
        swaps[DELTA, k] -= (u[i] - u[j]) * (v[i] - v[j])


@kernel
def _thin_out(candidates: CandidateList) -> None:
    """Drop the swaps that are struck off. If that frees too few, drop those above the mean too.

    Both loops are free of branches, because the processor could not predict them.
    """
    swaps = candidates.swaps
    room = swaps.shape[1]
    barred = candidates.barred

    # The mean is measured from one of the costs, so that it is exact if all are equal.
    reference = np.float64(swaps[DELTA, room - 1])
    total = 0.0
    listed = 0
    for k in range(room):
        is_listed = swaps[TABU_UNTIL, k] != barred
        listed += is_listed
        total += (swaps[DELTA, k] - reference) * is_listed
    if listed > candidates.crowded * room:
        candidates.cutoff[0] = reference + total / listed

    cutoff = candidates.cutoff[0]
    kept = NEVER_NEGATIVE(0)
    for k in range(room):
        stays = (swaps[DELTA, k] <= cutoff) & (swaps[TABU_UNTIL, k] != barred)
        for row in range(ROWS):
            swaps[row, kept] = swaps[row, k]
        kept += NEVER_NEGATIVE(stays)
    _shorten(candidates, min(int(kept), room - 1))


@kernel
def _shorten(candidates: CandidateList, length: int) -> None:
    """Blank all columns from this one on."""
    candidates.length[0] = length
    for k in range(length, candidates.swaps.shape[1]):
        candidates.swaps[TABU_UNTIL, k] = candidates.barred
