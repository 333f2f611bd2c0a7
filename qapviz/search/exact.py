"""Depth-first branch and bound on the Gilmore-Lawler bound.

A node of the tree has placed the first `depth` plants. Its bound is their cost, plus the cheapest
linear assignment of the other plants, where each placement is priced at a lower bound. That
assignment is also tried as a layout, and its reduced costs bound the node's children before any of
them is visited.

With limits, a site that can hold k plants becomes k *seats*, and the search treats each seat as a
site. If the placed plants rule out a seat for a plant, a penalty is added to its price.

Given today's layout, each move adds a little to the cost: too little to outweigh any real
difference. So of the optimal layouts, the search finds one with the fewest moves.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost, cost_bound, magnitude
from qapviz.search.compiling.jit import kernel
from qapviz.search.matching import Matching, match
from qapviz.search.population import cost_in, evaluate
from qapviz.search.problem_data import GENE, Limits, ProblemData, penalty
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules.partial import Placed, forbids, place
from qapviz.search.tie_break import TieBreak

SLICE_STEPS = 10**7  # about the number of inner-loop steps in a slice of the search


class Tree(NamedTuple):
    """The state of the search, which can stop after any node."""

    path: Array  # the site of each plant
    taken: Array  # for each site, whether a placed plant is on it
    bounds: Array  # [depth, site]: the bound of a child that is yet to be visited, or `never`
    best: Array
    best_cost: Array
    rising: Array  # for each plant, all plants by rising flow to them
    falling: Array  # for each site, all sites by falling distance to them
    free: Array  # the current node's free sites
    flows: Array  # its flows among the free plants, each row in rising order
    distances: Array  # its distances among the free sites, each row in falling order
    never: Any  # more than any cost or bound
    site_of: Array  # the problem's site for each seat. A site's seats are consecutive.
    limits: Limits
    room: Array  # the capacity that is left on each of the problem's sites
    penalty: Any  # for a seat that a plant cannot have
    placed: Placed  # what the placed plants mean for the rules

    @classmethod
    def of(cls, data: ProblemData, site_of: Array, limits: Limits, penalty: Any) -> "Tree":
        """A tree in which no node has been visited."""
        m, n = data.linear.shape
        dtype = data.flow.dtype
        never = dtype.type(np.iinfo(dtype).max if dtype.kind == "i" else np.inf)
        return cls(
            path=np.zeros(m, GENE),
            taken=np.zeros(n, bool),
            bounds=np.full((m, n), never),
            best=np.zeros(m, GENE),
            best_cost=np.full(1, never),
            rising=np.argsort(np.pad(data.flow, ((0, 0), (0, n - m)))),
            falling=np.argsort(-data.distance),
            free=np.zeros(n, np.int64),
            flows=np.zeros((m, n), dtype),
            distances=np.zeros((n, n), dtype),
            never=never,
            site_of=site_of,
            limits=limits,
            room=limits.capacities.copy(),
            penalty=penalty,
            placed=Placed.of(m, len(limits.capacities)),
        )


@kernel
def explore(
    data: ProblemData, tree: Tree, matching: Matching, depth: int, nodes: int, root: bool
) -> int:
    """Visit the root, or else the next `nodes` nodes, the child with the lowest bound first.

    Returns the depth at which to go on, or -1 if the search is complete.
    """
    while depth >= 0 and nodes:
        inherited = -tree.never
        if not root:
            site = 0
            for other in range(len(tree.taken)):
                if tree.bounds[depth, other] < tree.bounds[depth, site]:
                    site = other
            if tree.bounds[depth, site] >= tree.best_cost[0]:
                depth -= 1
                if depth >= 0:
                    tree.taken[tree.path[depth]] = False
                continue
            inherited = tree.bounds[depth, site]
            tree.bounds[depth, site] = tree.never
            tree.path[depth] = site
            tree.taken[site] = True
            depth += 1
        nodes -= 1
        visit(data, tree, matching, depth, inherited)
    return depth


@kernel
def visit(data: ProblemData, tree: Tree, matching: Matching, depth: int, inherited: Any) -> None:
    """Bound a node and its children, and try its assignment as a layout."""
    plants = len(data.flow) - depth
    sites = len(data.distance) - depth
    bound = _price(data, tree, matching.prices, depth) + match(matching, plants, sites, tree.never)
    for site in range(len(tree.taken)):
        tree.bounds[depth, site] = tree.never
    if bound >= tree.best_cost[0]:
        return

    for column in range(sites):
        if matching.tenants[column] >= 0:
            tree.path[depth + matching.tenants[column]] = tree.free[column]
        seat = tree.free[column]
        # The free seats of a site are alike, so only the first becomes a child.
        is_first = column == 0 or tree.site_of[tree.free[column - 1]] != tree.site_of[seat]
        if plants > 1 and is_first:  # With one plant left, the assignment is the best.
            reduced = matching.prices[0, column] - matching.rows[0] - matching.columns[column]
            tree.bounds[depth, seat] = max(inherited, bound + reduced)

    cost = evaluate(data, tree.path)
    if cost < tree.best_cost[0] and _moves_left(tree, tree.limits.rules, len(data.flow)) >= 0:
        tree.best_cost[0] = cost
        for plant in range(len(data.flow)):
            tree.best[plant] = tree.path[plant]


@kernel
def _price(data: ProblemData, tree: Tree, prices: Array, depth: int) -> Any:
    """Fill `prices` with the least that each free plant can add to the cost on each free site.

    Its flows to the other free plants cost least if the heaviest go the shortest distances.
    Returns the cost of the placed plants.
    """
    flow = data.flow
    distance = data.distance
    linear = data.linear
    plants = len(flow) - depth
    sites = _sort_rows(data, tree, depth)

    settled = flow.dtype.type(0)
    for i in range(depth):
        settled += linear[i, tree.path[i]]
        for j in range(depth):
            settled += flow[i, j] * distance[tree.path[i], tree.path[j]]

    limits = tree.limits
    may_move = _moves_left(tree, limits.rules, depth) > 0
    for row in range(plants):
        for column in range(sites):
            i = depth + row
            site = tree.free[column]
            price = linear[i, site] + flow[i, i] * distance[site, site]
            own = tree.site_of[site]
            is_open = limits.sizes[i] <= tree.room[own] and (may_move or limits.today[i] == own)
            if not is_open or _breaks_rules(tree, limits.rules, i, own):
                price += tree.penalty
            for j in range(depth):
                there = tree.path[j]
                price += flow[i, j] * distance[site, there] + flow[j, i] * distance[there, site]
            for k in range(sites - 1):
                price += tree.flows[row, k] * tree.distances[column, k]
            prices[row, column] = price
    return settled


@kernel
def _moves_left(tree: Tree, rules: RuleArrays | None, depth: int) -> int:
    """The moves that are left after the first `depth` plants, or less than 0 if they break a limit.

    This also brings `tree.room` and `tree.placed` up to date.
    """
    limits = tree.limits
    moves = limits.max_moves
    for site, capacity in enumerate(limits.capacities):
        tree.room[site] = capacity
    for plant in range(depth):
        site = tree.site_of[tree.path[plant]]
        tree.room[site] -= limits.sizes[plant]
        if tree.room[site] < 0:
            moves = -1
        elif site != limits.today[plant]:
            moves -= 1
    if rules is not None and not place(tree.placed, limits, rules, tree.site_of, tree.path[:depth]):
        moves = -1
    return moves


@kernel
def _breaks_rules(tree: Tree, rules: RuleArrays | None, plant: int, site: int) -> bool:
    if rules is None:
        return False
    return forbids(tree.placed, rules, plant, tree.limits.sizes[plant], site)


@kernel
def _sort_rows(data: ProblemData, tree: Tree, depth: int) -> int:
    """Fill in the tree's `free`, `flows` and `distances`, and return the number of free sites."""
    plants = len(data.flow)
    for plant in range(depth, plants):
        k = 0
        for other in tree.rising[plant]:
            if other >= depth and other != plant:
                # Each site that stays empty counts as one more plant, with no flows.
                tree.flows[plant - depth, k] = data.flow[plant, other] if other < plants else 0
                k += 1

    sites = 0
    for site in range(len(tree.taken)):
        if not tree.taken[site]:
            tree.free[sites] = site
            k = 0
            for other in tree.falling[site]:
                if not tree.taken[other] and other != site:
                    tree.distances[sites, k] = data.distance[site, other]
                    k += 1
            sites += 1
    return sites


