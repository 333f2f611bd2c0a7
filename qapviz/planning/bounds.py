"""What a cost can be compared with when no best cost is known."""

import math

import numpy as np

from qapviz.model import RunRecord
from qapviz.model.arrays import Array, Cost, all_integer, cost_bound
from qapviz.model.instance import Instance, cached, is_cached

QUICK_SIZE = 300  # up to which the bound takes less than a tenth of a second
MOST_SEATS = 2_500


def run_bound(run: RunRecord) -> Cost:
    """A cost that no layout can beat: the optimum if the run has proven it, or `best_bound`."""
    return best_bound(run.problem) if run.optimum is None else run.optimum


def run_bound_at_hand(run: RunRecord) -> Cost | None:
    """Like `run_bound`, but None if it would take long to compute."""
    return bound_at_hand(run.problem) if run.optimum is None else run.optimum


def is_proven(run: RunRecord, wait: bool = True) -> bool:
    """Whether a run's layout is known to be optimal. Without `wait`, a slow bound is not used."""
    problem = run.problem
    known = problem.reference
    if known and known.proven and problem.is_as_good(run.cost, known.cost):
        return True
    if known:  # A simple bound would not reach the best known cost, so none is computed.
        return run.optimum is not None and problem.is_as_good(run.cost, run.optimum)
    bound = run_bound(run) if wait else run_bound_at_hand(run)
    return bound is not None and problem.is_as_good(run.cost, bound)


def bound_at_hand(problem: Instance) -> Cost | None:
    """The bound, unless it would keep someone waiting."""
    seats = problem.bins.seats.sum()
    quick = (
        max(len(problem.sites), len(problem.plants), seats * (seats <= MOST_SEATS)) <= QUICK_SIZE
    )
    return best_bound(problem) if quick or is_cached(problem, best_bound) else None


@cached
def best_bound(problem: Instance) -> Cost:
    """A cost that no layout can better.

    Both bounds see a site that can hold k plants as k *seats*, the site's own distance apart.
    """
    matrices = (problem.flow, problem.distance, problem.site_cost)
    sign = problem.sign
    size = cost_bound(*matrices)
    lowest = max(gilmore_lawler(problem), projected_eigenvalue(problem) - size * 1e-11)
    if not all_integer(*matrices):
        return sign * lowest
    rounding = 0 if size < 2**50 else size * len(problem.sites) * 2.0**-50  # floats hold no more
    return sign * math.ceil(lowest - rounding)


def gilmore_lawler(problem: Instance) -> float:
    """On any site, a plant does best if its heaviest flows go the shortest of its distances.

    The bound is the best assignment of plants to seats at those hopeful prices, times the sign.
    """
    flows = np.sort(problem.sign * _off_diagonal(problem.flow))
    others = len(problem.flow) - 1
    seats = problem.bins.seats
    prices = _own_costs(problem)
    nearest, farthest = np.zeros((2, len(seats), others))
    for site in np.flatnonzero(seats):
        order = np.argsort(problem.distance[site])
        apart = problem.distance[site, order].repeat(
            (seats - (np.arange(len(seats)) == site))[order]
        )
        nearest[site], farthest[site] = apart[:others][::-1], apart[::-1][:others]
    prices = problem.sign * prices + flows.clip(0) @ nearest.T
    if flows.min(initial=0) < 0:
        prices += flows.clip(None, 0) @ farthest.T
    if seats.sum() > MOST_SEATS:
        return float(_barred(problem, prices).min(axis=1).sum())
    return _assigned(_barred(problem, prices).repeat(seats, axis=1))


def projected_eigenvalue(problem: Instance) -> float:
    """The bound of Hadley, Rendl and Wolkowicz (1992), times the sign.

    Without their means, the matrices' symmetric parts cost at least the product of their
    eigenvalues in opposite orders, and the skew parts at most that of their singular values.
    The means leave a linear assignment problem.
    """
    seats = problem.bins.seats
    sign = problem.sign
    m = len(problem.flow)
    if not 1 < (n := int(seats.sum())) <= MOST_SEATS:
        return -math.inf
    sites = np.arange(len(seats)).repeat(seats)
    flow = np.pad(sign * problem.flow.astype(float), (0, n - m))
    distance = problem.distance[np.ix_(sites, sites)].astype(float)
    prices = _barred(problem, sign * _own_costs(problem))[:, sites]
    lowest = 0.0
    centred = []
    for matrix in (flow, distance):
        np.fill_diagonal(matrix, 0)
        mirror = np.full(n, n**-0.5) + np.eye(1, n)[0]  # takes the vector of ones to the first axis
        mirror *= math.sqrt(2 / (mirror @ mirror))
        turned = matrix - np.outer(mirror, mirror @ matrix)
        centred.append((turned - np.outer(turned @ mirror, mirror))[1:, 1:])
    for axis in (0, 1):
        prices += np.outer(flow.sum(axis)[:m], distance.sum(axis) / n)
    ours, theirs = (np.linalg.eigvalsh(each / 2 + each.T / 2) for each in centred)
    lowest += ours @ theirs[::-1] - flow.sum() / n * (distance.sum() / n)
    if not any(np.array_equal(each, each.T) for each in (flow, distance)):
        ours, theirs = (np.linalg.svd(each / 2 - each.T / 2, compute_uv=False) for each in centred)
        lowest -= ours @ theirs
    return float(lowest + _assigned(prices))


@cached
def random_cost(problem: Instance) -> float:
    """The mean cost of all ways to give the plants seats, whatever the constraints."""
    seats = problem.bins.seats.astype(float)
    distance = problem.distance.astype(float)
    pairs = seats.sum() * (seats.sum() - 1)
    apart = (seats @ distance @ seats - seats @ distance.diagonal()) / (pairs or 1)
    own = _own_costs(problem).sum(axis=0) @ seats / seats.sum()
    return float(_off_diagonal(problem.flow).sum() * apart + own)


def _assigned(prices: Array) -> float:
    from scipy.optimize import linear_sum_assignment

    return float(prices[linear_sum_assignment(prices)].sum())


def _barred(problem: Instance, prices: Array) -> Array:
    permitted = problem.permitted
    return prices if permitted is None else np.where(permitted, prices, np.inf)


def _own_costs(problem: Instance) -> Array:
    """What each plant costs on each site, whatever the others do."""
    costs: Array = np.outer(problem.flow.diagonal().astype(float), problem.distance.diagonal())
    return costs if problem.site_cost is None else costs + problem.site_cost


def _off_diagonal(matrix: Array) -> Array:
    n = len(matrix)
    values: Array = matrix[~np.eye(n, dtype=bool)].astype(float).reshape(n, n - 1)
    return values
