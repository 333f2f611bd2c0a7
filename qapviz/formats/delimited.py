"""CSV, TSV and their kin."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import chain
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.numerals import Cell
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import PlainRow, Sheet, check_extent

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
LONG_ROW = 30  # cells, from which reading in bulk pays


def read_delimited(text: str, name: str, reading: Reading) -> Sheet:
    lines = text.split("\n")
    while len(lines) > 1 and not lines[-1]:
        lines.pop()
    delimiter = reading.delimiter
    if hint := re.fullmatch(r'"?sep=([,;\t|])"?[,;\t|]*', lines[0]):  # as Excel writes it
        delimiter, lines[0] = delimiter or hint[1], ""
    delimiter = delimiter or _delimiter(lines)
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    else:
        middle = re.sub(r'"[^"]*"', "", lines[len(lines) // 2])
        check_extent(name, len(lines), 1 + middle.count(delimiter))
    reading.note(f"{name} is text, separated by {DELIMITERS[delimiter]}.")

    rows: list[Sequence[Cell] | PlainRow] = []
    plain, numbered = _plain_rows(lines, delimiter), enumerate(lines)
    remaining = (line for _, line in numbered)
    for index, line in numbered:
        try:
            rows.append(plain.get(index) or _split(line, remaining, delimiter))
        except csv.Error as error:
            raise InputError(
                f"{name}, row {len(rows) + 1}: a quotation mark is out of place, "
                f"or the file is cut short ({error})."
            ) from None
    return Sheet(name, rows, delimiter)


def _delimiter(lines: list[str]) -> str:
    """The first candidate that half of the lines have. Commas come late, as numbers have them."""
    filled = [line for line in lines[:200] if line.strip() and not line.startswith("#")]
    sample = [re.sub(r'"[^"]*"', "", line[:500]) for line in filled]
    for candidate in "\t;|,":
        having = sum(candidate in line for line in sample)
        if 2 * having >= len(sample) and having >= min(2, len(sample)):
            return candidate
    return " "


def _split(line: str, remaining: Iterator[str], delimiter: str) -> list[Cell]:
    """The cells of a line, and of the next ones if a quoted cell goes on there."""
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        line = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) if delimiter != " " else line
        record = (f"{each}\n" for each in chain([line], remaining))
        cells = next(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def _plain_rows(lines: list[str], delimiter: str) -> dict[int, PlainRow]:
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
    for (_, mark), found in kinds.items():
        values = _parsed(b"\n".join(rest for *_, rest in found), delimiter, mark)
        for (index, label, _), numbers in zip(found, values, strict=False):
            rows[index] = PlainRow(label, lines[index], delimiter, numbers, mark)
    return rows


def _parsed(text: bytes, delimiter: str, mark: str) -> Array:
    """No rows if any cell is not a finite number: cell by cell, the faulty one can be named."""
    import pandas as pd

    options: dict[str, Any] = {"header": None, "dtype": np.float64, "low_memory": False}
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"  # which later versions always are
    try:
        table = pd.read_csv(BytesIO(text), sep=delimiter, decimal=mark or ".", **options)
    except ValueError:
        return np.empty(0)
    values: Array = np.ascontiguousarray(table)
    return np.empty(0) if np.isinf(values).any() else values
