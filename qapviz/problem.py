"""The quadratic assignment problem, checked once when it is made."""

import copy
import os
from functools import cached_property
from typing import Any

import numpy as np

from qapviz import bounds, display
from qapviz.arrays import Array, Cost, all_integer, cost_bound, cost_type
from qapviz.constraints import permitted, placements
from qapviz.errors import InputError
from qapviz.known import Known, recognise
from qapviz.labels import Labels, Names, listing, numbered
from qapviz.tables import Table
from qapviz.text import count, number

LARGEST_COST = 1e300


class Problem:
    """Put m plants on n sites, at most one to a site, so that the cost is least.

    With plant i on site `p[i]`, the cost is the sum over all i and j of
    `flow[i, j] * distance[p[i], p[j]]`, plus the sum over i of `site_cost[i, p[i]]`.

    Args:
        flow: m x m amounts from plant to plant, as an array (dense or sparse), lists, a DataFrame
            or a networkx graph.
        distance: n x n costs of moving one unit from site to site, with m <= n. In a graph,
            sites without an edge between them are as far apart as their shortest path.
        site_cost: m x n costs of putting each plant on each site.
        fixed: `{plant: site}`, or such pairs, for plants that must stand there, by name or by
            index from 0.
        allowed: m x n truth values: whether each plant may stand on each site.
        maximize: Seek the greatest cost, not the least.
        name: What to call the problem. A QAPLIB instance is recognised and named without it.
        coordinates: n x 2 positions of the sites. They serve only to draw the layout.

    The labels of DataFrames become the names in `plants` and `sites`, and align the tables.
    The other arguments become attributes of the same names, which must not be changed.
    For tables with blanks, lists of flows, or sites by their coordinates, use `load`.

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
        fixed: Any = None,
        allowed: Any = None,
        maximize: bool = False,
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
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"maximize must be True or False, not {maximize!r}.")
        self.plants, self.sites = plants or numbered(m), sites or numbered(n)
        self.site_cost = _optional("site_cost", site_cost, (m, n), plants, sites)
        self.coordinates = _optional("coordinates", coordinates, (n, 2), sites, None)
        self.allowed = _truths(_optional("allowed", allowed, (m, n), plants, sites))
        self.maximize = bool(maximize)
        self._arithmetic = _arithmetic(self.flow, self.distance, self.site_cost)

        plain = self.site_cost is None and not maximize
        self._known: Known | None = recognise(self.flow, self.distance) if plain else None
        self.name = str(name) if name is not None else self._known.name if self._known else None
        self._about = ""
        self._initial: Array | None = None  # today's layout
        self._models: Array | None = None  # good layouts that bias the first populations
        self._source: str | None = None  # what `load` makes just this problem of
        self._fix({} if fixed is None else fixed)

    @property
    def best_known(self) -> Cost | None:
        """The best known cost of a QAPLIB instance or a built-in example, otherwise None."""
        return self._reference.cost if self._reference else None

    def cost(self, assignment: Any) -> Cost:
        """The cost with plant i on site `assignment[i]`, from 0. Exact for integer input.

        A mapping from plants to sites will do too. Constraints are not checked.
        """
        sites = self._checked(assignment)
        travelled = self.distance[np.ix_(sites, sites)].astype(self._arithmetic, copy=False)
        total = (self.flow.astype(self._arithmetic, copy=False) * travelled).sum()
        if self.site_cost is not None:
            total += self.site_cost[np.arange(len(sites)), sites].astype(self._arithmetic).sum()
        return float(total) if self._arithmetic is np.float64 else int(total)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the problem as an `.xlsx` workbook, to edit and to `load` again."""
        from qapviz.io.export import export_problem

        export_problem(self, path)

    def _fix(self, fixed: Any) -> None:
        self.fixed = placements("fixed", fixed, *self._names)
        self._permitted = permitted(self.allowed, self.fixed, *self._names)
        vars(self).pop("_bound", None)

    def _with(self, fixed: Any = None, initial: Any = None, models: Any = None) -> "Problem":
        """A copy with other fixed plants, with today's layout, or with good layouts to imitate."""
        other = copy.copy(self)
        other._source = None
        if models is not None:
            other._models = np.array([self._checked(layout) for layout in models])
        if fixed is not None:
            other._fix({self.plants[plant]: self.sites[site] for plant, site in fixed.items()})
        if initial is not None:
            other._initial = self._checked(initial)
        return other

    def _checked(self, assignment: Any) -> Array:
        m, n = len(self.plants), len(self.sites)
        if hasattr(assignment, "items"):
            placed = placements("The layout", assignment, *self._names)
            if missing := [name for plant, name in enumerate(self.plants) if plant not in placed]:
                raise InputError(f"The layout gives no site to {listing(missing)}.")
            assignment = [placed[plant] for plant in range(m)]
        expected = f"An assignment is {count(m, 'whole number')}: each plant's site, 0 to {n - 1}."
        try:
            sites = np.asarray(assignment)
        except ValueError:
            raise InputError(f"{expected} This one is ragged.") from None
        if sites.shape != (m,) or sites.dtype.kind not in "iu":
            raise InputError(f"{expected} This one has shape {sites.shape} and type {sites.dtype}.")
        if (outside := sites[(sites < 0) | (sites >= n)]).size:
            raise InputError(f"{expected} This one has {outside[0]}.")
        sites = sites.astype(np.int64)
        if (uses := np.bincount(sites)).max() > 1:
            sharers = listing(
                self.plants[plant] for plant in np.flatnonzero(sites == uses.argmax())
            )
            raise InputError(
                f"The plants {sharers} are on one site, {self.sites[uses.argmax()]!r}."
            )
        return sites

    def _breaches(self, sites: Array) -> str:
        """The plants that an assignment puts where they may not stand, in words, or nothing."""
        if self._permitted is None:
            return ""
        astray = np.flatnonzero(~self._permitted[np.arange(len(sites)), sites])
        return listing(self.plants[plant] for plant in astray)

    @property
    def _sign(self) -> int:
        """The factor that makes the lower cost the better one."""
        return -1 if self.maximize else 1

    @property
    def _reference(self) -> Known | None:
        """The best known cost holds only for the problem without constraints."""
        return self._known if self._permitted is None else None

    @cached_property
    def _names(self) -> tuple[Names, Names]:
        return Names("plant", self.plants), Names("site", self.sites)

    @cached_property
    def _bound(self) -> Cost:
        matrices = (self.flow, self.distance, self.site_cost)
        return bounds.gilmore_lawler(*matrices, self._permitted, self.maximize)

    @cached_property
    def _random_cost(self) -> float:
        return bounds.random_cost(self.flow, self.distance, self.site_cost)

    @property
    def _size(self) -> str:
        return f"{count(len(self.plants), 'plant')} on {count(len(self.sites), 'site')}"

    @property
    def _facts(self) -> list[str]:
        """What else there is to know of it, a sentence each."""
        known, initial = self._reference, self._initial
        barred = 0 if self.allowed is None else int((~self.allowed).sum())
        fixed = ", ".join(f"{self.plants[p]} on {self.sites[s]}" for p, s in self.fixed.items())
        facts = (
            self._about,
            known and f"{'Optimum' if known.proven else 'Best known cost'}: {number(known.cost)}.",
            self.maximize and "The greatest cost is sought.",
            self.site_cost is not None and "Each plant also has a cost for its site.",
            fixed and f"Fixed: {fixed}.",
            barred and f"Not allowed: {count(barred, 'placement')}.",
            initial is not None and f"Today's layout costs {number(self.cost(initial))}.",
        )
        return [fact for fact in facts if isinstance(fact, str) and fact]

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {self._size}>"

    def _repr_html_(self) -> str:
        order = np.argsort(-np.abs(self.flow, dtype=float), axis=None, kind="stable")[:5]
        pairs = zip(*np.unravel_index(order, self.flow.shape), strict=True)
        heaviest = [(self.plants[i], self.plants[j], self.flow[i, j].item()) for i, j in pairs]
        names = [f"Plants: {listing(self.plants)}.", f"Sites: {listing(self.sites)}."]
        return display.card(
            f"{self.name or 'Problem'}: {self._size}",
            [*self._facts, *names],
            [("heaviest flows: from", "to", "amount"), *(row for row in heaviest if row[2])],
        )


def _arithmetic(flow: Array, distance: Array, site_cost: Array | None) -> type:
    """The type in which costs are exact, or as nearly as the input is."""
    bound = cost_bound(flow, distance, site_cost)
    if not bound < LARGEST_COST:
        raise InputError(
            f"Costs could pass {LARGEST_COST:g} and overflow. Give the values in a larger unit."
        )
    machine: type = cost_type(bound, flow, distance, site_cost).type
    return object if machine is np.float64 and all_integer(flow, distance, site_cost) else machine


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


def _truths(allowed: Array | None) -> Array | None:
    if allowed is None:
        return None
    for row, column in np.argwhere((allowed != 0) & (allowed != 1))[:1]:
        raise InputError(
            f"allowed, row {row + 1}, column {column + 1}: {allowed[row, column]} is not "
            "True, False, 1 or 0."
        )
    truths = allowed.astype(bool)
    truths.flags.writeable = False
    return truths
