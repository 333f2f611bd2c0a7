"""Bounds on the optimum, and the mean cost of a random layout.

They give a cost something to be compared with when no best cost is known.

In the formulas, F is the flows, D the distances and C the site costs. A layout p costs

    sum over i, j of F[i, j] * D[p[i], p[j]]  +  sum over i of C[i, p[i]].

A site that can hold k plants is treated as k *seats*. Two seats of site s are D[s, s] apart.
When maximising, F and C are negated, so that the bounds are always computed as lower bounds.
"""

import math

import numpy as np

from qapviz.model import RunRecord
from qapviz.model.arrays import Array, Cost, all_integer, cost_bound, off_diagonal
from qapviz.model.instance import Instance, cached, is_cached

QUICK_SIZE = 300  # Up to this size, `best_bound` takes less than a tenth of a second.
MOST_SEATS = 2_500  # With more seats, only a weaker form of the Gilmore-Lawler bound is used.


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
    """Like `best_bound`, but None if it would take long to compute."""
    size = max(len(problem.sites), len(problem.plants))
    seats = int(problem.bins.seats.sum())
    if seats <= MOST_SEATS:  # Otherwise the bound does not work with single seats.
        size = max(size, seats)
    if size <= QUICK_SIZE or is_cached(problem, best_bound):
        return best_bound(problem)
    return None


@cached
def best_bound(problem: Instance) -> Cost:
    """A cost that no layout can beat: the better of the two bounds, allowing for rounding."""
    matrices = (problem.flow, problem.distance, problem.site_cost)
    largest_cost = cost_bound(*matrices)
    eigenvalue_error = largest_cost * 1e-11
    lowest = max(gilmore_lawler(problem), projected_eigenvalue(problem) - eigenvalue_error)
    if not all_integer(*matrices):
        return problem.sign * lowest

    if largest_cost >= 2**50:  # Such large integers may have been rounded as floats.
        lowest -= largest_cost * len(problem.sites) * 2.0**-50
    return problem.sign * math.ceil(lowest)


def gilmore_lawler(problem: Instance) -> float:
    """The Gilmore-Lawler bound, as a lower bound on `problem.sign` times the cost.

    On site s, plant i does best if its heaviest flows go to the nearest other seats, and its most
    negative flows to the farthest. So it costs at least

        L[i, s] = C[i, s] + F[i, i] * D[s, s]
                + min over q of (sum over j != i of F[i, j] * D[s, q[j]])

    where q gives the other plants distinct other seats. The bound is the cheapest linear assignment
    of plants to seats at the prices L. With more than `MOST_SEATS` seats, it is the sum of each
    plant's least price.
    """
    flows = problem.sign * off_diagonal(problem.flow).astype(float)
    flows.sort()  # in rising order for each plant
    nearest, farthest = _extreme_distances(problem)
    prices = problem.sign * _own_costs(problem) + flows.clip(0) @ nearest.T
    if flows.min(initial=0) < 0:
        prices += flows.clip(None, 0) @ farthest.T
    prices = _where_permitted(problem, prices)

    seats = problem.bins.seats
    if seats.sum() > MOST_SEATS:
        return float(prices.min(axis=1).sum())
    return _cheapest_assignment(prices.repeat(seats, axis=1))


def _extreme_distances(problem: Instance) -> tuple[Array, Array]:
    """For each site, the distances to the m - 1 nearest and to the m - 1 farthest other seats.

    Each row is in falling order. The rows of sites without a seat are zero.
    """
    seats = problem.bins.seats
    others = len(problem.flow) - 1
    nearest = np.zeros((len(seats), others))
    farthest = np.zeros((len(seats), others))
    for site in np.flatnonzero(seats):
        other_seats = seats.copy()
        other_seats[site] -= 1
        order = np.argsort(problem.distance[site])
        rising = problem.distance[site, order].repeat(other_seats[order])
        nearest[site] = rising[:others][::-1]
        farthest[site] = rising[::-1][:others]
    return nearest, farthest


