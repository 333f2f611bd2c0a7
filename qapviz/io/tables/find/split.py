"""Cuts a sheet into pieces that stand side by side or one above the other.

An empty row or column is not a border by itself, because people also leave them inside tables. It
is a border only if the cells after it cannot be a continuation of the table before it.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find import shapes
from qapviz.io.tables.find.trim import footnotes, is_marked_note, is_size_line, without_titles
from qapviz.io.tables.values import Cell, is_name
from qapviz.model import Array, key
from qapviz.model.matrix import MAX_SIZE

_SAMPLE = 50  # the number of rows that are inspected at each end of a long table


def pieces(block: Block) -> Iterator[Block]:
    """Yield each table, with its titles and footnotes, and each stray remark."""
    block = block.filled()
    if _is_one_matrix(without_titles(block)):
        yield block
        return
    parts = _side_by_side(block)
    if len(parts) == 1:
        parts = _stacked(block)
    if len(parts) == 1:
        parts = _touching(block)
    if len(parts) == 1:
        yield block
        return
    for part in parts:
        yield from pieces(part)


def _is_one_matrix(block: Block) -> bool:
    """Whether a block forms a single matrix when its empty rows and columns are ignored."""
    block = block.part(slice(len(block.rows) - footnotes(block))).filled()
    if (block.kinds == WORD).any():
        return shapes.is_whole_matrix(block) and WORD not in block.kinds[2:, 2:]
    if len(block.rows) > len(block.columns) and shapes.counts_up(block.row(0)):
        block = block.part(slice(1, None))  # The first row numbers the columns.
    return len(block.rows) == len(block.columns) and shapes.is_hollow(block)


def _gaps(lines: list[int]) -> list[int]:
    """Return the positions in `lines` that follow a gap: [0, 1, 4, 5] gives [2].

    In a table that is double-spaced throughout, a single empty row or column is not a gap.
    """
    steps = np.diff(lines)
    is_double_spaced = len(steps) > 1 and np.median(steps) == steps.min() == 2
    usual_step = 2 if is_double_spaced else 1
    return [int(place) + 1 for place in np.flatnonzero(steps > usual_step)]


def _side_by_side(block: Block) -> list[Block]:
    """Cut a block at the empty columns that separate tables."""
    width = len(block.columns)
    cuts = [0]
    for start, stop in pairwise([*_gaps(list(block.columns)), width]):
        left = block.part(columns=slice(cuts[-1], start))
        right = block.part(columns=slice(start, stop))
        if _stands_apart(without_titles(left.filled()), right.filled()):
            cuts.append(start)
    return [block.part(columns=slice(start, stop)) for start, stop in pairwise([*cuts, width])]


def _stands_apart(left: Block, right_with_titles: Block) -> bool:
    """Whether the columns on the right are separate from the table on the left."""
    right = without_titles(right_with_titles)
    is_titled = len(right_with_titles.rows) > len(right.rows)
    if shapes.is_whole_matrix(left) or (is_titled and min(*right.shape, len(left.columns)) > 1):
        return True
    if WORD not in left.kinds and WORD not in right.kinds:
        return shapes.is_whole_matrix(right)  # Otherwise this is one matrix with many blanks.

    shared_rows = len(set(left.rows) & set(right.rows))
    if len(left.columns) == 1:  # either the labels of the right side, or a remark in the margin
        return 2 * shared_rows <= len(right.rows) or _needs_no_labels(right)
    if shared_rows < len(right.rows) or right.rows[0] != left.rows[0] or right.shape == (1, 1):
        return True
    return len(right.columns) > 1 and _has_own_header(left, right)


def _needs_no_labels(block: Block) -> bool:
    has_labels = shapes.mostly_words(block.kinds[1:, 0]) and shapes.corner_of(block) is not None
    return has_labels or shapes.heads_pairs(block.row(0))


def _has_own_header(left: Block, right: Block) -> bool:
    """Whether columns that begin in the same row as the table on their left are a table too."""
    left_header = left.row(0)
    right_header = right.row(0)
    if shapes.heads_pairs(right_header):
        return True
    if shapes.heads_pairs(left_header):
        completes_list = len(left_header) == 2  # "From" and "To" still need their amounts.
    else:
        completes_list = shapes.heads_pairs([*left_header, *right_header])
    if completes_list:
        return False
    has_labels = shapes.mostly_words(right.kinds[1:, 0])
    return has_labels or _names_columns(right_header[:1]) or shapes.is_whole_matrix(right)


def _touching(block: Block) -> list[Block]:
    """Cut between two labelled matrices that have no empty column between them."""
    core = without_titles(block)
    if len(core.rows) <= 2 or len(core.columns) != len(block.columns):
        return [block]

    # The second matrix begins at a column of words that follows a column of something else.
    has_words = (core.kinds[1:3] == WORD).all(axis=0)
    starts = 3 + np.flatnonzero(has_words[3:-2] & ~has_words[2:-3])
    for start in starts[:10].tolist():
        sides = [block.part(columns=slice(start)), block.part(columns=slice(start, None))]
        if all(shapes.is_whole_matrix(without_titles(side.filled())) for side in sides):
            return sides
    return [block]


def _stacked(block: Block) -> list[Block]:
    """Cut a block at the rows where a new table begins."""
    height = len(block.rows)
    gaps = set(_gaps(list(block.rows)))
    has_values = (block.kinds == VALUE).any(axis=1)
    is_text = _text_rows(block, has_values)
    is_entry = _rows_of_names(block, gaps)
    is_text &= ~is_entry

    # A table can begin after a gap, at a title, or at a row of words among rows with numbers.
    could_begin = is_text | ~has_values if has_values.any() else is_text
    cuts = [0]
    reached = 0
    for row in sorted(gaps | set(np.flatnonzero(could_begin).tolist())):
        if row <= reached or is_entry[row] or is_text[cuts[-1] : row].all():
            continue
        above = block.part(slice(cuts[-1], row))
        if len(above.rows) > 2 * len(above.columns) + 2 * _SAMPLE:
            above = above.part([*range(_SAMPLE), *range(-_SAMPLE, 0)])
        above = without_titles(above.filled())

        own_labels = set(shapes.label_keys(above.row(0)))
        first = row  # the first row after any titles, or the end of the block
        while first < height and is_text[first] and key(block.text(first)) not in own_labels:
            first += 1
        reached = first
        if first == height:
            continue

        titles = [*_comments_before(block, row), *map(block.text, range(row, first))]
        if _begins_anew(above, block.part(slice(first, None)), titles, row in gaps):
            # Text that touches the table above, but not the table below, is a footnote.
            cuts.append(min((gap for gap in gaps if row <= gap <= first), default=row))
    return [block.part(slice(start, stop)) for start, stop in pairwise([*cuts, height])]


def _rows_of_names(block: Block, gaps: set[int]) -> Array:
    """Return which rows are entries of a list of names. They may look like titles or headers.

    Such a list goes on after a gap, unless what follows begins with a title or a header.
    """
    is_entry = np.zeros(len(block.rows), bool)
    if len(gaps) > MAX_SIZE:
        return is_entry
    in_list = False
    for start, stop in pairwise([0, *sorted(gaps), len(block.rows)]):
        part = without_titles(block.part(slice(start, stop)).filled())
        if shapes.heads_names(part):
            is_entry[stop - len(part.rows) + 1 : stop] = True
            in_list = True
        elif in_list and _goes_on_with_names(block.part(slice(start, stop))):
            is_entry[start:stop] = True
        else:
            in_list = False
    return is_entry


def _goes_on_with_names(block: Block) -> bool:
    head = block.part(slice(2), slice(50))
    cells = [cell for row in range(len(head.rows)) for cell in head.row(row)]
    is_headed = any(words.HEADING.are(cell) and str(cell).isalpha() for cell in cells)
    is_titled = words.ROLE.within(cells[0]) or is_marked_note(str(cells[0]))
    return block.kinds[0, 0] == WORD and not (is_headed or is_titled)


def _text_rows(block: Block, has_values: Array) -> Array:
    """Return which rows could be titles or notes: a single word cell, or a matrix's size."""
    has_one_cell = (block.kinds != BLANK).sum(axis=1) == 1
    is_text: Array = has_one_cell & ~has_values
    if block.sheet.delimiter == " " and has_values.any():  # Each word of a title is then a cell.
        is_text |= (block.kinds[:, 0] != BLANK) & ~has_values
    for row in np.flatnonzero(has_one_cell & has_values)[:_SAMPLE].tolist():
        is_text[row] = is_size_line(block, row)
    return is_text


