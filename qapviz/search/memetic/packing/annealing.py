"""Annealing within limits. In a move, a plant shifts to another site, or two plants swap.

The walk may overload a site, or move too many plants, at a price. Each price rises while the walk
breaks its limit, and falls while it does not. So the walk stays near the edge of the feasible
region, where the best layouts are, and can get from one full packing to another. A forbidden site
has an infinite cost.

Invariant: `gains[i, l]` is what plant i would add to the cost on site l, with all the others where
they are. Unlike in the dense search, other plants may be on site l too.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import NEVER_NEGATIVE, kernel
from qapviz.search.compiling.simd import add_multiple, padded
from qapviz.search.editions.searches import CoolingParams, PenaltyParams
from qapviz.search.memetic.cooling import VARIATES, VARIETY, adjusted
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.rng import below

COST, LOWEST, TEMPERATURE, OVERLOAD_PRICE, MOVE_PRICE, SCALE = range(6)  # the cells of `levels`
OVERLOAD, EXCESS_MOVES, NEXT_PLANT = range(3)  # the cells of `counts`
NOWHERE = -1


class PenaltyWalk(NamedTuple):
    sites: Array  # of the plants
    best: Array  # the feasible sites with the lowest cost so far
    gains: Array
    room: Array  # the capacity left on each site, which is negative if the site is overloaded
    levels: Array
    counts: Array
    site_change: Array  # how the last shift changed a plant's distance to each site

    @classmethod
    def of(cls, plants: int, sites: int) -> "PenaltyWalk":
        return cls(
            sites=np.zeros(plants, GENE),
            best=np.zeros(plants, GENE),
            gains=padded((plants, sites), float),
            room=np.zeros(sites, np.int64),
            levels=np.zeros(6),
            counts=np.zeros(3, np.int64),
            site_change=padded((sites,), float),
        )


@kernel
def spread_flows(flows: Array, distances: Array, walk: PenaltyWalk, plant: int, was: int) -> int:
    """Update the gains after a plant has come to its site from the site `was`, or from NOWHERE.

    For each term, `gains += outer(flows[plant], distances[site] - distances[was])`. Returns the
    rows touched.
    """
    rows = 0
    n = len(walk.room)
    for t in range(len(flows)):
        for site in range(n):
            before = 0.0 if was == NOWHERE else distances[t, was, site]
            walk.site_change[site] = distances[t, walk.sites[plant], site] - before
        for other in range(len(walk.sites)):
            rows += add_multiple(walk.gains[other], flows[t, plant, other], walk.site_change, n)
    return rows


@kernel
def anneal(
    rng: Array,
    flows: Array,
    distances: Array,
    limits: Limits,
    walk: PenaltyWalk,
    cooling: CoolingParams,
    penalties: PenaltyParams,
    work_costs: WorkCosts,
    work: int,
    heat: float,
    rate: float,
) -> tuple[int, int]:
    """Do about so much work. After w units of it, the heat is `heat * exp(-rate * w)`.

    In its turn, plant i has n + i options: a shift to each site, and then a swap with each plant
    before it. Returns the work done and the number of moves priced.
    """
    sites = walk.sites
    gains = walk.gains
    levels = walk.levels
    counts = walk.counts
    m = len(sites)
    n = len(walk.room)
    done = 0
    evaluations = 0
    movers = max(1, min(m, limits.max_moves))
    price_factor = math.exp(penalties.adaptation / m)
    while done < work:
        i = NEVER_NEGATIVE(counts[NEXT_PLANT])
        counts[NEXT_PLANT] = (counts[NEXT_PLANT] + 1) % m
        temperature = levels[TEMPERATURE]
        variates = VARIATES[below(rng, VARIETY) :]
        uphill = 0
        options: Any = n + np.int64(i)
        for option in range(options):
            is_swap = option >= n
            j = NEVER_NEGATIVE(max(option - n, 0))
            a = sites[i]
            b = sites[j] if is_swap else GENE(option)
            if a == b:
                continue

            change = gains[i, b] - gains[i, a]
            passed = limits.sizes[i]  # the load that passes from site a to site b
            moves = int(b != limits.today[i]) - int(a != limits.today[i])
            if is_swap:
                change += gains[j, a] - gains[j, b] + _between(flows, distances, i, j, a, b)
                passed -= limits.sizes[j]
                moves += int(a != limits.today[j]) - int(b != limits.today[j])
            priced = change + _penalties(walk, a, b, passed, moves)

            if priced < temperature * variates[option] and priced != 0:
                rows = _shift(flows, distances, limits, walk, i, b)
                if is_swap:
                    rows += _shift(flows, distances, limits, walk, j, a)
                done += work_costs.move + work_costs.row * rows
                if priced > 0:
                    uphill += 1
                note_if_best(walk)
        evaluations += options
        done += work_costs.look * (options + work_costs.turn_looks)

        surplus = uphill / (movers * heat * math.exp(-rate * done)) - 1 / m
        levels[TEMPERATURE] = _bounded(walk, adjusted(temperature, surplus, cooling), penalties)
        _adapt_prices(walk, price_factor, penalties)
    return done, evaluations


@kernel
def _adapt_prices(walk: PenaltyWalk, factor: float, params: PenaltyParams) -> None:
    """Multiply each price by the factor if its limit is broken, and divide it otherwise."""
    for price, excess in ((OVERLOAD_PRICE, OVERLOAD), (MOVE_PRICE, EXCESS_MOVES)):
        change = factor if walk.counts[excess] > 0 else 1 / factor
        walk.levels[price] = _bounded(walk, walk.levels[price] * change, params)


@kernel
def note_if_best(walk: PenaltyWalk) -> None:
    feasible = walk.counts[OVERLOAD] == 0 and walk.counts[EXCESS_MOVES] <= 0
    if feasible and walk.levels[COST] < walk.levels[LOWEST]:
        walk.levels[LOWEST] = walk.levels[COST]
        for plant, site in enumerate(walk.sites):
            walk.best[plant] = site


@kernel
def _between(flows: Array, distances: Array, i: Any, j: Any, a: Any, b: Any) -> Any:
    """The correction to a swap's cost, as each plant's gains assume that the other stays."""
    total = 0.0
    for t in range(len(flows)):
        there_and_back = distances[t, a, b] + distances[t, b, a]
        total += flows[t, i, j] * (there_and_back - distances[t, a, a] - distances[t, b, b])
    return total


@kernel
def _penalties(walk: PenaltyWalk, a: Any, b: Any, passed: int, moves: int) -> Any:
    """The change in penalties if so much load passes from site a to b, with so many more moves."""
    excess = walk.counts[EXCESS_MOVES]
    for_moves = walk.levels[MOVE_PRICE] * (max(excess + moves, 0) - max(excess, 0))
    return for_moves + walk.levels[OVERLOAD_PRICE] * _overloading(walk.room, a, b, passed)


@kernel
def _overloading(room: Array, a: Any, b: Any, passed: int) -> Any:
    """The change in the total overload if so much load passes from site a to site b."""
    return min(room[a], 0) + min(room[b], 0) - min(room[a] + passed, 0) - min(room[b] - passed, 0)


@kernel
def _shift(
    flows: Array, distances: Array, limits: Limits, walk: PenaltyWalk, plant: Any, site: Any
) -> int:
    """Move a plant to a site. Returns the rows of the gains that were touched."""
    was = walk.sites[plant]
    size = limits.sizes[plant]
    today = limits.today[plant]
    walk.levels[COST] += walk.gains[plant, site] - walk.gains[plant, was]
    walk.counts[OVERLOAD] += _overloading(walk.room, was, site, size)
    walk.counts[EXCESS_MOVES] += int(site != today) - int(was != today)
    walk.room[was] += size
    walk.room[site] -= size
    walk.sites[plant] = site
    return spread_flows(flows, distances, walk, np.int64(plant), np.int64(was))  # type: ignore[arg-type]


@kernel
def _bounded(walk: PenaltyWalk, level: float, params: PenaltyParams) -> Any:
    """A price or a temperature, clipped so that it can soon return to the problem's scale."""
    scale = walk.levels[SCALE]
    return min(max(level, scale * params.lowest_level), scale * params.highest_level)
