"""Named numbers that are part of an island's state."""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array


def counters_of(**types: Any) -> tuple[Array, Any]:
    """An array with these named cells, and a record that reads and writes them far more quickly.

    Saved runs hold the array, and restore it by position. So the order of the cells never changes.
    """
    array = np.zeros((), list(types.items()))
    return array, array[()]
