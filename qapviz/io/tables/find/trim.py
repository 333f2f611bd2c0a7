"""Recognises the titles, banners, units and footnotes around a table."""

import re

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find.shapes import corner_of, heads_pairs, label_keys
from qapviz.io.tables.values import DASHES, Cell, unit_named
from qapviz.model import Array, key, label

# A note begins with #, * or a bracket, or has a colon, an equals sign, or three words or more.
_LIKE_NOTE = re.compile(r"^[#*(]|: |=|\S+ \S+ \S")


def without_titles(block: Block) -> Block:
    """Drop the title rows above the header, and any columns that only those rows fill."""
    if len(block.columns) == 1:
        return block
    filled = block.kinds != BLANK
    last_row = len(filled) - 1 - filled[::-1].argmax(axis=0)  # each column's last filled row
    top = 0
    while top < len(block.rows) - 1 and _is_title(block, top, np.flatnonzero(last_row > top)):
        top += 1
    return block.part(slice(top, None)).filled() if top else block


def _is_title(block: Block, row: int, filled_below: Array) -> bool:
    """Whether a row is a title or a comment rather than the table's header or first row.

    Examples are "# exported in March", "Flows in 2026", and a few words that do not reach across
    the table. `filled_below` lists the columns that have cells further down.
    """
    filled = np.flatnonzero(block.kinds[row])
    first = str(block.cell(row, filled[0]))
    if first.startswith("# ") or (len(filled) == 1 and first.startswith("#")):
        return True
    if block.kinds[row, filled[0]] != WORD:
        return is_size_line(block, row)
    if len(filled) == 1:  # A single cell is a title, unless it heads a matrix of one plant.
        return len(block.rows) - row > 2 or key(first) != key(block.cell(row + 1, 0))
    if _is_upper_header_line(block, row, filled_below):
        return True

    only_words = VALUE not in block.kinds[row]
    if block.sheet.delimiter == " " and filled[0] == 0:  # Each word of a title is then a cell.
        return len(filled) != len(filled_below) if only_words else _is_sentence(block, row)
    if heads_pairs(block.row(row)) and len(filled) > 2:
        return False
    if only_words and _heads_cells_below(block, row):
        return False

    next_row = block.kinds[row + 1]
    if only_words and 2 * len(filled) <= np.count_nonzero(next_row) and VALUE not in next_row:
        return True
    is_before_gap = block.rows[row + 1] > block.rows[row] + 1
    most_cells = len(filled_below) - 2 if is_before_gap else min(2, len(filled_below) - 1)
    return (
        len(filled) <= most_cells
        and filled_below[-1] not in filled
        and corner_of(block.part(slice(row, None))) != (0, 0)
    )


def _is_upper_header_line(block: Block, row: int, filled_below: Array) -> bool:
    """Whether a row stands above the real header, as "Route" might above "From" and "To"."""
    if VALUE in block.kinds[row + 1] or heads_pairs(block.row(row)):
        return False
    if heads_pairs(block.row(row + 1)):
        return True

    # Otherwise it must group the headings: it has fewer words, above a full row and then numbers.
    filled = np.flatnonzero(block.kinds[row])
    filled_next = np.flatnonzero(block.kinds[row + 1])
    return (
        VALUE not in block.kinds[row]
        and filled[0] == filled_next[0]
        and len(filled) < len(filled_next) == len(filled_below)
        and VALUE in block.kinds[row + 2 : row + 3]
    )


def _heads_cells_below(block: Block, row: int) -> bool:
    """Whether a row's cells are adjacent, and stand right above an equally long run of cells.

    Such a row is a header. Anything further to the right in the next row is a remark.
    """
    filled = np.flatnonzero(block.kinds[row])
    width = len(filled)
    if filled[-1] - filled[0] >= width:
        return False
    below = block.sheet.kinds[block.rows[row + 1], block.columns[filled[0]] :]
    return bool(below[:width].all() and not below[width : width + 1].any())


