"""Writes the spec of a square, rectangular or triangular matrix of flows or distances."""

from typing import Any, NoReturn

import numpy as np

from qapviz.io.questions import Answer, Fault
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.detect.columns import is_identifier, numeric_columns, sample
from qapviz.io.tables.detect.direction import Evidence, find_evidence
from qapviz.io.tables.detect.edges import Edges, find_edges
from qapviz.io.tables.detect.extent import with_blank_lines
from qapviz.io.tables.detect.margins import without_margins
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.sides import Sides
from qapviz.io.tables.detect.totals import without_sums
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import (
    counts_up,
    has_nonzero,
    label_keys,
    triangle,
    without_direction,
)
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.ragged import check_even
from qapviz.io.tables.spec import Direction, Form, MatrixSpec, Notation
from qapviz.model import InputError, key, label, listing
from qapviz.model.matrix import MAX_SIZE


def matrix_spec(table: FoundTable, role: str, form: Form | None, ledger: Ledger) -> MatrixSpec:
    """Describe a matrix. `form` is its direction, if the user has given that."""
    block, second_corner = _without_second_corner(table.block, ledger)
    block = _without_lengths(table, block, ledger)
    edges = find_edges(block, ledger.reading)
    block = _bounded(table, block, edges, ledger)
    notation = notation_of(_body(block, edges), ledger.reading, may_be_rated=role == "flow")
    evidence = _evidence(table, block, edges, second_corner)

    if edges.top and edges.left:
        is_whole = evidence is not None or table.picked
        sides = Sides.of(block, edges, is_whole)
        if sides.are_unrelated:
            _refuse_unrelated(table, sides, role)
        fields = _labelled(sides, role, notation, ledger)
    else:
        fields = _positional(table, block, edges, role, notation, ledger)

    if form:
        direction = Direction.GIVEN
    elif evidence:
        direction = Direction.STATED if evidence.origins else Direction.UNCLEAR
    else:
        direction = Direction.USUAL
    is_turned = evidence is not None and evidence.origins == "columns"
    return MatrixSpec(
        role=role,
        form=form or (Form.TURNED if is_turned else Form.MATRIX),
        table=table.block,
        notation=notation,
        direction=direction,
        evidence=evidence.text if evidence else "",
        **fields,
    )


def _body(block: Block, edges: Edges) -> Block:
    return block.part(slice(edges.top, None), slice(edges.left, None))


def _without_second_corner(block: Block, ledger: Ledger) -> tuple[Block, str]:
    """Drop a row under the header that only names the rows, such as "From". Return its text too."""
    if min(block.shape) < 3 or block.kinds[1, 0] != WORD or block.kinds[1, 1:].any():
        return block, ""
    text = label(block.cell(1, 0))
    names_axis = words.HEADING.are(text) or words.FROM.within(text) or words.TO.within(text)
    across = set(label_keys(block.row(0)[1:]))
    is_extra = across == set(label_keys(block.column(0)[2:]))
    is_numbered = any(map(str.isdigit, text))
    if key(text) in across or not (is_extra or (names_axis and not is_numbered)):
        return block, ""
    message = f"{block.place(1, 0)}: {text!r} was read as the heading of the rows."
    ledger.leave_out(block.part([1]), message, warn=not names_axis)
    return block.part([0, *range(2, len(block.rows))]), text


def _without_lengths(table: FoundTable, block: Block, ledger: Ledger) -> Block:
    """Drop the plants' lengths in a single-row layout file: a size, the lengths, and a matrix."""
    height, width = block.shape
    has_size = bool(table.titles) and table.titles[0].text(0) == str(width)
    if not has_size or height != width + 1 or WORD in block.kinds or counts_up(block.row(0)):
        return block
    lengths = f"{block.name}: row {block.rows[0] + 1} seems to hold the plants' lengths"
    if len(set(block.row(0))) > 1:
        raise InputError(
            f"{lengths}, as in a single-row layout. With unequal lengths, the distances depend on "
            "the order of the plants. That is another problem than the one that qapviz solves."
        )
    text = f"{lengths}. They are all equal, and were left out."
    ledger.leave_out(block.part([0]), text, warn=True)
    return block.part(slice(1, None))


