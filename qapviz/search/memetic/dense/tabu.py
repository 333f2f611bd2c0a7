"""Tabu search: always make the cheapest swap that does not undo recent ones.

As in Taillard's robust tabu search, a swap is tabu if it would return both plants to sites that
they left within the last few steps. That number of steps, the tenure, varies at random.

Invariant: for each partner j of i, `deltas[i, j]` is the cost of their swap, or `terms.barred`
while the swap is tabu. All other cells are barred too.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.compiling.simd import lanes, load, padded, spread, store, where_less
from qapviz.search.editions.searches import DenseParams
from qapviz.search.memetic.dense.tenure import Tenures, draw_tenure
from qapviz.search.memetic.dense.walk import Walk, delta, move
from qapviz.search.memetic.landscape import Terms
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below

REMEMBERED, FORGOTTEN, TENURE = range(3)  # the cells of `counts`
MEMORY = 8_192  # the length of `departures`, which is part of a saved run


class Tabu(NamedTuple):
    """The arrays of the search. A *departure* is a plant leaving a site, and a swap makes two."""

    deltas: Array
    left: Array  # [plant, site]: 1 if that departure is remembered
    departures: Array  # a ring buffer of the remembered plants and sites, in order
    counts: Array  # the departures ever remembered and ever forgotten, and the current tenure
    tenants: Array  # the plant on each site
    scratch: Array

    @classmethod
    def on(cls, terms: Terms) -> "Tabu":
        n = len(terms.partners)
        dtype = terms.linear.dtype
        deltas = padded((n, n), dtype)
        deltas[:] = terms.barred
        return cls(
            deltas=deltas,
            left=padded((n, n), np.uint8),
            departures=np.zeros((MEMORY, 2), GENE),
            counts=np.zeros(3, np.int64),
            tenants=np.zeros(n, GENE),
            scratch=padded((2, n), dtype),
        )


class TabuSearch:
    """Tabu search that looks at all swaps in each step."""

    def __init__(self, terms: Terms, params: DenseParams) -> None:
        self._terms = terms
        self._params = params.tabu
        self.arrays = Tabu.on(terms)
        self.work_costs = WorkCosts.dense(terms, params.work)

    @property
    def state(self) -> dict[str, Array]:
        return self.arrays._asdict()

    def begin(self, walk: Walk) -> None:
        """Start a new search from the walk's layout."""
        begin_tabu(self._terms, walk, self.arrays)

    def search(self, rng: Array, walk: Walk, work: int, share: float) -> tuple[int, int]:
        """Do about so much work, with a mean tenure of this share of the number of plants.

        Returns the work done and the number of swaps priced.
        """
        costs = self.work_costs
        steps = math.ceil(work / costs.whole_step)
        mean = max(self._params.least_tenure, int(share * len(walk.sites)))
        tenures = Tenures.around(mean, self._params)
        rows = tabu_steps(rng, self._terms, walk, self.arrays, steps, tenures)
        return steps * costs.step + rows * costs.row, steps * int(self._terms.partners.sum())


@kernel
def begin_tabu(terms: Terms, walk: Walk, tabu: Tabu) -> None:
    """Forget all departures, and price every swap."""
    for count in range(tabu.counts[FORGOTTEN], tabu.counts[REMEMBERED]):
        slot = count % MEMORY
        tabu.left[tabu.departures[slot, 0], tabu.departures[slot, 1]] = 0
    tabu.counts[REMEMBERED] = tabu.counts[FORGOTTEN] = tabu.counts[TENURE] = 0
    for i in range(len(walk.sites)):
        tabu.tenants[walk.sites[i]] = i
        for j in range(terms.partners[i]):
            tabu.deltas[i, j] = delta(terms, walk, i, j)


@kernel
def tabu_steps(
    rng: Array, terms: Terms, walk: Walk, tabu: Tabu, steps: int, tenures: Tenures
) -> int:
    """Take so many steps, and return the rows of the gains that were touched.

    On average, a new tenure is drawn once in `tenures.mean` steps.
    """
    rows = 0
    for _ in range(steps):
        if tabu.counts[TENURE] == 0 or below(rng, tenures.mean) == 0:
            tabu.counts[TENURE] = draw_tenure(rng, tenures)
        while tabu.counts[REMEMBERED] - tabu.counts[FORGOTTEN] > 2 * tabu.counts[TENURE]:
            _forget(terms, walk, tabu)

        r, s = _cheapest(terms, tabu)
        if r == s:  # Every swap is tabu.
            if tabu.counts[REMEMBERED] > tabu.counts[FORGOTTEN]:
                _forget(terms, walk, tabu)
            continue

        for plant, other in ((r, s), (s, r)):
            _remember(tabu, plant, walk.sites[plant])
            tabu.tenants[walk.sites[plant]] = other
        rows += move(terms, walk, r, s)
        _shift_deltas(terms, walk, tabu)
        for plant in (r, s):
            _reprice(terms, walk, tabu, plant)
    return rows


