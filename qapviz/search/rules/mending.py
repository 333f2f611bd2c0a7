"""Changes a layout until it keeps the rules, whatever its cost.

This is min-conflicts search with the weights of Morris's breakout method. Each step takes a party
that has part in a violation, and makes the first move that lowers the weighted sum of all
violations. If there is none, the party's violations gain weight. So the weights also show which
rules are hard to keep.

The search finds a run's first layout, and it repairs the children of the paper's method.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.rng import below
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules.tally import (
    NOBODY,
    Tally,
    breaks,
    count_shift,
    empty_tally,
    link_change,
    recount,
    underload,
)

REPAIR_STEPS = 3  # for each party


class Mending(NamedTuple):
    """The state of the search. The weights of the links are the tally's prices."""

    tally: Tally
    sites: Array  # of the parties
    capacities: Array
    loads: Array
    excess: Array  # one cell: the number of moves beyond their limit, or less than 0
    weights: Array  # of a wrong load on each site, and last of an excess move
    blame: Array  # how often each party has had no better move
    usual_size: float


@jit
def begin(rng: Array, limits: Limits, rules: RuleArrays, layout: Array) -> Mending:
    """Put each party on its leader's site in a layout, or else on another that is open to it."""
    n = len(limits.capacities)
    sites = np.zeros(len(rules.leaders), GENE)
    loads = np.zeros(n, np.int64)
    excess = np.zeros(1, np.int64)
    excess[0] = -limits.max_moves
    total = 0
    for party, leader in enumerate(rules.leaders):
        site = int(layout[leader])
        if not rules.open_to[party, site]:
            site = below(rng, n)
        while not rules.open_to[party, site]:
            site = (site + 1) % n
        sites[party] = site
        loads[site] += rules.sizes[party]
        excess[0] += rules.moves[party, site]
        total += rules.sizes[party]

    tally = empty_tally(rules)
    recount(tally, sites)
    blame = np.zeros(len(sites), np.int64)
    usual_size = max(total / len(sites), 1.0)
    return Mending(
        tally, sites, limits.capacities, loads, excess, np.ones(n + 1), blame, usual_size
    )


@kernel
def mend(rng: Array, state: Mending, steps: int) -> bool:
    """Take up to so many steps. Returns whether the layout is valid."""
    party = _troubled_party(rng, state)
    while steps > 0 and party != NOBODY:
        _step(rng, state, party)
        party = _troubled_party(rng, state)
        steps -= 1
    return party == NOBODY


def forget(weights: Array) -> Array:
    """Take away half of what some weights have gained, and return that half.

    Weights that only grow would end by hiding the present violations.
    """
    half: Array = (weights - 1) / 2
    weights -= half
    return half


@jit
def keep_to_rules(rng: Array, limits: Limits, rules: RuleArrays, layout: Array) -> None:
    """Make a layout valid. As a last resort, parties go to their sites in `limits.feasible`."""
    state = begin(rng, limits, rules, layout)
    if not mend(rng, state, REPAIR_STEPS * len(state.sites)):
        _retreat(state, limits.feasible)
    for plant, party in enumerate(rules.party_of):
        layout[plant] = state.sites[party]


@kernel
def _retreat(state: Mending, feasible: Array) -> None:
    """Send parties to their feasible sites, if they are in trouble or are missed there."""
    changed = True
    while changed:
        changed = False
        for party, leader in enumerate(state.tally.rules.leaders):
            refuge = feasible[leader]
            is_needed = _is_troubled(state, party) or _is_underloaded(state, refuge)
            if state.sites[party] != refuge and (is_needed or state.excess[0] > 0):
                _shift(state, party, refuge)
                changed = True


@kernel
def _troubled_party(rng: Array, state: Mending) -> int:
    parties = len(state.sites)
    first = below(rng, parties)
    for offset in range(parties):
        party = (first + offset) % parties
        if _is_troubled(state, party):
            return party
    return NOBODY


