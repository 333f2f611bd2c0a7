"""Steps that keep the rows of an array in order. Plain loops for them would be far slower.

`plain_operations.py` defines and documents `copy` and `make_room`.
"""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.compiling.operations import OPERATIONS

copy = OPERATIONS.copy
make_room = OPERATIONS.make_room


@kernel
def rank_of(costs: Array, cost: Any) -> int:
    """The number of the ascending `costs` that are no greater than `cost`.

    The bisection has no branches, because the processor could not predict them.
    """
    low = np.uint64(0)
    size = np.uint64(len(costs))
    while size > 1:
        half = size >> np.uint64(1)
        low = low + half * np.uint64(costs[low + half] <= cost)
        size = size - half
    return int(np.int64(low) + (costs[low] <= cost))
