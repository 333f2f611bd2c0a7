"""How the parts of a problem are declared, and the forms that their values can have.

A form knows how to check a user's value, how to store it, and how to lay it out in a sheet. The
list of all parts is in `parts.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from qapviz.model.amounts import checked_amounts
from qapviz.model.arrays import Array, read_only
from qapviz.model.assignments import checked_placements
from qapviz.model.errors import InputError
from qapviz.model.labels import Axes, Labels, Names
from qapviz.model.matrix import LabelledMatrix

Rows: TypeAlias = list[tuple[Any, ...]]  # a table, whose first row is its header


class Form:
    """The shape of a part's value, such as a matrix or one number for each plant.

    A *checked* value refers to plants and sites by index, and is never changed. It is None if the
    user gave nothing, unless the form has an empty value of its own.
    """

    def checked(self, name: str, given: Any, axes: Axes) -> Any:
        """Check what the user gave for the part `name`. Raises `InputError` if it is unfit."""
        raise NotImplementedError

    def stored(self, value: Any) -> Any:
        """A checked value as arrays and JSON values, for a saved run and for a digest."""
        return value

    def as_keyword(self, name: str, stored: Any, plants: Labels, sites: Labels) -> Any:
        """A stored value as a user could give it again."""
        return stored

    def rows(self, value: Any, axes: Axes) -> Rows:
        """A checked value as the rows of an exported sheet."""
        raise NotImplementedError

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> Any:
        """The rows that `rows` wrote, as a user could give them again."""
        raise NotImplementedError


@dataclass(frozen=True)
class Part:
    """One input that defines a problem.

    Attributes:
        name: Its keyword in `Problem` and `load`, its attribute, its command-line option, its
            role among tables, and its field in a saved run.
        form: The shape of its value.
        label: What the explorer calls a table of it.
        help: One or two sentences for the command line's help.
        sheet: The title of its sheet in an exported workbook. Without one, it is no table.
        guide: What the first sheet of an exported workbook says about it.
        in_template: Whether a workbook has its sheet even if there is nothing to put in it.
    """

    name: str
    form: Form
    label: str
    help: str
    sheet: str = ""
    guide: str = ""
    in_template: bool = False

    def checked(self, given: Any, axes: Axes) -> Any:
        return self.form.checked(self.name, given, axes)


class Flag(Form):
    """True or False."""

    def checked(self, name: str, given: Any, axes: Axes) -> bool:
        if not isinstance(given, bool | np.bool_):
            raise InputError(f"{name} must be True or False, not {given!r}.")
        return bool(given)


class Matrix(Form):
    """A number for each plant on each site."""

    def checked(self, name: str, given: Any, axes: Axes) -> Array | None:
        return checked_matrix(name, given, axes.plants, axes.sites)

    def rows(self, value: Array, axes: Axes) -> Rows:
        return matrix_rows("plant \\ site", axes.plants.labels, axes.sites.labels, value)

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> LabelledMatrix:
        return matrix_from_rows(name, rows)


@dataclass(frozen=True)
class SquareMatrix(Matrix):
    """A number for each pair of plants, or of sites. Its labels give those their names."""

    noun: str

    def checked(self, name: str, given: Any, axes: Axes) -> Array | None:
        return checked_matrix(name, given, axes.of(self.noun), axes.of(self.noun))

    def as_keyword(self, name: str, stored: Array, plants: Labels, sites: Labels) -> Any:
        labels = plants if self.noun == "plant" else sites
        return LabelledMatrix.of(name, stored, labels, labels)

    def rows(self, value: Array, axes: Axes) -> Rows:
        labels = axes.of(self.noun).labels
        return matrix_rows("from \\ to", labels, labels, value)


class Permissions(Form):
    """A truth value for each plant on each site.

    A sheet lists the true pairs, and leaves out the plants for which all are true.
    """

    def checked(self, name: str, given: Any, axes: Axes) -> Array | None:
        values = checked_matrix(name, given, axes.plants, axes.sites)
        if values is None:
            return None
        others = np.argwhere((values != 0) & (values != 1))
        if len(others):
            row, column = others[0]
            raise InputError(
                f"{name}, row {row + 1}, column {column + 1}: {values[row, column]} is not "
                "True, False, 1 or 0."
            )
        return read_only(values.astype(bool))

    def rows(self, value: Array | None, axes: Axes) -> Rows:
        if value is None:
            return placement_rows([], axes)
        is_restricted = ~value.all(axis=1, keepdims=True)
        return placement_rows(np.argwhere(value & is_restricted).tolist(), axes)

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> LabelledMatrix:
        plant_index = {plant: index for index, plant in enumerate(plants)}
        site_index = {site: index for index, site in enumerate(sites)}
        values = np.zeros((len(plants), len(sites)), bool)
        for plant, site in rows[1:]:
            values[plant_index[plant], site_index[site]] = True
        values[~values.any(axis=1)] = True
        return LabelledMatrix.of(name, values, plants, sites)


class Placements(Form):
    """A site for some of the plants."""

    def checked(self, name: str, given: Any, axes: Axes) -> dict[int, int]:
        return {} if given is None else checked_placements(name, given, axes)

    def stored(self, value: dict[int, int]) -> list[tuple[int, int]]:
        return list(value.items())

    def as_keyword(self, name: str, stored: Any, plants: Labels, sites: Labels) -> dict[str, str]:
        return {plants[plant]: sites[site] for plant, site in stored}

    def rows(self, value: dict[int, int], axes: Axes) -> Rows:
        return placement_rows(value.items(), axes)

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> dict[str, str]:
        return dict(rows[1:])


@dataclass(frozen=True)
class Amounts(Form):
    """A number for each plant, or for each site. If none are given, each counts as 1."""

    noun: str
    heading: str  # of the column of numbers

    def checked(self, name: str, given: Any, axes: Axes) -> Array | None:
        if given is None:
            return None
        return checked_amounts(name, given, axes.of(self.noun))

    def rows(self, value: Array | None, axes: Axes) -> Rows:
        labels = axes.of(self.noun).labels
        numbers = [1] * len(labels) if value is None else value.tolist()
        return [(self.noun, self.heading), *zip(labels, numbers, strict=True)]

    def from_rows(self, name: str, rows: Rows, plants: Labels, sites: Labels) -> dict[str, Any]:
        column = matrix_from_rows(name, rows)
        return dict(zip(column.rows or (), column.values[:, 0].tolist(), strict=True))


def checked_matrix(name: str, given: Any, rows: Names, columns: Names) -> Array | None:
    """An optional matrix, with any labelled rows and columns in the order of these names."""
    if given is None:
        return None
    table = LabelledMatrix.read(name, given)
    height, width = table.values.shape
    if (height, width) != (len(rows), len(columns)):
        raise InputError(
            f"{name} must be {len(rows)} x {len(columns)}, but it is {height} x {width}."
        )
    return table.arranged(rows.given_labels, columns.given_labels)


def placement_rows(pairs: Iterable[Iterable[int]], axes: Axes) -> Rows:
    """Pairs of a plant's and a site's index, as a table of their names."""
    rows: Rows = [("plant", "site")]
    for plant, site in pairs:
        rows.append((axes.plants.labels[plant], axes.sites.labels[site]))
    return rows


def matrix_rows(corner: str, rows: Labels, columns: Labels, values: Array) -> Rows:
    """A matrix as a table, with its labels in the first row and column."""
    body = zip(rows, values.tolist(), strict=True)
    return [(corner, *columns), *((label, *numbers) for label, numbers in body)]


def matrix_from_rows(name: str, rows: Rows) -> LabelledMatrix:
    """The inverse of `matrix_rows`. A workbook has an integer as text if no float can hold it."""
    header, *body = rows
    cells: Any = [row[1:] for row in body]
    if any(str in map(type, row) for row in cells):
        cells = [[int(cell) for cell in row] for row in cells]
    else:
        cells = np.array(cells, float)
    row_labels = tuple(str(row[0]) for row in body)
    column_labels = tuple(str(cell) for cell in header[1:])
    return LabelledMatrix.of(name, cells, row_labels, column_labels)
