"""The quadratic assignment problem, checked once when it is made."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from qapviz.model.arrays import Array, Cost, all_integer, cost_bound, cost_type
from qapviz.model.constraints import assignment_of, permitted, placements
from qapviz.model.errors import InputError
from qapviz.model.known import Known, recognise
from qapviz.model.labels import Labels, Names, listing, numbered
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.wording import count

LARGEST_COST = 1e300
Value = TypeVar("Value")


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
        self.flow, plants = LabelledMatrix.read("flow", flow).square()
        self.distance, sites = LabelledMatrix.read("distance", distance).square()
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
        self._derived: dict[str, Any] = {}

        plain = self.site_cost is None and not maximize
        self._known = recognise(self.flow, self.distance) if plain else None
        self.name = str(name) if name is not None else self._known.name if self._known else None
        self.fixed = placements("fixed", {} if fixed is None else fixed, *names_of(self))
        _arithmetic(self), permitted_sites(self)  # Each refuses what cannot be solved.

    @property
    def best_known(self) -> Cost | None:
        """The best known cost of a QAPLIB instance or a built-in example, otherwise None."""
        return known.cost if (known := reference(self)) else None

    def cost(self, assignment: Any) -> Cost:
        """The cost with plant i on site `assignment[i]`, from 0. Exact for integer input.

        A mapping from plants to sites will do too. Constraints are not checked.
        """
        sites, exact = checked_layout(self, assignment), _arithmetic(self)
        travelled = self.distance[np.ix_(sites, sites)].astype(exact, copy=False)
        total = (self.flow.astype(exact, copy=False) * travelled).sum()
        if self.site_cost is not None:
            total += self.site_cost[np.arange(len(sites)), sites].astype(exact).sum()
        return float(total) if exact is np.float64 else int(total)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the problem as an `.xlsx` workbook, to edit and to `load` again."""
        from qapviz.io.export import export_problem

        export_problem(self, path)

    def __repr__(self) -> str:
        from qapviz.views.text import size

        return f"<Problem{f' {self.name!r}' if self.name else ''}: {size(self)}>"

    def _repr_html_(self) -> str:
        from qapviz.views.html import problem_card

        return problem_card(self)


def derived(function: Callable[[Problem], Value]) -> Callable[[Problem], Value]:
    """Compute it only once for each problem."""

    @wraps(function)
    def remembered(problem: Problem) -> Any:
        values = problem._derived
        if function.__name__ not in values:
            values[function.__name__] = function(problem)
        return values[function.__name__]

    return remembered


def sign_of(problem: Problem) -> int:
    """The factor that makes the lower cost the better one."""
    return -1 if problem.maximize else 1


@derived
def names_of(problem: Problem) -> tuple[Names, Names]:
    return Names("plant", problem.plants), Names("site", problem.sites)


@derived
def permitted_sites(problem: Problem) -> Array | None:
    """Where each plant may stand, by `allowed` and `fixed` together. None if anywhere."""
    return permitted(problem.allowed, problem.fixed, *names_of(problem))


def checked_layout(problem: Problem, layout: Any) -> Array:
    return assignment_of(layout, *names_of(problem))


def breaches(problem: Problem, assignment: Array) -> str:
    """The plants that an assignment puts where they may not stand, in words, or nothing."""
    if (open_to := permitted_sites(problem)) is None:
        return ""
    astray = np.flatnonzero(~open_to[np.arange(len(assignment)), assignment])
    return listing(problem.plants[plant] for plant in astray)


def known_of(problem: Problem) -> Known | None:
    """The best known cost of the problem without its constraints."""
    return problem._known


def reference(problem: Problem) -> Known | None:
    """The cost that results are compared with."""
    return known_of(problem) if permitted_sites(problem) is None else None


@derived
def _arithmetic(problem: Problem) -> type:
    """The type in which costs are exact, or as nearly as the input is."""
    matrices = problem.flow, problem.distance, problem.site_cost
    if not (bound := cost_bound(*matrices)) < LARGEST_COST:
        raise InputError(
            f"Costs could pass {LARGEST_COST:g} and overflow. Give the values in a larger unit."
        )
    machine: type = cost_type(bound, *matrices).type
    return object if machine is np.float64 and all_integer(*matrices) else machine


def _optional(
    what: str, data: Any, shape: tuple[int, int], rows: Labels | None, columns: Labels | None
) -> Array | None:
    if data is None:
        return None
    table = LabelledMatrix.read(what, data)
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
