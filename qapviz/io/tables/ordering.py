"""Puts the names of a list in the order that a table without labels presumably assumes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import ROOM_ROLES, Reading
from qapviz.io.tables.detect.capacities import is_bare
from qapviz.io.tables.detect.placements import unlabelled_cells
from qapviz.io.tables.detect.role_names import NOT_ALLOWED
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.spec import ListSpec
from qapviz.model import Labels, listing

_MAY_LACK_LABELS = ("site_cost", "allowed", NOT_ALLOWED, "initial", *ROOM_ROLES)


def in_order(
    flow: Square,
    distance: Square,
    places: Sites | None,
    tables: Mapping[str, Any],
    has_order: bool,
    reading: Reading,
) -> tuple[Square, Square]:
    """Return the flows and the distances, sorted if need be.

    `has_order` says that the user has set the order of the plants with a list of them.
    """
    size = len(flow.values), len(distance.values)
    unlabelled = [
        role for role in _MAY_LACK_LABELS if _is_positional(role, tables.get(role), *size)
    ]
    if places and not places.labels and "distance" in tables:
        unlabelled.append("sites")
    of_plants = [role for role in unlabelled if role not in ("sites", "capacities")]
    of_sites = [role for role in unlabelled if role != "sizes"]
    if of_plants and not has_order:
        flow = _sorted(flow, "plant", of_plants[0], reading)
    if of_sites:
        distance = _sorted(distance, "site", of_sites[0], reading)
    return flow, distance


def _is_positional(role: str, table: Any, plants: int, sites: int) -> bool:
    """Whether a table identifies the plants and the sites only by their order."""
    if not isinstance(table, FoundTable):
        return isinstance(table, list | tuple | np.ndarray)
    if role in ROOM_ROLES:
        return is_bare(table)
    return role != "initial" and bool(unlabelled_cells(table, plants, sites))


def _sorted(square: Square, noun: str, unlabelled: str, reading: Reading) -> Square:
    """Sort a list's names if they are all numbers. Otherwise warn that they keep their order."""
    if not isinstance(square.spec, ListSpec):
        return square
    labels: Labels = square.labels or ()
    if not all(name.isdecimal() for name in labels):
        reading.warn(
            f"{unlabelled} has no labels, so it was taken to have the {noun}s in the order in "
            f"which their list has them: {listing(labels, 6)}."
        )
        return square
    ordered = tuple(sorted(labels, key=float))
    return square.arranged(ordered, [ordered.index(name) for name in labels])