def _is_sentence(block: Block, row: int) -> bool:
    """Whether a row with a number is a title such as "Flows in 2026", in space-separated text.

    It must have several words, and the next row must be a header or have no label.
    """
    kinds = block.kinds[row]
    following = block.kinds[row + 1]
    return bool((kinds == WORD).sum() > 1 and (following[0] != WORD or VALUE not in following))


def is_size_line(block: Block, row: int) -> bool:
    """Whether a row holds only the size of the matrix below it, such as "12" or "12 12"."""
    cells = {key(cell) for cell in block.row(row) if cell != ""}
    count = int((block.kinds[row] != BLANK).sum())
    if len(cells) != 1 or count > 2 or not block.kinds[row, 0] or row + 2 >= len(block.rows):
        return False
    size = cells.pop()
    if not re.fullmatch("[1-9][0-9]{0,3}", size):
        return False
    below = block.kinds[row + 1 : row + 1 + int(size)] != BLANK
    widths = below.sum(axis=1)
    if count == 1 and (widths == np.arange(2, len(widths) + 2)).all():
        return False  # This is the tip of a lower triangle.
    width = widths.max()
    return count < width and abs(width - int(size)) <= 1 and len(below) >= int(size) - 1


def footnotes(block: Block) -> int:
    """Count the rows at the end of a block that are footnotes, such as "Source: the ledger".

    A single name right under the table is not a footnote. It may be a row of blanks, or a row that
    was cut short.
    """
    header = set(label_keys(block.row(0)))
    spaced = block.sheet.delimiter == " "
    found = 0
    for back in range(1, len(block.rows) - 1):
        if (block.kinds[-back] != BLANK).sum() > 50:
            break
        row = block.part([-back]).filled()
        first = row.cell(0, 0)
        if row.kinds[0, 0] != WORD or key(first) in header:
            break
        is_text = len(row.columns) == 1 or (spaced and VALUE not in row.kinds)
        is_legend = str(first).endswith(":") and not words.is_total(first)
        if not (is_text or is_legend):
            break
        is_after_gap = block.rows[-back] > block.rows[-back - 1] + 1
        if is_after_gap or _LIKE_NOTE.search(row.text(0)):
            found = back
    return found


def side_banner(block: Block) -> str | None:
    """Return the text of a first column that only names the axis, or None.

    Examples are "From department" in a merged cell, and F, R, O, M down four cells.
    """
    if len(block.columns) < 4:
        return None
    filled = np.flatnonzero(block.kinds[:, 0])
    if len(filled) > 12 or (block.kinds[filled, 0] != WORD).any():
        return None
    texts = [label(block.cell(row, 0)) for row in filled.tolist()]
    if len(texts) == 1 and corner_of(block.part(columns=slice(1, None))):
        return texts[0]

    if all(len(text) == 1 for text in texts):
        banner = "".join(texts)
    elif len(set(texts)) == 1:
        banner = texts[0]
    else:
        return None
    if not (words.FROM.begin(banner) or words.TO.begin(banner)):
        return None
    is_list_heading = filled[0] == 0 and heads_pairs(block.row(0))
    return None if is_list_heading else banner


def has_unit_row(block: Block) -> bool:
    """Whether the row under the header gives the columns' units, such as "m" or "[per day]"."""
    kinds = block.kinds
    if len(kinds) < 3 or VALUE not in kinds[2:5] or WORD not in kinds[0]:
        return False
    first = label(block.cell(1, 0))
    unnamed = first == "" or words.plain(first) in ("unit", "units")
    if not (unnamed or first in DASHES or _is_unit(first)):
        return False
    cells = [cell for cell in block.row(1)[1:] if cell != "" and cell not in DASHES]
    if cells:
        return all(map(_is_unit, cells))
    return bool(unnamed and kinds[2, 0] == WORD)  # a row of dashes above labelled rows


def _is_unit(cell: Cell) -> bool:
    text = label(cell)
    bracketed = re.fullmatch(r"[(\[]\D*[)\]]", text)
    rate = re.search(r"(/ ?|\bper )(h|hour|shift|d|day|wk|week|month|yr|year)$", text.lower())
    return bool(bracketed or rate or unit_named(text) or text in ("\N{DEGREE SIGN}", "deg"))
