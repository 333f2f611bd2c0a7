"""Reads the worksheets of an `.xlsx` workbook."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from qapviz.errors import InputError
from qapviz.formats.numerals import Cell
from qapviz.formats.sheet import PlainRow, Sheet, check_extent

MAX_UNPACKED = 300 * 10**6


def is_workbook(data: bytes, name: str) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or an encrypted workbook. Save it as a plain .xlsx.")
    return data.startswith(b"PK\x03\x04") or name.lower().endswith((".xlsx", ".xlsm"))


def read_workbook(
    data: bytes, name: str, wanted: Callable[[list[str]], list[str]]
) -> dict[str, Sheet]:
    """The sheets that `wanted` picks from the titles. A formula gives its saved value."""
    from openpyxl import load_workbook

    with _explained(name):
        with ZipFile(BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"{name} unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB."
                )
        sheets = {}
        with closing(load_workbook(BytesIO(data), read_only=True)) as book:
            for title in wanted([sheet.title for sheet in book.worksheets]):
                label = f"{name}, sheet {title!r}"
                rows = _rows(book[title], label)
                if any(isinstance(cell, _Formula) for row in rows for cell in row):
                    with closing(
                        load_workbook(BytesIO(data), read_only=True, data_only=True)
                    ) as saved:
                        _fill_in(rows, saved[title])
                cells: list[Sequence[Cell] | PlainRow] = list(rows)
                sheets[title] = Sheet(label, cells)
        return sheets


class _Formula(str):
    """A formula's text, which stays in its cell if no value was saved for it."""


def _rows(worksheet: Any, label: str) -> list[list[Cell]]:
    worksheet.reset_dimensions()  # what a file says of its own extent is often wrong
    rows: list[list[Cell]] = []
    width = 0
    for row in worksheet.iter_rows():
        cells = [
            _Formula(f"={str(c.value).lstrip('=')}") if c.data_type == "f" else _cell(c.value)
            for c in row
        ]
        while cells and cells[-1] == "":
            cells.pop()
        rows.append(cells)
        width = max(width, len(cells))
        check_extent(label, len(rows), width if cells else 0)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _fill_in(rows: list[list[Cell]], worksheet: Any) -> None:
    worksheet.reset_dimensions()
    for cells, saved in zip(rows, worksheet.iter_rows(), strict=False):
        for column, (cell, result) in enumerate(zip(cells, saved, strict=False)):
            if isinstance(cell, _Formula) and (result.value is not None or result.data_type != "n"):
                cells[column] = _cell(result.value)


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value).strip()


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """openpyxl has no error of its own for a damaged file: any exception can mean that."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{name} is damaged, or is no .xlsx workbook ({error}). "
            "Open it in a spreadsheet, and save it as .xlsx."
        ) from None
