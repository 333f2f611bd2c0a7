"""A problem as the search knows it: numbers, without names."""

from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, cost_bound, cost_type

GENE = np.uint32  # unsigned, so that indexing by a gene needs no check for negative values
LIMITED = " with limits"  # the ending of a number type
EXACT = "exact"  # branch and bound, among the methods to compile


def penalty(bound: float) -> float:
    """More than two costs within this bound can differ by."""
    return 2.5 * bound or 1


class Limits(NamedTuple):
    """What a permutation cannot keep to by itself: capacities, and a number of moves."""

    sizes: Array
    capacities: Array
    seats: Array  # the most plants that each site can hold
    today: Array
    max_moves: int  # from today's sites
    feasible: Array  # some layout that keeps to all this, and to the allowed sites


class ProblemData(NamedTuple):
    """Minimise the sum of `flow[i, j] * distance[p[i], p[j]]` and `linear[i, p[i]]`.

    The three are m x m, n x n and m x n: all int64 if no cost can overflow that, otherwise all
    float64. A solution p, its *genes*, is a permutation of all n sites: the m plants' sites, then
    the empty ones. With `limits` it is just the plants' sites, each perhaps plus a multiple of n.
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
        linear = np.zeros((len(flow), len(distance)), np.int8) if linear is None else linear
        given = cls(flow, distance, linear, allowed)
        return _cast(given[:3], allowed, None, cost_type(given.bound, flow, distance, linear))

    @property
    def bound(self) -> float:
        """No cost is larger, even with a penalty for each plant on a forbidden site."""
        bound = cost_bound(self.flow, self.distance, self.linear)
        return bound if self.allowed is None else bound + len(self.flow) * penalty(bound)

    @property
    def mask(self) -> Array:
        """`allowed`, as an array even if all is."""
        return np.ones(self.linear.shape, bool) if self.allowed is None else self.allowed

    @property
    def seats(self) -> int:
        """The sites, each counted once for every plant that it can hold."""
        return int(self.limits.seats.sum()) if self.limits else len(self.distance)

    @property
    def number_types(self) -> tuple[str, ...]:
        """Those in which a search of it may compute. Each needs its own compiled code."""
        if self.limits:
            return (f"{self.flow.dtype}{LIMITED}",)
        if self.flow.dtype.kind == "f":
            return ("float64",)
        return ("int32", "int64") if 8 * self.bound >= 2**31 else ("int32",)

    def __reduce__(self) -> tuple[Any, ...]:
        """It travels to the workers in the narrowest integers that hold it."""
        return _cast, (tuple(map(_narrowed, self[:3])), self.allowed, self.limits, self.flow.dtype)


def iteration_work(data: ProblemData) -> int:
    """Of the memetic method: a millisecond's, or more where one evaluation takes much of that."""
    return max(1_000_000, 8 * data.linear.size)


def iterations_a_second(data: ProblemData) -> float:
    return 1e9 / iteration_work(data)


def miniature(number_type: str, restricted: bool = False) -> ProblemData:
    """A tiny problem whose search computes in this type."""
    pair = np.array([[0, 1], [1, 0]])
    scale = {"int32": 1, "int64": 2**40, "float64": 1.0}[number_type.removesuffix(LIMITED)]
    if not number_type.endswith(LIMITED):
        return ProblemData.of(scale * pair, pair, None, pair == 0 if restricted else None)
    ones = np.ones(2, np.int64)
    sites = np.arange(2, dtype=GENE)
    data = ProblemData.of(scale * pair, pair, None, np.ones((2, 2), bool))
    return data._replace(limits=Limits(ones, ones, ones, sites, 2, sites))


def _cast(
    matrices: tuple[Array, ...], allowed: Array | None, limits: Limits | None, dtype: np.dtype[Any]
) -> ProblemData:
    """Copies, as numba would compile again for arrays that are read-only or in another order."""
    flow, distance, linear = (np.array(each, dtype, order="C") for each in matrices)
    allowed = None if allowed is None else np.array(allowed, bool, order="C")
    return ProblemData(flow, distance, linear, allowed, deepcopy(limits))


def _narrowed(matrix: Array) -> Array:
    if matrix.dtype.kind != "i":
        return matrix
    size = max(int(matrix.max()), -int(matrix.min()) - 1)
    return matrix.astype(np.min_scalar_type(-size - 1))
