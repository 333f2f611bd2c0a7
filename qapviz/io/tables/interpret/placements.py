"""Recognises the two forms of a table that relates plants to sites: a matrix and a list."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import Block, Position
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.columns import columns_question, picked_columns, sample
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.values import NO, YES, Cell, is_name
from qapviz.model import Array, InputError, Names, key, listing
from qapviz.model.matrix import is_numbering

_OWN_HEADING = {"fixed": words.FIXED, "initial": words.CURRENT, "allowed": words.ALLOWED}


class PlacementMatrix(NamedTuple):
    """A matrix with the plants along one axis and the sites along the other."""

    body: Block
    plants: list[int]  # the problem's index of each plant in the body
    sites: list[int]
    labelled: bool = True
    sites_down: bool = False  # whether the sites are the rows

    def spread(self, values: Array, shape: tuple[int, int], absent: Any) -> Array:
        """Put the body's values into a full plants-by-sites array, with `absent` elsewhere."""
        whole = np.full(shape, absent, values.dtype)
        whole[np.ix_(self.plants, self.sites)] = values.T if self.sites_down else values
        return whole


class PlacementList(NamedTuple):
    """A list with a plant and a site in each row."""

    body: Block
    columns: list[int]  # the plant, the site, and perhaps a cost or a yes-or-no column

    def pairs(self, plants: Names, sites: Names) -> Iterator[tuple[int, int, int]]:
        """Yield the row, plant and site of each entry. A cell may name several sites: "A, C"."""
        body = self.body
        plant_column, site_column = self.columns[:2]
        for row in range(len(body.rows)):
            plant = plants.named(body.name_at(row, plant_column), body.place(row, plant_column))
            cell = body.name_at(row, site_column)
            names = [cell] if cell in sites else re.split(r" ?[,;|] ?| or ", cell)
            for name in names:
                yield row, plant, sites.named(name, body.place(row, site_column))


def is_unrelated(table: Any, sites: Names, reading: Reading) -> bool:
    """Whether a table names no site, like a budget. If so, warn that it is left out."""
    if not isinstance(table, FoundTable) or len(table.block.rows) < 2:
        return False
    head = table.block.part(slice(50), slice(50))
    cells = [cell for row in range(len(head.rows)) for cell in head.row(row)]
    if not any(is_name(cell) and key(cell) not in YES | NO for cell in cells):
        return False
    for cell in cells:
        if cell in sites or get_close_matches(str(cell), sites.labels, n=1, cutoff=0.8):
            return False
    if any(map(words.SITE.within, table.headings)):
        return False
    reading.warn(f"{table.place} was passed over, as it names no site.")
    return True


def unlabelled_cells(table: FoundTable, plants: int, sites: int) -> Block | None:
    """Return the cells of a matrix that has no labels and is exactly plants by sites, or None."""
    block = table.block
    edges = map(key, [*block.row(0), *block.column(0)])
    if block.sheet.labelled == (True, True) or any(is_name(c) and c not in YES | NO for c in edges):
        return None
    for cells in (block, table.extent):
        if cells.shape == (plants, sites):
            return cells
    return None


def as_matrix(
    table: FoundTable, plants: Names, sites: Names, reading: Reading
) -> PlacementMatrix | None:
    """Interpret a table as a matrix of plants and sites, either way round, or return None."""
    block = table.block
    if cells := unlabelled_cells(table, len(plants), len(sites)):
        check_even(block)
        is_frame = block.sheet.labelled is not None
        rows = _by_position(plants, is_frame)
        columns = _by_position(sites, is_frame)
        return PlacementMatrix(cells, rows, columns, labelled=False)

    corner, *header = block.row(0)
    side = block.column(0)[1:]
    sites_down = not any(cell in sites for cell in header) and any(cell in sites for cell in side)
    down, across = (sites, plants) if sites_down else (plants, sites)
    if corner in down or not any(cell in across for cell in header):
        return None
    if len(block.columns) == 2 and len(across) > 1 and corner != "":
        return None  # a list whose first name is misspelt

    block = block.part(
        _kept_lines(block, side, down, reading), _kept_lines(block, header, across, reading)
    )
    check_even(block)
    height, width = block.shape
    rows = _indices(block, [(row, 0) for row in range(1, height)], down)
    columns = _indices(block, [(0, column) for column in range(1, width)], across)
    if not rows:
        raise InputError(f"{block.name} has a header but no rows.")

    body = block.part(slice(1, None), slice(1, None))
    if sites_down:
        return PlacementMatrix(body, plants=columns, sites=rows, sites_down=True)
    return PlacementMatrix(body, plants=rows, sites=columns)


