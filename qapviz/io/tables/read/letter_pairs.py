"""Reads a text file with a pair of characters and its count on each line, such as "th 900".

The characters may be commas, quotation marks or spaces, so such a file cannot be split like CSV.
"""

import re

from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.values import Cell, as_cell

_NUMBER = r"\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_LINES = (
    re.compile(rf" *({_NUMBER})[ \t,;](..)"),
    re.compile(rf"(..)[ \t,;:] *({_NUMBER}) *"),
)
_COMMENT = re.compile(r"(#|//) .*[^\d ] *")


def read_letter_pairs(lines: list[str], name: str, exact: bool) -> Sheet | None:
    """Return the lines as two columns, or None if they are anything else. One may be a header."""
    for column, pattern in zip((1, 0), _LINES, strict=True):
        sheet = _matched(lines, pattern, name, exact)
        if sheet and _has_letter_pairs([row[column] for row in sheet.rows if row]):
            return sheet
    return None


def _matched(lines: list[str], pattern: re.Pattern[str], name: str, exact: bool) -> Sheet | None:
    rows: list[list[Cell]] = []
    comments = {}
    has_header = False
    for index, line in enumerate(lines):
        cells = []
        if match := pattern.fullmatch(line):
            cells = [cell if exact else cell.strip() for cell in match.groups()]
        elif _COMMENT.fullmatch(line):
            comments[index] = line
        elif line and not any(rows) and re.fullmatch(r"[^\W\d]+[ \t,;]+[^\W\d]+", line):
            cells = re.split(r"[ \t,;]+", line)
            has_header = True
        elif line:
            return None
        rows.append(list(cells))
    return Sheet(name, None, rows, labelled=(has_header, False), comments=comments, exact=exact)


def _has_letter_pairs(cells: list[Cell]) -> bool:
    with_letters = [cell for cell in map(as_cell, cells) if re.search(r"[^\W\d]", str(cell))]
    are_codes = all(re.fullmatch(r"[A-Z]\d?", str(cell)) for cell in with_letters[1:])
    return len(cells) > 1 and 2 * len(with_letters) > len(cells) and not are_codes
