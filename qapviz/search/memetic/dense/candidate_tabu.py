"""Tabu search with a candidate list, for uniform problems whose cost has one term.

If flows and distances are uniform, an expensive swap stays expensive for many steps. So only the
cheapest swaps are followed from step to step. The swaps of the two plants that move are priced
afresh, and an occasional *renewal* prices all swaps. A step thus reads only two rows and two
columns of the gains. So the changes to the gains are left pending, and made for several moves in
one pass.

Invariant: the cost of each listed swap is exact. The true gains are the walk's gains plus
`outer(flow_changes[k], site_changes[k])` for each pending move k. No move is pending between calls.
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
)
from qapviz.search.editions.searches import CandidateParams, DenseParams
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
from qapviz.search.memetic.dense.tenure import Tenures, draw_tenure
from qapviz.search.memetic.dense.walk import NOW, Walk, delta, keep_if_best
from qapviz.search.memetic.landscape import Terms
from qapviz.search.memetic.work import WorkCosts

STEP, RENEWAL = range(2)  # the cells of `counts`
WORD_BITS = 64


class CandidateTabu(NamedTuple):
    """The arrays of the search. The last three have a row for each plant of the last move."""

    candidates: CandidateList
    counts: Array  # the current step, and the step of the next renewal
    tabu_until: Array  # [plant, site]: the last step at which the plant may not return there
    flow_changes: Array  # a row for each pending move
    site_changes: Array  # likewise
    nearer: Array  # the last move's `site_changes`, at each plant's site
    gains: Array  # the moved plant's true gains
    distances: Array  # from its site to each plant's site
    deltas: Array  # the cost of its swap with each plant

    @classmethod
    def on(cls, terms: Terms, params: CandidateParams) -> "CandidateTabu":
        n = len(terms.partners)
        dtype = terms.linear.dtype
        return cls(
            candidates=CandidateList.on(terms, params),
            counts=np.zeros(2, np.int64),
            tabu_until=np.zeros((n, n), np.int32),
            flow_changes=padded((params.most_pending, n), dtype),
            site_changes=padded((params.most_pending, n), dtype),
            nearer=padded((n,), dtype),
            gains=padded((2, n), dtype),
            distances=padded((2, n), dtype),
            deltas=padded((2, n), dtype),
        )


class CandidateTabuSearch:
    """Has the same interface as `TabuSearch`."""

    def __init__(self, terms: Terms, params: DenseParams) -> None:
        self._terms = terms
        self._params = params
        self.arrays = CandidateTabu.on(terms, params.candidates)
        self.work_costs = WorkCosts.with_candidates(terms, params)

    @property
    def state(self) -> dict[str, Array]:
        candidates = self.arrays.candidates
        return {
            "swaps": candidates.swaps,
            "length": candidates.length,
            "cutoff": candidates.cutoff,
            "counts": self.arrays.counts,
            "until": self.arrays.tabu_until,
        }

    def begin(self, walk: Walk) -> None:
        """Start a new search. Its first step renews the list."""
        self.arrays.counts[:] = 0
        self.arrays.tabu_until[:] = 0

    def search(self, rng: Array, walk: Walk, work: int, share: float) -> tuple[int, int]:
        """Do about so much work. Returns the work done and the number of swaps priced."""
        params = self._params.candidates
        n = len(walk.sites)
        mean = round(share * (params.tenure_base + n / params.tenure_plants))
        tenures = Tenures.around(mean, self._params.tabu)
        interval = params.renewal * n
        return _steps(rng, self._terms, walk, self.arrays, self.work_costs, work, tenures, interval)


@kernel
def _steps(
    rng: Array,
    terms: Terms,
    walk: Walk,
    tabu: CandidateTabu,
    costs: WorkCosts,
    work: int,
    tenures: Tenures,
    renewal_interval: int,
) -> tuple[int, int]:
    candidates = tabu.candidates
    counts = tabu.counts
    sites = walk.sites
    pending = 0
    done = 0
    looks = 0
    while done < work:
        counts[STEP] += 1
        if pending == len(tabu.flow_changes) or counts[STEP] >= counts[RENEWAL]:
            _update_gains(walk, tabu, pending)
            pending = 0
        if counts[STEP] >= counts[RENEWAL]:
            pairs = _renew(terms, walk, tabu)
            done += pairs * costs.look
            looks += pairs
            counts[RENEWAL] = counts[STEP] + renewal_interval
        done += costs.step
        looks += 2 * len(sites) + candidates.length[0]

        chosen = cheapest(candidates, counts[STEP])
        if chosen == NONE:
            counts[RENEWAL] = 0
            continue

        swap = candidates.swaps[:, chosen]
        r = NEVER_NEGATIVE(swap[FIRST])
        s = NEVER_NEGATIVE(swap[SECOND])
        until = counts[STEP] + draw_tenure(rng, tenures)
        tabu.tabu_until[r, sites[r]] = until
        tabu.tabu_until[s, sites[s]] = until
        sites[r], sites[s] = sites[s], sites[r]
        walk.costs[NOW] += swap[DELTA]
        keep_if_best(walk)

        _read_rows(terms, walk, tabu, r, s, pending)
        _reprice(terms, walk, tabu, r, s, pending)
        shift(candidates, r, s, tabu.flow_changes[pending], tabu.nearer)
        tabu.deltas[1, r] = terms.barred  # Otherwise the swap of r and s would be listed twice.
        for side, plant in enumerate((r, s)):
            _list_cheap(terms, walk, tabu, plant, tabu.deltas[side], len(sites))
        pending += 1
    _update_gains(walk, tabu, pending)
    return done, looks


@kernel
def _read_rows(terms: Terms, walk: Walk, tabu: CandidateTabu, r: Any, s: Any, last: int) -> None:
    """Store the move of r and s as pending move `last`, and compute those two plants' gains."""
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
    """Bring `own` up to date, and compute the cost of swapping r, and s, with every plant.

    With r on site a and j on site p, that cost is, in terms of the true gains,
    `gains[r, p] + gains[j, a] - own[r] - own[j] + 2 * flows[r, j] * distances[a, p]`.
    """
    sites = walk.sites
    own = walk.own
    deltas = tabu.deltas
    flows = terms.flows[0]
    u = tabu.flow_changes
    v = tabu.site_changes
    a = sites[r]
    b = sites[s]

    # Gather the values that depend on each plant's site, which vectors cannot do.
    for side, site in enumerate((a, b)):
        row = tabu.gains[side]
        column = walk.gains[:, site]
        ways = terms.distances[0, site]
        sums = deltas[side]
        distances = tabu.distances[side]
        for j in range(len(sites)):
            there = sites[j]
            sums[j] = row[there] + column[j]
            distances[j] = ways[there]

    # The loop below adds the last move's change to all of `own`, so r and s start without it.
    own_r = tabu.gains[0, a]
    own_s = tabu.gains[1, b]
    own[r] = own_r - u[last, r] * v[last, a]
    own[s] = own_s - u[last, s] * v[last, b]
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
    """List the cheapest of all swaps. Returns the number of swaps priced."""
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
    """List each swap of plant i with a plant below `plants` that costs less than the cutoff."""
    sites = walk.sites
    until = tabu.tabu_until
    for start in range(0, plants, WORD_BITS):
        cheap = 0  # a bit for each plant from `start` on
        cutoff = spread(deltas, tabu.candidates.cutoff[0])
        for k in range(0, min(WORD_BITS, plants - start), lanes(deltas)):
            cheap |= lanes_less(load(deltas, (start + k,)), cutoff) << k
        if plants - start < WORD_BITS:
            cheap &= (1 << (plants - start)) - 1

        while cheap:
            j = NEVER_NEGATIVE(start + trailing_zeros(cheap))
            cheap &= cheap - 1  # Clear the lowest bit.
            if terms.partners[j] != terms.partners[i]:  # They are not twins.
                add(tabu.candidates, i, j, deltas[j], min(until[i, sites[j]], until[j, sites[i]]))


@kernel
def _update_gains(walk: Walk, tabu: CandidateTabu, pending: int) -> None:
    """Add the pending changes to the walk's gains, two rows at a time."""
    if pending == 0:
        return
    n = len(walk.sites)
    for row in range(0, n, 2):
        i = NEVER_NEGATIVE(row)
        j = NEVER_NEGATIVE(min(row + 1, n - 1))
        for k in range(0, n, lanes(walk.gains)):
            of_i, of_j = _rows_with_pending(walk, tabu, i, j, k, pending)
            store(walk.gains, (i, k), of_i)
            store(walk.gains, (j, k), of_j)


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
