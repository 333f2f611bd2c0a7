"""CSV, TSV and their kin."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from typing import Any

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import NumberRow, Row, Sheet, check_extent
from qapviz.io.tables.values import Cell
from qapviz.model import Array, InputError, key

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
LONG_ROW = 30  # cells, from which reading in bulk pays

_QUOTED = re.compile(r'(?<![^\n,;\t| ])"[^"]*(?:""[^"]*)*"')
_RULE = re.compile(r"[|+: ]*(?:-{3}|={3})[-=|+: ]*|```\w*")  # of a table in Markdown


def read_delimited(text: str, name: str, reading: Reading) -> Sheet:
    if text.startswith("%%MatrixMarket"):  # whose line of sizes looks like an entry
        raise InputError(f"{name} is a Matrix Market file. Read it with scipy.io.mmread.")
    lines = text.split("\n")
    while len(lines) > 1 and not lines[-1]:
        lines.pop()
    delimiter = reading.delimiter
    if hint := re.fullmatch(r'"?sep=([,;\t|])"?[,;\t|]*', lines[0]):  # as Excel writes it
        delimiter = delimiter or hint[1]
        lines[0] = ""
    lines = ["" if _RULE.fullmatch(line) else line for line in lines]
    delimiter = delimiter or _delimiter(lines)
    if delimiter == " ":
        lines = _unwrapped([line.strip() for line in lines])
    else:
        middle = re.sub(r'"[^"]*"', "", lines[len(lines) // 2])
        check_extent(name, len(lines), 1 + middle.count(delimiter))
    reading.note(f"{name} is text, separated by {DELIMITERS[delimiter]}.")

    rows: list[Row] = []
    plain = _number_rows(lines, delimiter)
    numbered = enumerate(lines)
    remaining = (line for _, line in numbered)
    for index, line in numbered:
        try:
            rows.append(plain.get(index) or _split(line, remaining, delimiter))
        except csv.Error as error:
            raise InputError(
                f"{name}, row {len(rows) + 1}: a quotation mark is out of place, "
                f"or the file is cut short ({error})."
            ) from None
    _restore_corners(rows)
    return Sheet(name, None, rows, delimiter)


def _delimiter(lines: list[str]) -> str:
    """The first candidate that half of the lines have. Commas come late, as numbers have them."""
    head = "\n".join(line if '"' in line else line[:500] for line in lines[:200])
    unquoted = (_QUOTED.sub("q", head) if '"' in head else head).split("\n")
    sample = [line for line in unquoted if line.strip() and not re.match("#(?![,;\t|])", line)]
    tabular = [line for line in sample if re.search(r"[,;\t|]|\d\s+\d", line)]
    for lines_that_count in (sample, tabular):  # titles and notes can outnumber a small table
        for candidate in "\t;|,":
            having = sum(candidate in line for line in lines_that_count)
            if 2 * having >= len(lines_that_count) and having >= min(2, len(sample)) > 0:
                commas = {line.count(",") for line in sample}
                inside_cells = candidate not in sample[0] and len(commas) == 1 and min(commas) > 1
                return "," if inside_cells else candidate
    return " "


def _unwrapped(lines: list[str]) -> list[str]:
    """A matrix after its size may break its rows anywhere, as QAPLIB's do."""
    size, *rest = [line for line in lines if line] or [""]
    if not re.fullmatch("[1-9][0-9]{0,3}", size) or len(rest) <= int(size):
        return lines
    n = int(size)
    cells = " ".join(rest).split()
    if len(cells) != n * n:
        return lines
    return [size, *(" ".join(cells[start : start + n]) for start in range(0, n * n, n))]


def _restore_corners(rows: list[Row]) -> None:
    """R and `print` begin a header right above the rows' labels. Move it over the values."""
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


def _split(line: str, remaining: Iterator[str], delimiter: str) -> list[Cell]:
    """The cells of a line, and of the next ones if a quoted cell goes on there."""
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        line = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) if delimiter != " " else line
        record = (f"{each}\n" for each in chain([line], remaining))
        cells = next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def _number_rows(lines: list[str], delimiter: str) -> dict[int, NumberRow]:
    """The long lines of bare numbers, by their index. pandas parses those of one kind at once."""
    kinds: dict[tuple[int, str], list[tuple[int, str, bytes]]] = defaultdict(list)
    separator = delimiter.encode()
    for index, line in enumerate(lines):
        if len(line) < 2 * LONG_ROW or delimiter == " ":
            continue
        first, _, rest = line.encode().partition(separator)
        name = re.fullmatch(r'"([^"]*)"|([^"]*)', first.decode())
        marks = "".join(mark for mark in ".," if mark != delimiter and mark.encode() in rest)
        if name and len(marks) < 2 and not rest.translate(None, b"0123456789+-eE.," + separator):
            width = int(np.count_nonzero(np.frombuffer(rest, np.uint8) == separator[0])) + 1
            if width > LONG_ROW:
                kinds[width, marks].append((index, (name[1] or name[2] or "").strip(), rest))
    rows = {}
    for (width, mark), found in kinds.items():
        column = separator.join([*(rest for *_, rest in found), b""])
        values = _parsed(column, delimiter, mark).reshape(-1, width)
        for (index, label, _), numbers in zip(found, values, strict=False):
            rows[index] = NumberRow(label, lines[index], delimiter, numbers, mark)
    return rows


def _parsed(cells: bytes, delimiter: str, mark: str) -> Array:
    """The cells as one long column, which pandas parses faster than a wide table.

    Nothing if any is not a finite number: cell by cell, the faulty one can be named.
    """
    import pandas as pd

    options: dict[str, Any] = {
        "names": [0],
        "sep": "@",
        "lineterminator": delimiter,
        "skip_blank_lines": False,
    }
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"  # which later versions always are
    try:
        table = pd.read_csv(BytesIO(cells), decimal=mark or ".", dtype=np.float64, **options)
    except ValueError:
        return np.empty(0)
    values: Array = table[0].to_numpy()
    return np.empty(0) if np.isinf(values).any() else values
