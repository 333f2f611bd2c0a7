"""Checks a number for each plant or for each site, as sizes and capacities are given."""

import math
from numbers import Real
from typing import Any

import numpy as np

from qapviz.model.arrays import Array, read_only
from qapviz.model.errors import InputError
from qapviz.model.labels import Names, listing, numbered
from qapviz.model.matrix import LabelledMatrix, is_numbering
from qapviz.model.wording import count


def checked_amounts(what: str, given: Any, names: Names) -> Array:
    """One number for each name, from a sequence, a mapping, a table, or one number for all."""
    listed = _listed(what, given, names)
    cells = np.array(listed, object)
    if isinstance(listed, str) or cells.shape != (len(names),):
        raise InputError(
            f"{what} must be {count(len(names), 'number')}, one for each {names.noun}, or a dict "
            "by name, or one number for all."
        )
    for name, cell in zip(names.labels, cells, strict=True):
        if not isinstance(cell, Real) or not 0 <= cell < math.inf:  # type: ignore[operator]
            raise InputError(f"{what} has {cell!r} for {name!r}. Give a finite number, 0 or more.")
    return read_only(LabelledMatrix.of(what, cells[None], None, None).values[0])


def _listed(what: str, given: Any, names: Names) -> Any:
    """The numbers in the order of the names. What has no known form is returned as it is."""
    if hasattr(given, "columns") and len(given.columns) in (1, 2):
        if len(given.columns) == 2:
            given = given.set_index(given.columns[0])
        given = given.iloc[:, 0]
    if isinstance(given, Real):
        return [given] * len(names)
    if not hasattr(given, "items"):
        return given
    pairs = list(given.items())
    is_series = hasattr(given, "index")
    if is_series and _is_by_position(pairs, names):
        return [value for _, value in sorted(pairs, key=lambda pair: int(pair[0]))]
    has_names = names.labels != numbered(len(names))
    by_name = is_series or (has_names and all(name in names for name, _ in pairs))
    return _matched(what, pairs, names, by_name)


def _is_by_position(pairs: list[tuple[Any, Any]], names: Names) -> bool:
    """Whether a Series has only pandas' default index, and the names are not those numbers."""
    index = tuple(str(name) for name, _ in pairs)
    return is_numbering(index) and not is_numbering(names.labels)


def _matched(what: str, pairs: list[tuple[Any, Any]], names: Names, by_name: bool) -> list[Any]:
    """The value for each name. Unless `by_name` is set, an integer may also be an index."""
    find = names.named if by_name else names.meant
    values: dict[int, Any] = {}
    for name, value in pairs:
        index = find(name, what)
        if index in values:
            raise InputError(f"{what} has the {names.noun} {names.labels[index]!r} twice.")
        values[index] = value
    missing = [name for index, name in enumerate(names.labels) if index not in values]
    if missing:
        raise InputError(f"{what} has no number for {listing(missing)}. Give each one.")
    return [values[index] for index in range(len(names))]
