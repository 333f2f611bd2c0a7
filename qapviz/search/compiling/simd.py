"""Explicit SIMD for numba: `load` a vector, compute with + - *, and `store` it.

The tabu search works on the short rows of a triangle. If LLVM vectorises such loops itself, it
spends more time on overlap checks and remainders than on the rows. A vector here is one cache line,
which LLVM maps to whatever registers the processor has. Integer lanes wrap around. Nothing is
bounds-checked, so arrays must come from `padded`.

`plain_operations.py` defines and documents each operation. `intrinsics.py` has the fast versions.
"""

import math
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.operations import OPERATIONS
from qapviz.search.compiling.vector_size import VECTOR_BYTES

lanes = OPERATIONS.lanes
load = OPERATIONS.load
store = OPERATIONS.store
spread = OPERATIONS.spread
where_less = OPERATIONS.where_less
where_equal = OPERATIONS.where_equal
lanes_less = OPERATIONS.lanes_less
trailing_zeros = OPERATIONS.trailing_zeros


def padded(shape: tuple[int, ...], dtype: Any) -> Array:
    """An array of zeros whose rows are widened to whole, aligned vectors.

    The number of vectors in a row is odd, so that a column does not crowd one set of the cache.
    """
    size = np.dtype(dtype).itemsize
    vectors = math.ceil(shape[-1] * size / VECTOR_BYTES)
    if vectors % 2 == 0:
        vectors += 1
    row_bytes = vectors * VECTOR_BYTES
    total = math.prod(shape[:-1]) * row_bytes

    memory = np.zeros(total + VECTOR_BYTES, np.uint8)
    start = -memory.ctypes.data % VECTOR_BYTES
    rows: Array = memory[start : start + total].view(dtype)
    return rows.reshape(*shape[:-1], row_bytes // size)


@kernel
def add_multiple(target: Array, factor: Any, source: Array, n: int) -> bool:
    """`target[:n] += factor * source[:n]`. Returns False if the factor is 0, and True otherwise."""
    if factor == 0:
        return False
    for k in range(0, n, lanes(target)):
        store(target, (k,), load(target, (k,)) + load(source, (k,)) * factor)
    return True
