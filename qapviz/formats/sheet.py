"""Cells as a file has them, and blocks of those cells that know where they came from."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.numerals import DASHES, Cell, fault, parse
from qapviz.formats.reading import Reading
from qapviz.labels import label
from qapviz.tables import MAX_SIZE

MAX_COLUMNS = 2 * MAX_SIZE + 100  # leaves room for labels, totals and empty columns
MAX_CELLS = 3 * MAX_SIZE**2 + 100_000  # a list of all pairs


@dataclass
class PlainRow:
    """A long row of a text file that has only bare numbers after its first cell, read in bulk."""

    first: str
    line: str
    delimiter: str
    values: Array  # of the rest; NaN where blank
    mark: str  # the decimal mark that it has, if any

    def __len__(self) -> int:
        return 1 + len(self.values)

    def __getitem__(self, column: int) -> str:
        if column == 0:
            return self.first
        if column < 3:  # what finding the table looks at, in every row
            return self.line.split(self.delimiter, 3)[column]
        return self._cells[column]

    @cached_property
    def _cells(self) -> list[str]:
        return self.line.split(self.delimiter)


@dataclass
class Sheet:
    """All rows of a file or a worksheet. Text is stripped, and a blank cell is ""."""

    name: str
    rows: list[Sequence[Cell] | PlainRow]
    delimiter: str | None = None  # of a text file, whose rows can differ in length
    labelled: tuple[bool, bool] | None = None  # of a DataFrame: has a header, has an index

    def filled(self) -> Array:
        """Which cells are not blank."""
        width = max(map(len, self.rows), default=0)
        check_extent(self.name, len(self.rows), width)
        filled = np.zeros((len(self.rows), width), bool)
        for flags, row in zip(filled, self.rows, strict=True):
            if isinstance(row, PlainRow):
                flags[0], flags[1 : len(row)] = row.first != "", ~np.isnan(row.values)
            else:
                flags[: len(row)] = [cell != "" for cell in row]
        return filled

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""


def check_extent(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * max(columns, 3) > MAX_CELLS:
        raise InputError(
            f"{name} has {rows:,} rows or more, of up to {columns:,} cells, "
            f"and the limit is {MAX_SIZE:,} sites."
        )


@dataclass(frozen=True)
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

    def part(self, rows: slice = slice(None), columns: slice | list[int] = slice(None)) -> "Block":
        kept = (
            self.columns[columns]
            if isinstance(columns, slice)
            else [self.columns[c] for c in columns]
        )
        return replace(self, rows=self.rows[rows], columns=kept)

    def cell(self, row: int, column: int) -> Cell:
        return self.sheet.cell(self.rows[row], self.columns[column])

    def row(self, row: int) -> list[Cell]:
        return [self.sheet.cell(self.rows[row], column) for column in self.columns]

    def column(self, column: int) -> list[Cell]:
        return [self.sheet.cell(row, self.columns[column]) for row in self.rows]

    def name_at(self, row: int, column: int) -> str:
        """A cell as a name. The apostrophe that keeps a name from being a formula is dropped."""
        name = label(self.cell(row, column))
        if not name:
            self.refuse(row, column, "a name is missing here.")
        return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name

    def place(self, row: int, column: int) -> str:
        """Where a cell is in the file, both by numbers and as a spreadsheet says it."""
        row, column = self.rows[row] + 1, self.columns[column] + 1
        letters, rest = "", column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.name}, row {row}, column {column} (cell {letters}{row})"

    def refuse(self, row: int, column: int, cause: str) -> NoReturn:
        raise InputError(f"{self.place(row, column)}: {cause}")

    def numbers(self, reading: Reading) -> tuple[Array, Array]:
        """The values, with 0 for a blank or a dash, and where those blanks are."""
        mark = reading.decimal or self._decimal_mark(reading)
        values = np.empty(self.shape)
        after_first = np.array(self.columns, int) - 1
        for r, index in enumerate(self.rows):
            row, slow = self.sheet.rows[index], range(len(self.columns))
            if isinstance(row, PlainRow) and row.mark in ("", mark) and self.columns[-1] < len(row):
                values[r], slow = row.values[after_first], range(int(self.columns[0] == 0))
            values[r, : len(slow)] = [self._number(r, c, mark) for c in slow]
        blank = np.isnan(values)
        values[blank] = 0
        if (
            values.size and max(values.max(), -values.min()) >= 2**53
        ):  # where floats would drop digits
            exact = [
                [self._number(r, c, mark) for c in range(self.shape[1])]
                for r in range(self.shape[0])
            ]
            return np.where(blank, 0, np.array(exact, object)), blank
        return values, blank

    def _number(self, row: int, column: int, mark: str) -> Any:
        cell = self.cell(row, column)
        if (
            cell == ""
            or cell in DASHES
            or (cell in ("x", "X") and row == column < self.shape[1] > 1)
        ):
            return math.nan
        value = parse(cell, mark) if isinstance(cell, str) else cell
        if value is None or not math.isfinite(value):
            self.refuse(row, column, f"{str(cell)[:40]!r} {fault(cell, mark)}")
        return value

    def _decimal_mark(self, reading: Reading) -> str:
        """The mark that the first unambiguous number shows."""
        doubt = None
        for row, column, text in self._marked_texts():
            by_point, by_comma = parse(text, "."), parse(text, ",")
            if (by_point is None) != (by_comma is None):
                if by_point is None:
                    reading.note(f"{self.name} has decimal commas.")
                return "," if by_point is None else "."
            if by_point != by_comma and not (self.sheet.delimiter == "," and "." in text):
                doubt = doubt or (row, column, f"{text!r} could be {by_point} or {by_comma}")
        if doubt and self.sheet.delimiter == ",":
            reading.warn(
                f"{self.place(*doubt[:2])}: {doubt[2]}. The commas were taken to separate "
                "thousands; if they are decimal commas, set the option decimal to ','."
            )
        elif doubt:
            self.refuse(
                *doubt[:2], f"it is ambiguous: {doubt[2]}. Set the option decimal to '.' or ','."
            )
        return "."

    def _marked_texts(self) -> Iterator[tuple[int, int, str]]:
        for r, index in enumerate(self.rows):
            row = self.sheet.rows[index]
            bare = isinstance(row, PlainRow) and not row.mark
            for c in range(int(self.columns[0] == 0) if bare else len(self.columns)):
                cell = self.cell(r, c)
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    yield r, c, cell