@kernel
def _is_troubled(state: Mending, party: int) -> Any:
    site = state.sites[party]
    is_excess = state.excess[0] > 0 and state.tally.rules.moves[party, site] > 0
    return is_excess or state.tally.broken[party] > 0 or _misfit(state, site, 0, 0) > 0


@kernel
def _is_underloaded(state: Mending, site: Any) -> Any:
    return underload(state.tally.rules, site, state.loads[site], state.tally.tenants[site]) > 0


@kernel
def _step(rng: Array, state: Mending, party: int) -> None:
    """Make the first move that helps. Otherwise raise the weights, and make a neutral move."""
    options = len(state.loads) + len(state.sites)
    if _is_underloaded(state, state.sites[party]):
        options += len(state.sites)
    first = below(rng, options)
    chosen = -1
    change = 0.0
    for offset in range(options):
        option = (first + offset) % options
        change = _change(state, *_move(state, party, option))
        if change < -1e-9:
            chosen = option
            break
        if change < 1e-9 and chosen < 0:
            chosen = option

    if change >= -1e-9:
        _raise_weights(state, party)
    if chosen >= 0:
        mover, site, other = _move(state, party, chosen)
        if other != NOBODY:
            _shift(state, other, state.sites[mover])
        _shift(state, mover, GENE(site))


@kernel
def _move(state: Mending, party: int, option: int) -> tuple[int, int, int]:
    """The party that moves, its new site, and any party that it swaps with.

    The options are a shift to each site, a swap with each party, and each party's joining this one.
    """
    other = option - len(state.loads)
    if other < 0:
        return party, option, NOBODY
    if other < len(state.sites):
        return party, int(state.sites[other]), other
    return other - len(state.sites), int(state.sites[party]), NOBODY


@kernel
def _change(state: Mending, party: int, there: int, other: int) -> Any:
    """The change in the weighted violations. It is infinite if the move is impossible."""
    rules = state.tally.rules
    here = int(state.sites[party])
    if here == there or not rules.open_to[party, there]:
        return np.inf
    load = rules.sizes[party]
    tenants = 1
    moves = rules.moves[party, there] - rules.moves[party, here]
    if other != NOBODY:
        if not rules.open_to[other, here]:
            return np.inf
        load -= rules.sizes[other]
        tenants = 0
        moves += rules.moves[other, here] - rules.moves[other, there]

    weights = state.weights
    excess = state.excess[0]
    change = weights[-1] * (max(excess + moves, 0) - max(excess, 0))
    change += weights[here] * (_misfit(state, here, -load, -tenants) - _misfit(state, here, 0, 0))
    change += weights[there] * (_misfit(state, there, load, tenants) - _misfit(state, there, 0, 0))
    return change + link_change(state.tally, state.sites, party, there, other)


@kernel
def _misfit(state: Mending, site: Any, more_load: Any, more_tenants: int) -> Any:
    """How wrong a site's load would be, in parties. The slightest fault counts as half of one."""
    load = state.loads[site] + more_load
    too_little = underload(state.tally.rules, site, load, state.tally.tenants[site] + more_tenants)
    wrong = max(load - state.capacities[site], too_little)
    return (1 + wrong / state.usual_size) / 2 if wrong > 0 else 0.0


@kernel
def _raise_weights(state: Mending, party: int) -> None:
    rules = state.tally.rules
    site = state.sites[party]
    state.blame[party] += 1
    if state.excess[0] > 0:
        state.weights[-1] += 1
    if _misfit(state, site, 0, 0) > 0:
        state.weights[site] += 1
    for end in range(rules.starts[party], rules.starts[party + 1]):
        there = state.sites[rules.partners[end]]
        state.tally.prices[rules.links[end]] += breaks(rules, end, site, there)


@kernel
def _shift(state: Mending, party: int, site: Any) -> None:
    rules = state.tally.rules
    was = state.sites[party]
    count_shift(state.tally, state.sites, party, site)
    state.loads[was] -= rules.sizes[party]
    state.loads[site] += rules.sizes[party]
    state.excess[0] += rules.moves[party, site] - rules.moves[party, was]
    state.sites[party] = site
