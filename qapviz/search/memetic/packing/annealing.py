"""Annealing within limits. In a move, a plant shifts to another site, or two plants swap.

The walk may overload a site, or move too many plants, at a price. Each price rises while the walk
breaks its limit, and falls while it does not. So the walk stays near the edge of the feasible
region, where the best layouts are, and can get from one full packing to another. A forbidden site
has an infinite cost.

With rules, the "plants" are parties, and a `Tally` counts what they break. A load below a site's
minimum counts as overload. Each link has a price of its own, which rises while that link is broken,
and falls while none is. Without rules the tally is None, and numba leaves out the code for it.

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
from qapviz.search.rules.tally import NOBODY, Tally, breaks, count_shift, link_change, underload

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
    tally: Tally | None,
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
            moves = _more_moves(limits, tally, i, a, b)
            if is_swap:
                change += gains[j, a] - gains[j, b] + _between(flows, distances, i, j, a, b)
                passed -= limits.sizes[j]
                moves += _more_moves(limits, tally, j, b, a)
            priced = change + _penalties(walk, a, b, passed, moves)
            most = temperature * variates[option]
            other: Any = np.int64(j) if is_swap else NOBODY
            priced = _with_rules(limits, walk, tally, i, b, other, passed, priced, most)

            if priced < most and priced != 0:
                rows = _shift(flows, distances, limits, walk, tally, i, b)
                if is_swap:
                    rows += _shift(flows, distances, limits, walk, tally, j, a)
                done += work_costs.move + work_costs.row * rows
                if priced > 0:
                    uphill += 1
                note_if_best(walk, tally)
        evaluations += options
        done += work_costs.look * (options + work_costs.turn_looks)

        surplus = uphill / (movers * heat * math.exp(-rate * done)) - 1 / m
        levels[TEMPERATURE] = _bounded(walk, adjusted(temperature, surplus, cooling), penalties)
        _adapt_prices(walk, price_factor, penalties)
        done += work_costs.look * _adapt_links(walk, tally, np.int64(i), penalties)
    return done, evaluations


@kernel
def _adapt_prices(walk: PenaltyWalk, factor: float, params: PenaltyParams) -> None:
    """Multiply each price by the factor if its limit is broken, and divide it otherwise."""
    for price, excess in ((OVERLOAD_PRICE, OVERLOAD), (MOVE_PRICE, EXCESS_MOVES)):
        change = factor if walk.counts[excess] > 0 else 1 / factor
        walk.levels[price] = _bounded(walk, walk.levels[price] * change, params)


@kernel
def _adapt_links(walk: PenaltyWalk, tally: Tally | None, party: Any, params: PenaltyParams) -> int:
    """Adapt the prices of a party's links, and return the number of these links."""
    if tally is None:
        return 0
    rules = tally.rules
    factor = math.exp(params.link_adaptation)
    for end in range(rules.starts[party], rules.starts[party + 1]):
        link = rules.links[end]
        if tally.total[0] == 0:
            tally.prices[link] = _bounded(walk, tally.prices[link] / factor, params)
        elif breaks(rules, end, walk.sites[party], walk.sites[rules.partners[end]]):
            tally.prices[link] = _bounded(walk, tally.prices[link] * factor, params)
    return int(rules.starts[party + 1] - rules.starts[party])


@kernel
def note_if_best(walk: PenaltyWalk, tally: Tally | None) -> None:
    feasible = walk.counts[OVERLOAD] == 0 and walk.counts[EXCESS_MOVES] <= 0
    if tally is not None:
        feasible = feasible and tally.total[0] == 0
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
def _more_moves(limits: Limits, tally: Tally | None, plant: Any, a: Any, b: Any) -> Any:
    """The change in the number of moves, if a plant goes from site a to site b."""
    if tally is None:
        return int(b != limits.today[plant]) - int(a != limits.today[plant])
    return tally.rules.moves[plant, b] - tally.rules.moves[plant, a]


@kernel
def _with_rules(
    limits: Limits,
    walk: PenaltyWalk,
    tally: Tally | None,
    party: Any,
    b: Any,
    other: int,
    passed: int,
    priced: float,
    most: float,
) -> Any:
    """Add the change in the rules' penalties to a move's price, if that could be below `most`."""
    if tally is None:
        return priced
    a = walk.sites[party]
    if tally.rules.least[a] > 0 or tally.rules.least[b] > 0:
        change = _underloading(limits, walk, tally, a, b, passed, int(other == NOBODY))
        priced += walk.levels[OVERLOAD_PRICE] * change
    could_mend = tally.broken[party] > 0 or (other != NOBODY and tally.broken[other] > 0)
    if priced < most or could_mend:
        priced += link_change(tally, walk.sites, np.int64(party), b, other)  # type: ignore[arg-type]
    return priced


@kernel
def _underloading(
    limits: Limits, walk: PenaltyWalk, tally: Tally, a: Any, b: Any, passed: int, parties: int
) -> Any:
    """The change in the total underload if so much load and so many parties pass from a to b."""
    change = 0
    for site, sign in ((a, -1), (b, 1)):
        load = limits.capacities[site] - walk.room[site]
        tenants = tally.tenants[site]
        change += underload(tally.rules, site, load + sign * passed, tenants + sign * parties)
        change -= underload(tally.rules, site, load, tenants)
    return change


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
    flows: Array,
    distances: Array,
    limits: Limits,
    walk: PenaltyWalk,
    tally: Tally | None,
    plant: Any,
    site: Any,
) -> int:
    """Move a plant to a site. Returns the rows of the gains that were touched."""
    was = walk.sites[plant]
    size = limits.sizes[plant]
    if tally is not None:
        walk.counts[OVERLOAD] += _underloading(limits, walk, tally, was, site, size, 1)
        count_shift(tally, walk.sites, plant, site)
    walk.levels[COST] += walk.gains[plant, site] - walk.gains[plant, was]
    walk.counts[OVERLOAD] += _overloading(walk.room, was, site, size)
    walk.counts[EXCESS_MOVES] += _more_moves(limits, tally, plant, was, site)
    walk.room[was] += size
    walk.room[site] -= size
    walk.sites[plant] = site
    return spread_flows(flows, distances, walk, np.int64(plant), np.int64(was))  # type: ignore[arg-type]


@kernel
def _bounded(walk: PenaltyWalk, level: float, params: PenaltyParams) -> Any:
    """A price or a temperature, clipped so that it can soon return to the problem's scale."""
    scale = walk.levels[SCALE]
    return min(max(level, scale * params.lowest_level), scale * params.highest_level)