def _comments_before(block: Block, row: int) -> list[str]:
    """Return the comments that stand between a row and the one above, if they name a role."""
    comments = block.sheet.comments
    between = range(block.rows[row - 1] + 1, block.rows[row]) if comments else ()
    return [comments[r] for r in between if r in comments and words.ROLE.within(comments[r])]


def _begins_anew(above: Block, below: Block, titles: list[str], after_gap: bool) -> bool:
    """Whether the first row of `below` begins a new table rather than continuing `above`.

    `titles` are the lines of text between the two, and `after_gap` says whether an empty row
    follows `above`.
    """
    row = below.part(slice(1)).filled()
    only_words = VALUE not in row.kinds
    title_names_role = any(map(words.ROLE.within, titles))
    if len(above.rows) == 1:  # A single row is the header of what follows, unless it is a legend.
        is_legend = str(above.cell(0, 0)).endswith(":") or title_names_role
        return after_gap and (is_legend or (bool(titles) and only_words))

    # Totals and a repeated header continue the table.
    if words.is_total(row.cell(0, 0)) and not titles:
        return False
    if not (titles or after_gap) and _goes_on_under_its_header(above, below):
        return False
    if _is_plainly_new(above, below):
        return True

    # The weaker signs count only after a title, or after a gap that is not just among numbers.
    if not titles and not (after_gap and (WORD in above.kinds or WORD in row.kinds)):
        return False
    is_wider = not above.columns[0] <= row.columns[0] <= row.columns[-1] <= above.columns[-1]
    is_titled = bool(titles) and (WORD not in above.kinds or title_names_role)
    if is_wider or is_titled or (only_words and _names_columns(row.row(0))):
        return True
    return _differs_from_body(above, below, bool(titles))


