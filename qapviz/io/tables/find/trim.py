"""Recognises the titles, banners, units and footnotes around a table."""

import re

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find.shapes import corner_of, heads_names, heads_pairs, label_keys
from qapviz.io.tables.values import DASHES, Cell, unit_named
from qapviz.model import Array, key, label

_MOST_COUNTS = 6  # in a line of counts
_LONGEST_NAME = 5  # in words. In a list of names, a longer last line is a note.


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

    Examples are "Flows in 2026", a line of counts, and a few words that do not reach across the
    table. `filled_below` lists the columns that have cells further down.
    """
    filled = np.flatnonzero(block.kinds[row])
    first = str(block.cell(row, filled[0]))
    if first.startswith("# ") or (len(filled) == 1 and first.startswith("#")):
        return True
    if block.kinds[row, filled[0]] != WORD:
        return is_size_line(block, row)
    if len(filled) == 1:  # A single cell is a title, unless it heads a matrix of one plant.
        return len(block.rows) - row > 2 or key(first) != key(block.cell(row + 1, 0))
    if heads_names(block.part(slice(row, None))):
        return False
    if _is_upper_header_line(block, row, filled_below):
        return True
    if block.sheet.delimiter == " " and filled[0] == 0:  # Each word of a title is then a cell.
        only_words = VALUE not in block.kinds[row]
        return len(filled) != len(filled_below) if only_words else _is_sentence(block, row)
    return _falls_short(block, row, filled_below)


def _falls_short(block: Block, row: int, filled_below: Array) -> bool:
    """Whether a row of several cells has too few of them to be the header."""
    filled = np.flatnonzero(block.kinds[row])
    only_words = VALUE not in block.kinds[row]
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
    """Whether a row only counts what is below it, as "12", "12 12" or "12 3 4" may do."""
    count = np.count_nonzero(block.kinds[row])
    if count > _MOST_COUNTS or row + 2 >= len(block.rows):
        return False
    cells = [key(cell) for cell in block.part(columns=slice(count)).row(row)]
    if not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells) or int(cells[0]) == 0:
        return False
    counts = list(map(int, cells))
    below = block.part(slice(row + 1, None))
    return _sizes_a_matrix(counts, below) or (row == 0 and _counts_a_list(counts, below))


def _sizes_a_matrix(counts: list[int], below: Block) -> bool:
    size = counts[0]
    if len(set(counts)) > 1 or len(counts) > 2:  # Then the matrix must be full, and match exactly.
        size = int(np.count_nonzero(below.kinds[0]))
        is_full = len(below.rows) >= size and below.kinds[:size, :size].all()
        return len(counts) < size and size in counts and bool(is_full)

    widths = np.count_nonzero(below.kinds[:size], axis=1)
    if len(counts) == 1 and (widths == np.arange(2, len(widths) + 2)).all():
        return False  # This is the tip of a lower triangle.
    width = widths.max()
    return bool(len(counts) < width and abs(width - size) <= 1 and len(widths) >= size - 1)


def _counts_a_list(counts: list[int], below: Block) -> bool:
    """Whether these are the numbers of plants or of rows in a list of pairs in a text file."""
    height, width = below.shape
    if below.sheet.delimiter is None or not 2 <= width <= 4 or height < max(width, 3):
        return False
    widths = set(np.count_nonzero(below.kinds, axis=1).tolist())
    if len(widths) > 1 or (len(counts) == width and height not in counts[1:]):
        return False
    plants = len({*below.column(0), *below.column(1)})
    if len(counts) == 1:
        return counts[0] == height or counts[0] >= plants
    if len(counts) == min(widths):  # It could be a pair, so both counts must match.
        return below.sheet.delimiter == " " and counts[0] == plants and height in counts[1:]
    return height in counts or plants in counts


def is_marked_note(text: str) -> bool:
    """Whether text begins with #, * or a bracket, or has a colon or an equals sign."""
    return bool(re.search(r"^[#*(]|: |=", text))


def footnotes(block: Block) -> int:
    """Count the rows at the end of a block that are footnotes, such as "Source: the ledger".

    A single name right under the table is not a footnote. It may be a row of blanks, or a row that
    is incomplete.
    """
    header = set(label_keys(block.row(0)))
    spaced = block.sheet.delimiter == " "
    lists_names = len(block.columns) == 1 or heads_names(block)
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
        text = row.text(0)
        is_long = len(text.split()) > (_LONGEST_NAME if lists_names else 2)
        if is_marked_note(text) or is_long or (is_after_gap and not lists_names):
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
