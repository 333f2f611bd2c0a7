"""Tabu search with a candidate list, for one term in which no swap changes the others by much.

Where flows and distances are uniform, a dear swap stays dear for many steps. So only the cheapest
swaps are followed from step to step. Those of the two plants that move are priced afresh, and now
and then all are. A step thus reads only two rows and two columns of the gains. So the changes to
the gains are left pending, and made for several moves in one pass.

Invariant: the cost of each listed swap is exact. The walk's gains lack, for each pending k,
`outer(flow_changes[k], site_changes[k])`. None is pending between two calls.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import lanes, lanes_less, load, padded, spread, store
from qapviz.search.memetic.dense.candidate_list import (
    DELTA,
    FIRST,
    NONE,
    SECOND,
    CandidateList,
    add,
    cheapest,
    clear,
    shift,
)
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE, NOW, Walk, delta, keep_if_best
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.rng import below

STEP, RENEWAL = range(2)  # the cells of `counts`
MOST_PENDING = 8


class CandidateTabu(NamedTuple):
    """It has the methods of `Tabu`. The last three arrays have a row for each plant of a move."""

    candidates: CandidateList
    counts: Array
    tabu_until: Array  # [plant, site]: the last step at which the plant may not return there
    flow_changes: Array
    site_changes: Array
    nearer: Array  # the last move's `site_changes`, at each plant's site
    gains: Array
    distances: Array  # from its site to each plant's
    deltas: Array  # of its swap with each plant

    @classmethod
    def on(cls, terms: Terms) -> "CandidateTabu":
        n = len(terms.partners)
        dtype = terms.linear.dtype
        shapes = [(MOST_PENDING, n)] * 2 + [(n,)] + [(2, n)] * 3
        memory = np.zeros(2, np.int64), np.zeros((n, n), np.int32)
        return cls(CandidateList.on(terms), *memory, *(padded(shape, dtype) for shape in shapes))

    @staticmethod
    def work_costs(terms: Terms) -> WorkCosts:
        return WorkCosts.with_candidates(terms)

    @property
    def state(self) -> dict[str, Array]:
        swaps, length, cutoff = self.candidates[:3]
        memory = {"counts": self.counts, "until": self.tabu_until}
        return {"swaps": swaps, "length": length, "cutoff": cutoff} | memory

    def begin(self, terms: Terms, walk: Walk) -> None:
        self.counts[:] = self.tabu_until[:] = 0

    def search(
        self, rng: Array, terms: Terms, walk: Walk, costs: WorkCosts, work: int, share: float
    ) -> tuple[int, int]:
        """The best tenure hardly grows with the plants here, so the share is of about 100."""
        tenure = round(share * (92 + len(walk.sites) / 10))
        return _steps(rng, terms, walk, self, costs, work, tenure)


@kernel
def _steps(
    rng: Array,
    terms: Terms,
    walk: Walk,
    tabu: CandidateTabu,
    costs: WorkCosts,
    work: int,
    tenure: int,
) -> tuple[int, int]:
    candidates = tabu.candidates
    counts = tabu.counts
    sites = walk.sites
    pending = done = looks = 0
    while done < work:
        counts[STEP] += 1
        if pending == MOST_PENDING or counts[STEP] >= counts[RENEWAL]:
            pending = _update_gains(walk, tabu, pending)
        if counts[STEP] >= counts[RENEWAL]:
            pairs = _renew(terms, walk, tabu)
            done = done + pairs * costs.look
            looks = looks + pairs
            counts[RENEWAL] = counts[STEP] + 2 * len(sites)
        done = done + costs.step
        looks = looks + 2 * len(sites) + candidates.length[0]
        chosen = cheapest(candidates, counts[STEP])
        if chosen == NONE:
            counts[RENEWAL] = 0
            continue
        swap = candidates.swaps[:, chosen]
        r = NEVER_NEGATIVE(swap[FIRST])
        s = NEVER_NEGATIVE(swap[SECOND])
        until = counts[STEP] + 1 + tenure // 2 + below(rng, tenure + 1)
        tabu.tabu_until[r, sites[r]] = tabu.tabu_until[s, sites[s]] = until
        sites[r], sites[s] = sites[s], sites[r]
        walk.costs[NOW] += swap[DELTA]
        keep_if_best(walk)
        _read_rows(terms, walk, tabu, r, s, pending)
        _reprice(terms, walk, tabu, r, s, pending)
        shift(candidates, r, s, tabu.flow_changes[pending], tabu.nearer)
        tabu.deltas[1, r] = terms.barred  # or it would be listed twice
        for side, plant in enumerate((r, s)):
            _list_cheap(terms, walk, tabu, plant, tabu.deltas[side], len(sites))
        pending += 1
    _update_gains(walk, tabu, pending)
    return done, looks


@kernel
def _read_rows(terms: Terms, walk: Walk, tabu: CandidateTabu, r: Any, s: Any, last: int) -> None:
    """Make the move of r and s the last that is pending, and work out those two plants' gains."""
    u = tabu.flow_changes
    v = tabu.site_changes
    flows = terms.flows
    distances = terms.distances
    a = walk.sites[r]
    b = walk.sites[s]
    for k in range(0, len(walk.sites), lanes(u)):
        store(u, (last, k), load(flows, (0, r, k)) - load(flows, (0, s, k)))
        store(v, (last, k), load(distances, (0, a, k)) - load(distances, (0, b, k)))
    for k in range(0, len(walk.sites), lanes(u)):
        of_r, of_s = _rows_with_pending(walk, tabu, r, s, k, last + 1)
        store(tabu.gains, (0, k), of_r)
        store(tabu.gains, (1, k), of_s)


