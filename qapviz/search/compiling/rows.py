"""The steps that keep an array's rows in order. Plain loops for them would be far slower."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel


@kernel
def rank_of(costs: Array, cost: Any) -> int:
    """How many of the ascending costs are no greater, by bisection."""
    low = np.uint64(0)
    size = np.uint64(len(costs))
    while size > 1:
        half = size >> np.uint64(1)
        low = low + half * np.uint64(costs[low + half] <= cost)
        size = size - half
    return int(np.int64(low) + (costs[low] <= cost))


@intrinsic
def make_room(_typing: Any, array: Any, _row: Any) -> Any:
    """`array[row + 1 :] = array[row:-1]`, for a contiguous array."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        parts = context.make_array(array)(context, builder, arguments[0])
        row = arguments[1]
        rows, stride = (builder.extract_value(each, 0) for each in (parts.shape, parts.strides))
        source = cgutils.pointer_add(builder, parts.data, builder.mul(row, stride))
        target = cgutils.pointer_add(builder, source, stride)
        later = builder.sub(builder.sub(rows, row), row.type(1))
        cgutils.raw_memmove(builder, target, source, later, stride)

    return (types.void(array, types.intp), emit) if array.layout == "C" else None


@intrinsic
def copy(_typing: Any, source: Any, target: Any) -> Any:
    """`target[:] = source`, which takes numba seconds to compile. For contiguous rows of a type."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        given = context.make_array(source)(context, builder, arguments[0])
        room = context.make_array(target)(context, builder, arguments[1])
        cgutils.raw_memmove(builder, room.data, given.data, given.nitems, given.itemsize)

    fits = source.layout == target.layout == "C" and source.dtype == target.dtype
    return (types.void(source, target), emit) if fits else None
