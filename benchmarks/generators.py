"""Seeded random problems. A generator that plants a good layout returns that layout too."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from qapviz import Problem
from qapviz.model import Array


def planted_seating(tables: int, seats: int, seed: int) -> tuple[Problem, Array]:
    """Guests at tables, and the layout that gives each group of friends its own table.

    A guest knows 60% of their own group, and 1% of the other guests. Seating two friends at
    different tables costs 1 to 5.
    """
    rng = np.random.default_rng(seed)
    guests = tables * seats
    groups = rng.permutation(guests) % tables
    chance = np.where(groups[:, None] == groups, 0.6, 0.01)
    flow = np.triu(rng.integers(1, 6, chance.shape) * (rng.random(chance.shape) < chance), 1)
    return Problem(flow, 1 - np.eye(tables, dtype=int), capacities=seats), groups


def wedding_with_rules(seed: int, couples: int = 100, feuds: int = 200) -> tuple[Problem, Array]:
    """300 guests at 30 tables of 10, with couples and pairs to keep apart, and a valid layout.

    The wishes are those of `planted_seating`, but that layout breaks the rules. Half of the couples
    join two groups of friends, and half of the feuds are within one. The valid layout is made from
    the planted one by random swaps.
    """
    rng = np.random.default_rng([seed, 1])
    plain, groups = planted_seating(30, 10, seed)
    valid = groups.copy()
    strangers = rng.permutation(300)[:100]
    valid[strangers] = rng.permutation(valid[strangers])
    pairs = rng.permutation(np.argwhere(np.triu(np.ones((300, 300)), 1)))
    are_friends = groups[pairs[:, 0]] == groups[pairs[:, 1]]
    share_table = valid[pairs[:, 0]] == valid[pairs[:, 1]]

    together: list[list[int]] = []
    apart: list[list[int]] = []
    for friends, most in ((False, couples // 2), (True, couples)):
        for pair in pairs[share_table & (are_friends == friends)].tolist():
            if len(together) < most and not np.isin(pair, together).any():
                together.append(pair)
        apart += pairs[~share_table & (are_friends == friends)][: feuds // 2].tolist()
    rules = {"together": together, "apart": apart}
    return Problem(plain.flow, plain.distance, capacities=10, **rules), valid


def factory_with_rules(seed: int, rules: int = 40) -> tuple[Problem, Array]:
    """100 machines on a grid, with distance rules around a planted layout, and that layout.

    Flows are likelier between machines that are near in the planted layout. Half of the rules keep
    two machines at most as far apart as they are there, which is up to 3. The others keep two
    machines with a flow at least as far apart as they are there, which is 6 or more.
    """
    rng = np.random.default_rng(seed)
    cells = np.indices((10, 10)).reshape(2, -1).T
    distance = cdist(cells, cells, "cityblock").astype(int)
    hidden = rng.permutation(100)
    planted = distance[np.ix_(hidden, hidden)]
    chance = np.where(planted <= 2, 0.3, 0.04)
    flow = np.triu(rng.integers(1, 21, (100, 100)) * (rng.random((100, 100)) < chance), 1)

    def some(candidates: Array) -> list[tuple[int, int, int]]:
        pairs = rng.permutation(np.argwhere(np.triu(candidates, 1)))[: rules // 2]
        return [(one, other, planted[one, other]) for one, other in pairs]

    near = some((planted <= 3) & (flow == 0))
    apart = some((planted >= 6) & (flow > 0))
    return Problem(flow, distance, near=near, apart=apart), hidden


def crowded(plants: int, sites: int, fullness: float, seed: int) -> Problem:
    """Plants of sizes 10 to 99, with random flows and site costs, on random sites in a square.

    `fullness` is the share of the total capacity that the plants need.
    """
    rng = np.random.default_rng(seed)
    points = 100 * rng.random((sites, 2))
    sizes = rng.integers(10, 100, plants)
    flow = np.triu(rng.integers(0, 100, (plants, plants)), 1)
    loads = np.bincount(rng.permutation(plants) % sites, sizes)
    return Problem(
        flow,
        cdist(points, points).round().astype(int),
        site_cost=rng.integers(0, 20_000, (plants, sites)),
        sizes=sizes,
        capacities=(loads / fullness).astype(int),
    )


def hidden_geometry(size: int, dimensions: int, seed: int) -> tuple[Problem, Array]:
    """A large sparse problem, and a good layout for it.

    Sites and plants are both random points, and plants that are near each other have a flow. The
    layout is the closest matching of the two sets of points.
    """
    rng = np.random.default_rng(seed)
    sites, plants = rng.random((2, size, dimensions))
    reach = (3 / size) ** 0.5 if dimensions == 2 else (2.25 / size) ** (1 / 3)
    flow = np.triu(rng.integers(1, 20, (size, size)) * (cdist(plants, plants) < reach), 1)
    distance = (100 * cdist(sites, sites, "cityblock")).round().astype(int)
    hidden = linear_sum_assignment(cdist(plants, sites, "sqeuclidean"))[1]
    return Problem(flow + flow.T, distance), hidden


def clustered(groups: int, size: int, seed: int) -> Problem:
    """Sites in tight clusters, and groups of plants with heavy flows within and few between."""
    rng = np.random.default_rng(seed)
    n = groups * size
    sites = np.repeat(100 * rng.random((groups, 2)), size, axis=0) + rng.normal(size=(n, 2))
    group = rng.permutation(n) % groups
    light = rng.integers(1, 20, (n, n)) * (rng.random((n, n)) < 0.1)
    flow = np.triu(np.where(group[:, None] == group, rng.integers(0, 100, (n, n)), light), 1)
    return Problem(flow + flow.T, cdist(sites, sites).round().astype(int))


def tightly_constrained(side: int, share: float, seed: int) -> tuple[Problem, Array]:
    """A problem on a square grid with few allowed sites, and its planted optimal layout.

    Only plants that are neighbours in that layout have a flow. Each plant is allowed on its planted
    site, and on a random `share` of the other sites.
    """
    rng = np.random.default_rng(seed)
    size = side * side
    cells = np.indices((side, side)).reshape(2, -1).T
    hidden = rng.permutation(size)
    distance = cdist(cells, cells, "cityblock").astype(int)
    flow = np.triu(rng.integers(1, 11, (size, size)) * (distance[np.ix_(hidden, hidden)] == 1), 1)
    allowed = rng.random((size, size)) < share
    allowed[np.arange(size), hidden] = True
    return Problem(flow + flow.T, distance, allowed=allowed), hidden
