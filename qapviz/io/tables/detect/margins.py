"""Finds the rows and columns at the edge of a matrix that are not plants or sites."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block
from qapviz.io.tables.detect.edges import Edges
from qapviz.io.tables.detect.notation import is_rated
from qapviz.io.tables.detect.totals import leave_out_totals
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.values import Cell
from qapviz.model import Array, key, label

_SIZE = (
    r"(area|size|width|depth|length|capacity|seats|desks|staff|headcount)"
    r"( ?[(\[].*| (m2|sq\W?m|sq\W?ft))?"
)


def without_margins(block: Block, edges: Edges, ledger: Ledger) -> Block:
    """Drop the rows and columns such as "Total" or "Notes"."""
    top, left, row, column = edges
    headers = block.row(row) if top else [""] * len(block.columns)
    labels = block.column(column) if left else [""] * len(block.rows)
    rated = is_rated(block.part(slice(top, None), slice(left, None)), ledger.reading)

    columns = _Axis(block, edges, False, set(label_keys(labels[top:])), rated, ledger)
    kept_columns = columns.kept(headers, left, block.kinds[top:].T)
    if not left:
        return block.part(columns=kept_columns)
    rows = _Axis(block, edges, True, set(label_keys(headers[left:])), rated, ledger)
    return block.part(rows.kept(labels, top, block.kinds[:, left:]), kept_columns)


@dataclass(frozen=True)
class _Axis:
    """The rows or the columns of a matrix. `others` are the keys of the other axis's labels."""

    block: Block
    edges: Edges
    is_rows: bool
    others: set[str]
    is_rated: bool
    ledger: Ledger

    def kept(self, names: Sequence[Cell], first: int, kinds: Array) -> Sequence[int] | slice:
        """Return the lines to keep. Those before `first` have labels."""
        lines: list[int] = []
        for line in reversed(range(first, len(names))):
            is_last = not lines and line > first  # of the lines that have not been dropped
            if not self._leaves_out(line, label(names[line]), kinds[line], is_last):
                lines.append(line)
        if first + len(lines) == len(names):
            return slice(None)
        return [*range(first), *reversed(lines)]

    def _leaves_out(self, line: int, name: str, kinds: Array, is_last: bool) -> bool:
        """Leave a line out if it is a margin, and return whether it is."""
        is_unmatched = key(name) not in self.others
        is_empty = name == "(blank)" and not kinds.any()  # as in a pivot table
        if not (is_empty or is_last or (is_unmatched and len(self.others) > 1)):
            return False

        cells = self.block.part([line]) if self.is_rows else self.block.part(columns=[line])
        has_only_words = is_last and WORD in kinds and VALUE not in kinds and len(kinds) > 1
        is_text = has_only_words and not self.is_rated and self.edges.top > 0
        is_property = len(self.others) > 1 and _is_property(name)
        if is_empty:
            self.ledger.leave_out(cells, f"{cells.name}: {name!r} was left out, as it is empty.")
        elif words.is_total(name) and len(kinds) > 1:
            leave_out_totals(cells, name, self.ledger)
        elif is_unmatched and (words.REMARK.are(name) or (is_text and not name)):
            text = f"{cells.where}: the remarks beside the matrix were left out."
            self.ledger.leave_out(cells, text)
        elif is_unmatched and (is_property or (is_text and self.edges.left)):
            why = "was left out, as it does not seem to be a plant or a site"
            text = f"{cells.name}: {name[:40]!r} {why}."
            self.ledger.leave_out(cells, text, warn=True, kind=why, item=repr(name[:40]))
        else:
            return False
        return True


def _is_property(name: str) -> bool:
    """Whether a label is like "Average" or "Area (m2)". "Area B" and "Waiting area" are names."""
    return words.STATISTIC.begin(name) or bool(re.fullmatch(_SIZE, key(name)))
