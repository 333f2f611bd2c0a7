"""Flows as wishes: where plants share sites, a flow may only ask that two of them be together."""

from typing import NamedTuple

import numpy as np

from qapviz.model import Array, Instance
from qapviz.model.instance import sites_are_equally_far


class Wishes(NamedTuple):
    """A problem's wishes. The arrays have an entry for each two plants with a flow.

    Attributes:
        together: Whether the wish is to share a site. Otherwise it is to be on different sites.
        counts: How many wishes the flow stands for.
        weights: How much the flow matters to the cost.
        is_whole_cost: Whether the cost depends on nothing but which wishes are met.
    """

    ones: Array
    others: Array
    together: Array
    counts: Array
    weights: Array
    is_whole_cost: bool

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def are_weighted(self) -> bool:
        """Whether some wishes matter more than others."""
        return bool(np.ptp(self.weights / self.counts) > 0)

    def are_met(self, layout: Array) -> Array:
        are_met: Array = (layout[self.ones] == layout[self.others]) == self.together
        return are_met

    def met(self, layout: Array) -> int:
        return int(self.counts[self.are_met(layout)].sum())

    def weight_met(self, layout: Array) -> float:
        """The share of the wishes' total weight that a layout meets."""
        return float(self.weights[self.are_met(layout)].sum() / self.weights.sum())


def wishes_of(problem: Instance) -> Wishes | None:
    """A problem's flows as wishes, or None if they are something else.

    Flows that were read as wishes count them. Any other flow is one wish with a weight, which a
    symmetric matrix states twice.
    """
    if not problem.shares_sites:
        return None
    step = _step_between_sites(problem)
    are_named = problem.nouns.flow == "wishes"
    has_dislikes = problem.flow.min() < 0
    look_like_wishes = not problem.nouns.flow and (step or has_dislikes)
    if not (are_named or look_like_wishes):
        return None

    flow = problem.flow.astype(float)
    np.fill_diagonal(flow, 0)
    are_counts = are_named and not has_dislikes and np.array_equal(flow, flow.round())
    if not are_counts and np.array_equal(flow, flow.T):
        flow = np.triu(flow)
    ones, others = np.nonzero(flow)
    if len(ones) == 0:
        return None
    amounts = flow[ones, others]
    weights = np.abs(amounts)
    return Wishes(
        ones,
        others,
        together=problem.sign * (step or 1) * amounts > 0,
        counts=weights if are_counts else np.ones(len(ones)),
        weights=weights,
        is_whole_cost=bool(step) and problem.site_cost is None,
    )


def largest_circle(problem: Instance, wishes: Wishes) -> int:
    """The most plants that would share one site if every wish to be together were met."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = len(problem.plants)
    links = (wishes.ones[wishes.together], wishes.others[wishes.together])
    graph = coo_array((np.ones(len(links[0])), links), (size, size))
    _, circles = connected_components(graph, directed=False)
    return int(np.bincount(circles).max())


def _step_between_sites(problem: Instance) -> float:
    """How much farther any other site is than the same one, or 0 if that depends on the sites."""
    within = problem.distance.diagonal()
    if len(within) < 2 or (within != within[0]).any() or not sites_are_equally_far(problem):
        return 0.0
    return float(problem.distance[0, 1]) - float(within[0])
