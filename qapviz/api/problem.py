"""`Problem`."""

import os
from copy import copy
from typing import Any, Self

import numpy as np

from qapviz.io.export import export_problem
from qapviz.io.known import recognised
from qapviz.model import Array, Cost, Instance, Labels
from qapviz.model.arrays import read_only
from qapviz.model.assignments import checked_assignment
from qapviz.model.read_only import ReadOnlyDict
from qapviz.views.html import problem_card
from qapviz.views.text import size


class HasLayout:
    """The base class of results, which can be given wherever a layout is expected."""

    def _layout_by_name(self) -> dict[str, str]:
        raise NotImplementedError


def unwrapped_layout(layout: Any) -> Any:
    """The layout by name of a `Result` or an `ExactResult`. Any other value is unchanged."""
    return layout._layout_by_name() if isinstance(layout, HasLayout) else layout


class _ReadOnly:
    """An attribute of a problem. A change would invalidate what has been checked and computed."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, problem: "Problem | None", owner: type | None = None) -> Any:
        if problem is None:
            return self
        instance = problem._instance
        values = instance.values | {"plants": instance.plants, "sites": instance.sites}
        value = values[self._name]
        if isinstance(value, dict):
            return ReadOnlyDict(value)
        return read_only(value) if isinstance(value, np.ndarray) else value

    def __set__(self, problem: "Problem", value: Any) -> None:
        self.__delete__(problem)

    def __delete__(self, problem: "Problem") -> None:
        raise AttributeError(
            f"A problem's attribute {self._name} cannot be changed. Make a new problem instead."
        )


def _attribute() -> Any:
    """A `_ReadOnly` that a type checker takes for a value of the attribute's declared type."""
    return _ReadOnly()


class Problem:
    """A quadratic assignment problem: put m plants on n sites so that the cost is least.

    With plant i on site `p[i]`, the cost is the sum over all i and j of
    `flow[i, j] * distance[p[i], p[j]]`, plus the sum over i of `site_cost[i, p[i]]`. A site holds
    one plant, unless `sizes` or `capacities` say otherwise.

    If the matrices are DataFrames, their labels name the plants and sites, and rows and columns are
    matched by label. For files, tables with blanks, lists of flows or coordinates, use `load`.

    Each argument becomes an attribute of the same name, with plants and sites as indices. An
    array that you did not give is None. Only `name` and `coordinates` can be changed afterwards.

    Args:
        flow: The m x m amounts that go from plant to plant: an array (dense or sparse), nested
            lists, a DataFrame or a networkx graph.
        distance: The n x n costs of moving one unit from site to site, in the same forms. The
            diagonal applies to plants that share a site. In a graph, two sites without an edge are
            as far apart as the shortest path between them.
        site_cost: The m x n costs of putting each plant on each site.
        fixed: Plants that must stand on a certain site, as `{plant: site}` or as a list of pairs.
            Use names, or indices that count from 0.
        allowed: An m x n matrix of truth values that says which plant may stand on which site.
        sizes: The room that each plant takes: m numbers, a dict by name, or one number for all.
            The default is 1.
        capacities: The room that each site has, in the same forms. The default is 1.
        together: Groups of plants that must share a site, as in `[["Bride", "Groom"]]`.
        apart: Pairs of plants that must be on different sites, as in `[("X-ray", "MRI")]`. With a
            third value, as in `("Paint", "Weld", 15)`, they must be at least so far apart, in both
            directions.
        near: Pairs of plants that must be at most so far apart, in both directions, as in
            `[("Inspection", "Shipping", 5)]`.
        min_load: The least that a site must hold unless it is empty, in the forms of `capacities`.
        maximize: Seek the greatest cost instead of the least.
        name: What to call the problem. A QAPLIB instance is recognised, and named by default.
        coordinates: The n x 2 positions of the sites. They are used only to draw the layout.

    Attributes:
        plants: The names of the plants. They are "1", "2" and so on if `flow` has no labels.
        sites: The names of the sites. They are likewise numbers if `distance` has no labels.

    Examples:
        >>> problem = Problem([[0, 4], [10, 0]], [[0, 9, 3], [5, 0, 10], [2, 6, 0]])
        >>> problem.cost([0, 2])
        32
    """

    plants: Labels = _attribute()
    sites: Labels = _attribute()
    flow: Array = _attribute()
    distance: Array = _attribute()
    site_cost: Array | None = _attribute()
    fixed: dict[int, int] = _attribute()
    allowed: Array | None = _attribute()
    sizes: Array | None = _attribute()
    capacities: Array | None = _attribute()
    together: tuple[tuple[int, ...], ...] = _attribute()
    apart: tuple[tuple[Any, ...], ...] = _attribute()
    near: tuple[tuple[int, int, float], ...] = _attribute()
    min_load: Array | None = _attribute()
    maximize: bool = _attribute()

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
        together: Any = None,
        apart: Any = None,
        near: Any = None,
        min_load: Any = None,
        maximize: bool = False,
        name: str | None = None,
        coordinates: Any = None,
    ) -> None:
        instance = Instance(
            flow,
            distance,
            site_cost=site_cost,
            fixed=fixed,
            allowed=allowed,
            sizes=sizes,
            capacities=capacities,
            together=together,
            apart=apart,
            near=near,
            min_load=min_load,
            maximize=maximize,
            name=name,
            coordinates=coordinates,
        )
        self._instance = recognised(instance)

    @property
    def name(self) -> str | None:
        """What reports and plots call the problem."""
        return self._instance.name

    @name.setter
    def name(self, name: str | None) -> None:
        self._instance.name = name

    @property
    def coordinates(self) -> Array | None:
        """The n x 2 positions of the sites, or None."""
        return self._instance.coordinates

    @coordinates.setter
    def coordinates(self, coordinates: Any) -> None:
        self._instance.coordinates = self._instance.checked_coordinates(coordinates)

    @property
    def best_known(self) -> Cost | None:
        """The best known cost of a QAPLIB instance or a built-in example, otherwise None."""
        return self._instance.best_known

    def cost(self, assignment: Any) -> Cost:
        """Compute the cost of a layout. It is exact for integer input.

        The layout is not checked against the constraints. `violations` does that.

        Args:
            assignment: A sequence in which `assignment[i]` is the site of plant i, counted from 0;
                or a mapping from plants to sites; or a result. A result's plants and sites are
                matched by name, so it may belong to a problem that lists them in another order.
        """
        return self._instance.cost(unwrapped_layout(assignment))

    def violations(self, layout: Any) -> list[str]:
        """Return a sentence for each way in which a layout breaks the constraints.

        The list is empty if the layout is valid.

        Args:
            layout: A sequence, a mapping or a result, as for `cost`.
        """
        sites = checked_assignment(unwrapped_layout(layout), self._instance.axes, sharing=True)
        return list(self._instance.violations(sites))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the problem as an `.xlsx` workbook, which you can edit and `load` again."""
        export_problem(self._instance, path)

    def __copy__(self) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), _instance=copy(self._instance))
        return other

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {size(self._instance)}>"

    def _repr_html_(self) -> str:
        return problem_card(self._instance)


def wrapped(instance: Instance) -> Problem:
    """The public face of a problem that was made inside qapviz."""
    problem = object.__new__(Problem)
    problem._instance = instance
    return problem


def instance_of(problem: Problem) -> Instance:
    return problem._instance