def _bounded(table: FoundTable, block: Block, edges: Edges, ledger: Ledger) -> Block:
    """Return the labels and the numbers of a matrix, with nothing more and nothing less."""
    if edges.top or edges.left:
        block = without_margins(block, edges, ledger)
    check_even(block)
    if not edges.top and not edges.left and block is table.block:
        block = with_blank_lines(table, ledger.reading)

    height, width = _body(block, edges).shape
    if len(table.block.columns) == 1 < len(table.block.rows):
        raise InputError(
            f"{table.place} has only one column. It should be a matrix, or a list with a column "
            "for from and one for to."
        )
    if not height or not width:
        raise InputError(f"{block.name} has labels but no numbers.")
    units = {unit for unit in table.units.values() if unit}
    if len(units) > 1:
        raise InputError(f"{table.place} has columns in {listing(sorted(units))}. Use one unit.")
    if width > MAX_SIZE + 1:
        raise InputError(
            f"{block.name} is {height:,} x {width:,}, and the limit is {MAX_SIZE:,} sites."
        )
    return block


def _evidence(table: FoundTable, block: Block, edges: Edges, second_corner: str) -> Evidence | None:
    top, left, row, column = edges
    _, down = without_direction(list(map(label, block.column(column)[top:] if left else [])))
    _, across = without_direction(list(map(label, block.row(row)[left:] if top else [])))
    corner = " ".join(block.part(slice(top), slice(left)).text(r) for r in range(top)).strip()
    if second_corner:  # The upper word then stands beside the names of the columns.
        return find_evidence(table, "", down or second_corner, across or corner)
    return find_evidence(table, corner, down, across)


def _header(block: Block, edges: Edges, ledger: Ledger) -> tuple[Block, ...]:
    """Return the row and the column of labels. The corner is left out."""
    top, left, row, column = edges
    corner = block.part(slice(top), slice(left))
    if corner.kinds.any():
        text = " ".join(filter(None, map(corner.text, range(top))))
        ledger.leave_out(corner, f"{block.name}: {text[:60]!r} is the corner of the matrix.")
    lines = []
    if top:
        lines.append(block.part([row], slice(left, None)))
    if left:
        lines.append(block.part(slice(top, None), [column]))
    return tuple(lines)


# Labels on both sides


def _labelled(sides: Sides, role: str, notation: Notation, ledger: Ledger) -> dict[str, Any]:
    """Match the rows with the columns by their labels. Either side may lack some."""
    edges = sides.edges
    body = _body(sides.block, edges)
    is_left_aligned = _is_left_aligned_triangle(body)
    block = without_sums(sides.block, body, notation.decimal, sides.last_are_alone, ledger)
    if block is not sides.block:
        sides = Sides.of(block, edges, sides.is_whole)
        body = _body(block, edges)
    if is_left_aligned and has_nonzero(body.column(0)):
        raise InputError(f"{block.name} is ambiguous. Put each value under its column's label.")

    sides.check(body, notation, role, ledger)
    rows, across = sides.places
    labels, aliases = sides.labels_and_aliases(ledger)
    return {
        "body": body,
        "header": _header(block, edges, ledger),
        "rows": rows,
        "across": across,
        "labels": labels,
        "aliases": aliases,
        "half": "left" if is_left_aligned else None,
    }


def _refuse_unrelated(table: FoundTable, sides: Sides, role: str) -> NoReturn:
    raise Fault(
        f"{table.place} has {listing(sides.down, 3)} down its side, and "
        f"{listing(table.headings[1:], 4)} across its top. A table of {role}s must have the same "
        "names on both sides, or be a list with a column for from and one for to.",
        "If it is such a list, pick the columns to read.",
        *_as_lists(table, role),
    )


