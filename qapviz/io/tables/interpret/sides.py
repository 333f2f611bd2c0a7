"""The labels down the side of a matrix and across its top, and which goes with which."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block
from qapviz.io.tables.find.shapes import without_direction
from qapviz.io.tables.interpret.edges import Edges
from qapviz.io.tables.interpret.names import lookalikes, names_in, spelt_out
from qapviz.model import Array, Labels, Names, key, label, listing


@dataclass(frozen=True)
class Sides:
    """In a from-to chart, what only sends needs no column, and what only receives needs no row."""

    block: Block
    edges: Edges
    down: Labels  # as they are written
    across: Labels
    is_whole: bool  # whether the table or the user vouches that no row or column is lost

    @cached_property
    def spelt(self) -> tuple[Names, Names]:
        """Both sides, with any codes or abbreviations on one spelt as on the other."""
        rows = self.down
        columns = self.across
        if set(map(key, rows)) != set(map(key, columns)):
            columns = spelt_out(columns, rows) or columns
            rows = rows if columns != self.across else spelt_out(rows, columns) or rows
        return Names("row", rows), Names("column", columns)

    @cached_property
    def alone(self) -> tuple[list[str], list[str]]:
        """The names that have only a row, and those that have only a column."""
        rows, columns = self.spelt
        senders = [name for name in rows.labels if name not in columns]
        return senders, [name for name in columns.labels if name not in rows]

    @property
    def last_are_alone(self) -> tuple[bool, bool]:
        rows, columns = self.spelt
        return rows.labels[-1] not in columns, columns.labels[-1] not in rows

    @property
    def diagonal(self) -> list[int]:
        """Each row's own column, or -1."""
        rows, columns = self.spelt
        return [columns.named(name, "") if name in columns else -1 for name in rows.labels]

    @cached_property
    def names(self) -> Labels:
        """All of them. A triangle's first name may have only a column."""
        rows, columns = self.spelt
        first = [name for name in columns.labels[:1] if name not in rows]
        return tuple(dict.fromkeys([*first, *rows.labels, *self.alone[1]]))

    @cached_property
    def places(self) -> list[list[int]]:
        """Where each row, and each column, is among all names."""
        index = {key(name): place for place, name in enumerate(self.names)}
        return [[index[key(name)] for name in side.labels] for side in self.spelt]

    def checked(self, values: Array, role: str, reading: Reading) -> "Sides":
        """The sides of these values, unless a label is missing, repeated or misspelt."""
        top, left, row, column = self.edges
        down = names_in(self.block, [(top + r, column) for r in range(values.shape[0])])
        across = names_in(self.block, [(row, left + c) for c in range(values.shape[1])])
        down, across = (tuple(without_direction(side)[0]) for side in (down, across))
        sides = (
            self
            if (down, across) == (self.down, self.across)
            else replace(self, down=down, across=across)
        )
        full = (*sides.spelt[0].labels, *sides.spelt[1].labels)
        for short, name in [p for p in zip(down + across, full, strict=True) if p[0] != p[1]][:1]:
            is_code = key(short) in key(name).replace(".", " ").split()
            (reading.note if is_code else reading.warn)(
                f"{self.block.name}: its labels differ on the two sides. "
                f"{short!r} was taken as {name!r}."
            )
        if any(sides.alone):
            sides._refuse_slips(values)
            if role == "flow":  # a lost row of distances shows by the gaps
                sides._check_rectangle(values, reading)
        return sides

    def labels_and_aliases(self) -> tuple[Labels, Labels | None]:
        """Of a code and a name, the longer is shown, and other tables may use either."""
        block = self.block
        top, left, row, column = self.edges
        rows, columns = self.places
        seconds = [(rows, self.down), (columns, self.across)]
        seconds += [
            (rows, tuple(map(label, block.column(c)[top:]))) for c in range(left) if c != column
        ]
        seconds += [
            (columns, tuple(map(label, block.row(r)[left:]))) for r in range(top) if r != row
        ]
        for places, cells in seconds:
            others = dict(zip(places, cells, strict=False))
            second = tuple(others.get(place, name) for place, name in enumerate(self.names))
            keys = list(map(key, second))
            if all(keys) and len(set(keys)) == len(keys) and keys != list(map(key, self.names)):
                short, full = sorted((second, self.names), key=lambda names: len("".join(names)))
                return full, short
        return self.names, None

    def _refuse_slips(self, values: Array) -> None:
        """A row and a column with no counterparts may be one plant under two names."""
        rows, columns = self.spelt
        senders, receivers = self.alone
        doubtful = [
            a for a, b in lookalikes(senders + receivers) if a in senders and b in receivers
        ]
        if len(rows) == len(columns):
            crossings = zip(rows.labels, columns.labels, values.diagonal(), strict=True)
            doubtful += [a for a, b, x in crossings if a in senders and b in receivers and not x]
        if len(senders) == len(rows) and (len(rows) == len(columns) or not self.is_whole):
            doubtful += senders
        for name in doubtful[:1]:
            row = self.edges.top + rows.labels.index(name)
            columns.named(name, self.block.place(row, self.edges.column))

    def _check_rectangle(self, values: Array, reading: Reading) -> None:
        rows, columns = self.spelt
        senders, receivers = self.alone
        offsets = np.subtract.outer(*self.places)
        is_triangle = not (values[offsets > 0].any() and values[offsets < 0].any())
        top, left, row, column = self.edges
        cut = None
        if not senders and list(columns.labels[len(rows) :]) == receivers:
            cut = row, left + len(rows), f"the column {receivers[0]!r} has no row"
        elif not receivers and list(rows.labels[len(columns) :]) == senders:
            cut = top + len(columns), column, f"the row {senders[0]!r} has no column"
        elif not senders and columns.labels[0] in receivers:  # where no receiver would stand
            cut = row, left, f"the column {receivers[0]!r} has no row"
        if cut and not (self.is_whole or is_triangle):
            self.block.refuse(
                *cut[:2],
                f"{cut[2]}. The table may be cut short. If that is a plant, write 'From \\ To' in "
                f"the corner, or pick the range, {self.block.range}.",
            )
        if not (is_triangle and len(senders) == len(receivers) == 1):
            lacks = ((senders, "only a row"), (receivers, "only a column"))
            which = "; ".join(f"{listing(names, 5)}: {what}" for names, what in lacks if names)
            reading.warn(f"{self.block.name} is not square ({which}). Each was taken as a plant.")
