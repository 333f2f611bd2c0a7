"""Finds which rows and columns of a matrix hold labels."""

from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from qapviz.io.questions import Question
from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, Block, Position
from qapviz.io.tables.detect.notation import is_rated, notation_of, numbers_of, rating_of
from qapviz.io.tables.find.shapes import corner_of, counts_up, label_keys, mostly_words
from qapviz.io.tables.values import Cell, is_crossed_out, is_name, is_word
from qapviz.model import key


class Edges(NamedTuple):
    """Where a matrix's labels are. There may be several lines of them, such as codes and names."""

    top: int  # the number of label rows
    left: int  # the number of label columns
    row: int = 0  # the label row that is matched with `column`
    column: int = 0  # the label column that is matched with `row`


def find_edges(block: Block, reading: Reading) -> Edges:
    """Work out which of a matrix's first rows and columns hold labels."""
    if block.sheet.labelled is not None:
        has_header, has_index = block.sheet.labelled
        return _frame_edges(block, has_header, has_index, reading)

    corner = corner_of(block)
    if corner and _are_labels(block, *corner, reading):
        return _widened(block, corner, reading)
    first_lines = block.part(slice(1)), block.part(columns=[0])
    if min(block.shape) > 1 and all(is_rated(line, reading) for line in first_lines):
        return Edges(0, 0)  # The letters are closeness ratings, not names.
    edges = _first_lines(block, reading)
    return _widened(block, (0, 0), reading) if edges.top and edges.left else edges


def _frame_edges(block: Block, has_header: bool, has_index: bool, reading: Reading) -> Edges:
    """Find the labels of a DataFrame. Its row labels may be in an ordinary column."""
    if not has_header:
        return Edges(0, int(has_index))
    corner = corner_of(block)
    if corner and corner[0] == 0 and corner[1] > 0:
        return _widened(block, corner, reading)
    has_spare_column = len(block.columns) == len(block.rows)  # The rows include the header.
    has_row_labels = has_index or mostly_words(block.kinds[1:, 0]) or has_spare_column
    return Edges(1, int(has_row_labels))


def _are_labels(block: Block, row: int, column: int, reading: Reading) -> bool:
    """Whether a row and a column with matching cells are labels.

    The first row and column of any symmetric matrix match too. So numbers count as labels only
    with further evidence, such as a word in the corner or a line of names next to them.
    """
    corner = block.cell(row, column)
    if mostly_words(block.kinds[row + 1 :, column]) or _is_corner_word(corner):
        return True
    if (row, column) == (0, 0):
        return mostly_words(block.kinds[1:, 1]) and block.kinds[0, 1] != VALUE

    outer_line = block.kinds[row + 1 :, 0] if column else block.kinds[0, 1:]
    if not mostly_words(outer_line) or corner != "":
        return False
    first = block.cell(0, 0)
    headed = any(each.within(first) for each in (words.PLANT, words.SITE, words.NAME, words.FROM))
    if first == "" or headed or block.shown(row, column) != "":
        return True
    if not _counts_from_one(block.row(row)[column + 1 :]) or len(block.columns) < 5:
        return False
    if reading.labels is None:
        _ask_labels(block)
    return reading.labels


def _is_corner_word(cell: Cell) -> bool:
    """Whether a corner cell is a heading. An "x" may just cross out the diagonal."""
    return is_name(cell) and key(cell) != "x"


def _counts_from_one(cells: Sequence[Cell]) -> bool:
    return counts_up([0, *cells])


def _widened(block: Block, corner: Position, reading: Reading) -> Edges:
    """Return the edges at a corner, with any further labels, such as names beside codes."""
    row, column = corner
    height, width = block.shape
    down = set(label_keys(block.column(column)[row + 1 :]))
    across = set(label_keys(block.row(row)[column + 1 :]))

    top = row + 1
    left = column + 1
    while left < min(3, width - 1):
        cells = block.part(slice(top, 200)).column(left)
        if not _has_labels(cells, block.cell(row, left), down, reading):
            break
        left += 1
    if top == 1 and height > 2:
        second_row = block.part(columns=slice(left, 200)).row(1)
        if _has_labels(second_row, block.cell(1, column), across, reading):
            top = 2
    return Edges(top, left, row, column)


def _has_labels(cells: list[Cell], heading: Cell, known: set[str], reading: Reading) -> bool:
    """Whether the line next to a matrix's labels has labels too: names, or 1, 2, 3."""
    if key(heading) in known:
        return False  # The line belongs to a plant or site.
    names = [cell for cell in cells if is_name(cell) and not rating_of(cell, reading)]
    if len(names) > 1 and 3 * len(names) > 2 * len(cells):
        return True
    if len(cells) <= 2:
        return False
    numbers = cells[1:] if cells[0] == "" else cells
    return _counts_from_one(numbers) and (heading == "" or words.IDENTIFIER.are(heading))


