"""Reads a table of sites: their names, their coordinates and their floors."""

import numpy as np

from qapviz.io.geometry import Sites
from qapviz.io.reading import Reading
from qapviz.io.tables.parse.amounts import read_amounts
from qapviz.io.tables.parse.names import distinct_names
from qapviz.io.tables.spec import SitesSpec, Slot
from qapviz.io.tables.values import is_word
from qapviz.model import InputError, Labels
from qapviz.model.matrix import MAX_SIZE


def read_sites(spec: SitesSpec, reading: Reading) -> Sites:
    name = spec.table.name
    if len(spec.body.rows) > MAX_SIZE:
        raise InputError(
            f"{name} has {len(spec.body.rows):,} sites, and the limit is {MAX_SIZE:,}."
        )

    cells = spec.cells(Slot.X, Slot.Y, Slot.Z)
    points, blank, _ = read_amounts(cells, spec.notation, reading)
    cells.refuse_any(blank, "a coordinate is missing. Fill in this cell.")
    labels = distinct_names(spec) if Slot.NAMES in spec.columns else None
    floors = None
    if Slot.FLOOR in spec.columns:
        floors = np.array([spec.floors[each] for each in spec.cells(Slot.FLOOR).names(0)], float)

    columns = tuple(spec.names_of(*spec.columns))
    points = points.astype(float) * spec.scales
    sites = Sites(name, points, labels, spec.metric, floors, columns, _floor_names(spec))
    reading.tables["sites"] = sites.account(spec.table.where, reading)
    return sites


def _floor_names(spec: SitesSpec) -> Labels | None:
    """What each site's floor is called. A floor that is written in two ways gets the first."""
    if Slot.FLOOR_NAME not in spec.columns and Slot.FLOOR not in spec.columns:
        return None
    cells = spec.cells(Slot.FLOOR_NAME, Slot.FLOOR)
    names = [cells.name_at(row, 0) for row in range(len(cells.rows))]
    if Slot.FLOOR in spec.columns:
        levels = [spec.floors[each] for each in spec.cells(Slot.FLOOR).names(0)]
        names = [names[levels.index(level)] for level in levels]
    return tuple(name if is_word(name) else f"Floor {name}" for name in names)
