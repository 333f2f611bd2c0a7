"""The rules for a layout in which only the first plants are placed, as in branch and bound."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.problem_data import Limits
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules.tally import breaks

NOWHERE = -1


class Placed(NamedTuple):
    sites: Array  # of each party that has a placed plant, or else `NOWHERE`
    lacking: Array  # the load that each site lacks to reach its minimum
    is_used: Array  # for each site
    spare: Array  # one cell: the size of the free plants, less what the used sites lack

    @classmethod
    def of(cls, plants: int, sites: int) -> "Placed":
        return cls(
            sites=np.zeros(plants, np.int64),
            lacking=np.zeros(sites, np.int64),
            is_used=np.zeros(sites, bool),
            spare=np.zeros(1, np.int64),
        )


@kernel
def place(placed: Placed, limits: Limits, rules: RuleArrays, site_of: Array, seats: Array) -> bool:
    """Put the first plants on these seats. Returns False if they rule out every valid layout."""
    placed.spare[0] = 0
    for plant, size in enumerate(limits.sizes):
        placed.sites[plant] = NOWHERE
        placed.spare[0] += size
    for site, least in enumerate(rules.least):
        placed.lacking[site] = least
        placed.is_used[site] = False

    for plant, seat in enumerate(seats):
        site = site_of[seat]
        size = limits.sizes[plant]
        if forbids(placed, rules, plant, size, site):
            return False
        placed.spare[0] -= _spent(placed, size, site)
        placed.sites[rules.party_of[plant]] = site
        placed.lacking[site] = max(placed.lacking[site] - size, 0)
        placed.is_used[site] = True
    return True


@kernel
def forbids(placed: Placed, rules: RuleArrays, plant: int, size: int, site: int) -> bool:
    """Whether a free plant on this site would break a rule, or leave too little to fill sites."""
    party = rules.party_of[plant]
    if _spent(placed, size, site) > placed.spare[0]:
        return True
    if placed.sites[party] != NOWHERE:
        return bool(placed.sites[party] != site)
    for end in range(rules.starts[party], rules.starts[party + 1]):
        there = placed.sites[rules.partners[end]]
        if there != NOWHERE and breaks(rules, end, site, there):
            return True
    return False


@kernel
def _spent(placed: Placed, size: int, site: int) -> Any:
    """How much of the spare size is lost if a plant goes to a site."""
    if placed.is_used[site]:
        return max(size - placed.lacking[site], 0)
    return max(size, placed.lacking[site])