@kernel
def _cheapest(terms: Terms, tabu: Tabu) -> tuple[Any, Any]:
    """The two plants of the cheapest swap, or the same plant twice if all swaps are barred.

    Each lane first finds its own least value, and the row in which that is.
    """
    deltas = tabu.deltas
    scratch = tabu.scratch
    least = spread(deltas, terms.barred)
    row = spread(deltas, 0)
    for i in range(len(deltas)):
        for j in range(0, terms.partners[i], lanes(deltas)):
            values = load(deltas, (i, j))
            row = where_less(values, least, spread(deltas, i), row)
            least = where_less(values, least, values, least)
    store(scratch, (0, 0), least)
    store(scratch, (1, 0), row)

    lane = 0
    for other in range(lanes(deltas)):
        lane = other if scratch[0, other] < scratch[0, lane] else lane
    r = NEVER_NEGATIVE(scratch[1, lane])
    s = lane
    if scratch[0, lane] == terms.barred:
        return r, r
    while deltas[r, s] != scratch[0, lane]:
        s += lanes(deltas)
    return r, NEVER_NEGATIVE(s)


@kernel
def _shift_deltas(terms: Terms, walk: Walk, tabu: Tabu) -> None:
    """Update the deltas after a move: `deltas[i, j] -= (u[i] - u[j]) * (v[i] - v[j])`.

    u is the move's change of flows, and v is its change of distances to each plant's site. The
    formula holds only for the plants that stayed, so the two that moved must be repriced.
    """
    deltas = tabu.deltas
    barred = spread(deltas, terms.barred)
    for t in range(len(terms.flows)):
        u = walk.flow_change[t]
        v = tabu.scratch[0]
        for i in range(len(deltas)):
            v[i] = walk.site_change[t, walk.sites[i]]
        for i in range(len(deltas)):
            u_i = spread(u, u[i])
            v_i = spread(v, v[i])
            for j in range(0, terms.partners[i], lanes(deltas)):
                old = load(deltas, (i, j))
                new = old - (u_i - load(u, (j,))) * (v_i - load(v, (j,)))
                store(deltas, (i, j), where_less(old, barred, new, old))


@kernel
def _reprice(terms: Terms, walk: Walk, tabu: Tabu, plant: Any) -> None:
    """Price all swaps of one plant afresh."""
    for other in range(NEVER_NEGATIVE(terms.partners[plant])):
        tabu.deltas[plant, other] = _price(terms, walk, tabu, plant, other)
    for other in range(plant, NEVER_NEGATIVE(len(walk.sites))):
        if plant < terms.partners[other]:
            tabu.deltas[other, plant] = _price(terms, walk, tabu, plant, other)


@kernel
def _price(terms: Terms, walk: Walk, tabu: Tabu, i: Any, j: Any) -> Any:
    """The value that `deltas` must hold for plants i and j."""
    if tabu.left[i, walk.sites[j]] and tabu.left[j, walk.sites[i]]:
        return terms.barred
    return delta(terms, walk, i, j)


@kernel
def _remember(tabu: Tabu, plant: Any, site: Any) -> None:
    """Note that a plant leaves a site."""
    slot = tabu.counts[REMEMBERED] % MEMORY
    tabu.departures[slot, 0] = plant
    tabu.departures[slot, 1] = site
    tabu.left[plant, site] = 1
    tabu.counts[REMEMBERED] += 1


@kernel
def _forget(terms: Terms, walk: Walk, tabu: Tabu) -> None:
    """Drop the oldest departure, which frees the swap that would undo it."""
    slot = tabu.counts[FORGOTTEN] % MEMORY
    plant = tabu.departures[slot, 0]
    site = tabu.departures[slot, 1]
    tabu.left[plant, site] = 0
    tabu.counts[FORGOTTEN] += 1

    i = max(plant, tabu.tenants[site])
    j = min(plant, tabu.tenants[site])
    if j < terms.partners[i]:
        tabu.deltas[i, j] = _price(terms, walk, tabu, i, j)
