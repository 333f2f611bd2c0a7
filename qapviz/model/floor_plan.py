"""A floor that is drawn in cells, and the shortest walks between its sites."""

from functools import cached_property
from typing import Any

import numpy as np

from qapviz.model.arrays import Array, read_only

WALL = -2
AISLE = -1
MOST_CELLS_AT_ONCE = 10**7  # limits the memory of a search from several sites


class FloorPlan:
    """A grid of walls, aisles and sites.

    A walk steps between cells that share an edge. It begins and ends on a cell of a site, and all
    cells between are aisles.

    Attributes:
        cells: `WALL`, `AISLE` or a site's index for each cell. Row 0 is at the top.
        cell_size: The length of one step.
    """

    def __init__(self, cells: Array, cell_size: float) -> None:
        self.cells = cells
        self.cell_size = cell_size
        self._sites = int(cells.max()) + 1

    @cached_property
    def steps(self) -> Array:
        """The number of steps between every two sites. It is infinite where there is no walk."""
        from scipy.sparse.csgraph import dijkstra

        starts = self.cells.size + np.arange(self._sites)
        ends = starts + self._sites
        pieces = min(self._sites, 1 + self._sites * self.cells.size // MOST_CELLS_AT_ONCE)
        rows = [
            dijkstra(self._graph, indices=some, unweighted=True)[:, ends]
            for some in np.array_split(starts, pieces)
        ]
        steps: Array = np.concatenate(rows)
        np.fill_diagonal(steps, 0)
        return read_only(steps)

    def aisles_between(self, one: int, other: int) -> Array:
        """The row and the column of each aisle cell on a shortest walk from one site to another."""
        from scipy.sparse.csgraph import breadth_first_order

        _, previous = breadth_first_order(self._graph, self.cells.size + one)
        walk = []
        node = previous[self.cells.size + self._sites + other]
        while 0 <= node < self.cells.size and one != other:
            walk.append(divmod(node, self.cells.shape[1]))
            node = previous[node]
        return np.array(walk[::-1], np.int64).reshape(-1, 2)

    def points(self, rows_and_columns: Array) -> Array:
        """The x and y of the middle of each of these cells, in the unit of the distances."""
        points: Array = self.cell_size * rows_and_columns[:, ::-1] * (1.0, -1.0)
        return points

    @property
    def centres(self) -> Array:
        """The x and y of each site: the mean of its cells."""
        occupied = np.argwhere(self.cells >= 0)
        sites = self.cells[self.cells >= 0]
        sums = np.zeros((self._sites, 2))
        np.add.at(sums, sites, self.points(occupied))
        centres: Array = sums / np.bincount(sites)[:, None]
        return centres

    @cached_property
    def _graph(self) -> Any:
        """The possible steps. The nodes are the cells, the sites as starts, and the sites as ends.

        No step leads into a start or out of an end, so a walk cannot pass through a site.
        """
        from scipy.sparse import csr_array

        kinds = self.cells.ravel()
        index = np.arange(kinds.size).reshape(self.cells.shape)
        first = np.append(index[:-1], index[:, :-1])
        second = np.append(index[1:], index[:, 1:])
        is_open = (kinds[first] != WALL) & (kinds[second] != WALL)
        tails = np.append(first[is_open], second[is_open])
        heads = np.append(second[is_open], first[is_open])
        tails = np.where(kinds[tails] == AISLE, tails, kinds.size + kinds[tails])
        heads = np.where(kinds[heads] == AISLE, heads, kinds.size + self._sites + kinds[heads])
        nodes = kinds.size + 2 * self._sites
        edges = (tails.astype(np.int32), heads.astype(np.int32))
        return csr_array((np.ones(len(tails)), edges), shape=(nodes, nodes))
