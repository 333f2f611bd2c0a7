"""Reads from a workbook's XML what calamine does not report.

calamine returns a blank for an error and for a formula without a saved value, and a blank flow
would count as zero. It does not report hidden rows and columns either.
"""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from qapviz.io.tables.cells import Position, Style, column_index, parse_range
from qapviz.io.tables.read.styles import styled_cells, xlsx_styles
from qapviz.io.tables.values import Cell

_TRUE = ("1", "true")
_CHUNK = 2**20


class Override(NamedTuple):
    """A value that replaces what calamine returns for a rectangle of cells."""

    rows: range
    columns: range
    value: Cell


@dataclass
class Markup:
    """What is known about a worksheet besides the values that calamine or xlrd returns."""

    overrides: list[Override] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    styles: dict[Position, Style] = field(default_factory=dict)
    extent: tuple[int, int] = (0, 0)  # the number of rows and columns up to the last value
    stored: int = 0  # the number of cells with values that the file stores one by one
    repeated_characters: int = 0  # the total length of the text in repeated cells
    doubt: str | None = None  # a warning to give if the sheet is used


def scan_xlsx(archive: ZipFile) -> dict[str, Markup]:
    """Return the markup of each worksheet of an xlsx file, by title."""
    (book_path,) = _linked_paths(archive, "", "/officeDocument").values()
    book = ElementTree.fromstring(archive.read(book_path))
    sheet_paths = _linked_paths(archive, book_path, "/worksheet")
    stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))

    styles: dict[int, Style] = {}
    for path in _linked_paths(archive, book_path, "/styles").values():
        with suppress(KeyError, ElementTree.ParseError):  # Values can be read without styles.
            styles = xlsx_styles(archive.read(path))

    markups = {}
    for element in book.iterfind("{*}sheets/{*}sheet"):
        sheet = _attributes(element)
        if sheet["id"] in sheet_paths:
            xml = archive.read(sheet_paths[sheet["id"]])
            markups[sheet["name"]] = _scan_worksheet(xml, stale, styles)
    return markups


def _linked_paths(archive: ZipFile, source: str, kind: str) -> dict[str, str]:
    """Return the paths of the archive members of one kind that `source` links to, by link ID."""
    folder, name = posixpath.split(source)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, f"_rels/{name}.rels")))
    paths = {}
    for link in links:
        if link.attrib["Type"].endswith(kind):
            path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
            paths[link.attrib["Id"]] = path.lstrip("/")
    return paths


def _scan_worksheet(xml: bytes, stale: bool, styles: dict[int, Style]) -> Markup:
    """Return one worksheet's markup. For speed, the XML is parsed only if a search shows a need."""
    markup = Markup()
    root = re.search(rb"<(\w+:)?worksheet\b", xml[:2_000])
    if not root:
        raise ValueError("a worksheet is not UTF-8 XML")
    prefix = root[1] or b""

    after_cells = xml[xml.rfind(b"sheetData") :]
    for reference in re.findall(rb"mergeCell [^>]*ref=[\"']([^\"']+)", after_cells):
        if edges := parse_range(reference.decode()):
            down, across = edges
            markup.merged.append((range(down.start, down.stop), range(across.start, across.stop)))

    xml = _up_to_last_value(xml, prefix)
    last_row = re.search(rb"\br=[\"'][A-Z]*(\d+)", xml[xml.rfind(b"<%srow" % prefix) :])
    columns = re.findall(rb" r=[\"']([A-Z]+)\d+[\"'][^>/]*><(?!/)", xml)  # of each filled cell
    if last_row and columns:
        last_column = max(column_index(letters.decode()) for letters in set(columns))
        markup.extent = int(last_row[1]), last_column + 1
        markup.stored = len(columns)

    # Look for a formula, an error, a hidden row or column, or an integer of 16 digits or more.
    if re.search(rb"<%sf[ >/]|t=[\"']e[\"']|hidden=[\"'][1t]|v>-?\d{16}\d*<" % prefix, xml):
        _scan_rows(xml, stale, markup)
    markup.styles = styled_cells(xml, styles)
    return markup


def _up_to_last_value(xml: bytes, prefix: bytes) -> bytes:
    """Cut the XML after the last row with a value. Formats can go on for a million more rows."""
    last = xml.rfind(b"</%sc>" % prefix)
    # Some programs write <c></c> for a cell that has only a format.
    if b"<%sv" % prefix not in xml[max(last - 200, 0) : last]:
        last = max(xml.rfind(b"<%s%s" % (prefix, tag)) for tag in (b"v>", b"v ", b"is>", b"f>"))
    row_end = b"</%srow>" % prefix
    return xml[: xml.find(row_end, max(last, 0)) + len(row_end)]


