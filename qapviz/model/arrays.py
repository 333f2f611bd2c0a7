"""Array types, and the bound that decides when integer arithmetic is safe."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Cost: TypeAlias = int | float

# Leaves room to add or subtract a few costs, and for the rounding of the bound itself.
SAFE_INT64 = 2.0**60


def read_only(array: Array) -> Array:
    """Lock an array against changes, and return it."""
    array.flags.writeable = False
    return array


def magnitude(matrix: Array) -> Array:
    """Absolute values as floats, which cannot wrap around as the most negative integer does."""
    sizes: Array = np.abs(matrix, dtype=np.float64)
    return sizes


def off_diagonal(matrix: Array) -> Array:
    """An n x (n - 1) copy of a square matrix, in which each row lacks its diagonal entry."""
    n = len(matrix)
    entries: Array = matrix[~np.eye(n, dtype=bool)].reshape(n, n - 1)
    return entries


def cost_bound(flow: Array, distance: Array, linear: Array | None) -> float:
    """An upper bound on the absolute value of any layout's cost, and of any partial sum of it."""
    with np.errstate(over="ignore", invalid="ignore"):
        bound = magnitude(flow).sum() * magnitude(distance).max()
        if linear is not None:
            bound += magnitude(linear).max(axis=1).sum()
    return float(bound)


def all_integer(*matrices: Array | None) -> bool:
    """Whether every matrix that is given holds integers."""
    return all(matrix is None or matrix.dtype.kind == "i" for matrix in matrices)


def cost_type(bound: float, *matrices: Array | None) -> np.dtype[Any]:
    """int64 if all matrices hold integers and costs up to `bound` are safe, otherwise float64."""
    return np.dtype(np.int64 if all_integer(*matrices) and bound < SAFE_INT64 else np.float64)


def same_cost(true: Cost, stated: Cost) -> bool:
    """Whether two costs are equal: exactly if `true` is an integer, otherwise to nine digits."""
    return true == stated if isinstance(true, int) else math.isclose(true, stated, rel_tol=1e-9)
