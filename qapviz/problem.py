"""The quadratic assignment problem, checked once when it is made."""

from typing import Any

import numpy as np

from qapviz.arrays import SAFE_INT64, Array, Cost, all_integer, cost_bound
from qapviz.errors import InputError
from qapviz.known import Known, recognise
from qapviz.tables import Labels, Table
from qapviz.text import count

LARGEST_COST = 1e300


class Problem:
    """Put m plants on n sites, at most one to a site, so that the cost is least.

    With plant i on site `p[i]`, the cost is the sum over all i and j of
    `flow[i, j] * distance[p[i], p[j]]`, plus the sum over i of `site_cost[i, p[i]]`.

    Args:
        flow: m x m amounts from plant to plant, as an array, lists or a DataFrame.
        distance: n x n costs of moving one unit from site to site, with m <= n.
        site_cost: m x n costs of putting each plant on each site.
        name: What to call the problem. A QAPLIB instance is recognised and named without it.
        coordinates: n x 2 positions of the sites. They serve only to draw the layout.

    The labels of DataFrames become the names in `plants` and `sites`, and align the tables.

    >>> problem = Problem([[0, 4], [10, 0]], [[0, 9, 3], [5, 0, 10], [2, 6, 0]])
    >>> problem.cost([0, 2])
    32
    """

    def __init__(
        self,
        flow: Any,
        distance: Any,
        *,
        site_cost: Any = None,
        name: str | None = None,
        coordinates: Any = None,
    ) -> None:
        self.flow, plants = Table.read("flow", flow).square()
        self.distance, sites = Table.read("distance", distance).square()
        m, n = len(self.flow), len(self.distance)
        if m > n:
            raise InputError(
                f"There are more plants than sites: flow has {count(m, 'plant')} and distance "
                f"has {count(n, 'site')}. Add sites, or check that the two are not swapped."
            )
        self.plants = plants or _numbered(m)
        self.sites = sites or _numbered(n)
        self.site_cost = _optional("site_cost", site_cost, (m, n), plants, sites)
        self.coordinates = _optional("coordinates", coordinates, (n, 2), sites, None)

        bound = cost_bound(self.flow, self.distance, self.site_cost)
        if not bound < LARGEST_COST:
            raise InputError(
                f"Costs could pass {LARGEST_COST:g} and overflow. "
                "Give flow or distance in a larger unit."
            )
        self._arithmetic: type = np.float64
        if all_integer(self.flow, self.distance, self.site_cost):
            self._arithmetic = np.int64 if bound < SAFE_INT64 else object

        self._known: Known | None = None
        if self.site_cost is None:
            self._known = recognise(self.flow, self.distance)
        self._about = ""
        self.name = str(name) if name is not None else self._known.name if self._known else None

    @property
    def best_known(self) -> Cost | None:
        """The best known cost of a QAPLIB instance or a built-in example, otherwise None."""
        return self._known.cost if self._known else None

    def cost(self, assignment: Any) -> Cost:
        """The cost with plant i on site `assignment[i]`, from 0. Exact for integer input."""
        sites = self._checked(assignment)
        travelled = self.distance[np.ix_(sites, sites)].astype(self._arithmetic, copy=False)
        total = (self.flow.astype(self._arithmetic, copy=False) * travelled).sum()
        if self.site_cost is not None:
            total += self.site_cost[np.arange(len(sites)), sites].astype(self._arithmetic).sum()
        return float(total) if self._arithmetic is np.float64 else int(total)

    def _checked(self, assignment: Any) -> Array:
        m, n = len(self.plants), len(self.sites)
        expected = f"An assignment is {count(m, 'whole number')}: each plant's site, 0 to {n - 1}."
        try:
            sites = np.asarray(assignment)
        except ValueError:
            raise InputError(f"{expected} This one is ragged.") from None
        if sites.shape != (m,) or sites.dtype.kind not in "iu":
            raise InputError(f"{expected} This one has shape {sites.shape} and type {sites.dtype}.")
        if (outside := sites[(sites < 0) | (sites >= n)]).size:
            raise InputError(f"{expected} This one has {outside[0]}.")
        sites = sites.astype(np.intp)
        if (uses := np.bincount(sites)).max() > 1:
            raise InputError(f"The assignment puts {uses.max()} plants on site {uses.argmax()}.")
        return sites

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {self._size}>"

    @property
    def _size(self) -> str:
        return f"{count(len(self.plants), 'plant')} on {count(len(self.sites), 'site')}"


def _numbered(size: int) -> Labels:
    return tuple(str(number) for number in range(1, size + 1))


def _optional(
    what: str, data: Any, shape: tuple[int, int], rows: Labels | None, columns: Labels | None
) -> Array | None:
    if data is None:
        return None
    table = Table.read(what, data)
    if table.values.shape != shape:
        height, width = table.values.shape
        raise InputError(f"{what} must be {shape[0]} x {shape[1]}, but it is {height} x {width}.")
    return table.arranged(rows, columns)
