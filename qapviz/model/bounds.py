"""What a cost can be compared with when no best cost is known."""

import math

import numpy as np

from qapviz.model.arrays import Array, Cost, all_integer, cost_bound
from qapviz.model.problem import Problem, derived, permitted_sites, sign_of


@derived
def gilmore_lawler(problem: Problem) -> Cost:
    """A cost that no layout can better.

    On any site, a plant does best if its heaviest flows go the shortest of that site's distances.
    The bound is the best assignment of plants to sites at those hopeful prices.
    """
    from scipy.optimize import linear_sum_assignment

    flow, distance, linear = problem.flow, problem.distance, problem.site_cost
    m, n, sign = len(flow), len(distance), sign_of(problem)
    flows = np.pad(sign * _off_diagonal(flow), ((0, 0), (0, n - m)))  # none to the empty sites
    prices = np.sort(flows) @ np.sort(_off_diagonal(distance))[:, ::-1].T
    prices += sign * _own_costs(problem)
    if (permitted := permitted_sites(problem)) is not None:
        prices[~permitted] = np.inf
    lowest = float(prices[linear_sum_assignment(prices)].sum())
    size = cost_bound(flow, distance, linear)
    if not all_integer(flow, distance, linear):
        return sign * lowest
    rounding = 0 if size < 2**50 else size * n * 2.0**-50  # floats hold no more digits
    return sign * math.ceil(lowest - rounding)


@derived
def random_cost(problem: Problem) -> float:
    """The mean cost of all layouts, whatever the constraints."""
    apart = _off_diagonal(problem.distance)
    between = _off_diagonal(problem.flow).sum() * apart.mean() if apart.size else 0
    return float(between + _own_costs(problem).mean(axis=1).sum())


def _own_costs(problem: Problem) -> Array:
    """What each plant costs on each site, whatever the others do."""
    costs: Array = np.outer(problem.flow.diagonal().astype(float), problem.distance.diagonal())
    return costs if problem.site_cost is None else costs + problem.site_cost


def _off_diagonal(matrix: Array) -> Array:
    n = len(matrix)
    values: Array = matrix[~np.eye(n, dtype=bool)].astype(float).reshape(n, n - 1)
    return values
