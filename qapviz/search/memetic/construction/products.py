"""Matrix products that skip zeros, and give the same result on every processor.

A linear algebra library would round differently from processor to processor, and a run could then
not be repeated elsewhere. Here each cell's terms are always added in the same order.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.simd import add_multiple, padded
from qapviz.search.editions.construction import SoftassignWork
from qapviz.search.memetic.construction.steps import Steps

BLOCK = 64  # rows of the right matrix, which stay in the cache while they are used


def product(left: Array, right: Array, weights: SoftassignWork) -> Steps[Array]:
    """`left @ right` in 32-bit floats. The work depends on the sparser of the two matrices."""
    if np.count_nonzero(right != 0) * len(left) < np.count_nonzero(left != 0) * right.shape[1]:
        return (yield from _by_rows(right.T, left.T, weights)).T
    return (yield from _by_rows(left, right, weights))


def _by_rows(left: Array, right: Array, weights: SoftassignWork) -> Steps[Array]:
    width = right.shape[1]
    target = padded((len(left), width), np.float32)
    block = padded((BLOCK, width), np.float32)
    row_work = weights.row + weights.row_per_cell * width
    for first in range(0, len(right), BLOCK):
        factors = np.ascontiguousarray(left[:, first : first + BLOCK])
        block[: factors.shape[1], :width] = right[first : first + BLOCK]
        rows = add_product(target, factors, block, width)
        yield int(rows * row_work + weights.factor * factors.size)
    return target[:, :width]


@kernel
def add_product(target: Array, left: Array, right: Array, width: int) -> int:
    """`target += left @ right`, for so many columns. Returns the entries of `left` that count."""
    rows = 0
    for i in range(len(left)):
        for k in range(left.shape[1]):
            rows += add_multiple(target[i], left[i, k], right[k], width)
    return rows