@kernel
def _reprice(terms: Terms, walk: Walk, tabu: CandidateTabu, r: Any, s: Any, last: int) -> None:
    """Bring `own` up to date, and work out `delta` for r and for s with every plant."""
    sites = walk.sites
    own = walk.own
    deltas = tabu.deltas
    flows = terms.flows[0]
    u = tabu.flow_changes
    v = tabu.site_changes
    a = sites[r]
    b = sites[s]
    for side, site in enumerate((a, b)):
        row = tabu.gains[side]
        column = walk.gains[:, site]
        ways = terms.distances[0, site]
        sums = deltas[side]
        distances = tabu.distances[side]
        for j in range(len(sites)):
            sums[j], distances[j] = row[sites[j]] + column[j], ways[sites[j]]
    own_r = tabu.gains[0, a]
    own_s = tabu.gains[1, b]
    own[r], own[s] = own_r - u[last, r] * v[last, a], own_s - u[last, s] * v[last, b]
    for k in range(0, len(sites), lanes(u)):
        to_a = load(tabu.distances, (0, k))
        to_b = load(tabu.distances, (1, k))
        owns = load(own, (k,)) + load(u, (last, k)) * (to_a - to_b)
        with_r = load(deltas, (0, k)) + load(flows, (r, k)) * (to_a + to_a) - owns - own_r
        with_s = load(deltas, (1, k)) + load(flows, (s, k)) * (to_b + to_b) - owns - own_s
        for each in range(last + 1):
            with_r = with_r + load(u, (each, k)) * v[each, a]
            with_s = with_s + load(u, (each, k)) * v[each, b]
        store(deltas, (0, k), with_r)
        store(deltas, (1, k), with_s)
        store(tabu.nearer, (k,), to_a - to_b)
        store(own, (k,), owns)


@kernel
def _renew(terms: Terms, walk: Walk, tabu: CandidateTabu) -> int:
    """List the cheapest of all swaps. Says how many were priced."""
    clear(tabu.candidates)
    deltas = tabu.deltas[0]
    pairs = 0
    for i in range(NEVER_NEGATIVE(len(walk.sites))):
        for j in range(terms.partners[i]):
            deltas[j] = delta(terms, walk, i, j)
        _list_cheap(terms, walk, tabu, i, deltas, int(terms.partners[i]))
        pairs += terms.partners[i]
    return pairs


@kernel
def _list_cheap(
    terms: Terms, walk: Walk, tabu: CandidateTabu, i: Any, deltas: Array, plants: int
) -> None:
    """List those of i's swaps with the first so many plants that cost less than the cutoff."""
    sites = walk.sites
    until = tabu.tabu_until
    for start in range(0, plants, 64):
        cheap, cutoff = 0, spread(deltas, tabu.candidates.cutoff[0])  # a bit for each plant
        for k in range(0, min(64, plants - start), lanes(deltas)):
            cheap |= lanes_less(load(deltas, (start + k,)), cutoff) << k
        if plants - start < 64:
            cheap &= (1 << plants - start) - 1
        while cheap:
            j = NEVER_NEGATIVE(start + trailing_zeros(cheap))
            cheap &= cheap - 1
            if terms.partners[j] != terms.partners[i]:  # They are not twins.
                add(tabu.candidates, i, j, deltas[j], min(until[i, sites[j]], until[j, sites[i]]))


@kernel
def _update_gains(walk: Walk, tabu: CandidateTabu, pending: int) -> int:
    """Make the pending changes, two rows at a time. Says how many are left."""
    n = len(walk.sites)
    for row in range(0, n if pending else 0, 2):
        i = NEVER_NEGATIVE(row)
        j = NEVER_NEGATIVE(min(row + 1, n - 1))
        for k in range(0, n, lanes(walk.gains)):
            of_i, of_j = _rows_with_pending(walk, tabu, i, j, k, pending)
            store(walk.gains, (i, k), of_i)
            store(walk.gains, (j, k), of_j)
    return 0


@kernel
def _rows_with_pending(
    walk: Walk, tabu: CandidateTabu, i: Any, j: Any, k: int, pending: int
) -> tuple[Any, Any]:
    """The true gains of plants i and j, as vectors from site k on."""
    of_i = load(walk.gains, (i, k))
    of_j = load(walk.gains, (j, k))
    for each in range(pending):
        change = load(tabu.site_changes, (each, k))
        of_i = of_i + change * tabu.flow_changes[each, i]
        of_j = of_j + change * tabu.flow_changes[each, j]
    return of_i, of_j
