"""Turns whatever a user gives for a table into a sheet."""

import os
import re
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from qapviz.errors import InputError
from qapviz.formats.decoding import decode, read_bytes
from qapviz.formats.delimited import read_delimited
from qapviz.formats.numerals import Cell, is_name
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import PlainRow, Sheet, check_extent
from qapviz.formats.workbook import is_workbook, read_workbook
from qapviz.labels import key, listing

# Words that tell a table's role from the name of its sheet or file. The first match counts.
ROLES = {
    "": "read ?me|notes?|instructions|summary|costliest flows",
    "site_cost": "(site|location|placement) ?costs?",
    "allowed": "allowed|permitted",
    "fixed": "fixed|pinned",
    "initial": "initial|current|todays?|layout",
    "flow": "flows?",
    "distance": "distances?|dist",
    "sites": "sites|coordinates|coords|locations|places",
    "options": "options",
}


def role_of(title: str) -> str | None:
    """The role that a name suggests: "" for one that is only for people, None if it is unknown."""
    words = re.sub(r"[\W\d_]+", " ", key(title))
    return next(
        (role for role, names in ROLES.items() if re.search(rf"\b({names})\b", words)), None
    )


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def is_frame(source: Any) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def as_path(source: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path's own raises on unknown users


def open_sheet(source: Any, role: str, reading: Reading) -> Sheet:
    """A file's or a DataFrame's cells. Of a workbook, the sheet for this role, or its only one."""
    if isinstance(source, Sheet):
        return source
    if not is_path(source):
        return _from_frame(source, role)
    path = as_path(source)
    data = read_bytes(path)
    if not is_workbook(data, str(path)):
        return read_delimited(decode(data, str(path), reading), str(path), reading)

    def pick(titles: list[str]) -> list[str]:
        fitting = [title for title in titles if role_of(title) == role] or titles
        if len(fitting) != 1:
            raise InputError(
                f"{path} has the sheets {listing(titles)}. Call just one of them {role!r}."
            )
        return fitting

    (sheet,) = read_workbook(data, str(path), pick).values()
    return sheet


def open_book(path: Path, data: bytes, reading: Reading) -> dict[str, Sheet]:
    """A workbook's sheets, by role."""

    def pick(titles: list[str]) -> list[str]:
        if unknown := [title for title in titles if role_of(title) is None]:
            reading.warn(f"{path}: passed over {listing(unknown)}, as the name tells no role.")
        chosen = list(by_role(titles, f"{path} has the sheets").values())
        if "flow" not in map(role_of, chosen):
            raise InputError(
                f"{path} has the sheets {listing(titles)}. Name the one with the flows 'Flow', "
                "and the other 'Distance' or 'Sites'."
            )
        return chosen

    return {
        role_of(title) or "": sheet for title, sheet in read_workbook(data, str(path), pick).items()
    }


def by_role(titles: list[str], where: str) -> dict[str, str]:
    """The names that tell a role, by that role."""
    found: dict[str, str] = {}
    for title in titles:
        if (role := role_of(title)) and found.setdefault(role, title) != title:
            raise InputError(f"{where} {found[role]!r} and {title!r} for one role. Rename one.")
    return found


def _from_frame(frame: Any, role: str) -> Sheet:
    check_extent(role, *frame.shape)
    header, index = (list(axis) != list(range(len(axis))) for axis in (frame.columns, frame.index))
    if index and frame.index.nlevels > 1:
        frame, index = frame.reset_index(), False
    cells = np.where(frame.isna(), "", frame.to_numpy(object)).tolist()
    rows: list[Sequence[Cell] | PlainRow] = [
        [_cell(cell) for cell in ([name, *row] if index else row)]
        for name, row in zip(frame.index, cells, strict=True)
    ]
    if header:
        corner = [frame.index.name or "name"] if index else []
        rows.insert(0, [_cell(cell) for cell in (*corner, *frame.columns)])
    raw = not (header or index) and any(is_name(_cell(c)) for row in cells[:1] for c in row)
    return Sheet(f"the {role} DataFrame", rows, labelled=None if raw else (header, index))


def _cell(value: Any) -> Cell:
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
        return str(value).strip()
    return int(value) if isinstance(value, Integral) else float(value)
