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
from qapviz.io.tables.cells import Sheet, check_extent
from qapviz.io.tables.read.markup import Markup, scan_ods, scan_xlsx
from qapviz.io.tables.read.styles import style_of
from qapviz.io.tables.values import Cell, as_cell
from qapviz.model import InputError

MAX_UNPACKED = 1_000 * 10**6

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LONG_DURATION = re.compile(r"PT(\d+)H(\d\d)M([\d.]+)S")  # calamine leaves these as they are


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _COMPOUND)) or file.suffix in (".xlsx", ".xlsm", ".ods")


def read_workbook(file: InputFile) -> list[Sheet]:
    """The worksheets. A formula gives its saved value, and its own text if it has none."""
    with _explained(file.name):
        return list(_read_xls(file) if file.data.startswith(_COMPOUND) else _read_zipped(file))


def _read_zipped(file: InputFile) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with ZipFile(BytesIO(file.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{file.name} unpacks to more than the limit of {MAX_UNPACKED // 10**6:,} MB."
            )
        is_ods = "content.xml" in archive.namelist()
        markups = scan_ods(archive) if is_ods else scan_xlsx(archive)
    for markup in markups.values() if is_ods else ():  # of which calamine reads all at once
        check_extent(file.name, *markup.extent)
    with CalamineWorkbook.from_filelike(BytesIO(file.data)) as book:
        visible = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        for title, markup in markups.items():
            sheet = Sheet(file.name, title, [], hidden=title not in visible)
            try:  # before calamine, which would take the memory for every cell of the extent
                check_extent(sheet.name, *markup.extent)
            except InputError as error:
                sheet.fault = str(error)
            else:
                rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
                _fill(sheet, [[_cell(value) for value in row] for row in rows], markup)
            yield sheet


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    if isinstance(value, str) and (duration := _LONG_DURATION.fullmatch(value)):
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
    for found in book.sheets():
        markup = Markup(
            merged=[(range(*edges[:2]), range(*edges[2:])) for edges in found.merged_cells],
            hidden_rows=[range(r, r + 1) for r, info in found.rowinfo_map.items() if info.hidden],
            hidden_columns=[range(c, c + 1) for c, i in found.colinfo_map.items() if i.hidden],
            styles={
                (r, c): styles[each.xf_index]
                for r, row in enumerate(found.get_rows())
                for c, each in enumerate(row)
                if each.value != "" and any(styles[each.xf_index])
            },
        )
        sheet = Sheet(file.name, found.name, [], hidden=bool(found.visibility))
        _fill(sheet, [[cell(each) for each in row] for row in found.get_rows()], markup)
        yield sheet


def _fill(sheet: Sheet, rows: list[list[Cell]], markup: Markup) -> None:
    for (row, column), cell in markup.cells.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell
    for cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
    while rows and not rows[-1]:
        rows.pop()
    height, width = len(rows), max(map(len, rows), default=0)

    def within(lines: range, size: int) -> range:
        return range(lines.start, min(lines.stop, size))

    for down, across in markup.merged:
        covered = list(product(within(down, height), within(across, width)))
        sheet.merged.update((position, covered[0]) for position in covered[1:])
    sheet.hidden_rows = {r for lines in markup.hidden_rows for r in within(lines, height)}
    sheet.hidden_columns = {c for lines in markup.hidden_columns for c in within(lines, width)}
    sheet.rows, sheet.styles, sheet.doubt = rows, markup.styles, markup.doubt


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
