"""Cells as a file has them, and blocks of those cells that know where they came from."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, NoReturn, TypeAlias

import numpy as np

from qapviz.io.tables.values import Cell, is_name
from qapviz.model import Array, InputError, label
from qapviz.model.matrix import MAX_SIZE

MAX_COLUMNS = 2 * MAX_SIZE + 100  # leaves room for labels, totals and empty columns
MAX_CELLS = 3 * MAX_SIZE**2 + 100_000  # a list of all pairs

# The kinds of cell. A value is a number, or what stands in for one: a dash, NaN, an error.
BLANK, VALUE, WORD = range(3)

# What a spreadsheet would run in a CSV file, also after it has taken apostrophes off the front.
LIKE_FORMULA = re.compile(r"'*[=+\-@]")

Position: TypeAlias = tuple[int, int]  # a row and a column, from 0


class Style(NamedTuple):
    struck: bool
    unit: str  # that the number format shows, if any


@dataclass
class NumberRow:
    """A long row of a text file that has only bare numbers after its first cell, read in bulk."""

    first: str
    line: str
    delimiter: str
    values: Array  # of the rest; NaN where blank
    mark: str  # the decimal mark that it has, if any

    def __len__(self) -> int:
        return 1 + self.values.size

    def __getitem__(self, column: int) -> str:
        if column == 0:
            return self.first
        if column < 4:  # what the search for labels looks at, in every row
            return self.line.split(self.delimiter, 4)[column]
        return self._cells[column]

    @cached_property
    def _cells(self) -> list[str]:
        return self.line.split(self.delimiter)


Row: TypeAlias = Sequence[Cell] | NumberRow


@dataclass(eq=False)
class Sheet:
    """All rows of a text file, a worksheet or an array. Text is stripped, and a blank is ""."""

    file: str
    title: str | None  # within a file of several sheets
    rows: Sequence[Row]
    delimiter: str | None = None  # of a text file, whose rows can differ in length
    labelled: tuple[bool, bool] | None = None  # of a DataFrame: has a header, has an index
    merged: dict[Position, Position] = field(default_factory=dict)  # to the cell that covers it
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    styles: dict[Position, Style] = field(default_factory=dict)  # only those that say anything
    hidden: bool = False
    doubt: str | None = None  # a warning that is due if the sheet is used
    fault: str | None = None  # why it has no rows, if it could not be read
    exported_as: str | None = None  # its role, if it is just as `Problem.export` wrote it

    @property
    def name(self) -> str:
        return self.file if self.title is None else f"{self.file}, sheet {self.title!r}"

    @cached_property
    def kinds(self) -> Array:
        """The kind of each cell."""
        width = max(map(len, self.rows), default=0)
        check_extent(self.name, len(self.rows), width)
        kinds = np.zeros((len(self.rows), width), np.int8)
        for flags, row in zip(kinds, self.rows, strict=True):
            if isinstance(row, NumberRow):
                flags[0], flags[1 : len(row)] = kind_of(row.first), ~np.isnan(row.values)
            elif row:
                flags[: len(row)] = [kind_of(cell) for cell in row]
        return kinds

    @property
    def whole(self) -> "Block":
        return Block(self, *map(range, self.kinds.shape))

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        try:
            return cells[column]
        except IndexError:
            return ""


def kind_of(cell: Cell) -> int:
    if cell == "":
        return BLANK
    return WORD if is_name(cell) and not str(cell).startswith("=") else VALUE


def counted_cells(rows: int, columns: int) -> int:
    """What a table counts as against `MAX_CELLS`. No row counts as less than a list's three."""
    return rows * max(columns, 3)