def projected_eigenvalue(problem: Instance) -> float:
    """The bound of Hadley, Rendl and Wolkowicz (1992), on `problem.sign` times the cost.

    Let F and D be n x n for n seats, with zero diagonals. Let F' and D' be their projections onto
    the space orthogonal to the vector of ones, r their row sums and c their column sums. Then

        cost >= eig(sym F') . eig(sym D')        one in rising order, the other in falling order
              - svd(skew F') . svd(skew D')      both in falling order
              - sum(F) * sum(D) / n**2
              + the cheapest linear assignment at the prices L, where

        L[i, s] = (rF[i] * rD[s] + cF[i] * cD[s]) / n + `_own_costs`[i, s].

    Returns minus infinity for a single seat, or for more than `MOST_SEATS`.
    """
    seats = problem.bins.seats
    m = len(problem.flow)
    n = int(seats.sum())
    if not 1 < n <= MOST_SEATS:
        return -math.inf

    site_of_seat = np.arange(len(seats)).repeat(seats)
    flow = np.pad(problem.sign * problem.flow.astype(float), (0, n - m))
    distance = problem.distance[np.ix_(site_of_seat, site_of_seat)].astype(float)
    np.fill_diagonal(flow, 0)
    np.fill_diagonal(distance, 0)

    prices = _where_permitted(problem, problem.sign * _own_costs(problem))[:, site_of_seat]
    for axis in (0, 1):
        prices += np.outer(flow.sum(axis)[:m], distance.sum(axis) / n)

    projected_flow = _projected(flow)
    projected_distance = _projected(distance)
    lowest = _eigenvalues(projected_flow) @ _eigenvalues(projected_distance)[::-1]
    lowest -= flow.sum() / n * (distance.sum() / n)
    if not np.array_equal(flow, flow.T) and not np.array_equal(distance, distance.T):
        lowest -= _skew_values(projected_flow) @ _skew_values(projected_distance)
    return float(lowest + _cheapest_assignment(prices))


def _projected(matrix: Array) -> Array:
    """An n x n matrix, restricted to the n - 1 dimensions orthogonal to the vector of ones.

    The Householder reflection I - v v' takes the vector of ones to the first axis. It is applied on
    both sides, and then the first row and column are dropped.
    """
    n = len(matrix)
    v = np.full(n, n**-0.5)
    v[0] += 1
    v *= math.sqrt(2 / (v @ v))
    from_left = matrix - np.outer(v, v @ matrix)
    reflected: Array = from_left - np.outer(from_left @ v, v)
    return reflected[1:, 1:]


def _eigenvalues(matrix: Array) -> Array:
    """The eigenvalues of a matrix's symmetric part, in rising order."""
    return np.linalg.eigvalsh(matrix / 2 + matrix.T / 2)


def _skew_values(matrix: Array) -> Array:
    """The singular values of a matrix's skew-symmetric part, in falling order."""
    return np.linalg.svd(matrix / 2 - matrix.T / 2, compute_uv=False)


@cached
def random_cost(problem: Instance) -> float:
    """The mean cost of all ways to give each plant a seat, ignoring the constraints.

    It is the sum of the flows between different plants, times the mean distance between two
    different seats, plus each plant's `_own_costs` averaged over the seats.
    """
    seats = problem.bins.seats.astype(float)
    distance = problem.distance.astype(float)
    pairs = seats.sum() * (seats.sum() - 1)
    mean_distance = (seats @ distance @ seats - seats @ distance.diagonal()) / (pairs or 1)
    own = _own_costs(problem).sum(axis=0) @ seats / seats.sum()
    return float(off_diagonal(problem.flow).sum(dtype=float) * mean_distance + own)


def _cheapest_assignment(prices: Array) -> float:
    from scipy.optimize import linear_sum_assignment

    return float(prices[linear_sum_assignment(prices)].sum())


def _where_permitted(problem: Instance, prices: Array) -> Array:
    """The prices, with infinity wherever a plant may not stand."""
    permitted = problem.permitted
    return prices if permitted is None else np.where(permitted, prices, np.inf)


def _own_costs(problem: Instance) -> Array:
    """What plant i costs on site s wherever the others stand: C[i, s] + F[i, i] * D[s, s]."""
    costs: Array = np.outer(problem.flow.diagonal().astype(float), problem.distance.diagonal())
    return costs if problem.site_cost is None else costs + problem.site_cost
