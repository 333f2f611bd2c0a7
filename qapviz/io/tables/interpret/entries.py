"""Which rows of a list are entries, and which are headers, subheadings or totals."""

from dataclasses import replace

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import (
    rating_of,
)
from qapviz.io.tables.interpret.list_columns import ListColumns
from qapviz.io.tables.interpret.square import Square
from qapviz.io.tables.words import Words
from qapviz.model import InputError


def has_header(table: FoundTable, columns: ListColumns, reading: Reading) -> bool:
    block = table.block
    stops, amount, _ = columns
    if amount is None or (block.sheet.labelled and block.sheet.labelled[0]):
        return True
    if block.kinds[0, amount] == WORD and not rating_of(block.cell(0, amount), reading):
        return True
    # The amounts may be headed by a year, or by nothing.
    wordings = (words.ROUTE,) if len(stops) == 1 else (words.FROM, words.TO)
    test = Words.within if block.kinds[0, amount] == BLANK else Words.are
    return all(test(each, block.cell(0, c)) for each, c in zip(wordings, stops, strict=False))


def entries(table: FoundTable, columns: ListColumns, reading: Reading) -> Block:
    """The rows that are not the header, nor its repeats, subheadings or totals."""
    header = table.block.row(0)
    stops, amount, _ = columns
    body = table.block.part(slice(int(has_header(table, columns, reading)), None))
    last = len(body.rows) - 1
    dropped = set()
    unusual = ~body.kinds[:, stops[:2]].all(axis=1) | (body.kinds[:, amount or 0] != VALUE)
    unusual[-1:] = True
    for row in np.flatnonzero(unusual).tolist():
        first, *rest = [cell for cell in body.row(row) if cell != ""] or [""]
        if last and _sums_up(body, row, columns):
            reading.warn(f"{body.place(row, 0)}: the row of totals was left out.")
        elif body.rows[0] != table.block.rows[0] and body.row(row) == header:
            reading.note(f"{body.place(row, 0)}: the header comes again, and was passed over.")
        elif not rest and row < last and VALUE not in body.kinds[row] and len(header) > 2:
            reading.note(f"{body.place(row, 0)}: {first!r} was passed over as a subheading.")
        else:
            continue
        dropped.add(row)
    if len(dropped) > last:
        raise InputError(f"{body.name} has a header but no rows.")
    return body.part([row for row in range(last + 1) if row not in dropped]) if dropped else body


def _sums_up(body: Block, row: int, columns: ListColumns) -> bool:
    """Whether a row is named as a total or a mean, or is the last and has just an amount."""
    stops, amount, _ = columns
    kinds = body.kinds[row]
    if len(stops) > 1 and kinds[stops[0]] and kinds[stops[-1]] == WORD:
        return False
    if np.flatnonzero(kinds).tolist() == [amount]:
        return row == len(body.rows) - 1 and (amount or 0) > max(stops)
    first = next((cell for cell in body.row(row) if cell != ""), "")
    is_statistic = len(stops) == 2 and words.STATISTIC.are(first)
    return is_statistic or words.is_total(first) or words.plain(first).endswith(" total")


def without_totals(square: Square, name: str, reading: Reading) -> Square:
    """A chart that was turned into a list brings its totals along, as if they were a plant's."""
    for total in filter(words.is_total, labels := square.labels or ()):
        rest = np.array(labels) != total
        flows = square.values.astype(float)
        inner = np.ix_(rest, rest)
        margins = (flows[rest, ~rest], 1), (flows[~rest, rest], 0)
        given = [(cells, flows[inner].sum(axis)) for cells, axis in margins if cells.any()]
        if given and all(np.allclose(cells, sums, rtol=1e-3, atol=0) for cells, sums in given):
            reading.warn(f"{name}: {total!r} was left out as totals. If it is a name, change it.")
            kept = tuple(each for each in labels if each != total)
            return replace(
                square, values=square.values[inner], blank=square.blank[inner], labels=kept
            )
        reading.warn(f"{name}: {total!r} was read as a name. If its rows are totals, delete them.")
    return square
