"""Cuts a sheet into the pieces that stand side by side and one above the other.

An empty row or column is no border by itself, since people leave them inside tables too. It is one
if what follows cannot go on with what came before.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find import shapes
from qapviz.io.tables.find.trim import footnotes, is_size_line, without_titles
from qapviz.io.tables.values import Cell, is_name
from qapviz.model import key

_SAMPLE = 50  # rows that show what kind of cell each column has


def pieces(block: Block) -> Iterator[Block]:
    """Each table with its titles and footnotes, and each stray remark."""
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
    """Whether it makes one matrix, whatever gaps it has."""
    block = block.part(slice(len(block.rows) - footnotes(block))).filled()
    if (block.kinds == WORD).any():
        return shapes.is_whole_matrix(block) and WORD not in block.kinds[2:, 2:]
    body = block.part(
        slice(int(len(block.rows) > len(block.columns) and shapes.counts_up(block.row(0))), None)
    )
    return body.shape[0] == body.shape[1] and shapes.is_hollow(body)


def _gaps(lines: list[int]) -> list[int]:
    """The places of the lines that come after empty ones. Double spacing throughout is no gap."""
    steps = np.diff(lines)
    usual = steps.min() if len(steps) > 1 and np.median(steps) == steps.min() == 2 else 1
    return [int(place) + 1 for place in np.flatnonzero(steps > usual)]


def _side_by_side(block: Block) -> list[Block]:
    edges = [0, *_gaps(list(block.columns)), len(block.columns)]
    cuts = [0]
    for start, stop in pairwise(edges[1:]):
        left, right = (
            block.part(columns=slice(*each)) for each in ((cuts[-1], start), (start, stop))
        )
        if _stands_apart(without_titles(left.filled()), right.filled()):
            cuts.append(start)
    return [block.part(columns=slice(*each)) for each in pairwise([*cuts, edges[-1]])]


def _stands_apart(left: Block, right: Block) -> bool:
    """Whether the columns on the right are something else than more of the table on the left."""
    titled = len(right.rows) > len((core := without_titles(right)).rows)
    right = core
    if shapes.is_whole_matrix(left) or (titled and min(*right.shape, len(left.columns)) > 1):
        return True
    if not (left.kinds == WORD).any() and not (right.kinds == WORD).any():
        return shapes.is_whole_matrix(right)  # otherwise it is one matrix with many blanks
    shared = len(set(left.rows) & set(right.rows))
    if len(left.columns) == 1:  # labels, or a remark in the margin
        labelled = shapes.corner_of(right) and shapes.mostly_words(right.kinds[1:, 0])
        return bool(2 * shared <= len(right.rows) or labelled or shapes.heads_pairs(right.row(0)))
    if shared < len(right.rows) or right.rows[0] != left.rows[0] or right.shape == (1, 1):
        return True
    ours = left.row(0)
    theirs = right.row(0)
    lacking = len(ours) == 2 if shapes.heads_pairs(ours) else shapes.heads_pairs([*ours, *theirs])
    if len(right.columns) == 1 or (lacking and not shapes.heads_pairs(theirs)):
        return False
    headed = shapes.heads_pairs(right.row(0)) or _names_columns(right.row(0)[:1])
    labelled = shapes.mostly_words(right.kinds[1:, 0]) or headed
    return bool(labelled or shapes.is_whole_matrix(right))


def _touching(block: Block) -> list[Block]:
    """Two labelled matrices with no empty column between them."""
    core = without_titles(block)
    if len(core.rows) > 2 and len(core.columns) == len(block.columns):
        labelled = (core.kinds[1:3] == WORD).all(axis=0)
        for column in np.flatnonzero(labelled[3:-2] & ~labelled[2:-3]).tolist()[:10]:
            sides = [block.part(columns=s) for s in (slice(column + 3), slice(column + 3, None))]
            if all(shapes.is_whole_matrix(without_titles(side.filled())) for side in sides):
                return sides
    return [block]


def _stacked(block: Block) -> list[Block]:
    height = len(block.rows)
    has_values = (block.kinds == VALUE).any(axis=1)
    filled = (block.kinds != BLANK).sum(axis=1)
    gaps = set(_gaps(list(block.rows)))
    spaced = block.sheet.delimiter == " "  # then each word of a title is a cell
    is_text = ~has_values & (
        (filled == 1) | (spaced and has_values.any()) & (block.kinds[:, 0] > 0)
    )
    for row in np.flatnonzero((filled == 1) & has_values)[:_SAMPLE].tolist():
        is_text[row] = is_size_line(block, row)
    wordy = ~has_values if has_values.any() else is_text
    cuts = [0]
    reached = 0
    for row in sorted(gaps | set(np.flatnonzero(wordy | is_text).tolist())):
        above = block.part(slice(cuts[-1], row))
        if row <= reached or is_text[cuts[-1] : row].all():
            continue
        if len(above.rows) > 2 * len(above.columns) + 2 * _SAMPLE:
            above = above.part([*range(_SAMPLE), *range(-_SAMPLE, 0)])
        above = without_titles(above.filled())
        own_labels = set(shapes.label_keys(above.row(0)))
        first = row  # the first row after any titles, or the end
        while first < height and is_text[first] and key(block.text(first)) not in own_labels:
            first += 1
        reached = first
        if first == height:
            continue
        titles = [block.text(each) for each in range(row, first)]
        if _begins_anew(above, block.part(slice(first, None)), titles, row in gaps):
            # Text that touches the table above, and not the one below, is its footnote.
            cuts.append(min((gap for gap in gaps if row <= gap <= first), default=row))
    return [block.part(slice(*each)) for each in pairwise([*cuts, height])]


def _begins_anew(above: Block, below: Block, titles: list[str], after_gap: bool) -> bool:
    """Whether the first row below is something else than one more row of the table above."""
    row = below.part(slice(1)).filled()
    name = row.cell(0, 0)
    if len(above.rows) == 1:  # a header, unless it is a legend
        is_legend = str(above.cell(0, 0)).endswith(":") or any(map(words.ROLE.within, titles))
        return after_gap and (is_legend or (bool(titles) and VALUE not in row.kinds))
    if words.is_total(name) and not titles:
        return False
    if not (titles or after_gap) and _goes_on_under_its_header(above, below):
        return False
    heads_list = VALUE not in row.kinds and shapes.heads_pairs(row.row(0))
    if shapes.is_whole_matrix(above) or heads_list or str(name).endswith(":"):
        return True
    head = below.part(slice(len(row.columns) + 1)).filled()
    if len(head.rows) > 2 and shapes.corner_of(head) == (0, 0) and _has_header(head):
        return True
    if not titles and not (after_gap and (WORD in above.kinds or WORD in row.kinds)):
        return False
    if not above.columns[0] <= row.columns[0] <= row.columns[-1] <= above.columns[-1]:
        return True
    headed = shapes.mostly_words(above.kinds[0])
    if VALUE not in row.kinds and _names_columns(row.row(0)):
        return True
    if titles and (not (above.kinds == WORD).any() or any(map(words.ROLE.within, titles))):
        return True
    if headed and key(name) in shapes.label_keys(above.row(0)[1:]):
        return False

    known = {key(cell) for r in range(1, len(above.rows)) for cell in above.row(r)[:4]}
    body = above.sheet.kinds[np.ix_(above.rows[int(headed) :], row.columns)]
    values, names = ((body == kind).sum(axis=0) for kind in (VALUE, WORD))
    numeric = values > names
    if ((row.kinds[0] == VALUE) & (names > 0) & (values == 0)).any():
        return True
    if sum(key(cell) in known for cell in row.row(0)[:2]) == 2 and not titles:
        return False
    is_header = VALUE not in row.kinds and VALUE in below.part(slice(1, 3)).kinds
    if ((row.kinds[0] == WORD) & numeric).any() or (is_header and not values.any()):
        return True
    return not numeric.any() and (bool(titles) or row.columns[0] > above.columns[0])


def _goes_on_under_its_header(above: Block, below: Block) -> bool:
    """Whether a list's header comes again, as on a new page, and is followed by known names."""
    if below.part(slice(1)).filled().row(0) != above.row(0) or not shapes.heads_pairs(above.row(0)):
        return False
    before, after = (
        {key(c) for r in range(1, min(len(b.rows), _SAMPLE)) for c in b.row(r) if is_name(c)}
        for b in (above, below.part(slice(2)))
    )
    return bool(before & after)


def _names_columns(cells: list[Cell]) -> bool:
    """Whether these are headings such as "Plant" and "Site", and not names such as "Site 1"."""
    return any(
        (words.PLANT.are(cell) or words.SITE.are(cell)) and str(cell).isalpha() for cell in cells
    )


def _has_header(block: Block) -> bool:
    return shapes.mostly_words(block.kinds[0, 1:]) or (
        block.kinds[0, 0] != VALUE and shapes.counts_up(block.row(0)[1:])
    )
