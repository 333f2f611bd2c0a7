"""Ejection chains, which exchange two whole groups of plants where single swaps cannot.

A swap that takes a plant out of its cluster makes the rest of the cluster dearer. So the plant that
has suffered most is swapped next, with the one that this relieves most, and so on until the groups
have changed places. A descent among the moved plants tidies up, and the whole is accepted or not as
one move of simulated annealing. Until then the walk is not touched, so a step costs only O(n).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import lanes, load, padded, spread, store
from qapviz.search.memetic.dense.annealing import CHAIN_TEMPERATURE, VARIATES, VARIETY
from qapviz.search.memetic.dense.landscape import Terms
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE, NOW, Walk, delta, move, read_own
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below

LONGEST = 12  # swaps
CAUTION = 0.05  # how much a swap's own cost counts against its relief
CLOSED = 0.7  # a chain ends before it rises again, once its cost is this share of its highest
UPHILL = 0.015  # the share of chains that the thermostat lets go uphill
RESPONSE = 0.1  # how much it lowers the temperature for each
PASSES = 4  # of the descent, at most


class Chain(NamedTuple):
    """Room to work in. Nothing in it outlasts one chain."""

    plants: Array  # those that have moved, in pairs
    moved: Array  # for each plant, whether it has
    flow_changes: Array  # u and v of `tabu._shift_deltas`, for each swap and term
    site_changes: Array
    strain: Array  # how much dearer each plant has become
    relief: Array  # how much cheaper each swap with one plant has become
    terms: Terms  # the subproblem of the moved plants on their sites
    walk: Walk

    @classmethod
    def on(cls, terms: Terms) -> "Chain":
        n = len(terms.partners)
        count = len(terms.flows)
        dtype = terms.linear.dtype
        size = 2 * LONGEST
        flows, distances = (padded((count, size, size), dtype) for _ in range(2))
        part = Terms(flows, distances, flows[0], np.arange(size, dtype=GENE), terms.barred)
        u, v = (padded((LONGEST * count, n), dtype) for _ in range(2))
        strain, relief = padded((2, n), dtype)
        return cls(
            np.zeros(size, GENE), np.zeros(n, bool), u, v, strain, relief, part, Walk.on(part)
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
    """Do about so much work, at a multiple of the thermostat's temperature.

    Returns the work done and the swaps priced.
    """
    n = len(walk.sites)
    done = 0
    evaluations = 0
    while done < work:
        size = _grow(rng, terms, walk, chain)
        part = _subproblem(terms, walk, chain, size)
        looks = _descend(chain.terms, part)
        evaluations += size // 2 + looks
        done += 600 + len(terms.flows) * size * (3 * n // 2 + 18 * size) + work_costs.look * looks
        change = part.costs[NOW]
        temperature = thermostat[CHAIN_TEMPERATURE]
        accepted = change != 0 and change < warmth * temperature * VARIATES[below(rng, VARIETY)]
        if accepted:
            done += _carry_out(terms, walk, chain.plants, part, work_costs)
        surplus = (accepted and change > 0) - UPHILL
        thermostat[CHAIN_TEMPERATURE] = min(1e300, temperature * math.exp(-RESPONSE * surplus))
    return done, evaluations


@kernel
def _grow(rng: Array, terms: Terms, walk: Walk, chain: Chain) -> int:
    """List a chain's plants, and say how many they are. The first swap is the cheaper of two."""
    n = len(walk.sites)
    first = below(rng, n)
    i = NEVER_NEGATIVE(first)
    j = NEVER_NEGATIVE((first + 1 + below(rng, n - 1)) % n)
    other = NEVER_NEGATIVE((first + 1 + below(rng, n - 1)) % n)
    j = other if delta(terms, walk, i, other) < delta(terms, walk, i, j) else j
    step: Any = np.float64(delta(terms, walk, i, j))
    for plant in range(n):
        chain.strain[plant] = 0
        chain.moved[plant] = False
    total = highest = step
    for swaps in range(1, LONGEST + 1):
        _note_swap(terms, walk, chain, swaps - 1, i, j)
        i, j, step = _next_swap(terms, walk, chain, swaps)
        if i == j or (step > 0 and total < CLOSED * highest):
            break
        total += step
        highest = total if total > highest else highest
    return 2 * swaps


@kernel
def _note_swap(terms: Terms, walk: Walk, chain: Chain, swap: int, r: Any, s: Any) -> None:
    chain.plants[2 * swap] = r
    chain.plants[2 * swap + 1] = s
    chain.moved[r] = chain.moved[s] = True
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
    """The two plants and the cost. They are the same plant if the chain cannot go on."""
    n = NEVER_NEGATIVE(len(walk.sites))
    strain = chain.strain
    relief = chain.relief
    i = NEVER_NEGATIVE(chain.plants[0])
    most = strain.dtype.type(0)
    for plant in range(n):
        if strain[plant] > most and not chain.moved[plant]:
            i = plant
            most = strain[plant]
    if most == 0:
        return i, i, 0.0
    u = chain.flow_changes
    v = chain.site_changes
    for k in range(0, len(walk.sites), lanes(u)):
        total = spread(u, 0)
        for row in range(swaps * len(terms.flows)):
            total = total + (load(u, (row, k)) - u[row, i]) * (load(v, (row, k)) - v[row, i])
        store(relief, (k,), total)
    j = i
    best = 0.0
    step = 0.0
    for plant in range(n):
        if relief[plant] > best and not chain.moved[plant]:
            before = float(delta(terms, walk, i, plant))
            if relief[plant] - CAUTION * before > best:
                j = plant
                best = relief[plant] - CAUTION * before
                step = before - relief[plant]
    return i, j, step


@kernel
def _subproblem(terms: Terms, walk: Walk, chain: Chain, size: int) -> Walk:
    """A walk of only the chain's plants, where they are now. Plant x there stands on site x."""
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
def _descend(terms: Terms, part: Walk) -> int:
    """Make the chain's swaps, and then any that lower the cost. Returns the swaps priced."""
    size = len(part.sites)
    passes = 0
    improved = True
    while improved and passes <= PASSES:
        improved = False
        for x in range(NEVER_NEGATIVE(size)):
            for y in range(x):
                if delta(terms, part, x, y) < 0 if passes else x ^ y == 1:
                    move(terms, part, x, y)
                    improved = True
        passes += 1
    return (passes - 1) * size * (size - 1) // 2


@kernel
def _carry_out(terms: Terms, walk: Walk, plants: Array, part: Walk, work_costs: WorkCosts) -> int:
    """Bring the walk to the subproblem's layout, and let its plants descend. Returns the work."""
    size = NEVER_NEGATIVE(len(part.sites))
    n = NEVER_NEGATIVE(len(walk.sites))
    done = 0
    for x in range(size):
        part.best[x] = walk.sites[plants[part.sites[x]]]
    for descending in (False, True):
        for x in range(size):
            i = NEVER_NEGATIVE(plants[x])
            for j in range(n):
                wanted = walk.sites[j] == part.best[x] and i != j
                if delta(terms, walk, i, j) < 0 if descending else wanted:
                    done += work_costs.move + work_costs.row * move(terms, walk, i, j)
    return done + work_costs.look * len(part.sites) * len(walk.sites)
