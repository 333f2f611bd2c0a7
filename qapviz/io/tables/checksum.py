"""Detects whether the tables that `Problem.export` wrote to a workbook have been edited.

Unedited tables are read without guessing, because a guess could mistake a plant called "Total" for
a row of totals. The last line of the workbook's first sheet holds a checksum of the tables.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from typing import Any

from qapviz.io.tables.cells import Sheet
from qapviz.model.parts import TABLE_PARTS

GUIDE_TITLE = "Read me"
ROLES = {  # by the sheet's title
    **{part.sheet: name for name, part in TABLE_PARTS.items()},
    "Sites": "sites",
    "Floor plan": "floor_plan",
    "Current layout": "initial",
}
# Exported workbooks contain this text and are recognised by it, so it must not change.
_LEAD = "By this checksum, qapviz sees whether the tables have been edited: "


def checksum_line(sheets: Mapping[str, Iterable[Any]]) -> str:
    """Return the checksum line for the rows of each sheet. Sheets without a role are ignored."""
    digest = sha256()
    for title in sorted(sheets.keys() & ROLES.keys()):
        digest.update(title.encode())
        for row in sheets[title]:
            cells = list(map(_as_stored, row))
            while cells and cells[-1] == "":
                cells.pop()
            digest.update(json.dumps(cells).encode())
    return _LEAD + digest.hexdigest()[:16]


def is_long_integer(cell: Any) -> bool:
    """Whether a cell is an integer too long for a float. A workbook must store it as text."""
    return isinstance(cell, int) and abs(cell) > 2**53


def _as_stored(cell: Any) -> Any:
    """Return a cell as it will be when it is read back from a workbook."""
    if cell is None or isinstance(cell, str):
        return cell or ""
    return str(cell) if is_long_integer(cell) else cell + 0.0


def mark_exported(sheets: Sequence[Sheet]) -> None:
    """Set each table's `exported_as`, unless any table is edited or has a format that matters."""
    guide = next((sheet for sheet in sheets if sheet.title == GUIDE_TITLE and sheet.rows), None)
    line = guide.cell(len(guide.rows) - 1, 0) if guide else ""
    tables = {str(sheet.title): sheet for sheet in sheets if sheet.title in ROLES}
    if not str(line).startswith(_LEAD) or any(map(_is_formatted, tables.values())):
        return
    if line == checksum_line({title: sheet.rows for title, sheet in tables.items()}):
        for title, sheet in tables.items():
            sheet.exported_as = ROLES[title]


def _is_formatted(sheet: Sheet) -> bool:
    """Whether anything on the sheet is hidden, merged, struck out or formatted with a unit."""
    return any((sheet.hidden, sheet.hidden_rows, sheet.hidden_columns, sheet.styles, sheet.merged))
