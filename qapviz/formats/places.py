"""Sites by their coordinates or on a grid, and the distances between them."""

import re
from typing import Any, NamedTuple

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.matrix import names_in
from qapviz.formats.numerals import is_name
from qapviz.formats.pairs import find_column
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block
from qapviz.formats.tidy import check_even, without_total_row
from qapviz.labels import Labels
from qapviz.tables import MAX_SIZE, Table
from qapviz.text import count

EARTH_RADIUS_KM = 6_371.0088  # the mean radius

# The headings of two columns, and the metric that they imply, if any.
AXES = (
    (r"lat(itude)?\b", r"(lon|lng|long|longitude)\b", "great-circle"),
    (r"(x|east|easting)\b", r"(y|north|northing)\b", None),
    (r"col(umn)?\b", r"row\b", "manhattan"),
)


class Places(NamedTuple):
    """Points as x and y or, for the great-circle metric, as latitude and longitude."""

    name: str
    points: Array
    labels: Labels | None
    metric: str | None

    def distances(self, reading: Reading) -> Table:
        metric = reading.metric or self.metric
        if metric is None:
            reading.warn(
                f"{self.name}: distances were measured in straight lines. "
                "Set the option metric to 'euclidean' to confirm that, or to 'manhattan'."
            )
        elif self.metric == "great-circle" != metric:
            reading.warn(f"{self.name}: the {metric} metric was applied to degrees.")
        reading.note(
            f"Distances are {metric or 'euclidean'}{', in km' * (metric == 'great-circle')}."
        )
        with np.errstate(over="ignore"):
            first, second = (axis[:, None] - axis for axis in self.points.T)
            if metric == "great-circle":
                values = self._great_circle(first, second)
            else:
                values = (
                    abs(first) + abs(second) if metric == "manhattan" else np.hypot(first, second)
                )
        return Table.of(f"The distances of {self.name}", values, self.labels, self.labels)

    def drawing(self, reading: Reading) -> Table:
        """Where to draw the sites. A map is flattened about its middle."""
        points = self.points
        if "great-circle" in (reading.metric, self.metric):
            latitude, longitude = points.T
            east = (longitude - longitude[0] + 180) % 360 - 180
            points = np.column_stack([east * np.cos(np.radians(latitude.mean())), latitude])
        return Table.of(self.name, points, self.labels, None)

    def _great_circle(self, northward: Array, eastward: Array) -> Array:
        for site, axis in np.argwhere(abs(self.points) > (90, 360))[:1]:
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


def read_places(block: Block, reading: Reading) -> Places:
    """A table of sites: perhaps a name, and two coordinates."""
    check_even(block)
    axes, metric, has_header = _coordinate_columns(block, reading)
    others = [c for c in range(block.shape[1]) if c not in axes]
    headed = find_column(block, r"(name|site|location|place|room|label)\b") if has_header else None
    naming = headed if headed in others else others[0] if others else None
    body = without_total_row(block.part(slice(has_header, None)), reading)
    if not 0 < len(body.rows) <= MAX_SIZE:
        raise InputError(
            f"{block.name} has {len(body.rows):,} sites, and must have 1 to {MAX_SIZE:,}."
        )
    cells = body.part(columns=sorted(axes))
    points, blank = cells.numbers(reading)
    for row, column in np.argwhere(blank)[:1]:
        cells.refuse(row, column, "a coordinate is missing.")
    labels = None if naming is None else names_in(body, [(r, naming) for r in range(len(points))])
    reading.note(f"{block.name} has the coordinates of {count(len(points), 'site')}.")
    return Places(block.name, points[:, np.argsort(np.argsort(axes))].astype(float), labels, metric)


def _coordinate_columns(block: Block, reading: Reading) -> tuple[list[int], str | None, bool]:
    for first, second, metric in AXES:
        across, along = find_column(block, first), find_column(block, second)
        if across is not None and along is not None:
            on_a_globe = metric is None and reading.metric == "great-circle"  # y is the latitude
            return [along, across] if on_a_globe else [across, along], metric, True
    width = block.shape[1]
    if width not in (2, 3):
        raise InputError(
            f"{block.name} should have a name and two coordinates for each site. "
            "Head the coordinates 'x' and 'y', or 'latitude' and 'longitude'."
        )
    if reading.metric == "great-circle":
        reading.warn(f"{block.name}: the latitude was taken to come before the longitude.")
    return [width - 2, width - 1], None, is_name(block.cell(0, -1))


def grid_places(grid: Any) -> Places:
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
    return Places("the grid", np.column_stack([columns, -rows]).astype(float), labels, "manhattan")
