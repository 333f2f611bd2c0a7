"""Sheets of raw cells, and blocks of cells that remember their position in the file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import chain
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from qapviz.io.questions import Fault
from qapviz.io.tables.values import Cell, is_name, plain_number
from qapviz.model import Array, InputError, Labels, count, key, label
from qapviz.model.labels import exact_key
from qapviz.model.matrix import MAX_SIZE

MAX_COLUMNS = 2 * MAX_SIZE + 100  # leaves room for labels, totals and empty columns
MAX_CELLS = 3 * MAX_SIZE**2 + 100_000  # enough for a three-column list of all pairs

# The kinds of cell. A value is a number, or a placeholder such as a dash, NaN or an error.
BLANK, VALUE, WORD = range(3)

# Text that a spreadsheet would run as a formula in a CSV file, with any apostrophes before it.
LIKE_FORMULA = re.compile(r"'*[=+\-@]")

WALL_MARK = "#"  # in a floor plan

Position: TypeAlias = tuple[int, int]  # a row and a column, from 0


class Style(NamedTuple):
    """The parts of a cell's format that may affect its meaning."""

    struck: bool  # whether the text is struck out
    unit: str  # the unit that the number format shows, or ""


@dataclass
class NumberRow:
    """A long row of a text file, parsed in bulk. All cells but the first are numbers or blank."""

    first: str
    line: str
    delimiter: str
    values: Array  # the cells after the first, with NaN for a blank
    mark: str  # the decimal mark that occurs in the row, or ""

    def __len__(self) -> int:
        return 1 + self.values.size

    def __getitem__(self, column: int) -> str:
        if column == 0:
            return self.first
        if column < 4:  # The search for labels reads these in every row, so avoid a full split.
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
    title: str | None  # the sheet's name, in a file that can have several
    rows: Sequence[Row]
    delimiter: str | None = None  # set for a text file, whose rows can differ in length
    labelled: tuple[bool, bool] | None = None  # for a DataFrame or array: has header, has index
    merged: dict[Position, Position] = field(default_factory=dict)  # covered cell -> top left cell
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    styles: dict[Position, Style] = field(default_factory=dict)  # struck out, or showing a unit
    comments: dict[int, str] = field(default_factory=dict)  # of a text file, by row
    exact: bool = False  # whether letter case and spaces tell its names apart
    has_a_group_per_row: bool = False  # as in a file of shopping baskets
    is_unfinished: bool = False  # for a text file: whether its last line has no line ending
    hidden: bool = False
    doubt: str | None = None  # a warning to give if the sheet is used
    fault: str | None = None  # the error message, if the sheet could not be read
    exported_as: str | None = None  # the sheet's role, if unchanged since `Problem.export`
    _numbers: dict[str, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def name(self) -> str:
        return self.file if self.title is None else f"{self.file}, sheet {self.title!r}"

    @cached_property
    def kinds(self) -> Array:
        """The kind of each cell: `BLANK`, `VALUE` or `WORD`."""
        width = max(map(len, self.rows), default=0)
        check_extent(self.name, len(self.rows), width)
        kinds = np.zeros((len(self.rows), width), np.int8)
        for index in self._fill(kinds, kind_of):
            row = self.rows[index]
            assert isinstance(row, NumberRow)
            kinds[index, 0] = kind_of(row.first)
            kinds[index, 1 : len(row)] = ~np.isnan(row.values)  # True is VALUE, and False BLANK.
        return kinds

    def numbers(self, mark: str) -> Array:
        """The plain number in each cell, read with this decimal mark, and otherwise NaN."""
        if mark not in self._numbers:
            number = partial(plain_number, mark=mark)
            numbers = np.full(self.kinds.shape, np.nan)
            for index in self._fill(numbers, number):
                row = self.rows[index]
                assert isinstance(row, NumberRow)
                numbers[index, 0] = number(row.first)
                if row.mark in ("", mark):
                    numbers[index, 1 : len(row)] = row.values
            self._numbers[mark] = numbers
        return self._numbers[mark]

    def _fill(self, table: Array, function: Callable[[Cell], float]) -> list[int]:
        """Apply a function to the cells, once for each distinct one. Return the rows left to do.

        Those are the `NumberRow`s, which have been parsed already.
        """
        in_bulk = [index for index, row in enumerate(self.rows) if isinstance(row, NumberRow)]
        rows: list[Any] = list(self.rows)
        for index in in_bulk:
            rows[index] = ()
        lengths = np.fromiter(map(len, rows), int, len(rows))
        if lengths.any():
            results = map(cache(function), chain.from_iterable(rows))
            table[np.arange(table.shape[1]) < lengths[:, None]] = np.fromiter(results, table.dtype)
        return in_bulk

    @property
    def whole(self) -> "Block":
        height, width = self.kinds.shape
        return Block(self, range(height), range(width))

    def cell(self, row: int, column: int) -> Cell:
        try:
            return self.rows[row][column]
        except IndexError:
            return ""

    def label(self, cell: Cell) -> str:
        """Turn a cell into a name.

        In a CSV file, an apostrophe keeps a name such as "=A" from being run as a formula. That
        apostrophe is dropped. Workbooks do not need one, so their names are left as they are.
        """
        name = exact_key(cell) if self.exact else label(cell)
        if self.title is None and self.labelled is None and LIKE_FORMULA.match(name):
            return name.removeprefix("'")
        return name

    def key(self, name: Cell) -> str:
        """The form in which this sheet's names are compared."""
        return exact_key(name) if self.exact else key(name)


def kind_of(cell: Cell) -> int:
    if cell == "":
        return BLANK
    return WORD if is_name(cell) and not str(cell).startswith("=") else VALUE


def counted_cells(rows: int, columns: int) -> int:
    """Return a table's size for comparison with `MAX_CELLS`. A row counts as 3 cells or more."""
    return rows * max(columns, 3)


def check_extent(name: str, rows: int, columns: int) -> None:
    """Raise an `InputError` if a table of this size is too large to read."""
    if columns > MAX_COLUMNS or counted_cells(rows, columns) > MAX_CELLS:
        raise InputError(
            f"{name} is too large. It has at least {count(rows, 'row')} of up to {columns:,} "
            f"cells, and the limit is {MAX_SIZE:,} sites."
        )


def column_letters(column: int) -> str:
    """Convert a column index to spreadsheet letters: 0 is A, and 26 is AA."""
    before, last = divmod(column, 26)
    letter = chr(ord("A") + last)
    return column_letters(before - 1) + letter if before else letter


def column_index(letters: str) -> int:
    """Convert spreadsheet letters to a column index: A is 0, and AA is 26."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def parse_range(text: str) -> tuple[slice, slice] | None:
    """Return the rows and columns of a range such as B3:H9, $B$3:$H$9 or A:C, or else None."""
    corner = r"([A-Z]{1,3})([1-9]\d{0,8})?"
    match = re.fullmatch(f"{corner}:{corner}", text.strip().upper().replace("$", ""))
    if not match:
        return None
    left, right = sorted((column_index(match[1]), column_index(match[3])))
    top, bottom = sorted((int(match[2] or 1), int(match[4] or MAX_CELLS)))
    return slice(top - 1, bottom), slice(left, right + 1)


@dataclass(frozen=True, eq=False)
class Block:
    """A selection of a sheet's rows and columns. Methods take indices relative to the block."""

    sheet: Sheet
    rows: Sequence[int]
    columns: Sequence[int]

    @property
    def name(self) -> str:
        return self.sheet.name

    @property
    def where(self) -> str:
        """The file, the sheet and the range, for a message."""
        return f"{self.name}, {self.range}"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def range(self) -> str:
        """The block's range in spreadsheet notation, such as B3:H9."""
        first = column_letters(min(self.columns))
        last = column_letters(max(self.columns))
        return f"{first}{min(self.rows) + 1}:{last}{max(self.rows) + 1}"

    @cached_property
    def kinds(self) -> Array:
        return self.of(self.sheet.kinds)

    def of(self, table: Array) -> Array:
        """Return this block's part of an array that covers the sheet. It may be a view."""
        part: Array = table[_index(self.rows)][:, _index(self.columns)]
        return part

    def mark(self, table: Array) -> None:
        """Set this block's part of an array of truth values that covers the sheet."""
        rows = _index(self.rows)
        columns = _index(self.columns)
        if not isinstance(rows, slice) and not isinstance(columns, slice):
            rows = rows[:, None]
        table[rows, columns] = True

    def part(
        self,
        rows: slice | Sequence[int] = slice(None),
        columns: slice | Sequence[int] = slice(None),
    ) -> "Block":
        """Return the block made of some of this block's rows and columns."""
        return replace(self, rows=_chosen(self.rows, rows), columns=_chosen(self.columns, columns))

    def filled(self) -> "Block":
        """Return the block without its empty rows and columns."""
        rows = np.flatnonzero(self.kinds.any(axis=1)).tolist()
        columns = np.flatnonzero(self.kinds.any(axis=0)).tolist()
        return self if (len(rows), len(columns)) == self.shape else self.part(rows, columns)

    def lies_in(self, other: "Block") -> bool:
        return set(self.rows) <= set(other.rows) and set(self.columns) <= set(other.columns)

    def overlaps(self, other: "Block") -> bool:
        return (
            self.sheet is other.sheet
            and not set(self.columns).isdisjoint(other.columns)
            and not set(self.rows).isdisjoint(other.rows)
        )

    def cell(self, row: int, column: int) -> Cell:
        return self.sheet.cell(self.rows[row], self.columns[column])

    def shown(self, row: int, column: int) -> Cell:
        """Return what a spreadsheet shows here: the cell, or the merged cell that covers it."""
        position = self.rows[row], self.columns[column]
        return self.sheet.cell(*self.sheet.merged.get(position, position))

    def row(self, row: int) -> list[Cell]:
        cells = self.sheet.rows[self.rows[row]]
        length = len(cells)
        return [cells[column] if column < length else "" for column in self.columns]

    def column(self, column: int) -> list[Cell]:
        place = self.columns[column]
        rows = map(self.sheet.rows.__getitem__, self.rows)
        return [row[place] if place < len(row) else "" for row in rows]

    def text(self, row: int) -> str:
        """Return a row's cells joined into one line."""
        return label(" ".join(map(label, self.row(row))))

    def names(self, column: int) -> list[str]:
        """Return the name that each cell of a column shows, or "" for a blank."""
        cells = self.column(column)
        if self.sheet.merged:
            cells = [self.shown(row, column) for row in range(len(cells))]
        return list(map(cache(self.sheet.label), cells))

    def name_at(self, row: int, column: int) -> str:
        """Return a cell as a name, and refuse a blank."""
        name = self.sheet.label(self.shown(row, column))
        if not name:
            raise Fault(
                f"{self.place(row, column)}: a name is missing. Fill in this cell.",
                "If the name is a space, set the option exact_names.",
                {"exact_names": True},
            )
        return name

    def distinct_names(self, cells: Sequence[Position]) -> Labels:
        """Return the names in these cells, and refuse duplicates."""
        first_at: dict[str, Position] = {}
        names = tuple(self.name_at(*cell) for cell in cells)
        for name, cell in zip(names, cells, strict=True):
            first = first_at.setdefault(self.sheet.key(name), cell)
            if first != cell:
                other = self.place(*first).removeprefix(f"{self.name}, ")
                raise Fault(
                    f"{self.place(*cell)}: the label {name!r} is a duplicate of {other}. "
                    "Rename one of them.",
                    "If letter case or spaces tell them apart, set the option exact_names.",
                    {"exact_names": True},
                )
        return names

    def place(self, row: int, column: int) -> str:
        """Describe a cell's position for a message: "flow.csv, row 3, column 4 (cell D3)"."""
        row = self.rows[row] + 1
        column = self.columns[column]
        return f"{self.name}, row {row}, column {column + 1} (cell {column_letters(column)}{row})"

    def refuse(self, row: int, column: int, cause: str) -> NoReturn:
        """Raise an `InputError` that points to a cell."""
        raise InputError(f"{self.place(row, column)}: {cause}")

    def refuse_any(self, faulty: Array, cause: str) -> None:
        """Refuse the first cell that is True in `faulty`, if there is one."""
        if faulty.any():
            row, column = np.argwhere(faulty)[0]
            self.refuse(row, column, cause)


def _index(lines: Sequence[int]) -> slice | Array:
    if isinstance(lines, range) and lines.step == 1:
        return slice(lines.start, max(lines.start, lines.stop))
    return np.array(lines, int)


def _chosen(lines: Sequence[int], choice: slice | Sequence[int]) -> Sequence[int]:
    return lines[choice] if isinstance(choice, slice) else [lines[index] for index in choice]