def _is_left_aligned_triangle(body: Block) -> bool:
    """Whether each row of a text file is one cell shorter than the row above, down to one cell."""
    lengths = [len(body.sheet.rows[row]) - body.columns[0] for row in body.rows]
    stairs = lengths == list(range(len(body.columns), 0, -1))
    return body.sheet.delimiter is not None and len(lengths) > 2 and stairs


# Labels on one side, or none


def _positional(
    table: FoundTable, block: Block, edges: Edges, role: str, notation: Notation, ledger: Ledger
) -> dict[str, Any]:
    """Match row i with column i."""
    body = _body(block, edges)
    height, width = body.shape
    half = triangle(body.kinds != BLANK) if body.sheet.labelled is None else None
    block = without_sums(block, body, notation.decimal, (height > width, width > height), ledger)
    body = _body(block, edges)
    size = len(body.rows)
    if size != len(body.columns):
        _refuse_shape(table, body, role, ledger)

    labels = None
    if edges.left:
        labels = block.distinct_names([(row, 0) for row in range(size)])
    elif edges.top:
        labels = block.distinct_names([(0, column) for column in range(size)])

    rows = range(size)
    across = range(size)
    if half and not labels and _lacks_diagonal(body, half):
        ledger.reading.warn(f"{block.name} was read as a triangle without its diagonal.")
        if half == "lower":
            rows = range(1, size + 1)
        else:
            across = range(1, size + 1)
    return {
        "body": body,
        "header": _header(block, edges, ledger),
        "rows": rows,
        "across": across,
        "labels": labels,
        "half": half,
    }


def _lacks_diagonal(body: Block, half: str) -> bool:
    """Whether a triangle has amounts on its long side."""
    cells = [body.cell(i, 0 if half == "left" else i) for i in range(len(body.rows))]
    return has_nonzero(cells)


def _refuse_shape(table: FoundTable, body: Block, role: str, ledger: Ledger) -> NoReturn:
    """Refuse a table that is neither a square matrix nor a list that was recognised."""
    height, width = body.shape
    if VALUE not in table.block.kinds[0] and height > width + 1:
        raise Fault(
            f"{table.place} has the columns {listing(filter(None, table.headings))}. It is not a "
            "square matrix, and its headings do not show a list of from, to and amount.",
            "If it is such a list, pick the columns to read.",
            *_as_lists(table, role),
        )
    for row, column in np.argwhere(body.kinds == WORD).tolist():
        if row != column:
            body.refuse(row, column, f"{str(body.cell(row, column))[:40]!r} is not a number.")
    ranges: list[Answer] = []
    if height > width > 1:
        ranges.append({role: ledger.selector(body.part(slice(height - width, None)))})
    elif width > height > 1:
        ranges.append({role: ledger.selector(body.part(columns=slice(width - height, None)))})
    labelled: list[Answer] = [{"labels": True}, *ranges] if abs(height - width) <= 2 else []
    raise Fault(
        f"{body.name} must be square, but it is {height:,} x {width:,}. Look for a missing or an "
        "extra row or column.",
        "Perhaps it is a list, or begins with labels or other numbers that are not part of it.",
        *(_as_lists(table, role) if height > width == 3 or not labelled else ()),
        *labelled,
    )


def _as_lists(table: FoundTable, role: str) -> list[Answer]:
    """The ways to read the first two columns as from and to, if they share a name."""
    if len(table.headings) < 3 or set(sample(table, 0)).isdisjoint(sample(table, 1)):
        return []
    amounts = [c for c in numeric_columns(table) if c > 1 and not is_identifier(table, c)]
    names = table.column_names
    return [{"columns": {role: [*names[:2], names[amount]]}} for amount in amounts[:4]]
