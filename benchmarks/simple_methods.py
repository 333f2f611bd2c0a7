"""The short programs that a user could write with NumPy and SciPy, instead of using qapviz."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import linear_sum_assignment, quadratic_assignment

from qapviz import Problem
from qapviz.model import Array


class Square(NamedTuple):
    """A problem as one of minimising over permutations.

    Each site appears once for each of its seats, and dummy plants take the spare seats. The fixed
    plants are left out, and their flows have become linear costs.
    """

    flow: Array
    distance: Array
    linear: Array
    plants: Array  # the problem's number for each plant that is not a dummy
    sites: Array  # the problem's site for each seat
    base: Array  # a layout that has the fixed plants on their sites

    @classmethod
    def of(cls, problem: Problem) -> "Square":
        m = len(problem.plants)
        n = len(problem.sites)
        sign = -1.0 if problem.maximize else 1.0
        flow = sign * problem.flow
        distance = problem.distance.astype(float)
        linear = np.zeros((m, n)) if problem.site_cost is None else sign * problem.site_cost

        fixed = np.array(list(problem.fixed), int)
        held = np.array(list(problem.fixed.values()), int)
        base = np.zeros(m, int)
        base[fixed] = held
        linear += flow[:, fixed] @ distance[:, held].T + flow[fixed].T @ distance[held]

        plants = np.delete(np.arange(m), fixed)
        seats = np.ones(n, int) if problem.capacities is None else problem.capacities
        sites = np.repeat(np.arange(n), seats - np.bincount(held, minlength=n))
        dummies = len(sites) - len(plants)
        flow = np.pad(flow[np.ix_(plants, plants)], (0, dummies))
        linear = np.pad(linear[np.ix_(plants, sites)], ((0, dummies), (0, 0)))
        between_seats = distance[np.ix_(sites, sites)]
        np.fill_diagonal(between_seats, 0)  # No plant has a flow with itself.
        return cls(flow, between_seats, linear, plants, sites, base)

    def layout(self, seats: Array) -> Array:
        """The problem's layout for a permutation."""
        layout = self.base.copy()
        layout[self.plants] = self.sites[seats[: len(self.plants)]]
        return layout


def descent(square: Square, seats: Array) -> Array:
    """Give each plant in turn its best swap, until no swap helps. The distances are symmetric."""
    flow = square.flow + square.flow.T
    distance = square.distance
    seats = seats.copy()
    everyone = np.arange(len(seats))
    gains = square.linear + flow @ distance[seats]
    improved = True
    while improved:
        improved = False
        for i in range(len(square.plants)):
            change = gains[i, seats] + gains[:, seats[i]] - gains[everyone, seats]
            change += 2 * flow[i] * distance[seats[i], seats] - gains[i, seats[i]]
            j = change.argmin()
            if change[j] < -1e-6:
                rows = np.flatnonzero(flow[i] != flow[j])
                moved = distance[seats[j]] - distance[seats[i]]
                gains[rows] += np.outer((flow[i] - flow[j])[rows], moved)
                seats[[i, j]] = seats[[j, i]]
                improved = True
    return seats


def assignment(square: Square) -> Array:
    """The linear assignment that ignores the flows."""
    return np.asarray(linear_sum_assignment(square.linear)[1])


def relaxation(square: Square) -> Array:
    """Follow the gradient through doubly stochastic matrices, and round the last one."""
    flow, distance, linear = square[:3]
    shares = np.full(flow.shape, 1 / len(flow))
    for _ in range(40):
        gradient = flow @ shares @ distance.T + flow.T @ shares @ distance + linear
        weights = np.exp(-100 * gradient / np.abs(gradient).max())
        rows = np.ones(len(flow))
        for _ in range(100):
            columns = 1 / (rows @ weights)
            rows = 1 / (weights @ columns)
        shares = rows[:, None] * weights * columns
    return np.asarray(linear_sum_assignment(shares, maximize=True)[1])


def faq(square: Square) -> Array:
    """SciPy's FAQ with its defaults. It takes no linear costs, so they are given as seeds.

    Seed k is a plant that stands on a site of its own, whose distances are row k of the costs.
    """
    flow, distance, linear = square[:3]
    n = len(flow)
    costly = np.flatnonzero(linear.any(axis=1))
    seeds = n + np.arange(len(costly))
    flow = np.pad(flow, (0, len(seeds)))
    distance = np.pad(distance, (0, len(seeds)))
    flow[seeds, costly] = 1
    distance[seeds, :n] = linear[costly]
    options = {"partial_match": np.column_stack([seeds, seeds]), "rng": np.random.default_rng(0)}
    return np.asarray(quadratic_assignment(flow, distance, "faq", options).col_ind[:n])


def spectral(square: Square) -> Array:
    """Put the plants in the order of their Fiedler vector, along the main axis of the sites."""
    links = np.abs(square.flow + square.flow.T)
    fiedler = eigh(np.diag(links.sum(axis=1)) - links, subset_by_index=[1, 1])[1][:, 0]
    centred = square.distance - square.distance.mean(axis=0)
    axis = eigh(centred - centred.mean(axis=1, keepdims=True), subset_by_index=[0, 0])[1][:, 0]
    seats = np.empty(len(links), int)
    seats[np.argsort(fiedler)] = np.argsort(axis)
    return seats


METHODS: dict[str, Callable[[Square], Array]] = {
    "assignment": assignment,
    "relaxation": relaxation,
    "FAQ": faq,
    "spectral": spectral,
}


def layout_by(method: str, problem: Problem) -> Array:
    """The layout that one of the `METHODS` finds, improved by `descent`."""
    square = Square.of(problem)
    return square.layout(descent(square, METHODS[method](square)))
