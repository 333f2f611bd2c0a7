"""Sites by their coordinates or on a grid, and the distances between them."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.questions import Question
from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.model import Array, InputError, Instance, Labels, count, number
from qapviz.model.floor_plan import FloorPlan
from qapviz.model.labels import numbered
from qapviz.model.matrix import MAX_SIZE, LabelledMatrix

EARTH_RADIUS_KM = 6_371.0088  # the mean radius
MOST_DRAWN_LEVELS = 12  # With more distinct heights, the sites are drawn as seen from above.

_GLOBE_AXES = ("latitude", "longitude")
_GRID = re.compile(r"[(\[]?\s*(\d{1,9})\s*[x,\u00d7]\s*(\d{1,9})\s*[)\]]?")


class Sites(NamedTuple):
    """The positions of the sites.

    Attributes:
        name: Where they come from, for messages.
        points: A row for each site, with x, y and perhaps z, or with latitude and longitude.
        labels: The names of the sites, if they have any.
        metric: The metric that the source implies. The option `metric` overrides it.
        floors: The floor of each site, if the source gives floors.
        columns: The columns that were read, named as in the option `columns`.
        floor_names: What each site's floor is called, if the source says.
        plan: The drawing in which the sites lie. Distances are then walks, and have no metric.
    """

    name: str
    points: Array
    labels: Labels | None = None
    metric: str | None = None
    floors: Array | None = None
    columns: tuple[str, ...] = ()
    floor_names: Labels | None = None
    plan: FloorPlan | None = None

    def distances(self, reading: Reading) -> LabelledMatrix:
        """Measure the distance between every two sites."""
        if self.plan:
            reading.used.add("cell_size")
            if reading.metric:
                reading.warn("The option metric had no effect, as a floor plan gives the walks.")
            walks = self.plan.steps * self.plan.cell_size
            return LabelledMatrix.of(f"The walks of {self.name}", walks, self.labels, self.labels)
        metric = self._chosen_metric(reading)
        with np.errstate(over="ignore"):
            values = self._measured(metric) + self._between_floors(reading)

        coinciding = np.argwhere(np.triu(values == 0, 1))
        if len(coinciding):
            one, other = coinciding[0]
            labels = self.labels or numbered(len(values))
            reading.warn(
                f"{self.name}: the sites {labels[one]!r} and {labels[other]!r} are 0 apart."
            )
        return LabelledMatrix.of(f"The distances of {self.name}", values, self.labels, self.labels)

    def drawing(self, reading: Reading) -> LabelledMatrix:
        """The x and y at which to draw each site."""
        points = self.points[:, :2]
        if self.is_on_globe(reading) and not self.plan:
            points = _projected(points)
        heights = self.points[:, 2:].sum(axis=1) if self.floors is None else self.floors
        return LabelledMatrix.of(self.name, _side_by_side(points, heights), self.labels, None)

    @property
    def shown_floors(self) -> Labels | None:
        """The name of each site's floor, or of its height, if there are a few different ones."""
        names = self.floor_names
        if names is None and self.points.shape[1] > 2:
            names = tuple(f"Height {number(z)}" for z in self.points[:, 2].tolist())
            return names if 1 < len(set(names)) <= MOST_DRAWN_LEVELS else None
        return names if names and len(set(names)) > 1 else None

    def account(self, place: str, reading: Reading) -> TableAccount:
        """Describe how the table of sites at this place was read."""
        header = ["site", *_GLOBE_AXES] if self.is_on_globe(reading) else ["site", "x", "y"]
        if self.points.shape[1] > 2:
            header.append("z")
        cells = self.points
        total = count(len(cells), "site")
        if self.floors is not None:
            header.append("floor")
            cells = np.column_stack([cells, self.floors])
            total += f" on {count(len(set(self.floors)), 'floor')}"

        labels = self.labels or numbered(len(cells))
        rows: list[tuple[Any, ...]] = [tuple(header)]
        for name, row in zip(labels, cells[:SHOWN_ROWS].tolist(), strict=False):
            rows.append((name, *row))
        return TableAccount(place, "coordinates", self.columns, rows, f"{total}.")

    def is_on_globe(self, reading: Reading) -> bool:
        return "great-circle" in (reading.metric, self.metric)

    def _chosen_metric(self, reading: Reading) -> str:
        """The metric to measure with. It is noted in `reading`, with a warning if in doubt."""
        metric = reading.metric or self.metric
        if metric is None:
            metric = "euclidean"
            reading.warn(
                f"{self.name}: distances were measured in straight lines. "
                "Set the option metric to 'euclidean' to confirm that, or to 'manhattan'."
            )
        elif self.metric == "great-circle" and metric != "great-circle":
            reading.warn(f"{self.name}: the {metric} metric was applied to degrees.")
        unit = ", in km" if metric == "great-circle" else ""
        reading.note(f"Distances are {metric}{unit}.")
        return metric

    def _measured(self, metric: str) -> Array:
        differences = [axis[:, None] - axis for axis in self.points.T]
        if metric == "great-circle":
            return self._great_circle(differences[0], differences[1])
        if metric == "manhattan":
            return np.asarray(sum(abs(difference) for difference in differences))
        return np.asarray(np.hypot.reduce(differences))

    def _between_floors(self, reading: Reading) -> Array | int:
        """What changing floors adds to each distance."""
        if self.floors is None:
            return 0
        reading.used.add("floor_distance")
        if not np.ptp(self.floors):
            return 0
        if reading.floor_distance is None:
            is_on_globe = self.is_on_globe(reading)
            unit = "km" if is_on_globe else "the unit of the coordinates"
            raise Question(
                f"{self.name} has sites on {len(set(self.floors))} floors. How far is it from one "
                f"floor to the next, in {unit}?",
                {"floor_distance": 0.025 if is_on_globe else 25},
            )
        reading.note(f"Each floor between two sites adds {number(float(reading.floor_distance))}.")
        climbs: Array = reading.floor_distance * abs(self.floors[:, None] - self.floors)
        return climbs

    def _great_circle(self, northward: Array, eastward: Array) -> Array:
        """Distances in km by the haversine formula, from the differences in degrees."""
        self._check_degrees()
        cosines = np.cos(np.radians(self.points[:, 0]))
        north = np.sin(np.radians(northward) / 2) ** 2
        east = np.sin(np.radians(eastward) / 2) ** 2
        haversine = (north + np.outer(cosines, cosines) * east).clip(0, 1)
        distances: Array = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
        return distances

    def _check_degrees(self) -> None:
        out_of_range = np.argwhere(abs(self.points[:, :2]) > (90, 360))
        if len(out_of_range):
            site, axis = out_of_range[0]
            raise InputError(
                f"{self.name}, site {self.labels[site] if self.labels else site + 1}: "
                f"{self.points[site, axis]:g} is no {_GLOBE_AXES[axis]}. "
                "Name the columns 'latitude' and 'longitude', and give them in degrees."
            )