def _scan_rows(xml: bytes, stale: bool, markup: Markup) -> None:
    """Add hidden rows and columns, errors, uncalculated formulas and long integers to the markup.

    A program that cannot calculate saves 0 or empty text for each formula, and marks the workbook
    as `stale`. Those count as uncalculated, unless some formula on the sheet has another value.
    """
    placeholders = []
    calculated = False
    for row, column, cell in _cells(xml, markup):
        parts = {_tag(part): "".join(part.itertext()) for part in cell}
        value = parts.get("v", parts.get("is"))
        replacement = _replacement(cell.get("t", "n"), value, parts.get("f"))
        if replacement is not None:
            markup.overrides.append(Override(_only(row), _only(column), replacement))
        elif "f" in parts and value not in ("", "0"):
            calculated = True
        elif "f" in parts and stale:
            placeholders.append(Override(_only(row), _only(column), f"={parts['f']}"))

    if not calculated:
        markup.overrides += placeholders
    elif placeholders:
        markup.doubt = (
            "some formulas are saved as 0 or as a blank, and may never have been calculated. "
            "Open the file in a spreadsheet, and save it."
        )


def _cells(xml: bytes, markup: Markup) -> Iterator[tuple[int, int, Element]]:
    """Yield each cell with its row and column. Hidden rows and columns are added to the markup."""
    row = -1
    for element in _elements(xml, ("col", "row")):
        hidden = element.get("hidden") in _TRUE
        if _tag(element) == "col":
            if hidden:
                columns = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
                markup.hidden_columns.append(columns)
            continue

        row = int(element.get("r", row + 2)) - 1  # A row without a number follows the last one.
        if hidden:
            markup.hidden_rows.append(_only(row))
        column = -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index(letters) if letters else column + 1
            yield row, column, cell


def _replacement(kind: str, value: str | None, formula: str | None) -> Cell | None:
    """Return what a cell holds if calamine would lose it, and otherwise None.

    The `kind` "n" is a number, and "e" an error. Only a formula of text can have an empty result.
    """
    if kind == "e":
        return value or "#VALUE!"
    if formula is not None and (value is None or (value == "" and kind != "str")):
        return f"={formula}"
    if kind == "n" and re.fullmatch(r"-?\d{16,19}", value or ""):  # too long for a float
        return int(value or "")
    return None


def _only(index: int) -> range:
    return range(index, index + 1)


def scan_ods(archive: ZipFile) -> dict[str, Markup]:
    """Return the markup of each sheet of an ods file, by title."""
    tables = _elements(archive.read("content.xml"), ("table",))
    return {_attributes(table)["name"]: _scan_table(table) for table in tables}


def _scan_table(table: Element) -> Markup:
    markup = Markup()
    for columns, _, attributes in _repeated(table.iterfind(".//{*}table-column"), "columns"):
        if attributes.get("visibility", "visible") != "visible":
            markup.hidden_columns.append(columns)
    for rows, row, attributes in _repeated(table.iterfind(".//{*}table-row"), "rows"):
        if attributes.get("visibility", "visible") != "visible":
            markup.hidden_rows.append(rows)
        for columns, cell, cell_attributes in _repeated(iter(row), "columns"):
            _scan_cell(cell, cell_attributes, rows, columns, markup)
    return markup


def _scan_cell(
    cell: Element, attributes: dict[str, str], rows: range, columns: range, markup: Markup
) -> None:
    """Add an ods cell, which is repeated over `rows` and `columns`, to the markup."""
    height = int(attributes.get("number-rows-spanned", 1))
    width = int(attributes.get("number-columns-spanned", 1))
    if height * width > 1:
        top = rows.start
        left = columns.start
        markup.merged.append((range(top, top + height), range(left, left + width)))

    has_value = len(cell) > 0 or "value-type" in attributes
    if not has_value and "formula" not in attributes:
        return
    shown = "".join(cell.itertext())
    formula = attributes.get("formula", "").removeprefix("of:")
    copies = (rows.stop - rows.start) * (columns.stop - columns.start) - 1
    markup.extent = rows.stop, max(markup.extent[1], columns.stop)
    markup.stored += 1
    markup.repeated_characters += copies * len(formula + _text_of(attributes, shown))

    has_result = len(cell) > 0 or any(name.endswith("value") for name in attributes)
    if (formula and not has_result) or attributes.get("value-type") == "error":
        markup.overrides.append(Override(rows, columns, shown or f"={formula.lstrip('=')}"))


def _text_of(attributes: dict[str, str], shown: str) -> str:
    """Return the text that calamine keeps in memory for a cell. It keeps none for a number."""
    return "" if "value" in attributes else attributes.get("string-value", shown)


def _repeated(
    lines: Iterator[Element], axis: str
) -> Iterator[tuple[range, Element, dict[str, str]]]:
    """Yield each element's range of rows or columns, the element, and its attributes."""
    start = 0
    for element in lines:
        attributes = _attributes(element)
        stop = start + int(attributes.get(f"number-{axis}-repeated", 1))
        yield range(start, stop), element, attributes
        start = stop


def _elements(xml: bytes, tags: tuple[str, ...]) -> Iterator[Element]:
    """Yield the elements with these tags, and free each after use. The XML may be cut short."""
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(["end"])
    for start in range(0, len(xml), _CHUNK):
        parser.feed(xml[start : start + _CHUNK])
        for *_, element in parser.read_events():
            if isinstance(element, Element) and _tag(element) in tags:
                yield element
                element.clear()


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
