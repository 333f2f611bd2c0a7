"""The quadratic assignment problem, checked once when it is made."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from qapviz.model.arrays import Array, Cost, all_integer, cost_bound, cost_type
from qapviz.model.capacities import Bins, amounts
from qapviz.model.constraints import assignment_of, permitted, placements
from qapviz.model.errors import InputError
from qapviz.model.known import Known, recognise
from qapviz.model.labels import Labels, Names, listing, numbered
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.read_only import ReadOnlyDict
from qapviz.model.wording import count

LARGEST_COST = 1e300
Value = TypeVar("Value")
# What has been checked and computed from these would be wrong after a change.
_DEFINING = (
    *("flow", "distance", "site_cost", "maximize", "plants", "sites"),
    *("fixed", "allowed", "sizes", "capacities"),
)


class Problem:
    """Put m plants on n sites, one to a site or as many as fit, so that the cost is least.

    With plant i on site `p[i]`, the cost is the sum over all i and j of
    `flow[i, j] * distance[p[i], p[j]]`, plus the sum over i of `site_cost[i, p[i]]`.

    Args:
        flow: m x m amounts from plant to plant, as an array (dense or sparse), lists, a DataFrame
            or a networkx graph.
        distance: n x n costs of moving one unit from site to site. The diagonal is for plants on
            one site. In a graph, sites without an edge are as far apart as their shortest path.
        site_cost: m x n costs of putting each plant on each site.
        fixed: `{plant: site}`, or such pairs, for plants that must stand there, by name or by
            index from 0.
        allowed: m x n truth values: whether each plant may stand on each site.
        sizes: How much room each plant takes, as m numbers, a dict by name, or one number for
            all. By default 1.
        capacities: Likewise, how much room each site has. By default 1.
        maximize: Seek the greatest cost, not the least.
        name: What to call the problem. A QAPLIB instance is recognised and named without it.
        coordinates: n x 2 positions of the sites. They serve only to draw the layout.

    The labels of DataFrames become the names in `plants` and `sites`, and align the tables.
    The other arguments become attributes of the same names, which are read-only.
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
        sizes: Any = None,
        capacities: Any = None,
        maximize: bool = False,
        name: str | None = None,
        coordinates: Any = None,
    ) -> None:
        self.flow, plants = LabelledMatrix.read("flow", flow).square()
        self.distance, sites = LabelledMatrix.read("distance", distance).square()
        m = len(self.flow)
        n = len(self.distance)
        if m > n and sizes is None and capacities is None:
            raise InputError(
                f"There are more plants than sites: flow has {count(m, 'plant')} and distance "
                f"has {count(n, 'site')}. Add sites, or check that the two are not swapped. "
                "If a site can hold several plants, give capacities."
            )
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"maximize must be True or False, not {maximize!r}.")
        self.plants = plants or numbered(m)
        self.sites = sites or numbered(n)
        self.site_cost = _optional("site_cost", site_cost, (m, n), plants, sites)
        self.coordinates = _optional("coordinates", coordinates, (n, 2), sites, None)
        self.allowed = _truths(_optional("allowed", allowed, (m, n), plants, sites))
        self.maximize = bool(maximize)
        self._derived: dict[str, Any] = {}

        self.sizes, self.capacities = map(
            amounts, ("sizes", "capacities"), (sizes, capacities), names_of(self)
        )

        plain = self.site_cost is None and not maximize and not shares_sites(self)
        self._known = recognise(self.flow, self.distance) if plain else None
        self.name = str(name) if name is not None else self._known.name if self._known else None
        pairs = {} if fixed is None else fixed
        self.fixed = ReadOnlyDict(placements("fixed", pairs, *names_of(self)))
        _arithmetic(self), permitted_sites(self)  # Each refuses what cannot be solved.

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _DEFINING and name in vars(self):
            raise _unchangeable(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        if name in _DEFINING:
            raise _unchangeable(name)
        super().__delattr__(name)

    @property
    def best_known(self) -> Cost | None:
        """The best known cost of a QAPLIB instance or a built-in example, otherwise None."""
        return known.cost if (known := reference(self)) else None

    @property
    def has_whole_costs(self) -> bool:
        return has_whole_costs(self)

    def cost(self, assignment: Any) -> Cost:
        """The cost with plant i on site `assignment[i]`, from 0. Exact for integer input.

        It also takes a mapping from plants to sites, or a `Result`. A result's plants and sites
        are matched by name, so it may be that of a problem that lists them in another order.
        Constraints are not checked.
        """
        sites = checked_layout(self, assignment)
        exact = _arithmetic(self)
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


def _unchangeable(name: str) -> AttributeError:
    return AttributeError(
        f"A problem's {name} cannot be changed. Make a new problem, with other arguments."
    )


def derived(function: Callable[[Problem], Value]) -> Callable[[Problem], Value]:
    """Compute it only once for each problem."""

    @wraps(function)
    def remembered(problem: Problem) -> Any:
        values = problem._derived
        if function.__name__ not in values:
            values[function.__name__] = function(problem)
        return values[function.__name__]

    return remembered


def is_derived(problem: Problem, function: Callable[[Problem], Any]) -> bool:
    return function.__name__ in problem._derived


def sign_of(problem: Problem) -> int:
    """The factor that makes the lower cost the better one."""
    return -1 if problem.maximize else 1


@derived
def names_of(problem: Problem) -> tuple[Names, Names]:
    return Names("plant", problem.plants), Names("site", problem.sites)


def named_layout(problem: Problem, assignment: Array) -> dict[str, str]:
    return dict(zip(problem.plants, (problem.sites[site] for site in assignment), strict=True))


def has_whole_costs(problem: Problem) -> bool:
    return _arithmetic(problem) is not np.float64


def has_capacities(problem: Problem) -> bool:
    return problem.sizes is not None or problem.capacities is not None


@derived
def bins_of(problem: Problem) -> Bins:
    return Bins.of(problem.sizes, problem.capacities, len(problem.plants), len(problem.sites))


@derived
def shares_sites(problem: Problem) -> bool:
    """Whether any site has room for two plants."""
    return bool(bins_of(problem).seats.max() > 1)


@derived
def permitted_sites(problem: Problem) -> Array | None:
    """Where each plant may stand, by `allowed`, `fixed` and its size. None if anywhere."""
    return permitted(problem.allowed, problem.fixed, bins_of(problem), *names_of(problem))


def checked_layout(problem: Problem, layout: Any) -> Array:
    """Each plant's site, from a sequence of indices, a mapping, or a result of any problem."""
    layout = getattr(layout, "_named_layout", layout)
    return assignment_of(layout, *names_of(problem), has_capacities(problem))


def breaches(problem: Problem, assignment: Array) -> str:
    """The plants that may not stand where they do and the overfull sites, in words, or nothing."""
    open_to = permitted_sites(problem)
    bins = bins_of(problem)
    astray = []
    if open_to is not None:
        astray = np.flatnonzero(~open_to[np.arange(len(assignment)), assignment]).tolist()
    overfull = np.flatnonzero(bins.loads(assignment) > bins.capacities).tolist()
    plants = (problem.plants[p] for p in astray)
    sites = (problem.sites[s] for s in overfull)
    parts = listing(plants), overfull and f"the capacity of {listing(sites)}"
    return ", and on ".join(part for part in parts if isinstance(part, str) and part)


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