class BranchAndBound:
    """The search for one problem's optimum, in slices. It places the busiest plants first."""

    def __init__(
        self, data: ProblemData, initial: Array | None = None, today: Array | None = None
    ) -> None:
        """`initial` is a feasible layout to beat. Moves count from `today`."""
        self._tie_break = TieBreak.of(data, today)
        data = self._tie_break.data
        limits = data.limits or _no_limits(*data.linear.shape)
        site_of = np.arange(len(limits.seats)).repeat(limits.seats)
        busy = magnitude(data.flow)
        order = np.argsort(-(busy + busy.T).sum(axis=1), kind="stable")
        self._site_of = site_of
        self._order = order

        dtype = data.flow.dtype
        linear = data.linear.copy()
        too_much = dtype.type(0)
        if data.allowed is not None:  # A forbidden site costs more than any layout can gain.
            too_much = dtype.type(penalty(cost_bound(data.flow, data.distance, data.linear)))
            linear[~data.allowed] += too_much
        self._data = ProblemData(
            flow=data.flow[np.ix_(order, order)],
            distance=data.distance[np.ix_(site_of, site_of)],
            linear=linear[np.ix_(order, site_of)],
        )
        ordered_limits = limits._replace(sizes=limits.sizes[order], today=limits.today[order])
        if limits.rules:
            rules = limits.rules._replace(party_of=limits.rules.party_of[order])
            ordered_limits = ordered_limits._replace(rules=rules)
        self._tree = Tree.of(self._data, site_of, ordered_limits, too_much)

        if data.limits and initial is None:
            initial = limits.feasible
        if initial is not None:  # Which of a site's seats a plant has makes no difference.
            self._tree.best[:] = site_of.searchsorted(initial[order])
            self._tree.best_cost[0] = evaluate(self._data, self._tree.best)

        self._matching = Matching.of(len(order), len(site_of), dtype)
        self._depth = explore(self._data, self._tree, self._matching, 0, 1, True)

    @property
    def done(self) -> bool:
        return self._lowest >= cost_in(self._tree.best_cost)

    @property
    def best(self) -> Array:
        """Each plant's site in the best layout so far."""
        return np.array(self._site_of[self._tree.best[np.argsort(self._order)]], GENE)

    @property
    def bound(self) -> Cost:
        """A lower bound on every layout's cost."""
        return self._tie_break.plain_bound(self._lowest)

    @property
    def _lowest(self) -> Cost:
        """This reads the bounds at all depths, because Ctrl-C can leave `_depth` out of date."""
        lowest: Cost = self._tree.bounds.min(initial=self._tree.best_cost[0]).item()
        return lowest

    def advance(self, nodes: int) -> None:
        """Visit up to this many more nodes."""
        self._depth = explore(self._data, self._tree, self._matching, self._depth, nodes, False)

    def finish(self, goes_on: Callable[[], bool], most_slices: float = math.inf) -> None:
        """Search in slices of a few milliseconds until done, or until `goes_on()` is false."""
        slices = 0
        while not self.done and slices < most_slices and goes_on():
            self.advance(1 + SLICE_STEPS // (len(self._site_of) + 10) ** 3)
            slices += 1


def _no_limits(plants: int, sites: int) -> Limits:
    """Limits that every permutation keeps to."""
    ones = np.ones(sites, np.int64)
    anywhere = np.zeros(plants, GENE)
    return Limits(np.zeros(plants, np.int64), ones, ones, anywhere, plants, anywhere)
