"""Counts the rules that a layout breaks, while parties move. `sites` has each party's site."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.rules import AT_LEAST, DIFFERENT
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.rule_arrays import RuleArrays

NOBODY = -1  # in place of the second party, in a move that is no swap


class Tally(NamedTuple):
    rules: RuleArrays
    prices: Array  # of breaking each link
    broken: Array  # the number of each party's links that are broken
    total: Array  # one cell: the number of broken links
    tenants: Array  # the number of parties on each site


@jit
def empty_tally(rules: RuleArrays) -> Tally:
    """A tally in which each link has the price 1. `recount` fills it."""
    broken = np.zeros(len(rules.sizes), np.int64)
    tenants = np.zeros(len(rules.least), np.int64)
    return Tally(rules, np.ones(len(rules.relations)), broken, np.zeros(1, np.int64), tenants)


@kernel
def severity(rules: RuleArrays, end: Any, here: Any, there: Any) -> Any:
    """0 if the link `links[end]` allows these two sites, as in `Link.holds`. Otherwise at least 1.

    It grows with the distance by which a bound is missed, which leads a search towards the bound.
    """
    link = rules.links[end]
    if rules.relations[link] == DIFFERENT:
        return 1.0 if here == there else 0.0
    forth = rules.distance[here, there]
    back = rules.distance[there, here]
    if rules.relations[link] == AT_LEAST:
        missed = rules.bounds[link] - min(forth, back)
    else:
        missed = max(forth, back) - rules.bounds[link]
    return 1 + missed / rules.step if missed > 0 else 0.0


@kernel
def breaks(rules: RuleArrays, end: Any, here: Any, there: Any) -> int:
    """1 if the link `links[end]` does not allow these two sites, or else 0."""
    return int(severity(rules, end, here, there) > 0)


@kernel
def underload(rules: RuleArrays, site: Any, load: Any, tenants: Any) -> Any:
    """The least load that must come or go, for a site to reach its minimum or to be empty."""
    if tenants == 0 or load >= rules.least[site]:
        return 0
    return min(rules.least[site] - load, max(load, 1))


@kernel
def underloads(tally: Tally, loads: Array) -> int:
    """The sum of `underload` over all sites."""
    total = 0
    for site, load in enumerate(loads):
        total += underload(tally.rules, site, load, tally.tenants[site])
    return total


@kernel
def recount(tally: Tally, sites: Array) -> None:
    """Count everything anew."""
    rules = tally.rules
    for site in range(len(tally.tenants)):
        tally.tenants[site] = 0
    broken_ends = 0
    for party, site in enumerate(sites):
        tally.tenants[site] += 1
        tally.broken[party] = 0
        for end in range(rules.starts[party], rules.starts[party + 1]):
            tally.broken[party] += breaks(rules, end, site, sites[rules.partners[end]])
        broken_ends += tally.broken[party]
    tally.total[0] = broken_ends // 2


@kernel
def count_shift(tally: Tally, sites: Array, party: Any, site: Any) -> None:
    """Update the counts for a party that is about to move to a site."""
    rules = tally.rules
    was = sites[party]
    tally.tenants[was] -= 1
    tally.tenants[site] += 1
    for end in range(rules.starts[party], rules.starts[party + 1]):
        partner = rules.partners[end]
        change = breaks(rules, end, site, sites[partner]) - breaks(rules, end, was, sites[partner])
        tally.broken[party] += change
        tally.broken[partner] += change
        tally.total[0] += change


@kernel
def link_change(tally: Tally, sites: Array, party: int, site: Any, other: int) -> float:
    """The change in price times severity, if a party goes to a site or swaps with `other`."""
    change = _own_change(tally, sites, party, site, other)
    if other != NOBODY:
        change += _own_change(tally, sites, other, sites[party], party)
    return change


@kernel
def _own_change(tally: Tally, sites: Array, party: int, site: Any, other: int) -> float:
    """One party's share. A link between two parties that swap is as broken as before."""
    rules = tally.rules
    change = 0.0
    for end in range(rules.starts[party], rules.starts[party + 1]):
        if rules.partners[end] != other:
            there = sites[rules.partners[end]]
            worse = severity(rules, end, site, there) - severity(rules, end, sites[party], there)
            change += worse * tally.prices[rules.links[end]]
    return change
