"""Sites by their coordinates or on a grid, and the distances between them."""

import re
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.model import Array, InputError, Labels, count, number
from qapviz.model.labels import numbered
from qapviz.model.matrix import MAX_SIZE, LabelledMatrix

EARTH_RADIUS_KM = 6_371.0088  # the mean radius
MOST_DRAWN_LEVELS = 12


class Sites(NamedTuple):
    """Points as x, y and perhaps z; or, for the great-circle metric, as latitude and longitude."""

    name: str
    points: Array
    labels: Labels | None = None
    metric: str | None = None
    floors: Array | None = None
    columns: tuple[str, ...] = ()

    def distances(self, reading: Reading) -> LabelledMatrix:
        metric = reading.metric or self.metric
        if metric is None:
            reading.warn(
                f"{self.name}: distances were measured in straight lines. "
                "Set the option metric to 'euclidean' to confirm that, or to 'manhattan'."
            )
        elif self.metric == "great-circle" != metric:
            reading.warn(f"{self.name}: the {metric} metric was applied to degrees.")
        unit = ", in km" if metric == "great-circle" else ""
        reading.note(f"Distances are {metric or 'euclidean'}{unit}.")
        with np.errstate(over="ignore"):
            apart = [axis[:, None] - axis for axis in self.points.T]
            if metric == "great-circle":
                values = self._great_circle(*apart[:2])
            else:
                values = sum(map(abs, apart)) if metric == "manhattan" else np.hypot.reduce(apart)
            values = values + self._between_floors(reading)
        for one, other in np.argwhere(np.triu(values == 0, 1))[:1]:
            labels = self.labels or numbered(len(values))
            reading.warn(
                f"{self.name}: the sites {labels[one]!r} and {labels[other]!r} are 0 apart."
            )
        return LabelledMatrix.of(f"The distances of {self.name}", values, self.labels, self.labels)

    def drawing(self, reading: Reading) -> LabelledMatrix:
        """Where to draw the sites. A map is flattened about its middle, and floors lie in a row."""
        points = self.points[:, :2]
        if "great-circle" in (reading.metric, self.metric):
            latitude, longitude = points.T
            east = (longitude - longitude[0] + 180) % 360 - 180
            points = np.column_stack([east * np.cos(np.radians(latitude.mean())), latitude])
        heights = self.points[:, 2:].sum(axis=1) if self.floors is None else self.floors
        levels, level = np.unique(heights, return_inverse=True)
        if 1 < len(levels) <= MOST_DRAWN_LEVELS:
            width, depth = np.ptp(points, axis=0)
            stride = min(width, depth) + 0.4 * (max(width, depth) or 1)
            points = points + np.outer(level * stride, (1, 0) if width <= depth else (0, 1))
        return LabelledMatrix.of(self.name, points, self.labels, None)

    def account(self, place: str, reading: Reading) -> TableAccount:
        on_globe = "great-circle" in (reading.metric, self.metric)
        axes = (*(("latitude", "longitude") if on_globe else "xy"), "z")[: self.points.shape[1]]
        cells = self.points
        floors = ""
        if self.floors is not None:
            axes = (*axes, "floor")
            cells = np.column_stack([cells, self.floors])
            floors = f" on {count(len(set(self.floors)), 'floor')}"
        labels = self.labels or numbered(len(cells))
        rows = [
            (name, *row) for name, row in zip(labels, cells[:SHOWN_ROWS].tolist(), strict=False)
        ]
        total = f"{count(len(cells), 'site')}{floors}."
        return TableAccount(place, "coordinates", self.columns, [("site", *axes), *rows], total)

    def _between_floors(self, reading: Reading) -> Array | int:
        if self.floors is None:
            return 0
        reading.used.add("floor_distance")
        if not np.ptp(self.floors):
            return 0
        if reading.floor_distance is None:
            raise Question(
                f"{self.name} has sites on {len(set(self.floors))} floors. How far is it from one "
                "floor to the next, in the unit of the coordinates?",
                {"floor_distance": 25},
            )
        reading.note(f"Each floor between two sites adds {number(float(reading.floor_distance))}.")
        climbs: Array = reading.floor_distance * abs(self.floors[:, None] - self.floors)
        return climbs

    def _great_circle(self, northward: Array, eastward: Array) -> Array:
        for site, axis in np.argwhere(abs(self.points[:, :2]) > (90, 360))[:1]:
            raise InputError(
                f"{self.name}, site {self.labels[site] if self.labels else site + 1}: "
                f"{self.points[site, axis]:g} is no {('latitude', 'longitude')[axis]}. "
                "Head the columns 'latitude' and 'longitude', in degrees."
            )
        cosines = np.cos(np.radians(self.points[:, 0]))
        north, east = (np.sin(np.radians(each) / 2) ** 2 for each in (northward, eastward))
        haversine = (north + np.outer(cosines, cosines) * east).clip(0, 1)
        distances: Array = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
        return distances


def grid_sites(grid: Any) -> Sites:
    """The cells of a grid, given as (rows, columns) or as "4x5", row by row."""
    match = re.fullmatch(
        r"[(\[]?\s*(\d{1,9})\s*[x,\u00d7]\s*(\d{1,9})\s*[)\]]?", str(grid).strip().lower()
    )
    if not match or not 0 < int(match[1]) * int(match[2]) <= MAX_SIZE:
        raise InputError(
            f"grid must be rows x columns, as in '4x5', with 1 to {MAX_SIZE:,} sites, not {grid!r}."
        )
    rows, columns = np.indices((int(match[1]), int(match[2]))).reshape(2, -1)
    labels = tuple(f"R{row + 1}C{column + 1}" for row, column in zip(rows, columns, strict=True))
    return Sites("the grid", np.column_stack([columns, -rows]).astype(float), labels, "manhattan")