def _first_lines(block: Block, reading: Reading) -> Edges:
    """Decide whether the first row and the first column hold labels, when no corner shows it."""
    corner, *across = block.row(0)
    _, *down = block.column(0)
    top_keys = _keys_without_totals(across)
    side_keys = _keys_without_totals(down)
    alike = _are_alike(top_keys, side_keys)
    top = _mostly_names(across)
    left = _mostly_names(down)

    if top != left:  # One side has names. The other may have numbers as its labels.
        height, width = block.shape
        is_numbered = counts_up(top_keys if left else side_keys) and height == width > 2
        if not (alike or corner == "" or is_numbered):
            return Edges(int(top), int(left))
    if top or left or (alike and any(map(is_word, top_keys))) or _is_corner_word(corner):
        return Edges(1, 1)
    return _numeric_first_lines(block, reading)


def _numeric_first_lines(block: Block, reading: Reading) -> Edges:
    """Decide whether a first row and column of numbers are labels. If in doubt, ask the user.

    Signs of labels are a blank corner above a filled diagonal, a "Total" at the end, or one extra
    row or column that counts 1, 2, 3.
    """
    if reading.labels is False:
        return Edges(0, 0)
    height, width = block.shape
    corner, *across = block.row(0)
    _, *down = block.column(0)
    top_keys = _keys_without_totals(across)
    side_keys = _keys_without_totals(down)
    alike = _are_alike(top_keys, side_keys)

    if alike and (reading.labels or any(map(words.is_total, (*across, *down)))):
        return Edges(1, 1)
    if reading.labels and height != width:
        return Edges(1, 0) if height > width else Edges(0, 1)

    if _corner_shows_labels(block, top_keys, side_keys):
        return Edges(1, 1)
    if alike and top_keys == side_keys and len(top_keys) > 2:
        _doubt_numeric_edges(block, reading)
    return _numbering(block, reading) if key(corner) in ("0", "1") else Edges(0, 0)


def _corner_shows_labels(block: Block, top_keys: list[str], side_keys: list[str]) -> bool:
    """Whether the corner is blank or crossed out, and the rest of the diagonal is not."""
    corner = block.cell(0, 0)
    diagonal = [block.cell(i, i) for i in range(1, min(block.shape))]
    alike = _are_alike(top_keys, side_keys)
    if corner == "" and top_keys and "" not in top_keys + side_keys:
        if any(cell != "" for cell in diagonal):
            return True
        if alike:
            _ask_labels(block)
    return alike and key(corner) == "x" and not any(map(is_crossed_out, diagonal))


def _numbering(block: Block, reading: Reading) -> Edges:
    """Find one row or column more than a square has, which counts 1, 2, 3."""
    height, width = block.shape
    if height == width + 1 and counts_up(_keys_without_totals(block.row(0))):
        reading.warn(f"{block.name}: the first row numbers the columns, and was read as labels.")
        return Edges(1, 0)
    if width == height + 1 > 3 and counts_up(_keys_without_totals(block.column(0))):
        reading.warn(f"{block.name}: the first column numbers the rows, and was read as labels.")
        return Edges(0, 1)
    return Edges(0, 0)


def _keys_without_totals(cells: list[Cell]) -> list[str]:
    return [key(cell) for cell in cells if not words.is_total(cell)]


def _are_alike(top_keys: list[str], side_keys: list[str]) -> bool:
    """Whether two sides have no blanks or repeats, and most of the top is also down the side."""
    for keys in (top_keys, side_keys):
        if "" in keys or len(set(keys)) < len(keys):
            return False
    return 2 * len(set(top_keys) & set(side_keys)) > len(top_keys)


def _mostly_names(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != "" and not words.is_total(cell)]
    return 2 * sum(map(is_name, filled)) > len(filled)


def _doubt_numeric_edges(block: Block, reading: Reading) -> None:
    """Ask or warn if a first row and column that are equal could be labels.

    They are expected to be equal in a symmetric matrix. Even 0, 1, 2, 3 can be real distances, if
    the other values obey the triangle inequality with them.
    """
    values = numbers_of(block, notation_of(block, reading).decimal)
    edge = values[0, 1:]
    inner = values[1:, 1:]
    counting = counts_up(block.row(0)[1:])
    if (edge % 1).any():
        return  # Labels would be whole numbers.
    if not (inner == inner.T).all():
        if counting or len(edge) > 3:
            _ask_labels(block)
    elif counting:
        if (inner > edge[:, None] + edge).any() or (inner < edge[:, None] - edge).any():
            _ask_labels(block)
        reading.warn(
            f"{block.name}: the first row and column are consecutive numbers, and were read as "
            "values. If they are labels, set the option labels to true."
        )


def _ask_labels(block: Block) -> NoReturn:
    raise Question(
        f"{block.name}, {block.range} is ambiguous: its first row and column could be numeric "
        "labels or values. If they are labels, type a word in the corner cell. You can also set "
        "the option labels.",
        {"labels": True},
        {"labels": False},
    )
