"""The two forms of a table that relates plants to sites: a matrix, and a list of pairs."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.columns import picked_columns, sample
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.names import names_in
from qapviz.io.tables.values import NO, YES, is_name
from qapviz.model import Array, InputError, Names, key, listing
from qapviz.model.matrix import is_numbering

_OWN_HEADING = {"fixed": words.FIXED, "initial": words.CURRENT, "allowed": words.ALLOWED}


class PlacementMatrix(NamedTuple):
    body: Block
    plants: list[int]
    sites: list[int]
    labelled: bool = True
    sites_down: bool = False

    def spread(self, values: Array, shape: tuple[int, int], absent: Any) -> Array:
        """The body's values, in a plants-by-sites array of the whole problem."""
        whole = np.full(shape, absent, values.dtype)
        whole[np.ix_(self.plants, self.sites)] = values.T if self.sites_down else values
        return whole


class PlacementList(NamedTuple):
    body: Block
    columns: list[int]  # of the plant, of the site, and any third that the user picked

    def pairs(self, plants: Names, sites: Names) -> Iterator[tuple[int, int, int]]:
        """Each row with its plant and its site. A cell may name several sites, or none."""
        body, (who, where, *_) = self
        for row in range(len(body.rows)):
            plant = plants.named(body.name_at(row, who), body.place(row, who))
            cell = body.name_at(row, where)
            for name in [cell] if cell in sites else re.split(r" ?[,;|] ?| or ", cell):
                yield row, plant, sites.named(name, body.place(row, where))


def is_unrelated(table: Any, sites: Names, reading: Reading) -> bool:
    """Whether a table names no site, as a floor plan or a budget does. It is then left out."""
    if not isinstance(table, FoundTable) or len(table.block.rows) < 2:
        return False
    head = table.block.part(slice(50), slice(50))
    cells = [cell for row in range(len(head.rows)) for cell in head.row(row)]
    if not any(is_name(cell) and key(cell) not in YES | NO for cell in cells):
        return False
    near = (cell in sites or get_close_matches(str(cell), sites.labels, 1, 0.8) for cell in cells)
    if any(near) or any(map(words.SITE.within, table.headings)):
        return False
    reading.warn(f"{table.place} was passed over, as it names no site.")
    return True


def unlabelled_cells(table: FoundTable, plants: int, sites: int) -> Block | None:
    """The cells of a matrix that has no labels, and just the size of the problem."""
    block = table.block
    edges = map(key, [*block.row(0), *block.column(0)])
    if block.sheet.labelled == (True, True) or any(is_name(c) and c not in YES | NO for c in edges):
        return None
    return next((cells for cells in (block, table.extent) if cells.shape == (plants, sites)), None)


def as_matrix(
    table: FoundTable, plants: Names, sites: Names, reading: Reading
) -> PlacementMatrix | None:
    block = table.block
    if cells := unlabelled_cells(table, len(plants), len(sites)):
        check_even(block)
        is_frame = block.sheet.labelled is not None
        rows, columns = (_by_position(names, is_frame) for names in (plants, sites))
        return PlacementMatrix(cells, rows, columns, labelled=False)
    corner, *header = block.row(0)
    side = block.column(0)[1:]
    sites_down = not any(cell in sites for cell in header) and any(cell in sites for cell in side)
    down, across = (sites, plants) if sites_down else (plants, sites)
    if corner in down or not any(cell in across for cell in header):
        return None
    if len(block.columns) == 2 < len(across) + 1 and corner != "":
        return None  # a list whose first name is misspelt

    def kept(labels: list[Any], names: Names) -> list[int]:
        extra = [x for x in labels if x not in names and (words.is_total(x) or words.REMARK.are(x))]
        for name in filter(words.is_total, extra):
            reading.warn(f"{block.name}: {name!r} was left out as totals.")
        return [0, *(line for line, name in enumerate(labels, 1) if name not in extra)]

    block = block.part(kept(side, down), kept(header, across))
    check_even(block)
    height, width = block.shape
    rows, columns = (
        [
            names.named(name, block.place(*at))
            for name, at in zip(names_in(block, cells), cells, strict=True)
        ]
        for names, cells in (
            (down, [(row, 0) for row in range(1, height)]),
            (across, [(0, column) for column in range(1, width)]),
        )
    )
    if not rows:
        raise InputError(f"{block.name} has a header but no rows.")
    body = block.part(slice(1, None), slice(1, None))
    return PlacementMatrix(
        body, *((columns, rows) if sites_down else (rows, columns)), True, sites_down
    )


def _by_position(names: Names, is_frame: bool) -> list[int]:
    """pandas' own numbering is a label too, beside the same numbers in another order."""
    places = list(range(len(names)))
    return (
        [names.named(i, "") for i in places] if is_frame and is_numbering(names.labels) else places
    )


def as_list(
    table: FoundTable, role: str, plants: Names, sites: Names, reading: Reading
) -> PlacementList:
    block = table.block
    columns = picked_columns(table, role, reading) or _pair_columns(table, role, plants, sites)
    if not 2 <= len(columns) <= 3 or len(block.columns) < 2:
        raise InputError(f"{block.name} should have two columns, plant and site.")
    first, second = (block.cell(0, column) for column in columns[:2])
    known = first in plants or second in sites
    is_header = is_name(first) and is_name(second) and not known
    is_header |= words.PLANT.are(first) and words.SITE.are(second)
    return PlacementList(block.part(slice(int(is_header), None)), columns)


def _pair_columns(table: FoundTable, role: str, plants: Names, sites: Names) -> list[int]:
    """By their headings or else by what they hold; and failing that, the first two."""
    headings = table.headings[:100]

    def holding(names: Names, wording: words.Words, taken: list[int]) -> list[int]:
        free = [c for c in range(len(headings)) if c not in taken]
        cells = {c: [re.split("[,;|]", cell)[0] for cell in sample(table, c)] for c in free}
        full = [c for c in free if 2 * sum(cell in names for cell in cells[c]) > len(cells[c])]
        own = _OWN_HEADING.get(role) if names is sites else None
        return (
            [c for c in full if own and own.within(headings[c])]
            or [c for c in free if wording.are(headings[c])]
            or [c for c in full if wording.within(headings[c])]
            or full
            or free[:1]
        )

    reserved = [c for c, heading in enumerate(headings) if words.SITE.are(heading)]
    who = (holding(plants, words.PLANT, reserved) or [0])[0]
    where = holding(sites, words.SITE, [who]) or [1]
    if len(where) > 1 and all(is_name(table.block.cell(-1, column)) for column in where):
        names = table.column_names
        raise Question(
            f"{table.place} has sites under {listing(names[c] for c in where)}. Pick its columns.",
            *({"columns": {role: [names[who], names[c]]}} for c in where),
        )
    return [who, where[0]]
