"""Finds out where a problem's sites lie, for the layout plot."""

import math
from dataclasses import dataclass

import numpy as np

from qapviz.model import Array, Instance
from qapviz.model.instance import sites_are_equally_far
from qapviz.model.labels import Labels

LANDMARKS = 150  # The scaling is fitted to this many sites. The others are placed relative to them.


@dataclass(frozen=True, eq=False)
class Geometry:
    """What the plot draws as sites and as plants, and where the sites lie.

    Attributes:
        points: The x and y of each site, from the corner of its floor. None if the sites have no
            positions, as with tables that are all equally far apart.
        floors: The names of the floors, from the lowest. It is empty if there is only one.
        floor_of: The index of each site's floor.
        flow: The matrix to draw as flows, or None if it makes no difference how far they go.
        exchanged: Whether the two matrices have swapped roles, as many QAPLIB files give the
            distances first. If so, the problem's plants are drawn as the sites, and `flow` is its
            distance matrix. The cost is the same either way.
    """

    problem: Instance
    points: Array | None
    floors: Labels
    floor_of: Array
    flow: Array | None
    exchanged: bool = False

    @classmethod
    def of(cls, problem: Instance) -> "Geometry":
        floors, floor_of = _floors(problem)
        flow = None if sites_are_equally_far(problem) else problem.flow
        if problem.coordinates is None and flow is None:
            return cls(problem, None, floors, floor_of, flow)

        points = np.zeros((len(problem.sites), 2))
        fit = 1.0
        for floor in np.unique(floor_of):
            sites = np.flatnonzero(floor_of == floor)
            if problem.coordinates is None:
                points[sites], fit = scaling(problem.distance[np.ix_(sites, sites)])
            else:
                points[sites] = problem.coordinates[sites]
            points[sites] -= points[sites].min(axis=0)

        if _matrices_may_be_exchanged(problem):
            flow_points, flow_fit = scaling(problem.flow)
            if flow_fit > fit + 0.1:
                flow_points -= flow_points.min(axis=0)
                return cls(problem, flow_points, (), floor_of, problem.distance, exchanged=True)
        return cls(problem, points, floors, floor_of, flow)

    def suits(self, problem: Instance) -> bool:
        """Whether a problem is this geometry's own, or a copy with other pins or rules."""
        own = self.problem
        return (
            problem.flow is own.flow
            and problem.provenance.floors == own.provenance.floors
            and problem.provenance.floor_plan is own.provenance.floor_plan
            and problem.shares_sites == own.shares_sites
            and problem.nouns == own.nouns
        )


def _floors(problem: Instance) -> tuple[Labels, Array]:
    """The floors' names, and each site's floor. Coordinates have the higher floors further out."""
    names = problem.provenance.floors
    if names is None or problem.provenance.floor_plan is not None or len(set(names)) < 2:
        return (), np.zeros(len(problem.sites), int)
    floors = list(dict.fromkeys(names))
    if (coordinates := problem.coordinates) is not None:
        floors.sort(key=lambda floor: coordinates[np.array(names) == floor].min(axis=0).sum())
    return tuple(floors), np.array([floors.index(name) for name in names])


def _matrices_may_be_exchanged(problem: Instance) -> bool:
    """Whether the problem has nothing that tells its plants from its sites."""
    has_same_names = problem.plants == problem.sites
    has_places = problem.coordinates is not None or problem.provenance.floors is not None
    has_more = problem.site_cost is not None or problem.has_capacities
    return has_same_names and not has_places and not has_more


def scaling(distance: Array) -> tuple[Array, float]:
    """Place points in the plane by classical multidimensional scaling, with landmarks.

    Returns:
        The points, and the correlation between their distances and the given ones.
    """
    landmarks = np.unique(np.linspace(0, len(distance) - 1, LANDMARKS).astype(int))
    # The distances from every point to the landmarks, made symmetric and scaled to [0, 1].
    apart = distance[:, landmarks] / 2 + distance[landmarks].T / 2
    apart[landmarks, np.arange(len(landmarks))] = 0
    apart = np.maximum(apart, 0) / (np.abs(apart).max() or 1)

    centred = apart**2 - (apart[landmarks] ** 2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    points = np.zeros((len(distance), 2))
    for axis in range(min(2, len(values))):
        index = -1 - axis  # The largest eigenvalues come last.
        if values[index] > 1e-9:
            points[:, axis] = -centred @ vectors[:, index] / (2 * math.sqrt(values[index]))

    pairs = np.triu_indices(len(landmarks), 1)
    given = apart[landmarks][pairs]
    drawn = distances(points[landmarks], points[landmarks])[pairs]
    both_vary = len(given) > 1 and given.std() > 1e-9 and drawn.std() > 1e-9
    fit = float(np.corrcoef(given, drawn)[0, 1]) if both_vary else 0.0
    return points, fit


def distances(first: Array, second: Array) -> Array:
    """The distance from each of the first points to each of the second."""
    lengths: Array = np.linalg.norm(first[:, None] - second, axis=2)
    return lengths
