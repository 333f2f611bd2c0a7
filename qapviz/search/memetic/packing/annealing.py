"""Annealing within limits. A plant shifts to another site, or two swap.

Overloads and moves beyond the limit are allowed at a price, which rises while the walk is
infeasible and falls while it is not. So it stays near the edge, where the best layouts are, and
gets from one full packing to another. Forbidden sites cost infinitely much.

Invariant: `gains[i, l]` is what plant i would add to the cost on site l, with all the others where
they are. Unlike in `walk.py`, another may be on that very site.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import padded
from qapviz.search.memetic.dense.annealing import RESPONSE, VARIATES, VARIETY
from qapviz.search.memetic.dense.walk import NEVER_NEGATIVE, add_multiple
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.rng import below

# The cells of a walk's `levels`, and of its `counts`.
COST, LOWEST, TEMPERATURE, OVERLOAD_PRICE, MOVE_PRICE, SCALE = range(6)
OVERLOAD, EXCESS_MOVES, NEXT_PLANT = range(3)
NOBODY = -1
ADAPTATION = 0.3  # by how much a price changes in a sweep


class PenaltyWalk(NamedTuple):
    sites: Array
    best: Array  # the feasible sites at the lowest cost so far
    gains: Array
    room: Array  # on each site; negative if it is overloaded
    levels: Array
    counts: Array
    site_change: Array

    @classmethod
    def of(cls, plants: int, sites: int) -> "PenaltyWalk":
        layouts = np.zeros((2, plants), GENE)
        gains = padded((plants, sites), float)
        change = padded((sites,), float)
        room = np.zeros(sites, np.int64)
        counts = np.zeros(3, np.int64)
        return cls(layouts[0], layouts[1], gains, room, np.zeros(6), counts, change)


@kernel
def spread_flows(flows: Array, distances: Array, walk: PenaltyWalk, plant: int, was: int) -> int:
    """Update the others' gains for a plant that has come from a site, or from nowhere.

    Returns the rows touched.
    """
    rows = 0
    n = len(walk.room)
    for t in range(len(flows)):
        for site in range(n):
            before = 0.0 if was == NOBODY else distances[t, was, site]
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
    work_costs: WorkCosts,
    work: int,
    heat: float,
    cooling: float,
) -> tuple[int, int]:
    """As `annealing.anneal`. A plant tries every site, and a swap with every plant before it."""
    sites = walk.sites
    gains = walk.gains
    levels = walk.levels
    counts = walk.counts
    m = len(sites)
    n = len(walk.room)
    done = 0
    evaluations = 0
    movers = max(1, min(m, limits.max_moves))
    step = math.exp(ADAPTATION / m)
    while done < work:
        i = NEVER_NEGATIVE(counts[NEXT_PLANT])
        counts[NEXT_PLANT] = (counts[NEXT_PLANT] + 1) % m
        temperature = levels[TEMPERATURE]
        variates = VARIATES[below(rng, VARIETY) :]
        uphill = 0
        options: Any = n + np.int64(i)
        for option in range(options):
            j = NEVER_NEGATIVE(max(option - n, 0))
            a = sites[i]
            b = sites[j] if option >= n else GENE(option)
            if a == b:
                continue
            change = gains[i, b] - gains[i, a]
            passed = limits.sizes[i]
            moves = int(b != limits.today[i]) - int(a != limits.today[i])
            if option >= n:
                change += gains[j, a] - gains[j, b] + _between(flows, distances, i, j, a, b)
                passed -= limits.sizes[j]
                moves += int(a != limits.today[j]) - int(b != limits.today[j])
            priced = change + _penalties(walk, a, b, passed, moves)
            if priced < temperature * variates[option] and priced != 0:
                rows = _shift(flows, distances, limits, walk, i, b)
                if option >= n:
                    rows += _shift(flows, distances, limits, walk, j, a)
                done += work_costs.move + work_costs.row * rows
                uphill += priced > 0
                note_if_best(walk)
        evaluations += options
        done += work_costs.look * (options + 10)
        surplus = uphill / (movers * heat * math.exp(-cooling * done)) - 1 / m
        levels[TEMPERATURE] = _bounded(walk, temperature * math.exp(-RESPONSE * min(surplus, 1.0)))
        for price, excess in ((OVERLOAD_PRICE, OVERLOAD), (MOVE_PRICE, EXCESS_MOVES)):
            levels[price] = _bounded(
                walk, levels[price] * (step if counts[excess] > 0 else 1 / step)
            )
    return done, evaluations


@kernel
def note_if_best(walk: PenaltyWalk) -> None:
    feasible = walk.counts[OVERLOAD] == 0 and walk.counts[EXCESS_MOVES] <= 0
    if feasible and walk.levels[COST] < walk.levels[LOWEST]:
        walk.levels[LOWEST] = walk.levels[COST]
        for plant, site in enumerate(walk.sites):
            walk.best[plant] = site


@kernel
def _between(flows: Array, distances: Array, i: Any, j: Any, a: Any, b: Any) -> Any:
    """What the gains miss of a swap, as each plant's assume that the other stays."""
    total = 0.0
    for t in range(len(flows)):
        there_and_back = distances[t, a, b] + distances[t, b, a]
        total += flows[t, i, j] * (there_and_back - distances[t, a, a] - distances[t, b, b])
    return total


@kernel
def _penalties(walk: PenaltyWalk, a: Any, b: Any, passed: int, moves: int) -> Any:
    """How they change if so much load passes from site a to site b."""
    excess = walk.counts[EXCESS_MOVES]
    for_moves = walk.levels[MOVE_PRICE] * (max(excess + moves, 0) - max(excess, 0))
    return for_moves + walk.levels[OVERLOAD_PRICE] * _overloading(walk.room, a, b, passed)


@kernel
def _overloading(room: Array, a: Any, b: Any, passed: int) -> Any:
    return min(room[a], 0) + min(room[b], 0) - min(room[a] + passed, 0) - min(room[b] - passed, 0)


@kernel
def _shift(
    flows: Array, distances: Array, limits: Limits, walk: PenaltyWalk, plant: Any, site: Any
) -> int:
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
def _bounded(walk: PenaltyWalk, level: float) -> Any:
    """Near enough to the problem's own scale to come back from."""
    return min(max(level, walk.levels[SCALE] * 1e-20), walk.levels[SCALE] * 1e6)
