"""A set of rules, reduced to demands on *parties*: plants that must share a site, taken as one."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import Bins
from qapviz.model.rules import DIFFERENT, SAME, Link, Rule

MOST_PAIRS = 100_000  # of sites. A link with more to compare is left to the search.


class Parties:
    """A plant that need not share a site with another is a party of one.

    Attributes:
        party_of: The party of each plant.
        leaders: The first plant of each party.
        bins: The parties' sizes, and the sites' capacities.
        least: The least load of each site that is not empty.
        links: The links between different parties.
        link_rules: For each link, the index of the rule that it comes from.
        open_to: A mask of the sites that each party may have. Any site that a simple argument
            rules out is cleared.
    """

    def __init__(self, rules: Sequence[Rule], bins: Bins, distance: Array) -> None:
        self.distance = distance
        self.leaders, self.party_of = _merged(rules, len(bins.sizes))
        self.bins = bins._replace(sizes=self.sums(bins.sizes))
        self.least = np.zeros(len(distance), np.int64)
        self.links: list[Link] = []
        self.link_rules: list[int] = []
        self.open_to = self.bins.fitting
        for index, rule in enumerate(rules):
            self._add(index, rule)
        self.open_to &= self.least <= np.minimum(bins.capacities, bins.sizes.sum())
        self._propagate()

    def __len__(self) -> int:
        return len(self.leaders)

    @property
    def plainly_conflict(self) -> bool:
        """Whether a party has no site left, or no number of sites suits the total size."""
        usable = self.open_to.any(axis=0)
        least_totals = np.sort(self.least[usable]).cumsum()
        most_totals = np.sort(self.bins.capacities[usable])[::-1].cumsum()
        total = self.bins.sizes.sum()
        adds_up = ((least_totals <= total) & (total <= most_totals)).any()
        return not (adds_up and self.open_to.any(axis=1).all())

    def sums(self, values: Array) -> Array:
        """For each party, the sum of its plants' values or rows."""
        sums = np.zeros((len(self), *values.shape[1:]), values.dtype)
        np.add.at(sums, self.party_of, values)
        return sums

    def moves(self, today: Array) -> Array:
        """How many plants of each party would leave today's site, if the party had each site."""
        moves = np.bincount(self.party_of)[:, None].repeat(len(self.least), axis=1)
        np.subtract.at(moves, (self.party_of, today), 1)
        return moves

    def compatible(self, link: Link, here: Array, there: Array) -> Array:
        """A matrix that says on which of these sites the two parties of a link can stand."""
        is_shared = here[:, None] == there
        sizes = self.bins.sizes
        both_fit = sizes[link.one] + sizes[link.other] <= self.bins.capacities[there]
        return np.asarray(link.holds(self.distance, here[:, None], there) & (both_fit | ~is_shared))

    def _add(self, index: int, rule: Rule) -> None:
        if rule.least is not None:
            self.least = np.maximum(self.least, rule.least)
        if rule.sites is not None:
            self.open_to[self.party_of[list(rule.plants)]] &= rule.sites
        sites = np.arange(len(self.least))
        for link in rule.links:
            one, other = self.party_of[[link.one, link.other]].tolist()
            if one == other:
                self.open_to[one] &= link.holds(self.distance, sites, sites)
            else:
                self.links.append(link._replace(one=one, other=other))
                self.link_rules.append(index)

    def _propagate(self) -> None:
        """Clear each site that would leave a linked party without one. This is AC-3."""
        links_from: dict[int, list[Link]] = defaultdict(list)
        for link in self.links:
            links_from[link.one].append(link)
            links_from[link.other].append(link._replace(one=link.other, other=link.one))

        waiting = deque(links_from)
        while waiting:
            for link in links_from[waiting.popleft()]:
                if self._narrow(link) and link.other not in waiting:
                    waiting.append(link.other)

    def _narrow(self, link: Link) -> bool:
        """Clear the other party's sites that suit no site of the one. Returns whether any were."""
        here = np.flatnonzero(self.open_to[link.one])
        if link.relation == DIFFERENT and len(here) > 1:
            return False
        there = np.flatnonzero(self.open_to[link.other])
        # A few sites usually suit nearly all others, which saves looking at the whole matrix.
        for some in (here[:: 1 + len(here) // 16], here):
            if len(some) * len(there) > MOST_PAIRS:
                return False
            there = there[~self.compatible(link, some, there).any(axis=0)]
        self.open_to[link.other, there] = False
        return len(there) > 0


def _merged(rules: Sequence[Rule], plants: int) -> tuple[Array, Array]:
    """The first plant of each party, and the party of each plant."""
    first = np.arange(plants)
    for link in (link for rule in rules for link in rule.links if link.relation == SAME):
        lower, higher = sorted(first[[link.one, link.other]])
        first[first == higher] = lower
    return np.unique(first, return_inverse=True)
