"""Takes the titles, banners, units and footnotes off a table."""

import re

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find.shapes import corner_of, heads_pairs, label_keys
from qapviz.io.tables.values import DASHES, Cell, unit_named
from qapviz.model import key, label


def without_titles(block: Block) -> Block:
    """The rows from the header on, in the columns that they fill."""
    if len(block.columns) == 1:
        return block
    filled = block.kinds != BLANK
    last_row = len(filled) - 1 - filled[::-1].argmax(axis=0)  # of each column
    top = 0
    while top < len(block.rows) - 1 and _is_title(block, top, np.flatnonzero(last_row > top)):
        top += 1
    return block.part(slice(top, None)).filled() if top else block


def _is_title(block: Block, row: int, below: np.ndarray) -> bool:
    """A comment, or a few words that do not reach across the columns that are filled below."""
    own, following = (np.flatnonzero(block.kinds[each]) for each in (row, row + 1))
    first = str(block.cell(row, own[0]))
    if first.startswith("# ") or (len(own) == 1 and first.startswith("#")):
        return True
    if block.kinds[row, own[0]] != WORD:
        return is_size_line(block, row)
    if len(own) == 1:  # unless it heads a matrix of one plant
        return len(block.rows) - row > 2 or key(first) != key(block.cell(row + 1, 0))
    wordy = not (block.kinds[row] == VALUE).any()
    heads = VALUE not in block.kinds[row + 1] and heads_pairs(block.row(row + 1))
    grouping = wordy and own[0] == following[0] and len(own) < len(following) == len(below)
    grouping &= VALUE not in block.kinds[row + 1] and VALUE in block.kinds[row + 2 : row + 3]
    if (heads or grouping) and not heads_pairs(block.row(row)):
        return True  # the upper line of a header
    if block.sheet.delimiter == " " and own[0] == 0:  # its words are cells, of any number
        return len(own) != len(below) if wordy else _is_sentence(block, row)
    if heads_pairs(block.row(row)) and len(own) > 2:
        return False
    run = block.sheet.kinds[block.rows[row + 1], block.columns[own[0]] :][: len(own) + 1]
    if (
        wordy
        and run[: len(own)].all()
        and not run[len(own) :].any()
        and own[-1] - own[0] < len(own)
    ):
        return False  # it heads just the cells below it, and anything further right is a remark
    if wordy and 2 * len(own) <= len(following) and not (block.kinds[row + 1] == VALUE).any():
        return True
    apart = block.rows[row + 1] > block.rows[row] + 1
    most = max(1, len(below) - 2 if apart else min(2, len(below) - 1))
    return (
        len(own) <= most
        and below[-1] not in own
        and corner_of(block.part(slice(row, None))) != (0, 0)
    )


def _is_sentence(block: Block, row: int) -> bool:
    """Words with a number among them, above a row that has no label or is a header."""
    kinds = block.kinds[row]
    following = block.kinds[row + 1]
    return bool((kinds == WORD).sum() > 1 and (following[0] != WORD or VALUE not in following))


def is_size_line(block: Block, row: int) -> bool:
    """Whether a row has nothing but the size of the matrix below it."""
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
        return False  # the tip of a triangle
    return (
        count < widths.max() and abs(widths.max() - int(size)) <= 1 and len(below) >= int(size) - 1
    )


def footnotes(block: Block) -> int:
    """How many last rows are remarks. A lone name is a row with blanks, or one cut short."""
    header = set(label_keys(block.row(0)))
    found = 0
    for back in range(1, len(block.rows) - 1):
        if (block.kinds[-back] != BLANK).sum() > 50:
            break
        row = block.part([-back]).filled()
        text = row.text(0)
        spaced = block.sheet.delimiter == " "
        is_text = len(row.columns) == 1 or (spaced and VALUE not in row.kinds)
        if row.kinds[0, 0] != WORD or key(row.cell(0, 0)) in header:
            break
        if not is_text and not (
            str(row.cell(0, 0)).endswith(":") and not words.is_total(row.cell(0, 0))
        ):
            break
        if block.rows[-back] > block.rows[-back - 1] + 1 or re.search(
            r"^[#*(]|: |=|\S+ \S+ \S", text
        ):
            found = back
    return found


def side_banner(block: Block) -> str | None:
    """The text of a first column that only names the axis, once or letter by letter."""
    if len(block.columns) < 4:
        return None
    filled = np.flatnonzero(block.kinds[:, 0])
    if len(filled) > 12 or (block.kinds[filled, 0] != WORD).any():
        return None
    texts = [label(block.cell(row, 0)) for row in filled.tolist()]
    if len(texts) == 1 and corner_of(block.part(columns=slice(1, None))):
        return texts[0]
    joined = "".join(texts) if all(len(text) == 1 for text in texts) else " ".join(set(texts))
    is_end = words.FROM.begin(joined) or words.TO.begin(joined)
    return (
        joined
        if is_end
        and (len(set(texts)) == 1 or " " not in joined)
        and not (filled[0] == 0 and heads_pairs(block.row(0)))
        else None
    )


def has_unit_row(block: Block) -> bool:
    """Whether the row under the header gives the columns' units."""
    kinds = block.kinds
    if len(kinds) < 3 or VALUE not in kinds[2:5] or WORD not in kinds[0]:
        return False
    first = label(block.cell(1, 0))
    unnamed = first == "" or words.plain(first) in ("unit", "units")
    if not (unnamed or first in DASHES or _is_unit(first)):
        return False
    cells = [cell for cell in block.row(1)[1:] if cell != "" and cell not in DASHES]
    return all(map(_is_unit, cells)) and bool(cells or (unnamed and kinds[2, 0] == WORD))


def _is_unit(cell: Cell) -> bool:
    text = label(cell)
    bracketed = re.fullmatch(r"[(\[]\D*[)\]]", text)
    rate = re.search(r"(/ ?|\bper )(h|hour|shift|d|day|wk|week|month|yr|year)$", text.lower())
    return bool(bracketed or rate or unit_named(text) or text in ("\N{DEGREE SIGN}", "deg"))
