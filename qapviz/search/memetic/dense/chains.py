"""Ejection chains, which exchange two whole groups of plants where single swaps cannot.

A swap that takes a plant out of its cluster makes the rest of the cluster more expensive. So the
plant whose cost has risen most is swapped next, with the plant that this relieves most, and so on
until the groups have changed places. A descent among the moved plants then tidies up, and simulated
annealing accepts or refuses the whole chain as one move.

Invariant: the walk is not changed until a chain is accepted. So a step of a chain costs only O(n).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.compiling.simd import lanes, load, padded, spread, store
from qapviz.search.editions.searches import ChainParams
from qapviz.search.memetic.cooling import HOTTEST, VARIATES, VARIETY
from qapviz.search.memetic.dense.annealing import CHAIN_TEMPERATURE
from qapviz.search.memetic.dense.walk import NOW, Walk, delta, move, read_own
from qapviz.search.memetic.landscape import Terms
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below


class Chain(NamedTuple):
    """The parameters, and working arrays whose contents do not outlast one chain."""

    params: ChainParams
    plants: Array  # the plants that have moved, in pairs
    moved: Array  # for each plant, whether it has moved
    flow_changes: Array  # u of `tabu._shift_deltas`, for each swap and term
    site_changes: Array  # v, likewise
    strain: Array  # how much each plant's cost has risen
    relief: Array  # how much cheaper each swap with the most strained plant has become
    terms: Terms  # the subproblem of the moved plants on their sites
    walk: Walk  # on that subproblem

    @classmethod
    def on(cls, terms: Terms, params: ChainParams) -> "Chain":
        n = len(terms.partners)
        term_count = len(terms.flows)
        dtype = terms.linear.dtype
        size = 2 * params.longest
        flows = padded((term_count, size, size), dtype)
        subproblem = Terms(
            flows=flows,
            distances=padded((term_count, size, size), dtype),
            linear=flows[0],  # Only its type is used, as the gains are copied from the walk.
            partners=np.arange(size, dtype=GENE),
            barred=terms.barred,
        )
        return cls(
            params=params,
            plants=np.zeros(size, GENE),
            moved=np.zeros(n, bool),
            flow_changes=padded((params.longest * term_count, n), dtype),
            site_changes=padded((params.longest * term_count, n), dtype),
            strain=padded((n,), dtype),
            relief=padded((n,), dtype),
            terms=subproblem,
            walk=Walk.on(subproblem),
        )


@kernel
def anneal_by_chains(
    rng: Array,
    terms: Terms,
    walk: Walk,
    chain: Chain,
    thermostat: Array,
    work_costs: WorkCosts,
    work: int,
    warmth: float,
) -> tuple[int, int]:
    """Do about so much work, at `warmth` times the thermostat's temperature.

    Returns the work done and the number of swaps priced.
    """
    params = chain.params
    weights = params.work
    done = 0
    evaluations = 0
    while done < work:
        size = _grow(rng, terms, walk, chain)
        part = _subproblem(terms, walk, chain, size)
        looks = _descend(chain.terms, part, params.descent_passes)
        evaluations += size // 2 + looks
        plant_work = int(weights.per_plant * len(walk.sites)) + weights.per_moved_plant * size
        done += weights.chain + len(terms.flows) * size * plant_work + work_costs.look * looks

        change = part.costs[NOW]
        temperature = thermostat[CHAIN_TEMPERATURE]
        surplus = -params.uphill
        if change != 0 and change < warmth * temperature * VARIATES[below(rng, VARIETY)]:
            done += _carry_out(terms, walk, chain.plants, part, work_costs)
            if change > 0:
                surplus += 1
        temperature *= math.exp(-params.response * surplus)
        thermostat[CHAIN_TEMPERATURE] = min(HOTTEST, temperature)
    return done, evaluations


@kernel
def _grow(rng: Array, terms: Terms, walk: Walk, chain: Chain) -> int:
    """Fill in a new chain's plants, and return their number.

    The first swap is the cheaper of two random swaps of one random plant.
    """
    n = len(walk.sites)
    first = below(rng, n)
    i = NEVER_NEGATIVE(first)
    j = NEVER_NEGATIVE((first + 1 + below(rng, n - 1)) % n)
    other = NEVER_NEGATIVE((first + 1 + below(rng, n - 1)) % n)
    if delta(terms, walk, i, other) < delta(terms, walk, i, j):
        j = other
    for plant in range(n):
        chain.strain[plant] = 0
        chain.moved[plant] = False

    total: Any = np.float64(delta(terms, walk, i, j))
    highest = total
    swaps = 0
    while swaps < chain.params.longest:
        _note_swap(terms, walk, chain, swaps, i, j)
        swaps += 1
        i, j, step = _next_swap(terms, walk, chain, swaps)
        if i == j or (step > 0 and total < chain.params.closed * highest):
            break
        total += step
        highest = max(highest, total)
    return 2 * swaps


@kernel
def _note_swap(terms: Terms, walk: Walk, chain: Chain, swap: int, r: Any, s: Any) -> None:
    """Add the swap of r and s to the chain. For each term, `strain += u * v`."""
    chain.plants[2 * swap] = r
    chain.plants[2 * swap + 1] = s
    chain.moved[r] = True
    chain.moved[s] = True

    flows = terms.flows
    distances = terms.distances
    sites = walk.sites
    a = sites[r]
    b = sites[s]
    for t in range(len(flows)):
        row = swap * len(flows) + t
        u = chain.flow_changes[row]
        v = chain.site_changes[row]
        for plant in range(NEVER_NEGATIVE(len(sites))):
            v[plant] = distances[t, b, sites[plant]] - distances[t, a, sites[plant]]
        for k in range(0, len(sites), lanes(u)):
            store(u, (k,), load(flows, (t, r, k)) - load(flows, (t, s, k)))
            store(chain.strain, (k,), load(chain.strain, (k,)) + load(u, (k,)) * load(v, (k,)))


@kernel
def _next_swap(terms: Terms, walk: Walk, chain: Chain, swaps: int) -> tuple[Any, Any, float]:
    """The next swap's two plants and its cost, or the same plant twice if the chain must end."""
    i = _most_strained(chain)
    if chain.moved[i]:
        return i, i, 0.0
    _compute_relief(chain, i, swaps * len(terms.flows))

    relief = chain.relief
    j = i
    best = 0.0
    step = 0.0
    for plant in range(NEVER_NEGATIVE(len(walk.sites))):
        if relief[plant] > best and not chain.moved[plant]:
            before = float(delta(terms, walk, i, plant))
            score = relief[plant] - chain.params.caution * before
            if score > best:
                j = plant
                best = score
                step = before - relief[plant]
    return i, j, step


