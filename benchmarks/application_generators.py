"""Seeded random problems that are shaped like applications."""

import numpy as np
from scipy.spatial.distance import cdist

from qapviz import Problem
from qapviz.model import Array

CIRCLES = (14, 13, 12, 11, 9, 9, 8, 7, 4, 3)  # the sizes of 90 guests' circles of friends
FEUDS = ((0, 5), (16, 20), (30, 33), (41, 47), (70, 72))
HEAVY = 1_000  # the flow of a couple, and minus that of a feud


def grid_distances(*shape: int) -> Array:
    cells = np.indices(shape).reshape(len(shape), -1).T
    return np.asarray(cdist(cells, cells, "cityblock"), int)


def shuffled(flow: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The flows with the plants in a random order, and each plant's former number."""
    order = rng.permutation(len(flow))
    return flow[np.ix_(order, order)], order


def correlated_graphs(
    nodes: int, density: float, correlation: float, fixed: int, seed: int
) -> tuple[Problem, Array]:
    """The problem of matching two correlated random graphs, and their true matching."""
    rng = np.random.default_rng(seed)
    first = np.triu(rng.random((nodes, nodes)) < density, 1)
    chance = density * (1 - correlation) + correlation * first
    second = np.triu(rng.random((nodes, nodes)) < chance, 1)
    flow, truth = shuffled((first + first.T).astype(int), rng)
    known = dict(enumerate(truth[:fixed].tolist()))
    return Problem(flow, (second + second.T).astype(int), maximize=True, fixed=known), truth


def site_costs(side: int, dearest: int, seed: int) -> Problem:
    """Plants with about four flows each, on a square grid with random site costs."""
    rng = np.random.default_rng(seed)
    n = side * side
    flow = np.triu(rng.integers(1, 50, (n, n)) * (rng.random((n, n)) < 4 / n), 1)
    site_cost = rng.integers(0, dearest + 1, (n, n))
    return Problem(flow + flow.T, grid_distances(side, side), site_cost=site_cost)


def wedding(copies: int) -> tuple[Problem, Array]:
    """Some copies of 90 guests, at 12 tables of 10 for each copy. Also each guest's household.

    Friends have a flow of 1. The first 60 of the 90 guests are couples, whose flow is heavy.
    """
    circle = np.repeat(np.arange(len(CIRCLES)), CIRCLES)
    flow = np.triu(circle[:, None] == circle, 1).astype(int)
    flow[range(0, 60, 2), range(1, 60, 2)] = HEAVY
    flow[tuple(np.transpose(FEUDS))] = -HEAVY
    flow = np.kron(np.eye(copies, dtype=int), flow)
    households = np.cumsum(~(flow == HEAVY).any(axis=0)) - 1
    return Problem(flow, 1 - np.eye(12 * copies, dtype=int), capacities=10), households


def feud_offset(copies: int) -> int:
    """What to add to a `wedding`'s cost, to get the pairs of friends that it parts."""
    return copies * len(FEUDS) * (HEAVY + 1)


def mesh(side: int, blocks: int, seed: int) -> tuple[Problem, Array]:
    """A square mesh to cut into `blocks * blocks` equal parts, and its cut into square blocks."""
    links = np.triu(grid_distances(side, side) == 1).astype(int)
    flow, cells = shuffled(links, np.random.default_rng(seed))
    width = side // blocks
    squares = cells // side // width * blocks + cells % side // width
    return Problem(flow, 1 - np.eye(blocks**2, dtype=int), capacities=width**2), squares


def warehouse(aisles: int, depth: int, seed: int) -> Problem:
    """Products for 90% of the slots. A few are picked far more often than the rest.

    Each pick is a walk from the dock, and products of one family are often in one order. A picker
    changes aisles at the front or at the back.
    """
    rng = np.random.default_rng(seed)
    aisle, place = np.indices((aisles, depth)).reshape(2, -1)
    by_front = place[:, None] + place + 2
    around = np.minimum(by_front, 2 * (depth + 1) - by_front) + 3 * abs(aisle[:, None] - aisle)
    distance = np.where(aisle[:, None] == aisle, abs(place[:, None] - place), around)

    m = len(aisle) * 9 // 10
    popularity = 1 / rng.permutation(np.arange(5, m + 5))
    family = rng.integers(0, m // 12, m)
    orders = np.zeros((5 * m, m))
    firsts = rng.choice(m, len(orders), p=popularity / popularity.sum())
    for order, first in zip(orders, firsts, strict=True):
        chances = popularity * np.where(family == family[first], m / 4, 1)
        order[[first, *rng.choice(m, rng.integers(0, 4), p=chances / chances.sum())]] = 1
    site_cost = np.outer(orders.sum(axis=0), 3 * aisle + place + 1).astype(int)
    return Problem(np.triu(orders.T @ orders, 1).astype(int), distance, site_cost=site_cost)


def few_plants(plants: int, sites: int, seed: int) -> Problem:
    """A few plants, and many candidate sites on a map. Each plant also supplies three customers."""
    rng = np.random.default_rng(seed)
    points = 1_000 * rng.random((sites, 2))
    customers = cdist(1_000 * rng.random((3 * plants, 2)), points).reshape(plants, 3, sites)
    deliveries = (rng.integers(0, 40, (plants, 3, 1)) * customers).sum(axis=1)
    site_cost = (deliveries + rng.integers(0, 10_000, sites)).astype(int)
    flow = rng.integers(1, 20, (plants, plants)) * (rng.random((plants, plants)) < 6 / plants)
    return Problem(np.triu(flow, 1), cdist(points, points).round().astype(int), site_cost=site_cost)


def arrangement(size: int, seed: int) -> Problem:
    """The rows of a shuffled band matrix, to be put in a line with short links."""
    rng = np.random.default_rng(seed)
    line = grid_distances(size)
    flow = np.triu((line == 1) | ((line <= 8) & (rng.random((size, size)) < 0.3)), 1)
    return Problem(shuffled(flow.astype(int), rng)[0], line)


def task_mapping(side: int, seed: int) -> Problem:
    """The tasks of a 3D simulation, for the cores of a cluster. Nothing was tuned on this.

    A task talks to its six neighbours. A socket has 4 cores, a node 16 and a rack 64.
    """
    rng = np.random.default_rng(seed)
    neighbours = grid_distances(side, side, side) == 1
    flow = np.triu(rng.integers(50, 150, neighbours.shape) * neighbours)
    cores = np.arange(side**3)
    hops = ((1, 1), (4, 2), (16, 7), (64, 20))
    distance = sum(cost * (cores[:, None] // size != cores // size) for size, cost in hops)
    return Problem(shuffled(flow, rng)[0], distance)


def picture_wall(side: int, seed: int) -> Problem:
    """Pictures to hang on a square wall, with similar ones near."""
    rng = np.random.default_rng(seed)
    themes = rng.normal(size=(8, 5))
    features = themes[rng.integers(0, 8, side**2)] + 0.5 * rng.normal(size=(side**2, 5))
    likeness = (100 * np.exp(-cdist(features, features, "sqeuclidean") / 4)).astype(int)
    return Problem(np.triu(likeness, 1), grid_distances(side, side))


def timetable(slots: int, rooms: int, seed: int) -> Problem:
    """Exams for time slots with so many rooms each. Nothing was tuned on this.

    A student takes four exams, mostly of one subject. Two of them cost more, the closer they are.
    """
    rng = np.random.default_rng(seed)
    exams = slots * rooms * 9 // 10
    subject = rng.integers(0, exams // 15, exams)
    taken = np.zeros((8 * exams, exams))
    for student in taken:
        chances = np.where(subject == rng.choice(subject), exams / 3, 1)
        student[rng.choice(exams, 4, replace=False, p=chances / chances.sum())] = 1
    closeness = 32 >> grid_distances(slots).clip(0, 6)
    return Problem(np.triu(taken.T @ taken, 1).astype(int), closeness, capacities=rooms)
