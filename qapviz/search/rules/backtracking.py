"""Proves that a few links conflict, by trying every placement of the parties that they join.

This finds what an integer program is slow to see, such as three distances that form no triangle,
or five machines that must each adjoin one on a square grid.
"""

from collections import defaultdict

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.parties import Parties

MOST_LOOKS = 60_000  # at a party's sites, for one connected set of parties
MOST_CELLS = 5 * 10**7  # in the matrices of all links


def links_conflict(parties: Parties) -> bool:
    """Whether some linked parties are shown to have no layout, even without all the others."""
    if len(parties.links) * len(parties.least) ** 2 > MOST_CELLS:
        return False
    sites = np.arange(len(parties.least))
    suits: dict[int, dict[int, Array]] = defaultdict(dict)
    for link in parties.links:
        matrix = parties.compatible(link, sites, sites) & suits[link.one].get(link.other, True)
        suits[link.one][link.other] = matrix
        suits[link.other][link.one] = matrix.T
    return any(not _Search(parties, suits).may_succeed(each) for each in _components(suits))


def _components(neighbours: dict[int, dict[int, Array]]) -> list[list[int]]:
    """The sets of parties that are connected by links."""
    components = []
    unseen = dict.fromkeys(neighbours)
    while unseen:
        component = [unseen.popitem()[0]]
        for party in component:
            for other in neighbours[party].keys() & unseen.keys():
                del unseen[other]
                component.append(other)
        components.append(component)
    return components


class _Search:
    """Backtracking with forward checking. It places the party with the fewest sites left first."""

    def __init__(self, parties: Parties, suits: dict[int, dict[int, Array]]) -> None:
        self._parties = parties
        self._suits = suits
        self._room = parties.bins.capacities.copy()
        self._looks_left = MOST_LOOKS

    def may_succeed(self, component: list[int]) -> bool:
        """True if the parties have a layout, or if the search gives up."""
        return self._places({party: self._parties.open_to[party] for party in component})

    def _places(self, open_to: dict[int, Array]) -> bool:
        if not open_to:
            return True
        sizes = self._parties.bins.sizes
        sites = {}
        for each, mask in open_to.items():
            sites[each] = np.flatnonzero(mask & (self._room >= sizes[each]))
        party = min(sites, key=lambda each: len(sites[each]) / len(self._suits[each]))
        for site in sites[party]:
            self._looks_left -= len(open_to)
            others = {each: mask for each, mask in open_to.items() if each != party}
            for other in others.keys() & self._suits[party].keys():
                others[other] = others[other] & self._suits[party][other][site]
            self._room[site] -= sizes[party]
            if self._looks_left < 0 or self._places(others):
                return True
            self._room[site] += sizes[party]
        return False
