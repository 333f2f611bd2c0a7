"""Matches the labels down the side of a matrix with those across its top."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapviz.io.questions import Fault
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import WORD, Block
from qapviz.io.tables.detect.abbreviations import spelt_out
from qapviz.io.tables.detect.edges import Edges
from qapviz.io.tables.detect.notation import numbers_of
from qapviz.io.tables.find.shapes import without_direction
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Notation
from qapviz.io.tables.typos import lookalikes
from qapviz.io.tables.values import Cell
from qapviz.model import Array, Labels, Names, key, label, listing


@dataclass(frozen=True)
class Sides:
    """The row labels and column labels of a matrix.

    The two may differ. In a from-to chart, a plant that only sends needs no column, and a plant
    that only receives needs no row.
    """

    block: Block
    edges: Edges
    down: Labels  # as written in the table
    across: Labels
    is_whole: bool  # whether a "From" or "To", or the user's range, shows that nothing is cut off

    @classmethod
    def of(cls, block: Block, edges: Edges, is_whole: bool) -> "Sides":
        down, _ = without_direction(block.names(edges.column)[edges.top :])
        top = [block.shown(edges.row, column) for column in range(edges.left, len(block.columns))]
        across, _ = without_direction(list(map(block.sheet.label, top)))
        return cls(block, edges, tuple(down), tuple(across), is_whole)

    @cached_property
    def spelt(self) -> tuple[Names, Names]:
        """The row and column labels, with codes or abbreviations replaced by the full names."""
        rows = self.down
        columns = self.across
        if set(map(key, rows)) != set(map(key, columns)):
            columns = spelt_out(columns, rows) or columns
            if columns == self.across:
                rows = spelt_out(rows, columns) or rows
        exact = self.block.sheet.exact
        return Names("row", rows, exact=exact), Names("column", columns, exact=exact)

    @cached_property
    def alone(self) -> tuple[list[str], list[str]]:
        """The names that have only a row, and those that have only a column."""
        rows, columns = self.spelt
        senders = [name for name in rows.labels if name not in columns]
        receivers = [name for name in columns.labels if name not in rows]
        return senders, receivers

    @property
    def are_unrelated(self) -> bool:
        """Whether no row has a column, and this is not a chart from some plants to others."""
        senders, _ = self.alone
        are_distinct = len(set(self.down)) == len(self.down)
        could_be_chart = self.is_whole and are_distinct and len(self.down) != len(self.across) > 1
        return len(senders) == len(self.down) and "" not in self.down and not could_be_chart

    @property
    def last_are_alone(self) -> tuple[bool, bool]:
        """Whether the last row has no column, and whether the last column has no row."""
        rows, columns = self.spelt
        return rows.labels[-1] not in columns, columns.labels[-1] not in rows

    @cached_property
    def names(self) -> Labels:
        """All names, in the order of the rows. A triangle's first name may have only a column."""
        rows, columns = self.spelt
        _, receivers = self.alone
        first = [name for name in columns.labels[:1] if name not in rows]
        return tuple(dict.fromkeys([*first, *rows.labels, *receivers]))

    @cached_property
    def places(self) -> tuple[list[int], list[int]]:
        """The index in `names` of each row, and of each column."""
        compared = self.block.sheet.key
        index = {compared(name): place for place, name in enumerate(self.names)}
        rows, columns = ([index[compared(name)] for name in side.labels] for side in self.spelt)
        return rows, columns

    def check(self, body: Block, notation: Notation, role: str, ledger: Ledger) -> None:
        """Raise an `InputError` if a label is missing, repeated or misspelt."""
        top, left, row, column = self.edges
        height, width = self.block.shape
        for labels, cells in (
            (self.down, [(r, column) for r in range(top, height)]),
            (self.across, [(row, c) for c in range(left, width)]),
        ):
            if len(set(map(self.block.sheet.key, labels)) - {""}) < len(labels):
                self.block.distinct_names(cells)  # This points to the blank or the duplicate.
        self._tell_of_abbreviations(ledger.reading)
        if any(self.alone):
            values = body.kinds == WORD if notation.ratings else numbers_of(body, notation.decimal)
            self._refuse_slips(values)
            if role == "flow":  # A lost row of distances is reported later, as missing distances.
                self._check_rectangle(values, ledger)

    def labels_and_aliases(self, ledger: Ledger) -> tuple[Labels, Labels | None]:
        """Return the names to show, and any second names that other tables may use instead.

        If the matrix has both codes and names, the longer of the two are shown.
        """
        block = self.block
        top, left, row, column = self.edges
        rows, columns = self.places
        lines: list[tuple[list[int], Sequence[Cell], Block | None]]
        lines = [(rows, self.down, None), (columns, self.across, None)]
        for other in (each for each in range(left) if each != column):
            lines.append((rows, block.column(other)[top:], block.part(columns=[other])))
        for other in (each for each in range(top) if each != row):
            lines.append((columns, block.row(other)[left:], block.part([other])))

        aliases = None
        for places, names, cells in lines:
            second = None if aliases else self._second_names(places, names)
            aliases = aliases or second
            if cells:
                fate = "serve only as second names" if second else "were left out"
                text = f"{cells.where}: these labels beside the matrix {fate}."
                ledger.leave_out(cells, text)
        if not aliases:
            return self.names, None
        short, full = sorted((aliases, self.names), key=lambda names: len("".join(names)))
        return full, short

    def _second_names(self, places: list[int], cells: Sequence[Cell]) -> Labels | None:
        """Return a line's labels in the order of `names`, if they are other names for them."""
        by_place = dict(zip(places, map(label, cells), strict=True))
        second = tuple(by_place.get(place, name) for place, name in enumerate(self.names))
        keys = list(map(key, second))
        are_names = all(keys) and len(set(keys)) == len(keys)
        return second if are_names and keys != list(map(key, self.names)) else None

    def _tell_of_abbreviations(self, reading: Reading) -> None:
        """Report the first label that was replaced by a full name. Warn if that was a guess."""
        rows, columns = self.spelt
        for short, full in zip(self.down + self.across, rows.labels + columns.labels, strict=True):
            if short == full:
                continue
            message = (
                f"{self.block.name}: the row labels differ from the column labels. "
                f"{short!r} was taken as {full!r}."
            )
            if key(short) in key(full).replace(".", " ").split():  # as "1" is in "1. Saws"
                reading.note(message)
            else:
                reading.warn(message)
            return

    def _refuse_slips(self, values: Array) -> None:
        """Refuse an unmatched row and an unmatched column that may be one plant under two names.

        The signs are similar spelling, or a zero where the two cross on the diagonal.
        """
        rows, columns = self.spelt
        senders, receivers = self.alone
        pairs = list(lookalikes(senders + receivers))
        if len(rows) == len(columns):
            crossings = zip(rows.labels, columns.labels, values.diagonal(), strict=True)
            pairs += [(row, column) for row, column, value in crossings if not value]
        doubtful = [row for row, column in pairs if row in senders and column in receivers]
        if doubtful:
            row = self.edges.top + rows.labels.index(doubtful[0])
            # This lookup fails, with an error that suggests the nearest column label.
            columns.named(doubtful[0], self.block.place(row, self.edges.column))

    def _check_rectangle(self, values: Array, ledger: Ledger) -> None:
        """Refuse a chart that seems incomplete, or else warn of names that are on one side only."""
        senders, receivers = self.alone
        offsets = np.subtract.outer(*self.places)
        is_triangle = not (values[offsets > 0].any() and values[offsets < 0].any())
        if not (self.is_whole or is_triangle):
            self._refuse_if_incomplete(ledger)
        if is_triangle and len(senders) == len(receivers) == 1:
            return  # A triangle without its diagonal lacks one row and one column.

        details = []
        if senders:
            details.append(f"There is only a row for {listing(senders, 5)}.")
        if receivers:
            details.append(f"There is only a column for {listing(receivers, 5)}.")
        ledger.reading.warn(
            f"{self.block.name} is not square. {' '.join(details)} Each was read as a plant."
        )

    def _refuse_if_incomplete(self, ledger: Ledger) -> None:
        """Refuse a chart whose unmatched labels all come last, or include the first column."""
        rows, columns = self.spelt
        senders, receivers = self.alone
        top, left, row, column = self.edges
        if not senders and list(columns.labels[len(rows) :]) == receivers:
            cell = row, left + len(rows)
            cause = f"the column {receivers[0]!r} has no row"
        elif not receivers and list(rows.labels[len(columns) :]) == senders:
            cell = top + len(columns), column
            cause = f"the row {senders[0]!r} has no column"
        elif not senders and columns.labels[0] in receivers:  # Receivers usually come last.
            cell = row, left
            cause = f"the column {receivers[0]!r} has no row"
        else:
            return
        raise Fault(
            f"{self.block.place(*cell)}: {cause}. Add what is missing.",
            "If the chart is complete, write 'From \\ To' in its corner cell, or pick its range.",
            {"flow": ledger.selector(self.block)},
        )