def _kept_lines(block: Block, labels: list[Cell], names: Names, reading: Reading) -> list[int]:
    """Return the lines of one axis that are not totals or remarks. `labels` begin at line 1."""
    kept = [0]
    for line, name in enumerate(labels, 1):
        if name in names:
            kept.append(line)
        elif words.is_total(name):
            reading.warn(f"{block.name}: {name!r} was left out as totals.")
        elif not words.REMARK.are(name):
            kept.append(line)
    return kept


def _indices(block: Block, cells: list[Position], names: Names) -> list[int]:
    """Return the index of the plant or site that each of these cells names."""
    written = zip(names_in(block, cells), cells, strict=True)
    return [names.named(name, block.place(*cell)) for name, cell in written]


def _by_position(names: Names, is_frame: bool) -> list[int]:
    """Return the plant or site of each line of an unlabelled matrix.

    If the names are 0, 1, 2 and so on in any order, pandas' default numbering counts as labels.
    """
    positions = list(range(len(names)))
    if is_frame and is_numbering(names.labels):
        return [names.named(position, "") for position in positions]
    return positions


def as_list(
    table: FoundTable, role: str, plants: Names, sites: Names, reading: Reading
) -> PlacementList:
    """Interpret a table as a list of plants and sites, with or without a header."""
    block = table.block
    columns = picked_columns(table, role, reading) or _pair_columns(table, role, plants, sites)
    if not 2 <= len(columns) <= 3 or len(block.columns) < 2:
        raise InputError(f"{block.name} should have two columns, plant and site.")

    first = block.cell(0, columns[0])
    second = block.cell(0, columns[1])
    are_unknown = is_name(first) and is_name(second) and not (first in plants or second in sites)
    has_header = are_unknown or (words.PLANT.are(first) and words.SITE.are(second))
    return PlacementList(block.part(slice(1, None)) if has_header else block, columns)


def _pair_columns(table: FoundTable, role: str, plants: Names, sites: Names) -> list[int]:
    """Find the plant and site columns by heading or by content, or else take the first two."""
    columns = range(min(len(table.headings), 100))
    not_sites = [c for c in columns if not words.SITE.are(table.headings[c])]
    plant_columns = _columns_holding(table, not_sites, plants, words.PLANT)
    plant = plant_columns[0] if plant_columns else 0

    others = [c for c in columns if c != plant]
    site_columns = _columns_holding(table, others, sites, words.SITE, _OWN_HEADING.get(role)) or [1]
    if len(site_columns) > 1 and all(is_name(table.block.cell(-1, c)) for c in site_columns):
        headings = listing(table.column_names[c] for c in site_columns)
        message = f"{table.place} has sites under {headings}. Pick the columns to read."
        raise columns_question(message, table, role, [[plant, site] for site in site_columns])
    return [plant, site_columns[0]]


def _columns_holding(
    table: FoundTable,
    columns: list[int],
    names: Names,
    wording: words.Words,
    preferred: words.Words | None = None,
) -> list[int]:
    """Return those of `columns` that are most likely to hold these names.

    `wording` has the usual headings, such as "Site". `preferred` has words that single out one
    column of several, such as "Current" for today's layout.
    """
    headings = table.headings
    with_names = []
    for column in columns:
        cells = [re.split("[,;|]", cell)[0] for cell in sample(table, column)]
        if 2 * sum(cell in names for cell in cells) > len(cells):
            with_names.append(column)

    best_first = (
        [c for c in with_names if preferred and preferred.within(headings[c])],
        [c for c in columns if wording.are(headings[c])],
        [c for c in with_names if wording.within(headings[c])],
        with_names,
    )
    for found in best_first:
        if found:
            return found
    return columns[:1]
