"""The one form of problem that the search knows."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.arrays import Array, cost_bound, cost_type

GENE = np.uint32  # unsigned, so that indexing by a gene needs no check for negative values
ANYWHERE = np.ones((0, 0), bool)


def penalty(bound: float) -> float:
    """More than two costs within this bound can differ by."""
    return 2.5 * bound or 1


class Form(NamedTuple):
    """Minimise the sum of `flow[i, j] * distance[p[i], p[j]]` and `linear[i, p[i]]`.

    The three are m x m, n x n and m x n, and all int64 or all float64. A solution p, its
    *genes*, is a permutation of all n sites: the m plants' sites, then the empty ones.
    """

    flow: Array
    distance: Array
    linear: Array
    allowed: Array  # m x n: where plants may stand; 0 x 0 if anywhere


class Matrices(NamedTuple):
    """A problem's numbers without its names, narrowed to travel quickly to the islands."""

    flow: Array
    distance: Array
    linear: Array | None
    allowed: Array
    dtype: np.dtype[Any]  # of the form: integers where no cost can overflow them, otherwise floats
    bound: float

    @classmethod
    def of(
        cls, flow: Array, distance: Array, linear: Array | None, allowed: Array | None = None
    ) -> "Matrices":
        bound = cost_bound(flow, distance, linear)
        if allowed is None:
            allowed = ANYWHERE
        else:
            bound += len(flow) * penalty(bound)
        narrow = None if linear is None else _narrowed(linear)
        dtype = cost_type(bound, flow, distance, linear)
        return cls(_narrowed(flow), _narrowed(distance), narrow, allowed, dtype, bound)

    def form(self) -> Form:
        flow, distance = (np.array(matrix, self.dtype, order="C") for matrix in self[:2])
        linear = np.zeros((len(flow), len(distance)), self.dtype)
        if self.linear is not None:
            linear[:] = self.linear
        return Form(flow, distance, linear, np.array(self.allowed, order="C"))

    def miniatures(self) -> list[Form]:
        """Tiny forms that need the same compiled code as this one may: 32-bit, 64-bit or float."""
        wide = self.dtype.kind == "i" and 8 * self.bound >= 2**31
        pair = np.array([[0, 1], [1, 0]], self.dtype)
        return [
            Form(size * pair, pair, 0 * pair, ANYWHERE) for size in ([1, 2**40] if wide else [1])
        ]


def _narrowed(matrix: Array) -> Array:
    if matrix.dtype.kind != "i":
        return matrix
    size = max(int(matrix.max()), -int(matrix.min()) - 1)
    return matrix.astype(np.min_scalar_type(-size - 1))
