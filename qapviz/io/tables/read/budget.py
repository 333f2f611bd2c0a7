"""Limits the cells that a small workbook can stand for.

A file stores no empty cell, and may store a repeated one once. But every cell up to a sheet's last
takes time and memory to read. These *implied* cells are limited for the workbook as a whole.
"""

from collections.abc import Mapping

from qapviz.io.tables.cells import MAX_CELLS, column_letters, counted_cells
from qapviz.io.tables.read.markup import Markup
from qapviz.model.matrix import MAX_SIZE

MAX_IMPLIED_CELLS = MAX_CELLS
# What each of these takes, counted in plain cells.
EMPTY_ROW = 5
MERGED_CELL = 10
REPEATED_CHARACTER = 1 / 32


def oversized(markups: Mapping[str, Markup]) -> dict[str, str]:
    """The sheets that cannot be read, and why. The emptiest are the first to be left out."""
    implied = {title: _implied_cells(markup) for title, markup in markups.items()}
    faults = {}
    left = float(MAX_IMPLIED_CELLS)
    for title in sorted(markups, key=lambda each: implied[each] / (markups[each].stored + 1)):
        rows, columns = markups[title].extent
        reach = f"reaches to row {rows:,} and column {column_letters(max(columns - 1, 0))}"
        if counted_cells(rows, columns) > MAX_CELLS:
            faults[title] = (
                f"{reach}, which is too far, as the limit is {MAX_SIZE:,} sites. If that cell is a "
                "stray one, delete it."
            )
        elif implied[title] > left:
            faults[title] = (
                f"{reach}, and takes the workbook past its limit of {MAX_IMPLIED_CELLS:,} empty, "
                "merged or repeated cells. Delete the cells or the sheets that you do not need."
            )
        else:
            left -= implied[title]
    return faults


def _implied_cells(markup: Markup) -> float:
    rows, columns = markup.extent
    merged = sum(
        len(range(rows)[down.start : down.stop]) * len(range(columns)[across.start : across.stop])
        for down, across in markup.merged
    )
    unstored = max(0, counted_cells(rows, columns) - markup.stored)
    return (
        unstored
        + EMPTY_ROW * max(0, rows - markup.stored)
        + MERGED_CELL * merged
        + REPEATED_CHARACTER * markup.repeated_characters
    )
