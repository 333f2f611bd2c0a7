"""Merges plants with very heavy flows into groups, as no move of a single plant can shift them."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.searches import CoarseningParams
from qapviz.search.problem_data import ProblemData
from qapviz.search.rule_arrays import RuleArrays

DENSE = 0.1  # Above this share of links, listing them takes longer than a quick test of the matrix.


def coarsenings(data: ProblemData, params: CoarseningParams) -> list[Array]:
    """Each plant's group on each level, from the finest level to the coarsest.

    Tight pairs are joined, the heaviest first. A level ends where the flows fall by a wide gap, so
    the couples of a wedding are one level, and their families may be the next.
    """
    assert data.limits
    if data.limits.max_moves < len(data.flow) and not data.limits.rules:
        return []  # Only the search with rules can count the moves of a group.
    pairs, weights = _tight_pairs(attraction(data), params)
    if not len(pairs):
        return []

    groups = _Groups(data)
    levels: list[Array] = []
    count = groups.count
    while len(pairs) and len(levels) < params.most_levels:
        in_level = weights * params.gap > weights[0]
        for one, other in pairs[in_level].tolist():
            groups.join(one, other)
        pairs = pairs[~in_level]
        weights = weights[~in_level]
        if groups.count < count:
            count = groups.count
            levels.append(np.unique(groups.group_of, return_inverse=True)[1])
    return levels


def attraction(data: ProblemData) -> Array:
    """The flows, with the sign that makes them positive between plants that want to share a site.

    The sign turns if a site is farther from itself than from others, as in a matrix of closeness.
    """
    is_closeness = data.distance.diagonal().mean() > data.distance.mean()
    return -data.flow if is_closeness else data.flow


def _may_have_main_flows(flow: Array, params: CoarseningParams) -> bool:
    """A quick test, which is false only if no pair has a large share of a plant's flows."""
    heaviest = flow.max(axis=0) + flow.max(axis=1)
    totals = flow.sum(axis=0) + flow.sum(axis=1) - 2 * flow.diagonal()
    return bool((heaviest > params.least_share * totals).any())


def _tight_pairs(flow: Array, params: CoarseningParams) -> tuple[Array, Array]:
    """The tight pairs of plants and their flows, the heaviest first."""
    m = len(flow)
    is_link = flow > 0
    np.fill_diagonal(is_link, False)
    links = np.count_nonzero(is_link)
    if not links or (links > DENSE * flow.size and not _may_have_main_flows(flow, params)):
        return np.empty((0, 2), int), np.empty(0)

    ones, others = np.divmod(np.flatnonzero(is_link), m)
    given = flow[is_link].astype(float)
    weights = given + flow[others, ones]
    light = np.quantile(weights, params.light, method="lower")
    heavy = np.flatnonzero(weights >= params.heavy * max(light, 0))
    heavy = heavy[np.argsort(-weights[heavy], kind="stable")]
    pairs = np.column_stack([ones[heavy], others[heavy]])

    totals = np.bincount(ones, given, m) + np.bincount(others, given, m)
    is_main = weights[heavy] > params.least_share * totals[pairs].min(axis=1)
    return pairs[is_main], weights[heavy][is_main]


class _Groups:
    """Groups of plants that could each stand on one site. They begin as the rules' parties."""

    def __init__(self, data: ProblemData) -> None:
        assert data.limits
        self._limits = data.limits
        rules = data.limits.rules
        self.group_of = rules.party_of.copy() if rules else np.arange(len(data.flow))
        self._sizes = (rules or data.limits).sizes.copy()
        self._barred = ~rules.open_to if rules else ~data.mask

    @property
    def count(self) -> int:
        return len(np.unique(self.group_of))

    def join(self, one: int, other: int) -> None:
        """Join the groups of two plants, if there is a site for them and no rule between them."""
        ours = self.group_of[one]
        theirs = self.group_of[other]
        if ours == theirs or self._are_linked(ours, theirs):
            return
        size = self._sizes[ours] + self._sizes[theirs]
        barred = self._barred[ours] | self._barred[theirs] | (self._limits.capacities < size)
        if not barred.all():
            self._sizes[ours] = size
            self._barred[ours] = barred
            self.group_of[self.group_of == theirs] = ours

    def _are_linked(self, ours: int, theirs: int) -> bool:
        rules = self._limits.rules
        if rules is None:
            return False
        of_party = self.group_of[rules.leaders]
        return bool(((of_party[rules.owners] == ours) & (of_party[rules.partners] == theirs)).any())


def contracted(data: ProblemData, group_of: Array) -> ProblemData:
    """The problem in which each group is one plant. Flows within a group are on the diagonal."""
    assert data.limits
    leaders = leaders_of(group_of)
    limits = data.limits._replace(
        sizes=summed(data.limits.sizes, group_of),
        today=data.limits.today[leaders],
        feasible=data.limits.feasible[leaders],
        rules=None,
    )
    if data.limits.rules is None:
        limits = limits._replace(max_moves=len(leaders))
    flow = _flows_between(data.flow, group_of)
    allowed = None if data.allowed is None else summed(~data.allowed, group_of) == 0
    return ProblemData(flow, data.distance, summed(data.linear, group_of), allowed, limits)


def _flows_between(flow: Array, group_of: Array) -> Array:
    """The sum of the flows from each group to each group."""
    if flow.dtype.kind == "f":  # Saved runs rely on the rounding of these sums.
        return np.ascontiguousarray(summed(summed(flow, group_of).T, group_of).T)

    count = int(group_of.max()) + 1
    ones, others = np.divmod(np.flatnonzero(flow != 0), len(flow))
    sums = np.zeros((count, count), flow.dtype)
    np.add.at(sums, (group_of[ones], group_of[others]), flow[ones, others])
    return sums


def contracted_rules(rules: RuleArrays, group_of: Array) -> RuleArrays:
    """The rules for groups of whole parties, with each group as one party."""
    of_party = group_of[rules.leaders]
    owners = of_party[rules.owners]
    by_group = np.argsort(owners, kind="stable")
    leaders = leaders_of(group_of)
    return rules._replace(
        party_of=group_of,
        leaders=leaders,
        sizes=summed(rules.sizes, of_party),
        open_to=summed(~rules.open_to, of_party) == 0,
        moves=summed(rules.moves, of_party).astype(rules.moves.dtype),
        starts=owners[by_group].searchsorted(np.arange(len(leaders) + 1)),
        links=rules.links[by_group],
        partners=of_party[rules.partners[by_group]],
    )


def leaders_of(group_of: Array) -> Array:
    """The first plant of each group."""
    return np.unique(group_of, return_index=True)[1]


def summed(rows: Array, group_of: Array) -> Array:
    """The sum of each group's rows."""
    by_group = np.argsort(group_of, kind="stable")
    return np.add.reduceat(rows[by_group], leaders_of(group_of[by_group]))
