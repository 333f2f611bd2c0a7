"""Separates the entries of a list from its headers, subheadings and totals."""

from dataclasses import replace

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import rating_of
from qapviz.io.tables.interpret.list_columns import ListColumns
from qapviz.io.tables.interpret.square import Square
from qapviz.model import Array, InputError


def has_header(table: FoundTable, columns: ListColumns, reading: Reading) -> bool:
    """Whether a list's first row is a header rather than an entry."""
    block = table.block
    stops, amount, _ = columns
    if amount is None or (block.sheet.labelled and block.sheet.labelled[0]):
        return True
    if block.kinds[0, amount] == WORD and not rating_of(block.cell(0, amount), reading):
        return True

    # The heading of the amounts may be a year or a blank. Then the other headings decide.
    wordings = (words.ROUTE,) if len(stops) == 1 else (words.FROM, words.TO)
    expected = zip(wordings, [block.cell(0, column) for column in stops], strict=False)
    if block.kinds[0, amount] == BLANK:
        return all(wording.within(heading) for wording, heading in expected)
    return all(wording.are(heading) for wording, heading in expected)


def entries(table: FoundTable, columns: ListColumns, reading: Reading) -> Block:
    """Return a list's rows without the header, repeated headers, subheadings and totals."""
    header = table.block.row(0)
    stops, amount, _ = columns
    is_headed = has_header(table, columns, reading)
    body = table.block.part(slice(1, None)) if is_headed else table.block
    last = len(body.rows) - 1

    # For speed, look only at the last row and at rows that lack a name or an amount.
    unusual = ~body.kinds[:, stops[:2]].all(axis=1) | (body.kinds[:, amount or 0] != VALUE)
    unusual[-1:] = True
    dropped = set()
    for row in np.flatnonzero(unusual).tolist():
        first, *rest = [cell for cell in body.row(row) if cell != ""] or [""]
        if last > 0 and _sums_up(body, row, columns):
            reading.warn(f"{body.place(row, 0)}: the row of totals was left out.")
        elif is_headed and body.row(row) == header:
            reading.note(f"{body.place(row, 0)}: a repeated header was passed over.")
        elif not rest and row < last and VALUE not in body.kinds[row] and len(header) > 2:
            reading.note(f"{body.place(row, 0)}: {first!r} was passed over as a subheading.")
        else:
            continue
        dropped.add(row)

    if len(dropped) == len(body.rows):
        raise InputError(f"{body.name} has a header but no rows.")
    return body.part([row for row in range(last + 1) if row not in dropped]) if dropped else body


def _sums_up(body: Block, row: int, columns: ListColumns) -> bool:
    """Whether a row is labelled like "Total" or "Average", or is last and has only an amount."""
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
    """Drop a plant called "Total" whose flows are the sums of the other flows.

    Such a plant appears when a chart with totals has been converted to a list.
    """
    labels = square.labels or ()
    for total in filter(words.is_total, labels):
        others = np.array(labels) != total
        if _has_sums(square.values.astype(float), others):
            reading.warn(f"{name}: {total!r} was left out as totals. If it is a name, change it.")
            inner = np.ix_(others, others)
            kept = tuple(each for each in labels if each != total)
            return replace(
                square, values=square.values[inner], blank=square.blank[inner], labels=kept
            )
        reading.warn(f"{name}: {total!r} was read as a name. If its rows are totals, delete them.")
    return square


def _has_sums(flows: Array, others: Array) -> bool:
    """Whether the plant that is not among `others` has their row sums, column sums, or both."""
    inner = flows[np.ix_(others, others)]
    received = flows[others, ~others]
    sent = flows[~others, others]
    if received.any() and not np.allclose(received, inner.sum(axis=1), rtol=1e-3, atol=0):
        return False
    if sent.any() and not np.allclose(sent, inner.sum(axis=0), rtol=1e-3, atol=0):
        return False
    return bool(received.any() or sent.any())