def _is_plainly_new(above: Block, below: Block) -> bool:
    """Whether `below` begins something new even without a gap or a title."""
    row = below.part(slice(1)).filled()
    heads_list = VALUE not in row.kinds and shapes.heads_pairs(row.row(0))
    if shapes.is_whole_matrix(above) or heads_list or str(row.cell(0, 0)).endswith(":"):
        return True
    head = below.part(slice(len(row.columns) + 1)).filled()
    return len(head.rows) > 2 and shapes.corner_of(head) == (0, 0) and _labels_columns(head)


def _differs_from_body(above: Block, below: Block, is_titled: bool) -> bool:
    """Whether the first row of `below` is unlike the rows above, as a word under numbers is."""
    row = below.part(slice(1)).filled()
    has_header = shapes.mostly_words(above.kinds[0])
    if has_header and key(row.cell(0, 0)) in shapes.label_keys(above.row(0)[1:]):
        return False

    body_rows = above.rows[1:] if has_header else above.rows
    body = above.sheet.kinds[np.ix_(body_rows, row.columns)]
    value_counts = (body == VALUE).sum(axis=0)
    word_counts = (body == WORD).sum(axis=0)
    is_numeric = value_counts > word_counts
    has_only_words = (word_counts > 0) & (value_counts == 0)
    if ((row.kinds[0] == VALUE) & has_only_words).any():
        return True

    known = {key(cell) for r in range(1, len(above.rows)) for cell in above.row(r)[:4]}
    is_known_pair = sum(key(cell) in known for cell in row.row(0)[:2]) == 2
    if is_known_pair and not is_titled:
        return False

    heads_numbers = VALUE not in row.kinds and VALUE in below.part(slice(1, 3)).kinds
    if ((row.kinds[0] == WORD) & is_numeric).any() or (heads_numbers and not value_counts.any()):
        return True
    return not is_numeric.any() and (is_titled or row.columns[0] > above.columns[0])


def _goes_on_under_its_header(above: Block, below: Block) -> bool:
    """Whether a list's header is repeated, as on a new page, and is followed by known names."""
    header = above.row(0)
    if below.part(slice(1)).filled().row(0) != header or not shapes.heads_pairs(header):
        return False
    return bool(_names_under_header(above) & _names_under_header(below.part(slice(2))))


def _names_under_header(block: Block) -> set[str]:
    names: set[str] = set()
    for row in range(1, min(len(block.rows), _SAMPLE)):
        names.update(key(cell) for cell in block.row(row) if is_name(cell))
    return names


def _names_columns(cells: list[Cell]) -> bool:
    """Whether any cell is a heading such as "Plant" or "Site". A name such as "Site 1" is not."""
    return any(
        (words.PLANT.are(cell) or words.SITE.are(cell)) and str(cell).isalpha() for cell in cells
    )


def _labels_columns(block: Block) -> bool:
    """Whether the first row labels the columns, with words or with consecutive numbers."""
    if shapes.mostly_words(block.kinds[0, 1:]):
        return True
    return block.kinds[0, 0] != VALUE and shapes.counts_up(block.row(0)[1:])