def _projected(degrees: Array) -> Array:
    """Latitudes and longitudes as x and y on a map that is true to scale at their mean latitude."""
    latitude, longitude = degrees.T
    east = (longitude - longitude[0] + 180) % 360 - 180
    return np.column_stack([east * np.cos(np.radians(latitude.mean())), latitude])


def _side_by_side(points: Array, heights: Array) -> Array:
    """Shift the points of each floor, so that the floors are drawn in a row or in a column."""
    levels, level = np.unique(heights, return_inverse=True)
    if not 1 < len(levels) <= MOST_DRAWN_LEVELS:
        return points
    width, depth = np.ptp(points, axis=0)
    stride = min(width, depth) + 0.4 * (max(width, depth) or 1)
    direction = (1, 0) if width <= depth else (0, 1)
    shifted: Array = points + np.outer(level * stride, direction)
    return shifted


def sites_on(plan: FloorPlan, labels: Labels, name: str) -> Sites:
    return Sites(name, plan.centres, labels, plan=plan)


def walked_plan(problem: Instance) -> FloorPlan | None:
    """A problem's floor plan, if its distances are the walks in that."""
    plan = problem.provenance.floor_plan
    return plan if plan and np.array_equal(plan.steps * plan.cell_size, problem.distance) else None


def counted_sites(number_of_sites: int) -> LabelledMatrix:
    """The distances of sites with no geometry, such as tables: 0 within one, and 1 between two."""
    if not 0 < number_of_sites <= MAX_SIZE:
        raise InputError(f"sites must be from 1 to {MAX_SIZE:,}, not {number_of_sites}.")
    return LabelledMatrix.of("distance", 1 - np.eye(number_of_sites), None, None)


def grid_for(plants: int) -> str:
    """The smallest grid that is about square, and has a site for each plant."""
    rows = math.isqrt(plants)
    return f"{rows}x{math.ceil(plants / rows)}"


def grid_sites(grid: Any) -> Sites:
    """The cells of a grid, row by row. The grid is given as (rows, columns) or as "4x5"."""
    match = _GRID.fullmatch(str(grid).strip().lower())
    if not match or not 0 < int(match[1]) * int(match[2]) <= MAX_SIZE:
        raise InputError(
            f"grid must be rows x columns, as in '4x5', with 1 to {MAX_SIZE:,} sites, not {grid!r}."
        )
    rows, columns = np.indices((int(match[1]), int(match[2]))).reshape(2, -1)
    labels = tuple(f"R{row + 1}C{column + 1}" for row, column in zip(rows, columns, strict=True))
    return Sites("the grid", np.column_stack([columns, -rows]).astype(float), labels, "manhattan")
