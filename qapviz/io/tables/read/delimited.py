"""Reads CSV, TSV and other delimited text."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from qapviz.io.comments import without_comments
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import NumberRow, Row, Sheet, check_extent
from qapviz.io.tables.read.letter_pairs import read_letter_pairs
from qapviz.io.tables.values import Cell, as_cell
from qapviz.model import Array, InputError, key

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
LONG_ROW = 30  # Rows with more cells than this are faster to parse in bulk.

_LINKED_WORDS = re.compile(r"^(\S+) (?:--?|to) (\S+(?::? +[\d.]+)?)$")
_QUOTED = re.compile(r'(?<![^\n,;\t| ])"[^"]*(?:""[^"]*)*"')
_RULE = re.compile(r"[|+: ]*(?:-{3}|={3})[-=|+: ]*|```\w*")  # a rule or a code fence in Markdown


class _NumberLine(NamedTuple):
    """A line that is waiting to be parsed in bulk."""

    position: int
    first: str
    rest: bytes


def read_delimited(text: str, name: str, reading: Reading, one_column: bool = False) -> Sheet:
    """Split text into cells. With `one_column`, a space does not count as a delimiter."""
    lines = text.split("\n")
    while len(lines) > 1 and not lines[-1]:
        lines.pop()
    exact = bool(reading.exact_names)
    if not reading.delimiter and (sheet := read_letter_pairs(lines, name, exact)):
        return sheet

    delimiter = reading.delimiter
    if hint := re.fullmatch(r'"?sep=([,;\t|])"?[,;\t|]*', lines[0]):  # as Excel writes it
        delimiter = delimiter or hint[1]
        lines[0] = ""
    lines = ["" if _RULE.fullmatch(line) else line for line in lines]
    lines, comments = without_comments(lines)
    delimiter = delimiter or _delimiter(lines, "\t" if one_column else " ")
    if delimiter == " " and not reading.delimiter and (routes := _routes(lines)):
        lines = routes
        delimiter = "\t"
    elif delimiter == " ":
        lines = _unwrapped([line.strip() for line in lines])
    else:
        middle = re.sub(r'"[^"]*"', "", lines[len(lines) // 2])
        check_extent(name, len(lines), 1 + middle.count(delimiter))
    reading.note(f"{name} is text, separated by {DELIMITERS[delimiter]}.")

    rows = _rows(lines, name, delimiter, exact)
    _restore_corners(rows)
    is_unfinished = not text.endswith("\n")
    return Sheet(
        name, None, rows, delimiter, comments=comments, exact=exact, is_unfinished=is_unfinished
    )


def _rows(lines: list[str], name: str, delimiter: str, exact: bool) -> list[Row]:
    rows: list[Row] = []
    number_rows = {} if exact else _number_rows(lines, delimiter)
    numbered = enumerate(lines)
    remaining = (line for _, line in numbered)  # A cell of several lines advances the loop below.
    for index, line in numbered:
        try:
            rows.append(number_rows.get(index) or _split(line, remaining, delimiter, exact))
        except csv.Error as error:
            raise InputError(
                f"{name}, row {len(rows) + 1}: a quotation mark is out of place, or is never "
                f"closed ({error})."
            ) from None
    return rows


def _delimiter(lines: list[str], fallback: str) -> str:
    """Guess the delimiter: the first of tab, semicolon, bar and comma found in half of the lines.

    The comma is tried last, because numbers can contain commas.
    """
    head = "\n".join(line if '"' in line else line[:500] for line in lines[:200])
    if '"' in head:
        head = _QUOTED.sub("q", head)
    sample = [line for line in head.split("\n") if line.strip()]
    if not sample:
        return fallback
    commas = {line.count(",") for line in sample}
    has_regular_commas = len(commas) == 1 and min(commas) > 1

    # Titles and notes can outnumber a small table's rows, so a second pass leaves them out.
    tabular = [line for line in sample if re.search(r"[,;\t|]|\d\s+\d", line)]
    for counted in (sample, tabular):
        for candidate in "\t;|,":
            matches = sum(candidate in line for line in counted)
            if 2 * matches >= len(counted) and matches >= min(2, len(sample)):
                is_inside_cells = has_regular_commas and candidate not in sample[0]
                return "," if is_inside_cells else candidate
    return fallback


def _routes(lines: list[str]) -> list[str] | None:
    """Rewrite lines such as "Saw -> Paint: 5" or "Saw to Paint" as a route, a tab and an amount.

    The result is None unless every line is like that.
    """
    lines = [_LINKED_WORDS.sub(r"\1 > \2", line.strip()) for line in lines]
    filled = [line for line in lines if line]
    if not filled or not all(re.search(r"\S *(?:[-=]?>|→) *\S", line) for line in filled):
        return None
    # "Saw > Bay 5" has no amount, so every line must have a word more at its end than at its start.
    stops = [re.split(r"[-=]?>|→", line) for line in filled]
    are_longer = all(len(each[-1].split()) > len(each[0].split()) for each in stops)
    amount = re.compile(r"(?:: *| +)([\d.]+)$" if are_longer else r": *([\d.]+)$")
    return (
        [amount.sub(r"\t\1", line) for line in lines] if all(map(amount.search, filled)) else lines
    )


def _unwrapped(lines: list[str]) -> list[str]:
    """Rejoin the rows of a matrix that follows its size and wraps anywhere, as in QAPLIB."""
    size, *rest = [line for line in lines if line] or [""]
    if not re.fullmatch("[1-9][0-9]{0,3}", size) or len(rest) <= int(size):
        return lines
    n = int(size)
    cells = " ".join(rest).split()
    if len(cells) != n * n:
        return lines
    return [size, *(" ".join(cells[start : start + n]) for start in range(0, n * n, n))]


def _restore_corners(rows: list[Row]) -> None:
    """Insert the empty corner cell that R and `print` leave out of a matrix's header.

    For example, the header "a b" above the rows "a 0 1" and "b 2 0" is moved one cell to the right.
    """
    if len(set(map(len, rows))) == 1:
        return
    filled = [i for i, row in enumerate(rows) if len(row) > 1 or (row and row[0] != "")]
    for place, index in enumerate(filled[:-1]):
        header = rows[index]
        if len(rows[filled[place + 1]]) == len(header):
            continue
        below = [rows[i] for i in filled[place + 1 : place + 1 + len(header)]]
        if max(map(len, below)) == len(header) + 1 == len(below) + 1:
            cells = [header[column] for column in range(len(header))]
            if set(map(key, cells)) == {key(row[0]) for row in below}:
                rows[index] = ["", *cells]


def _split(line: str, remaining: Iterator[str], delimiter: str, exact: bool) -> list[Cell]:
    """Split a line into cells. A quoted cell may continue on the `remaining` lines."""
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        if delimiter != " ":  # The csv module rejects spaces after a closing quotation mark.
            line = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)
        record = (f"{each}\n" for each in chain([line], remaining))
        skip = not exact or delimiter == " "
        cells = next(csv.reader(record, delimiter=delimiter, skipinitialspace=skip, strict=True))
    if exact:
        return [as_cell(cell, exact) for cell in cells]
    return [cell.strip() for cell in cells]


def _number_rows(lines: list[str], delimiter: str) -> dict[int, NumberRow]:
    """Parse the long lines of plain numbers in bulk, and return them by line index.

    Lines with the same width and decimal mark are parsed together.
    """
    groups: dict[tuple[int, str], list[_NumberLine]] = defaultdict(list)
    separator = delimiter.encode()
    for index, line in enumerate(lines):
        if len(line) < 2 * LONG_ROW or delimiter == " ":
            continue
        first, _, rest = line.encode().partition(separator)
        name = re.fullmatch(r'"([^"]*)"|([^"]*)', first.decode())
        marks = "".join(mark for mark in ".," if mark != delimiter and mark.encode() in rest)
        if not name or len(marks) > 1:
            continue
        if rest.translate(None, b"0123456789+-eE.," + separator):  # has other characters
            continue
        width = int(np.count_nonzero(np.frombuffer(rest, np.uint8) == separator[0])) + 1
        if width > LONG_ROW:
            groups[width, marks].append(_NumberLine(index, name[0].strip('"').strip(), rest))

    rows = {}
    for (width, mark), group in groups.items():
        cells = separator.join([*(each.rest for each in group), b""])
        values = _parsed(cells, delimiter, mark).reshape(-1, width)
        for (index, label, _), numbers in zip(group, values, strict=False):
            rows[index] = NumberRow(label, lines[index], delimiter, numbers, mark)
    return rows


def _parsed(cells: bytes, delimiter: str, mark: str) -> Array:
    """Parse cells as one long column, which pandas does faster than a wide table.

    The result is empty if any cell is neither blank nor a finite number. The rows are then read
    cell by cell, so that the error can point to the faulty cell.
    """
    import pandas as pd

    options: dict[str, Any] = {
        "names": [0],
        "sep": "@",
        "lineterminator": delimiter,
        "skip_blank_lines": False,
    }
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"  # Later versions always parse this way.
    try:
        table = pd.read_csv(BytesIO(cells), decimal=mark or ".", dtype=np.float64, **options)
    except ValueError:
        return np.empty(0)
    values: Array = table[0].to_numpy()
    return np.empty(0) if np.isinf(values).any() else values
