"""A short list of cheap swaps. When it is full, it keeps the cheaper half and lowers its cutoff."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import (
    lanes,
    lanes_less,
    load,
    padded,
    spread,
    store,
    where_equal,
    where_less,
)
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE

FIRST, SECOND, DELTA, TABU_UNTIL = range(4)  # the rows of `swaps`
NONE = -1


class CandidateList(NamedTuple):
    """A column that is blank, or whose swap is struck off, is tabu until the step `barred`."""

    swaps: Array  # a column for each: its two plants, its cost, and the last step that it is tabu
    length: Array  # one cell
    cutoff: Array  # one cell: a swap must cost less to be listed
    scratch: Array
    barred: Any

    @classmethod
    def on(cls, terms: Terms) -> "CandidateList":
        dtype = terms.linear.dtype
        room = 16 * (4 + len(terms.partners) // 128)
        cells = np.zeros(1, np.int64), np.zeros(1, dtype)
        return cls(np.zeros((4, room), dtype), *cells, padded((2, 1), dtype), terms.barred)


@kernel
def clear(candidates: CandidateList) -> None:
    candidates.cutoff[0] = candidates.barred
    _shorten(candidates, 0)


@kernel
def add(candidates: CandidateList, i: Any, j: Any, delta: Any, tabu_until: Any) -> None:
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
    """The column of the cheapest swap that is not tabu. Each lane first finds its own."""
    swaps = candidates.swaps
    scratch = candidates.scratch
    lowest = candidates.barred
    now = spread(swaps, step)
    barred = spread(swaps, lowest)
    least = barred
    start = spread(swaps, 0)
    for k in range(0, swaps.shape[1], lanes(swaps)):
        deltas = where_less(load(swaps, (TABU_UNTIL, k)), now, load(swaps, (DELTA, k)), barred)
        start = where_less(deltas, least, spread(swaps, k), start)
        least = where_less(deltas, least, deltas, least)
    store(scratch, (0, 0), least)
    store(scratch, (1, 0), start)
    for lane in range(lanes(swaps)):
        lowest = min(lowest, scratch[0, lane])
    lane = trailing_zeros(~lanes_less(spread(swaps, lowest), least))
    return NONE if lowest == candidates.barred else int(scratch[1, lane]) + lane


@kernel
def shift(candidates: CandidateList, r: Any, s: Any, u: Array, v: Array) -> None:
    """Strike off the swaps of two plants that have moved. The rest change as in `tabu.py`."""
    swaps = candidates.swaps
    barred = spread(candidates.swaps, candidates.barred)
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
    """Drop those that are struck off. If that frees too little, drop those above the mean too."""
    swaps = candidates.swaps
    room = candidates.swaps.shape[1]
    barred = candidates.barred
    total = 0.0
    listed = 0
    kept = NEVER_NEGATIVE(0)
    for k in range(room):
        listed += swaps[TABU_UNTIL, k] != barred
        total += (swaps[DELTA, k] - swaps[DELTA, room - 1] * 1.0) * (swaps[TABU_UNTIL, k] != barred)
    if 4 * listed > 3 * room:  # The mean is taken from one of them, to be exact if all are equal.
        candidates.cutoff[0] = swaps[DELTA, room - 1] + total / listed
    cutoff = candidates.cutoff[0]
    for k in range(room):
        stays = (swaps[DELTA, k] <= cutoff) & (swaps[TABU_UNTIL, k] != barred)
        for row in range(4):
            swaps[row, kept] = swaps[row, k]
        kept += NEVER_NEGATIVE(stays)
    _shorten(candidates, min(int(kept), room - 1))


@kernel
def _shorten(candidates: CandidateList, length: int) -> None:
    candidates.length[0] = length
    for k in range(length, candidates.swaps.shape[1]):
        candidates.swaps[TABU_UNTIL, k] = candidates.barred
