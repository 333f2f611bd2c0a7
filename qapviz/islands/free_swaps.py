"""Moves that cost nothing, and return a party to today's site."""

import numpy as np

from qapviz.model import Array, Instance
from qapviz.model.arrays import cost_bound

ROUNDING = 1e-14  # the error of a change in cost, as a share of the greatest cost
MOST_PASSES = 6
MOST_CELLS = 2 * 10**6  # that a pass reads. Beyond that, it tries only some of the swaps.


class FreeSwaps:
    """A party goes home alone, or swaps with one that is there.

    The arrays have one more party, without flows. A swap with that one is a plain shift.
    """

    def __init__(self, problem: Instance, today: Array) -> None:
        self._problem = problem
        self._parties = problem.parties or problem.parties_under([])
        parties = self._parties
        flow = parties.sums(parties.sums(problem.flow.astype(float)).T).T
        own = np.outer(flow.diagonal(), problem.distance.diagonal())
        if problem.site_cost is not None:
            own += parties.sums(problem.site_cost.astype(float))
        np.fill_diagonal(flow, 0)
        self._flow = np.pad(flow, (0, 1))
        self._own = np.pad(own, ((0, 1), (0, 0)))
        self._moves = np.pad(parties.moves(today), ((0, 1), (0, 0)))
        self._homes = self._moves[:-1].argmin(axis=1)
        self._noise = ROUNDING * cost_bound(problem.flow, problem.distance, problem.site_cost)

    def exhausted(self, layout: Array) -> Array:
        """The layout after all such moves that save a move and keep the constraints."""
        party_of = self._parties.party_of
        sites = np.append(layout[self._parties.leaders], 0)
        for _ in range(MOST_PASSES):
            before = sites
            for party, other in self._promising(sites):
                changed = sites.copy()
                changed[[party, other]] = self._homes[party], sites[party]
                pair = np.array([party]), np.array([other])
                still_helps = self._save_moves(sites, *pair)[0] and self._are_free(sites, *pair)[0]
                if still_helps and self._problem.is_feasible(changed[party_of]):
                    sites = changed
            if sites is before:
                break
        return np.array(sites[party_of])

    def _promising(self, sites: Array) -> list[list[int]]:
        """Each party that is away from home, paired with each that it could swap with for free."""
        is_at_my_home = self._homes[:, None] == sites
        is_at_my_home[:, -1] = True
        pairs = np.argwhere(is_at_my_home)
        pairs = pairs[self._save_moves(sites, *pairs.T)]
        pairs = pairs[:: 1 + len(pairs) * len(sites) // MOST_CELLS]
        promising: list[list[int]] = pairs[self._are_free(sites, *pairs.T)].tolist()
        return promising

    # In these two, party i goes from site a to its home b, and party j from b to a.

    def _save_moves(self, sites: Array, i: Array, j: Array) -> Array:
        a = sites[i]
        b = self._homes[i]
        saved = self._moves[i, a] - self._moves[i, b] + self._moves[j, b] - self._moves[j, a]
        is_there = (sites[j] == b) | (j == len(sites) - 1)
        return np.asarray(is_there & (saved > 0))

    def _are_free(self, sites: Array, i: Array, j: Array) -> Array:
        a = sites[i]
        b = self._homes[i]
        change = self._own[i, b] - self._own[i, a] + self._own[j, a] - self._own[j, b]
        distance = self._problem.distance
        for flow, way in ((self._flow, distance), (self._flow.T, distance.T)):
            longer = way[b][:, sites].astype(float) - way[a][:, sites]
            change += ((flow[i] - flow[j]) * longer).sum(axis=1)
            # That sum has each of the two staying, as seen from the other.
            change += flow[i, j] * (1.0 * way[a, b] + way[b, a] - way[a, a] - way[b, b])
        return np.asarray(np.abs(change) <= self._noise)
