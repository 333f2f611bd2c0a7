"""Array types, and the bound that decides when integer arithmetic is safe."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Cost: TypeAlias = int | float

# Leaves room to add or subtract a few costs, and for the rounding of the bound itself.
SAFE_INT64 = 2.0**60


def magnitude(matrix: Array) -> Array:
    """Absolute values as floats, which cannot wrap around as the most negative integer does."""
    sizes: Array = np.abs(matrix, dtype=np.float64)
    return sizes


def cost_bound(flow: Array, distance: Array, linear: Array | None) -> float:
    """A number that no assignment's cost, nor any partial sum of it, exceeds in size."""
    with np.errstate(over="ignore", invalid="ignore"):
        bound = magnitude(flow).sum() * magnitude(distance).max()
        if linear is not None:
            bound += magnitude(linear).max(axis=1).sum()
    return float(bound)


def all_integer(*matrices: Array | None) -> bool:
    """Whether every matrix that is given holds integers."""
    return all(matrix is None or matrix.dtype.kind == "i" for matrix in matrices)


def cost_type(bound: float, *matrices: Array | None) -> np.dtype[Any]:
    """Integers if the matrices hold them and no cost within the bound overflows, else floats."""
    return np.dtype(np.int64 if all_integer(*matrices) and bound < SAFE_INT64 else np.float64)


def same_cost(true: Cost, stated: Cost) -> bool:
    """Exactly for an integer cost, and to nine digits for a float."""
    return true == stated if isinstance(true, int) else math.isclose(true, stated, rel_tol=1e-9)
