"""Rearranges a layout, at no cost, so that fewer plants have to move.

The search does not care which of two mirror images it finds, which of two identical tables a group
has, or where a plant without flows stands. The people who have to move do.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from qapviz.islands.free_swaps import FreeSwaps
from qapviz.model import Array, Cost, Instance
from qapviz.model.arrays import read_only
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.symmetry import symmetries, twins

TIE = 1e-12  # Costs in floating point are equal if they differ by less than this share.
EFFORT = 600  # the most layouts that are improved by swaps, times their number of plants


class FewestMoves:
    """The outcome depends only on the layouts that are given, so a replay has the same."""

    def __init__(self, problem: Instance, today: Array) -> None:
        self._problem = problem
        self._today = today
        self._most_layouts = max(1, EFFORT // len(today))
        self._last: tuple[list[bytes], Array] | None = None

    def among(self, layouts: Sequence[Array]) -> Array:
        """A valid layout that costs the same as the first of these, with as few moves as possible.

        The other layouts are further starting points, if they cost the same.
        """
        distinct = {layout.tobytes(): layout for layout in layouts}
        if self._last is None or self._last[0] != list(distinct):
            self._last = list(distinct), read_only(self._fewest(list(distinct.values())))
        return self._last[1]

    def _fewest(self, layouts: list[Array]) -> Array:
        best = layouts[0]
        cost = self._problem.cost(best)
        images = [image for tie in layouts[: self._most_layouts] for image in self._images(tie)]
        distinct = {image.tobytes(): image for image in sorted(images, key=self._moves)}
        ties = (image for image in distinct.values() if self._is_tie(image, cost))
        for tie in islice(ties, self._most_layouts):
            settled = self._swaps.exhausted(tie)
            for candidate in (tie, settled):
                if self._moves(candidate) < self._moves(best) and self._is_tie(candidate, cost):
                    best = candidate
        return best

    def _moves(self, layout: Array) -> int:
        return int((layout != self._today).sum())

    def _is_tie(self, layout: Array, cost: Cost) -> bool:
        own = self._problem.cost(layout)
        is_equal = own == cost if isinstance(cost, int) else math.isclose(own, cost, rel_tol=TIE)
        return is_equal and self._problem.is_feasible(layout)

    def _images(self, layout: Array) -> Iterator[Array]:
        """The layout's mirror images and rotations, each with identical sites put in order."""
        yield layout
        for symmetry in self._symmetries:
            yield self._relabelled(symmetry[layout])

    @cached_property
    def _site_cost(self) -> Array:
        problem = self._problem
        no_costs = np.zeros((len(problem.plants), len(problem.sites)))
        return no_costs if problem.site_cost is None else problem.site_cost

    @cached_property
    def _symmetries(self) -> Array:
        return symmetries(self._problem.distance, self._site_cost, LATEST.landscape.symmetry)

    @cached_property
    def _site_kinds(self) -> Array:
        """Sites of one kind can exchange all their plants at no cost."""
        return twins(self._problem.distance, self._site_cost.T)

    def _relabelled(self, layout: Array) -> Array:
        """Exchange the contents of identical sites, so that most plants stay where they are."""
        from scipy.optimize import linear_sum_assignment

        problem = self._problem
        kinds = self._site_kinds
        if len(set(kinds)) == len(kinds):
            return layout
        loads = problem.bins.loads(layout)[:, None]
        suits = (kinds[:, None] == kinds) & (loads <= problem.bins.capacities)
        if problem.parties:
            suits &= (loads == 0) | (loads >= problem.parties.least)
        if problem.permitted is not None:
            np.logical_and.at(suits, layout, problem.permitted)
        np.fill_diagonal(suits, True)

        staying = np.zeros(suits.shape)
        np.add.at(staying, (layout, self._today), 1)
        _, sites = linear_sum_assignment(np.where(suits, -staying, np.inf))
        return np.array(sites[layout])

    @cached_property
    def _swaps(self) -> FreeSwaps:
        return FreeSwaps(self._problem, self._today)
