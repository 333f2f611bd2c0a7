"""Finds the flows or the distances in a file that does not name them, or asks the user."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from qapviz.io.choice import free_tables, has_sites
from qapviz.io.reading import Question, Reading
from qapviz.io.sources import MOST_LISTED, Source, inventory
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.interpret.matrix import read_matrix
from qapviz.io.tables.interpret.roles import fits
from qapviz.io.tables.interpret.square import all_distances, is_symmetric
from qapviz.model import InputError

MOST_PAIRED = 3  # tables that a question offers if both roles are missing; they make six answers
_IN_WORDS = {"flow": "the flows", "distance": "the distances"}


def completed(source: Source, tables: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """The tables by role, including flows and sites.

    If one of those two is missing and exactly one suitable table is left, that table is used, with
    a warning. Otherwise this raises a `Question`, or an `InputError` if it has no answer to offer.
    """
    missing = _missing_roles(tables)
    if not missing:
        return tables

    free = free_tables(source.main_tables, tables)
    suitable = [table for table in free if fits(table, "flow")]
    if len(missing) == 1 and len(suitable) == 1 and suitable[0] not in source.guesses:
        role = missing[0]
        table = suitable[0]
        filled = tables | {role: table}
        if _is_plausible(filled["flow"], filled.get("distance"), source):
            reading.warn(f"{table.place} was taken as {role}, being the only table left.")
            return filled

    wanted = " or ".join(_IN_WORDS[role] for role in missing)
    doubt = f"Nothing in {source.name} tells which table has {wanted}.{inventory([source])}"
    answers = _answers(source, missing, suitable, free)
    if answers:
        raise Question(doubt, *answers)
    raise InputError(doubt)


def _missing_roles(tables: dict[str, Any]) -> list[str]:
    missing = []
    if "flow" not in tables:
        missing.append("flow")
    if not has_sites(tables):
        missing.append("distance")
    return missing


def _answers(
    source: Source, missing: list[str], suitable: Sequence[FoundTable], free: Sequence[FoundTable]
) -> list[dict[str, str]]:
    """Sets of keywords with which the user could fill the missing roles."""
    if missing == ["distance"] and not suitable:
        return [{"distance": "distances.csv"}, {"sites": "coordinates.csv"}, {"grid": "4x5"}]

    if suitable:
        offered = suitable
    elif free:
        offered = free
    else:
        offered = source.main_tables
    selectors = [source.selector(table) for table in offered[:MOST_LISTED]]

    if len(missing) == 1:
        return [{missing[0]: selector} for selector in selectors]
    if len(selectors) == 1:
        return [{"flow": selectors[0], "grid": "4x5"}]
    pairs = permutations(selectors[:MOST_PAIRED], 2)
    return [{"flow": flow, "distance": distance} for flow, distance in pairs]


def _is_plausible(flow: Any, distance: Any, source: Source) -> bool:
    """Whether it is safe to take these as the flows and the distances without asking."""
    if not source.contains(distance):
        return True
    return source.contains(flow) and _looks_like_distances(distance, flow)


def _looks_like_distances(table: FoundTable, flow: FoundTable) -> bool:
    """Whether a table is a matrix of distances between things that the flows do not name.

    It must have labels and be symmetric, and be positive everywhere except on its diagonal.
    """
    try:
        square = read_matrix(table, "distance", Reading())
        values = all_distances(square, "", Reading()).astype(float)
    except InputError:
        return False
    if not square.labels or not table.corner:
        return False
    if not _first_names(flow).isdisjoint(label_keys(square.labels)):
        return False
    off_diagonal = ~np.eye(len(values), dtype=bool)
    return np.array_equal(values > 0, off_diagonal) and bool(is_symmetric(values))


def _first_names(table: FoundTable) -> set[str]:
    """The names in a table's first 50 rows and 3 columns, apart from its header."""
    head = table.block.part(slice(50), slice(3))
    names: set[str] = set()
    for column in range(len(head.columns)):
        names.update(label_keys(head.column(column)[1:]))
    return names