@kernel
def _most_strained(chain: Chain) -> Any:
    """The unmoved plant whose cost has risen most, or a moved plant if no such cost has risen."""
    strain = chain.strain
    found = NEVER_NEGATIVE(chain.plants[0])
    most = strain.dtype.type(0)
    for plant in range(NEVER_NEGATIVE(len(chain.moved))):
        if strain[plant] > most and not chain.moved[plant]:
            found = plant
            most = strain[plant]
    return found


@kernel
def _compute_relief(chain: Chain, i: Any, rows: int) -> None:
    """`relief[j]` is the sum of `(u[j] - u[i]) * (v[j] - v[i])` over the first rows of u and v."""
    u = chain.flow_changes
    v = chain.site_changes
    for k in range(0, len(chain.moved), lanes(u)):
        total = spread(u, 0)
        for row in range(rows):
            total = total + (load(u, (row, k)) - u[row, i]) * (load(v, (row, k)) - v[row, i])
        store(chain.relief, (k,), total)


@kernel
def _subproblem(terms: Terms, walk: Walk, chain: Chain, size: int) -> Walk:
    """A walk of only the chain's plants, before its swaps. In it, plant x starts on site x."""
    small = chain.walk
    plants = chain.plants
    sites = walk.sites
    for x in range(NEVER_NEGATIVE(size)):
        i = plants[x]
        for y in range(NEVER_NEGATIVE(size)):
            small.gains[x, y] = walk.gains[i, sites[plants[y]]]
            for t in range(len(terms.flows)):
                chain.terms.flows[t, x, y] = terms.flows[t, i, plants[y]]
                chain.terms.distances[t, x, y] = terms.distances[t, sites[i], sites[plants[y]]]
        small.sites[x] = x
    small.costs[NOW] = 0

    part = Walk(small.sites[:size], *small[1:])
    read_own(part)
    return part


@kernel
def _descend(terms: Terms, part: Walk, most_passes: int) -> int:
    """Make the chain's swaps, and then any that lower the cost. Returns the swaps priced.

    One loop does both, so that `move` is inlined only once.
    """
    size = len(part.sites)
    passes = 0
    improved = True
    while improved and passes <= most_passes:
        improved = False
        for x in range(NEVER_NEGATIVE(size)):
            for y in range(x):
                in_chain = (x ^ y) == 1  # The chain swaps 0 with 1, 2 with 3, and so on.
                wanted = in_chain if passes == 0 else delta(terms, part, x, y) < 0
                if wanted:
                    move(terms, part, x, y)
                    improved = True
        passes += 1
    return (passes - 1) * size * (size - 1) // 2


@kernel
def _carry_out(terms: Terms, walk: Walk, plants: Array, part: Walk, work_costs: WorkCosts) -> int:
    """Bring the walk to the subproblem's layout, and let its plants descend. Returns the work."""
    size = NEVER_NEGATIVE(len(part.sites))
    n = NEVER_NEGATIVE(len(walk.sites))
    targets = part.best  # The subproblem has no more use for this array.
    for x in range(size):
        targets[x] = walk.sites[plants[part.sites[x]]]

    done = 0
    for descending in (False, True):
        for x in range(size):
            i = NEVER_NEGATIVE(plants[x])
            for j in range(n):
                on_target = walk.sites[j] == targets[x] and i != j
                wanted = delta(terms, walk, i, j) < 0 if descending else on_target
                if wanted:
                    done += work_costs.move + work_costs.row * move(terms, walk, i, j)
    return done + work_costs.look * len(part.sites) * len(walk.sites)
