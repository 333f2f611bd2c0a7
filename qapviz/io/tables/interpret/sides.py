"""Matches the labels down the side of a matrix with those across its top."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block, Position
from qapviz.io.tables.find.shapes import without_direction
from qapviz.io.tables.interpret.edges import Edges
from qapviz.io.tables.interpret.names import lookalikes, names_in, spelt_out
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

    @cached_property
    def spelt(self) -> tuple[Names, Names]:
        """The row and column labels, with codes or abbreviations replaced by the full names."""
        rows = self.down
        columns = self.across
        if set(map(key, rows)) != set(map(key, columns)):
            columns = spelt_out(columns, rows) or columns
            if columns == self.across:
                rows = spelt_out(rows, columns) or rows
        return Names("row", rows), Names("column", columns)

    @cached_property
    def alone(self) -> tuple[list[str], list[str]]:
        """The names that have only a row, and those that have only a column."""
        rows, columns = self.spelt
        senders = [name for name in rows.labels if name not in columns]
        receivers = [name for name in columns.labels if name not in rows]
        return senders, receivers

    @property
    def last_are_alone(self) -> tuple[bool, bool]:
        """Whether the last row has no column, and whether the last column has no row."""
        rows, columns = self.spelt
        return rows.labels[-1] not in columns, columns.labels[-1] not in rows

    @property
    def diagonal(self) -> list[int]:
        """For each row, the column with the same label, or -1."""
        rows, columns = self.spelt
        return [columns.named(name, "") if name in columns else -1 for name in rows.labels]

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
        index = {key(name): place for place, name in enumerate(self.names)}
        rows, columns = self.spelt
        row_places = [index[key(name)] for name in rows.labels]
        column_places = [index[key(name)] for name in columns.labels]
        return row_places, column_places

    def checked(self, values: Array, role: str, reading: Reading) -> "Sides":
        """Return the sides of `values`, which may have lost their totals.

        Raise an `InputError` if a label is missing, repeated or misspelt.
        """
        top, left, row, column = self.edges
        height, width = values.shape
        down = self._labels_at([(top + r, column) for r in range(height)])
        across = self._labels_at([(row, left + c) for c in range(width)])
        sides = self
        if (down, across) != (self.down, self.across):
            sides = replace(self, down=down, across=across)

        sides._tell_of_abbreviations(reading)
        if any(sides.alone):
            sides._refuse_slips(values)
            if role == "flow":  # A lost row of distances is reported later, as missing distances.
                sides._check_rectangle(values, reading)
        return sides

    def labels_and_aliases(self) -> tuple[Labels, Labels | None]:
        """Return the names to show, and any second names that other tables may use instead.

        If the matrix has both codes and names, the longer of the two are shown.
        """
        block = self.block
        top, left, row, column = self.edges
        rows, columns = self.places
        lines = [(rows, self.down), (columns, self.across)]
        for other in range(left):
            if other != column:
                lines.append((rows, tuple(map(label, block.column(other)[top:]))))
        for other in range(top):
            if other != row:
                lines.append((columns, tuple(map(label, block.row(other)[left:]))))

        for places, cells in lines:
            by_place = dict(zip(places, cells, strict=False))
            second = tuple(by_place.get(place, name) for place, name in enumerate(self.names))
            keys = list(map(key, second))
            if all(keys) and len(set(keys)) == len(keys) and keys != list(map(key, self.names)):
                short, full = sorted((second, self.names), key=lambda names: len("".join(names)))
                return full, short
        return self.names, None

    def _labels_at(self, cells: list[Position]) -> Labels:
        names, _ = without_direction(names_in(self.block, cells))
        return tuple(names)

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

        The signs are similar spelling, a zero where the two cross on the diagonal, or that no row
        has a column at all.
        """
        rows, columns = self.spelt
        senders, receivers = self.alone
        pairs = list(lookalikes(senders + receivers))
        if len(rows) == len(columns):
            crossings = zip(rows.labels, columns.labels, values.diagonal(), strict=True)
            pairs += [(row, column) for row, column, value in crossings if not value]
        doubtful = [row for row, column in pairs if row in senders and column in receivers]
        if len(senders) == len(rows) and (len(rows) == len(columns) or not self.is_whole):
            doubtful += senders

        if doubtful:
            row = self.edges.top + rows.labels.index(doubtful[0])
            # This lookup fails, with an error that suggests the nearest column label.
            columns.named(doubtful[0], self.block.place(row, self.edges.column))

    def _check_rectangle(self, values: Array, reading: Reading) -> None:
        """Refuse a chart that seems cut short, or else warn of names that are on one side only."""
        senders, receivers = self.alone
        offsets = np.subtract.outer(*self.places)
        is_triangle = not (values[offsets > 0].any() and values[offsets < 0].any())
        if not (self.is_whole or is_triangle):
            self._refuse_if_cut_short()
        if is_triangle and len(senders) == len(receivers) == 1:
            return  # A triangle without its diagonal lacks one row and one column.

        details = []
        if senders:
            details.append(f"There is only a row for {listing(senders, 5)}.")
        if receivers:
            details.append(f"There is only a column for {listing(receivers, 5)}.")
        reading.warn(
            f"{self.block.name} is not square. {' '.join(details)} Each was read as a plant."
        )

    def _refuse_if_cut_short(self) -> None:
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
        self.block.refuse(
            *cell,
            f"{cause}. The table may be cut short. If it is complete, write 'From \\ To' in its "
            f"corner cell, or pick its range, {self.block.range}.",
        )
