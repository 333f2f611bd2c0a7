"""Limits the number of cells that a small workbook file can expand to.

A file does not store empty cells, and may store a repeated cell only once. Yet every cell up to a
sheet's last value takes time and memory to read. These *implied* cells are limited for the workbook
as a whole.
"""

from collections.abc import Mapping

from qapviz.io.tables.cells import MAX_CELLS, column_letters, counted_cells
from qapviz.io.tables.read.markup import Markup
from qapviz.model.matrix import MAX_SIZE

MAX_IMPLIED_CELLS = MAX_CELLS
# The cost of reading each of these, relative to an ordinary cell.
EMPTY_ROW = 5
MERGED_CELL = 10
REPEATED_CHARACTER = 1 / 32


def oversized(markups: Mapping[str, Markup]) -> dict[str, str]:
    """Return why each oversized sheet cannot be read, by title. The emptiest are dropped first."""
    implied = {title: _implied_cells(markup) for title, markup in markups.items()}
    faults = {}
    left = float(MAX_IMPLIED_CELLS)
    for title in sorted(markups, key=lambda each: implied[each] / (markups[each].stored + 1)):
        rows, columns = markups[title].extent
        reach = f"reaches to row {rows:,} and column {column_letters(max(columns - 1, 0))}"
        if counted_cells(rows, columns) > MAX_CELLS:
            faults[title] = (
                f"{reach}. That is too far, as the limit is {MAX_SIZE:,} sites. If there is a "
                "stray cell out there, delete it."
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
    """Return the cost of reading the cells that the file does not store one by one."""
    rows, columns = markup.extent
    merged = 0
    for down, across in markup.merged:
        height = len(range(down.start, min(down.stop, rows)))
        width = len(range(across.start, min(across.stop, columns)))
        merged += height * width
    unstored = max(0, counted_cells(rows, columns) - markup.stored)
    return (
        unstored
        + EMPTY_ROW * max(0, rows - markup.stored)
        + MERGED_CELL * merged
        + REPEATED_CHARACTER * markup.repeated_characters
    )