def check_extent(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or counted_cells(rows, columns) > MAX_CELLS:
        raise InputError(
            f"{name} has {rows:,} rows or more, of up to {columns:,} cells, "
            f"and the limit is {MAX_SIZE:,} sites."
        )


def column_letters(column: int) -> str:
    """A column from 0, as a spreadsheet calls it."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    return sum(26**i * (ord(c) - ord("A") + 1) for i, c in enumerate(letters.upper()[::-1])) - 1


def parse_range(text: str) -> tuple[slice, slice] | None:
    """The rows and the columns of a range such as B3:H9, $B$3:$H$9 or A:C."""
    corner = r"([A-Z]{1,3})([1-9]\d{0,8})?"
    match = re.fullmatch(f"{corner}:{corner}", text.strip().upper().replace("$", ""))
    if not match:
        return None
    left, right = sorted(map(column_index, match.group(1, 3)))
    top, bottom = sorted((int(match[2] or 1), int(match[4] or MAX_CELLS)))
    return slice(top - 1, bottom), slice(left, right + 1)


@dataclass(frozen=True, eq=False)
class Block:
    """Some of a sheet's rows and columns. Its methods count within the block."""

    sheet: Sheet
    rows: Sequence[int]
    columns: Sequence[int]

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def range(self) -> str:
        first = column_letters(min(self.columns))
        last = column_letters(max(self.columns))
        return f"{first}{min(self.rows) + 1}:{last}{max(self.rows) + 1}"

    @cached_property
    def kinds(self) -> Array:
        kinds: Array = self.sheet.kinds[np.array(self.rows, int)][:, np.array(self.columns, int)]
        return kinds

    def part(
        self,
        rows: slice | Sequence[int] = slice(None),
        columns: slice | Sequence[int] = slice(None),
    ) -> "Block":
        return replace(self, rows=_chosen(self.rows, rows), columns=_chosen(self.columns, columns))

    def filled(self) -> "Block":
        """Without its empty rows and columns."""
        rows, columns = (np.flatnonzero(self.kinds.any(axis=axis)).tolist() for axis in (1, 0))
        return self if (len(rows), len(columns)) == self.shape else self.part(rows, columns)

    def lies_in(self, other: "Block") -> bool:
        return set(self.rows) <= set(other.rows) and set(self.columns) <= set(other.columns)

    def overlaps(self, other: "Block") -> bool:
        sides = ((self.columns, other.columns), (self.rows, other.rows))
        return self.sheet is other.sheet and all(
            set(ours).intersection(theirs) for ours, theirs in sides
        )

    def cell(self, row: int, column: int) -> Cell:
        return self.sheet.cell(self.rows[row], self.columns[column])

    def shown(self, row: int, column: int) -> Cell:
        """What a spreadsheet shows there: the cell, or the merged cell that covers it."""
        position = self.rows[row], self.columns[column]
        return self.sheet.cell(*self.sheet.merged.get(position, position))

    def row(self, row: int) -> list[Cell]:
        return [self.sheet.cell(self.rows[row], column) for column in self.columns]

    def column(self, column: int) -> list[Cell]:
        return [self.sheet.cell(row, self.columns[column]) for row in self.rows]

    def text(self, row: int) -> str:
        """A row's cells as one line."""
        return label(" ".join(map(label, self.row(row))))

    def name_at(self, row: int, column: int) -> str:
        """A cell as a name. An apostrophe that keeps a CSV cell from running is dropped."""
        name = label(self.shown(row, column))
        if not name:
            self.refuse(row, column, "a name is missing here.")
        if self.sheet.title is None and LIKE_FORMULA.match(name):  # A workbook needs none.
            return name.removeprefix("'")
        return name

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file, both by numbers and as a spreadsheet says it."""
        row = self.rows[row] + 1
        column = self.columns[column]
        return f"{self.name}, row {row}, column {column + 1} (cell {column_letters(column)}{row})"

    def refuse(self, row: int, column: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(row, column)}: {cause}")


def _chosen(lines: Sequence[int], choice: slice | Sequence[int]) -> Sequence[int]:
    return lines[choice] if isinstance(choice, slice) else [lines[index] for index in choice]
