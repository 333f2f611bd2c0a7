"""Reads workbooks: `.xlsx` and `.ods` with calamine, and `.xls` with xlrd."""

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
from qapviz.io.tables.read.markup import Markup, Override, scan_ods, scan_xlsx
from qapviz.io.tables.read.styles import style_of
from qapviz.io.tables.values import Cell, as_cell
from qapviz.model import InputError

MAX_UNPACKED = 1_000 * 10**6

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # the start of an .xls file, or of an encrypted workbook
_LONG_DURATION = re.compile(r"PT(\d+)H(\d\d)M([\d.]+)S")  # calamine does not convert these.


def is_workbook(file: InputFile) -> bool:
    return file.data.startswith((_ZIP, _COMPOUND)) or file.suffix in (".xlsx", ".xlsm", ".ods")


def read_workbook(file: InputFile, exact: bool) -> list[Sheet]:
    """Read all worksheets. A formula gives its saved value, or its own text if it has none."""
    reader = _read_xls if file.data.startswith(_COMPOUND) else _read_zipped
    with _explained(file.name):
        sheets = list(reader(file, exact))
    mark_exported(sheets)
    return sheets


def _read_zipped(file: InputFile, exact: bool) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with ZipFile(BytesIO(file.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"{file.name} unpacks to more than the limit of {MAX_UNPACKED // 10**6:,} MB."
            )
        is_ods = "content.xml" in archive.namelist()
        markups = scan_ods(archive) if is_ods else scan_xlsx(archive)

    faults = oversized(markups)  # Check first, because calamine allocates memory for every cell.
    if is_ods and faults:  # calamine reads all sheets of an ods file at once.
        title, fault = next(iter(faults.items()))
        raise InputError(f"{file.name}, sheet {title!r} {fault}")
    with CalamineWorkbook.from_filelike(BytesIO(file.data)) as book:
        visible = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        for title, markup in markups.items():
            sheet = Sheet(file.name, title, [], hidden=title not in visible, exact=exact)
            if title in faults:
                sheet.fault = f"{sheet.name} {faults[title]}"
            else:
                _fill(sheet, [_cells(row, is_ods, exact) for row in _rows(book, title)], markup)
            yield sheet


def _rows(book: Any, title: str) -> Any:
    """Return a sheet's values from calamine. Its merged cells are already in the markup."""
    import python_calamine

    options = {}
    if hasattr(python_calamine, "MergedCellsNotLoaded"):  # From 0.12 on, it warns unless told.
        options["load_merged_cells"] = False
    return book.get_sheet_by_name(title, **options).to_python(skip_empty_area=False)


def _cells(row: list[Any], is_ods: bool, exact: bool) -> list[Cell]:
    if row.count("") == len(row):
        return []
    return [value if type(value) is float else _cell(value, is_ods, exact) for value in row]


def _cell(value: Any, is_ods: bool, exact: bool) -> Cell:
    if is_ods and isinstance(value, str):
        duration = _LONG_DURATION.fullmatch(value)
        if duration:
            return ":".join(duration.groups())
    return as_cell(value, exact)


def _read_xls(file: InputFile, exact: bool) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=file.data, formatting_info=True, ragged_rows=True, logfile=StringIO()
    )

    styles = []
    for cell_format in book.xf_list:
        struck = book.font_list[cell_format.font_index].struck_out
        styles.append(style_of(struck, book.format_map[cell_format.format_key].format_str))
    markups = {worksheet.name: _xls_markup(worksheet, styles) for worksheet in book.sheets()}
    faults = oversized(markups)

    for worksheet in book.sheets():
        title = worksheet.name
        sheet = Sheet(file.name, title, [], hidden=bool(worksheet.visibility), exact=exact)
        if title in faults:
            sheet.fault = f"{sheet.name} {faults[title]}"
        else:
            rows = [[_xls_cell(cell, book, exact) for cell in row] for row in worksheet.get_rows()]
            _fill(sheet, rows, markups[title])
        yield sheet


def _xls_cell(cell: Any, book: Any, exact: bool) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return as_cell(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:  # a date if it shows days or years, else a duration
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if re.search("[dy]", re.sub(r"\[[^]]*]", "", number_format), re.IGNORECASE):
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        return as_cell(datetime.timedelta(days=cell.value))
    return as_cell(cell.value, exact)


def _xls_markup(worksheet: Any, styles: list[Style]) -> Markup:
    markup = Markup(
        hidden_rows=[range(r, r + 1) for r, row in worksheet.rowinfo_map.items() if row.hidden],
        hidden_columns=[range(c, c + 1) for c, col in worksheet.colinfo_map.items() if col.hidden],
    )
    for top, bottom, left, right in worksheet.merged_cells:
        markup.merged.append((range(top, bottom), range(left, right)))
    for row in filter(worksheet.row_len, range(worksheet.nrows)):
        for column, cell in enumerate(worksheet.row(row)):
            if cell.value == "":
                continue
            markup.extent = row + 1, max(markup.extent[1], column + 1)
            markup.stored += 1
            style = styles[cell.xf_index]
            if style.struck or style.unit:
                markup.styles[row, column] = style
    return markup


def _fill(sheet: Sheet, rows: list[list[Cell]], markup: Markup) -> None:
    """Give a sheet its rows and markup, or set its `fault` if it is too large."""
    for override in markup.overrides:
        _apply(override, rows)
    _trim(rows)

    height = len(rows)
    width = max(map(len, rows), default=0)
    try:
        check_extent(sheet.name, height, width)
    except InputError as error:
        sheet.fault = str(error)
        return

    for down, across in markup.merged:
        covered = list(product(_clipped(down, height), _clipped(across, width)))
        sheet.merged.update((position, covered[0]) for position in covered[1:])
    for lines in markup.hidden_rows:
        sheet.hidden_rows.update(_clipped(lines, height))
    for lines in markup.hidden_columns:
        sheet.hidden_columns.update(_clipped(lines, width))
    sheet.rows = rows
    sheet.styles = markup.styles
    sheet.doubt = markup.doubt


def _trim(rows: list[list[Cell]]) -> None:
    """Remove the blanks at the end of each row, and the empty rows at the end."""
    for cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
    while rows and not rows[-1]:
        rows.pop()


def _apply(override: Override, rows: list[list[Cell]]) -> None:
    """Write an override into the rows, adding rows and blank cells as needed."""
    columns = override.columns
    for row in override.rows:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (columns.stop - len(rows[row])))
        rows[row][columns.start : columns.stop] = [override.value] * len(columns)


def _clipped(lines: range, size: int) -> range:
    return range(lines.start, min(lines.stop, size))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    """Report a failure as a damaged file. A panic in calamine's Rust code is a `BaseException`."""
    try:
        yield
    except (InputError, Warning, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise InputError(
            f"{name} is damaged, is encrypted, or is not an .xlsx, .xls or .ods workbook "
            f"({error}). Open it in a spreadsheet, and save it as a plain .xlsx."
        ) from None
