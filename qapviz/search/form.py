"""The one form of problem that the search knows."""

from typing import NamedTuple

import numpy as np

from qapviz.arrays import SAFE_INT64, Array, all_integer, cost_bound


class Form(NamedTuple):
    """Minimise the sum of `flow[i, j] * distance[p[i], p[j]]` and `linear[i, p[i]]`.

    The three are m x m, n x n and m x n, and all int64 or all float64. A solution p, its
    *genes*, is a permutation of all n sites: the m plants' sites, then the empty ones.
    """

    flow: Array
    distance: Array
    linear: Array

    @classmethod
    def of(cls, flow: Array, distance: Array, linear: Array | None) -> "Form":
        """In integers where no cost can overflow them, otherwise in floats."""
        if linear is None:
            linear = np.zeros((len(flow), len(distance)), np.int64)
        exact = (
            all_integer(flow, distance, linear) and cost_bound(flow, distance, linear) < SAFE_INT64
        )
        dtype = np.int64 if exact else np.float64
        return cls(*(np.array(matrix, dtype, order="C") for matrix in (flow, distance, linear)))
