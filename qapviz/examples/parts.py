"""Building blocks for the examples."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from qapviz.model import Array, Cost, Instance, Labels
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns
from qapviz.model.provenance import Known


def distances(points: Array, order: int) -> Array:
    """The distances between points, rounded: Manhattan for order 1, and Euclidean for order 2."""
    x, y = points.T
    across = np.abs(x[:, None] - x)
    along = np.abs(y[:, None] - y)
    exact = across + along if order == 1 else np.hypot(across, along)
    whole: Array = np.rint(exact).astype(np.int64)
    return whole


def parse_routes(amounts: Mapping[str, int]) -> list[tuple[Sequence[str], int]]:
    """Each route, written as "Saws > Paint > Packing", as a list of plants with its amount."""
    return [(route.split(" > "), amount) for route, amount in amounts.items()]


def flows_along(routes: Iterable[tuple[Sequence[str], int]]) -> tuple[Labels, Array]:
    """The plants on these routes, and the flows between them."""
    routes = list(routes)
    plants = tuple(sorted({plant for route, _ in routes for plant in route}))
    flow = np.zeros((len(plants), len(plants)), np.int64)
    for route, amount in routes:
        for origin, destination in pairwise(route):
            flow[plants.index(origin), plants.index(destination)] += amount
    return plants, flow


def laid_out(
    name: str,
    routes: Iterable[tuple[Sequence[str], int]],
    places: Mapping[str, tuple[float, float]],
    order: int,
) -> Instance:
    """A problem from the routes between its plants, and the coordinates of its sites."""
    plants, flow = flows_along(routes)
    points = np.array(list(places.values()))
    return Instance(
        LabelledMatrix("flow", flow, plants, None),
        LabelledMatrix("distance", distances(points, order), tuple(places), None),
        name=name,
        coordinates=points,
    )


def described(
    problem: Instance,
    about: str,
    nouns: Nouns | None = None,
    best_known: Cost | None = None,
    proven: bool = False,
) -> Instance:
    """The problem, with a sentence about it, its nouns, and the cost to compare results with.

    A best known cost that is not proven is the least that the memetic method has found.
    """
    known = None if best_known is None else Known(problem.name or "", best_known, proven)
    return problem.with_provenance(known, about=about, nouns=nouns or Nouns())
