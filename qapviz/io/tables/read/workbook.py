"""Sheets from workbooks: calamine reads `.xlsx` and `.ods`, and xlrd reads `.xls`."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO, StringIO
from itertools import product
from typing import Any
from zipfile import ZipFile

from qapviz.io.files import InputFile
from qapviz.io.tables.cells import Sheet, Style, check_extent
from qapviz.io.tables.checksum import mark_exported
from qapviz.io.tables.read.budget import oversized
from qapviz.io.tables.read.markup import Markup, scan_ods, scan_xlsx
from qapviz.io.tables.read.styles import style_of
from qapviz.io.tables.values import Cell, as_cell
from qapviz.model import InputError

MAX_UNPACKED = 1_000 * 10**6

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_LONG_DURATION = re.compile(r"PT(\d+)H(\d\d)M([\d.]+)S")  # calamine leaves these as they are


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _COMPOUND)) or file.suffix in (".xlsx", ".xlsm", ".ods")


def read_workbook(file: InputFile) -> list[Sheet]:
    """The worksheets. A formula gives its saved value, and its own text if it has none."""
    with _explained(file.name):
        sheets = list(_read_xls(file) if file.data.startswith(_COMPOUND) else _read_zipped(file))
    mark_exported(sheets)
    return sheets


def _read_zipped(file: InputFile) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with ZipFile(BytesIO(file.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{file.name} unpacks to more than the limit of {MAX_UNPACKED // 10**6:,} MB."
            )
        is_ods = "content.xml" in archive.namelist()
        markups = scan_ods(archive) if is_ods else scan_xlsx(archive)
    faults = oversized(markups)  # before calamine, which takes the memory for every cell
    if is_ods and faults:  # It reads all sheets of such a file at once.
        title, fault = next(iter(faults.items()))
        raise InputError(f"{file.name}, sheet {title!r} {fault}")
    with CalamineWorkbook.from_filelike(BytesIO(file.data)) as book:
        visible = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        for title, markup in markups.items():
            sheet = Sheet(file.name, title, [], hidden=title not in visible)
            if title in faults:
                sheet.fault = f"{sheet.name} {faults[title]}"
            else:
                rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                _fill(sheet, [_cells(row, is_ods) for row in rows], markup)
            yield sheet


def _cells(row: list[Any], is_ods: bool) -> list[Cell]:
    if row.count("") == len(row):
        return []
    return [value if type(value) is float else _cell(value, is_ods) for value in row]


def _cell(value: Any, is_ods: bool) -> Cell:
    if is_ods and isinstance(value, str) and (duration := _LONG_DURATION.fullmatch(value)):
        return ":".join(duration.groups())
    return as_cell(value)


def _read_xls(file: InputFile) -> Iterator[Sheet]:
    import xlrd

    def cell(found: Any) -> Cell:
        if found.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(found.value, "#VALUE!"))
        if found.ctype == xlrd.XL_CELL_DATE:
            written = book.format_map[book.xf_list[found.xf_index].format_key].format_str
            if re.search("[dy]", re.sub(r"\[[^]]*]", "", written), re.IGNORECASE):
                return str(xlrd.xldate_as_datetime(found.value, book.datemode))
            return as_cell(datetime.timedelta(days=found.value))
        return as_cell(bool(found.value) if found.ctype == xlrd.XL_CELL_BOOLEAN else found.value)

    book = xlrd.open_workbook(
        file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=StringIO()
    )
    styles = [
        style_of(
            book.font_list[each.font_index].struck_out, book.format_map[each.format_key].format_str
        )
        for each in book.xf_list
    ]
    markups = {found.name: _xls_markup(found, styles) for found in book.sheets()}
    faults = oversized(markups)
    for found in book.sheets():
        sheet = Sheet(file.name, found.name, [], hidden=bool(found.visibility))
        if found.name in faults:
            sheet.fault = f"{sheet.name} {faults[found.name]}"
        else:
            _fill(sheet, [list(map(cell, row)) for row in found.get_rows()], markups[found.name])
        yield sheet


def _xls_markup(found: Any, styles: list[Style]) -> Markup:
    markup = Markup(
        merged=[(range(*edges[:2]), range(*edges[2:])) for edges in found.merged_cells],
        hidden_rows=[range(r, r + 1) for r, info in found.rowinfo_map.items() if info.hidden],
        hidden_columns=[range(c, c + 1) for c, info in found.colinfo_map.items() if info.hidden],
    )
    for row in filter(found.row_len, range(found.nrows)):
        for column, cell in enumerate(found.row(row)):
            if cell.value == "":
                continue
            markup.extent = row + 1, max(markup.extent[1], column + 1)
            markup.stored += 1
            if any(style := styles[cell.xf_index]):
                markup.styles[row, column] = style
    return markup


def _fill(sheet: Sheet, rows: list[list[Cell]], markup: Markup) -> None:
    def put(row: int, columns: range, cell: Cell) -> None:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (columns.stop - len(rows[row])))
        rows[row][columns.start : columns.stop] = [cell] * len(columns)

    for (row, column), cell in markup.cells.items():
        put(row, range(column, column + 1), cell)
    for down, across, text in markup.repeated_errors:
        for row in down:
            put(row, across, text)
    for cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
    while rows and not rows[-1]:
        rows.pop()
    height = len(rows)
    width = max(map(len, rows), default=0)
    try:
        check_extent(sheet.name, height, width)
    except InputError as error:
        sheet.fault = str(error)
        return

    def within(lines: range, size: int) -> range:
        return range(lines.start, min(lines.stop, size))

    for down, across in markup.merged:
        covered = list(product(within(down, height), within(across, width)))
        sheet.merged.update((position, covered[0]) for position in covered[1:])
    sheet.hidden_rows = {r for lines in markup.hidden_rows for r in within(lines, height)}
    sheet.hidden_columns = {c for lines in markup.hidden_columns for c in within(lines, width)}
    sheet.rows = rows
    sheet.styles = markup.styles
    sheet.doubt = markup.doubt


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """Any exception can mean a damaged file, and so can a panic in calamine's Rust."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"{name} is damaged, is encrypted, or is no .xlsx, .xls or .ods workbook ({error}). "
            "Open it in a spreadsheet, and save it as a plain .xlsx."
        ) from None
