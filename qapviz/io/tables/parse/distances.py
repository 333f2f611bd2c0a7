"""Fills in the distances that a table implies, and refuses any other gap."""

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.parse.square import Square, is_symmetric
from qapviz.io.tables.spec import Form, MatrixSpec, Slot, TableSpec
from qapviz.model import Array, InputError


def all_distances(square: Square, spec: TableSpec, reading: Reading) -> Array:
    """Find the shortest paths over links, or mirror a table that has each pair only once."""
    if spec.form is Form.LINKS:
        return _shortest_paths(square, spec, reading)
    values = square.values
    missing = _missing(square)
    if not missing.any():
        return values
    if _is_one_of_each_pair(missing):
        reading.warn(
            f"{spec.table.name} is triangular: it gives each distance in one direction only. It "
            "was mirrored, so each distance applies both ways."
        )
        return np.where(missing, values.T, values)

    missing_both_ways = missing & missing.T
    origin, target = np.argwhere(missing_both_ways if missing_both_ways.any() else missing)[0]
    labels = square.names("site").labels
    advice = "Give all distances in both directions, or all in just one direction."
    if spec.form is Form.PAIRS and missing_both_ways.any():
        advice += (
            " If the rows are links, and the other distances are the shortest paths over them, "
            "put the title 'Links' above the list."
        )
    raise InputError(
        f"{_place(spec, origin, target)}: the distance from {labels[origin]!r} to "
        f"{labels[target]!r} is missing. {advice}"
    )


def _missing(square: Square) -> Array:
    """The blanks off the diagonal, or else the zeros that fill the empty half of a triangle."""
    missing = square.blank.copy()
    np.fill_diagonal(missing, False)
    if missing.any() or len(missing) <= 2:
        return missing
    zeros: Array = square.values == 0
    np.fill_diagonal(zeros, False)
    are_in_one_half = zeros.any() and not (np.triu(zeros).any() and np.tril(zeros).any())
    return zeros if are_in_one_half and _is_one_of_each_pair(zeros) else missing


def _is_one_of_each_pair(cells: Array) -> bool:
    return bool(((cells != cells.T) | np.eye(len(cells), dtype=bool)).all())


def _place(spec: TableSpec, origin: int, target: int) -> str:
    """The cell of a distance if the table has one, or else the table."""
    if isinstance(spec, MatrixSpec) and not spec.half:
        row, column = (target, origin) if spec.form is Form.TURNED else (origin, target)
        if row in spec.rows and column in spec.across:
            return spec.body.place(spec.rows.index(row), spec.across.index(column))
    return spec.table.name


def _shortest_paths(square: Square, spec: TableSpec, reading: Reading) -> Array:
    """A link goes both ways, unless the list gives both directions of some link."""
    from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

    place = spec.table.where
    labels = square.names("site").labels
    if (square.values < 0).any():
        raise InputError(f"{place} has a link of negative length. Make each length 0 or more.")
    linked = ~square.blank & ~np.eye(len(square.blank), dtype=bool)
    lengths = np.where(linked, square.values.astype(float), np.inf)
    is_directed = bool((linked & linked.T).any()) and not is_symmetric(lengths)
    paths: Array = shortest_path(csgraph_from_dense(lengths, np.inf), directed=is_directed)

    way = "goes only in the direction that is listed" if is_directed else "goes both ways"
    if len(unreachable := np.argwhere(np.isinf(paths))):
        origin, target = (labels[end] for end in unreachable[0])
        raise InputError(
            f"{place} was read as links, each of which {way}. There is then no shortest path "
            f"from {origin!r} to {target!r}. Add the missing link."
        )
    length = "" if Slot.AMOUNT in spec.columns else ", and has the length 1"
    reading.warn(
        f"{place} was read as links, and the distances are the shortest paths over them. "
        f"Each link {way}{length}."
    )
    for origin, target in np.argwhere(linked & (lengths > paths * (1 + 1e-9))):
        item = (
            f"the link of {lengths[origin, target]:g} from {labels[origin]!r} to {labels[target]!r}"
        )
        reading.note(f"{place}: {item} has no effect, as a path is shorter.", place, item)
    return paths
