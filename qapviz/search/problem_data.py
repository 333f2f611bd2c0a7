"""A problem as the search knows it: numbers, without names."""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, cost_bound, cost_type
from qapviz.model.bins import Bins
from qapviz.model.parties import Parties
from qapviz.search.editions.edition import PlanParams
from qapviz.search.editions.released import EDITIONS
from qapviz.search.rule_arrays import RuleArrays

GENE = np.uint32  # unsigned, so that indexing by a gene needs no check for negative values
# These follow the name of a number type, if the problem has limits without rules or with them.
LIMITED = "limited"
RULED = "ruled"
EXACT = "exact"  # the name of branch and bound, in a list of methods to compile


def penalty(bound: float) -> float:
    """A price that exceeds the difference between any two costs within this bound."""
    return 2.5 * bound or 1


class Limits(NamedTuple):
    """The constraints that a permutation cannot express: capacities, rules, and a move limit."""

    sizes: Array  # of the plants
    capacities: Array  # of the sites
    seats: Array  # the most plants that each site can hold
    today: Array  # each plant's site today
    max_moves: int  # the most plants that may leave today's site
    feasible: Array  # one layout that keeps to these limits and to the allowed sites
    rules: RuleArrays | None = None


class ProblemData(NamedTuple):
    """Minimise the sum of `flow[i, j] * distance[p[i], p[j]]` and `linear[i, p[i]]`.

    The three matrices are m x m, n x n and m x n. All are int64 if no cost can overflow that type,
    and otherwise all are float64.

    A solution p is also called its *genes*. It is a permutation of all n sites: first the m plants'
    sites, then the empty sites. With `limits`, it is just the plants' sites, each of which may have
    a multiple of n added to it.
    """

    flow: Array
    distance: Array
    linear: Array
    allowed: Array | None = None  # m x n: where plants may stand. Always given with limits.
    limits: Limits | None = None

    @classmethod
    def of(
        cls, flow: Array, distance: Array, linear: Array | None, allowed: Array | None = None
    ) -> "ProblemData":
        """The data of a problem without limits, with all matrices cast to one type."""
        if linear is None:
            linear = np.zeros((len(flow), len(distance)), np.int8)
        bound = cls(flow, distance, linear, allowed).bound
        dtype = cost_type(bound, flow, distance, linear)
        return _cast((flow, distance, linear), allowed, None, dtype)

    @property
    def bound(self) -> float:
        """An upper bound on any cost, even with a penalty for each plant on a forbidden site."""
        bound = cost_bound(self.flow, self.distance, self.linear)
        return bound if self.allowed is None else bound + len(self.flow) * penalty(bound)

    @property
    def mask(self) -> Array:
        """`allowed`, as an array even if every placement is allowed."""
        return np.ones(self.linear.shape, bool) if self.allowed is None else self.allowed

    @property
    def seats(self) -> int:
        """The number of sites, each counted once for every plant that it can hold."""
        return int(self.limits.seats.sum()) if self.limits else len(self.distance)

    @property
    def number_types(self) -> tuple[str, ...]:
        """The types in which a search may compute. Each needs its own compiled code."""
        if self.limits:
            return (f"{self.flow.dtype} {RULED if self.limits.rules else LIMITED}",)
        if self.flow.dtype.kind == "f":
            return ("float64",)
        return ("int32", "int64") if 8 * self.bound >= 2**31 else ("int32",)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the matrices in the narrowest integers that hold them, to send fewer bytes."""
        matrices = (_narrowed(self.flow), _narrowed(self.distance), _narrowed(self.linear))
        return _cast, (matrices, self.allowed, self.limits, self.flow.dtype)


def iteration_work(data: ProblemData, params: PlanParams) -> int:
    """The work of a memetic iteration. It is more on a problem whose cost is slow to compute."""
    return max(params.iteration_work, params.iteration_work_per_cell * data.linear.size)


def iterations_a_second(data: ProblemData, edition: int) -> float:
    """The nominal speed of the memetic method, at one nanosecond for each unit of work."""
    return 1e9 / iteration_work(data, EDITIONS[edition].plan)


def miniature(number_type: str, restricted: bool = False) -> ProblemData:
    """A problem of two plants whose search computes in this type. It serves to compile code."""
    pair = np.array([[0, 1], [1, 0]])
    number, _, kind = number_type.partition(" ")
    scale = {"int32": 1, "int64": 2**40, "float64": 1.0}[number]
    if not kind:
        allowed = np.eye(2, dtype=bool) if restricted else None
        return ProblemData.of(scale * pair, pair, None, allowed)

    ones = np.ones(2, np.int64)
    sites = np.arange(2, dtype=GENE)
    limits = Limits(ones, ones, ones, today=sites, max_moves=2, feasible=sites)
    if kind == RULED:
        parties = Parties([], Bins.of(None, None, 2, 2), pair)
        limits = limits._replace(rules=RuleArrays.of(parties, sites))
    return ProblemData.of(scale * pair, pair, None, np.ones((2, 2), bool))._replace(limits=limits)


def _cast(
    matrices: tuple[Array, ...], allowed: Array | None, limits: Limits | None, dtype: np.dtype[Any]
) -> ProblemData:
    """Copy the arrays, as numba would compile again for read-only ones or another memory order."""
    flow, distance, linear = (np.array(each, dtype, order="C") for each in matrices)
    allowed = None if allowed is None else np.array(allowed, bool, order="C")
    return ProblemData(flow, distance, linear, allowed, deepcopy(limits))


def _narrowed(matrix: Array) -> Array:
    if matrix.dtype.kind != "i":
        return matrix
    size = max(int(matrix.max()), -int(matrix.min()) - 1)
    return matrix.astype(np.min_scalar_type(-size - 1))
