"""Refuses a text file whose rows differ in length."""

from collections import Counter
from itertools import pairwise

from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.find.shapes import triangle
from qapviz.model import InputError, count


def check_even(block: Block) -> None:
    """Raise an `InputError` if some rows do not reach a block's last column, unless by design."""
    sheet = block.sheet
    if sheet.delimiter is None or not block.rows:
        return
    needed = max(block.columns) + 1
    lengths = list(map(len, map(sheet.rows.__getitem__, block.rows)))
    if min(lengths) >= needed:
        return
    lengths = [min(length, needed) for length in lengths]
    if _is_staircase(lengths, needed) or triangle(block.kinds != BLANK):
        return

    usual = Counter(lengths).most_common(1)[0][0] if len(set(lengths)) > 1 else needed
    row = next(row for row, length in enumerate(lengths) if length != usual)
    ends_within_row = sheet.is_unfinished and block.rows[row] == len(sheet.rows) - 1
    if ends_within_row and lengths[row] < usual:
        cause = "The file ends within this row, so it may be cut short."
    else:
        cause = "Look for a missing value, or for a missing or stray separator."
    raise InputError(
        f"{block.name}, row {block.rows[row] + 1}: the rows differ in length. This row has "
        f"{count(lengths[row], 'cell')}, and should have {usual:,}. {cause}"
    )


def _is_staircase(lengths: list[int], longest: int) -> bool:
    """Whether the rows below the first grow or shrink by one cell each, as in a triangle."""
    steps = {after - before for before, after in pairwise(lengths[1:])}
    if steps == {1}:
        return lengths[0] in (longest, lengths[1] - 1)
    return steps == {-1} and lengths[0] == longest and lengths[-1] <= 2 < len(lengths) - 1
