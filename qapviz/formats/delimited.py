"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from qapviz.errors import InputError
from qapviz.formats.numerals import Cell
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import PlainRow, Sheet, check_extent

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
LONG_ROW = 30  # cells, from which reading in bulk pays


def read_delimited(text: str, name: str, reading: Reading) -> Sheet:
    lines = text.rstrip("\n").split("\n")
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
    remaining = iter(lines)
    for line in remaining:
        try:
            rows.append(_plain(line, delimiter) or _split(line, remaining, delimiter))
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


def _plain(line: str, delimiter: str) -> PlainRow | None:
    if len(line) < 2 * LONG_ROW or delimiter == " ":
        return None
    first, _, rest = line.partition(delimiter)
    if re.fullmatch(r'"[^"]*"', first):
        first = first[1:-1]
    others = rest.encode().translate(None, b"0123456789" + delimiter.encode())
    if '"' in first or others.translate(None, b"+-eE.,") or rest.count(delimiter) < LONG_ROW:
        return None
    marks = "".join(mark for mark in ".," if mark.encode() in others)
    numbers = f"{delimiter}{rest.replace(',', '.') if marks == ',' else rest}{delimiter}"
    for _ in range(2):  # twice, as one pass fills only every other blank of a run
        numbers = numbers.replace(2 * delimiter, f"{delimiter}nan{delimiter}")
    try:
        values = np.loadtxt([numbers[1:-1]], delimiter=delimiter, comments=None)
    except ValueError:
        return None
    return PlainRow(first.strip(), rest, delimiter, values, marks)
