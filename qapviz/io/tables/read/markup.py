"""What calamine does not tell of a workbook, from its XML.

calamine gives a blank for an error and for a formula without a value, and a blank flow is zero. It
does not know what is hidden either.
"""

import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from qapviz.io.tables.cells import Position, Style, column_index, parse_range
from qapviz.io.tables.read.styles import styled_cells, xlsx_styles
from qapviz.io.tables.values import Cell

_TRUE = ("1", "true")
_CHUNK = 2**20


@dataclass
class Markup:
    cells: dict[Position, Cell] = field(default_factory=dict)  # to replace what calamine gives
    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    styles: dict[Position, Style] = field(default_factory=dict)
    repeated_errors: list[tuple[range, range, str]] = field(default_factory=list)  # like `cells`
    extent: tuple[int, int] = (0, 0)  # the rows and the columns up to the last with a value
    stored: int = 0  # how many cells with values the file spells out
    repeated_characters: int = 0  # of the text in the cells that it does not spell out
    doubt: str | None = None


def scan_xlsx(archive: ZipFile) -> dict[str, Markup]:
    """Each worksheet's markup, by its title."""

    def targets(folder: str, part: str, kind: str) -> dict[str, str]:
        links = ElementTree.fromstring(archive.read(posixpath.join(folder, f"_rels/{part}.rels")))
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
            for link in links
            if link.attrib["Type"].endswith(kind)
        }

    (main,) = (path.lstrip("/") for path in targets("", "", "/officeDocument").values())
    book = ElementTree.fromstring(archive.read(main))
    parts = targets(*posixpath.split(main), "/worksheet")
    stale = any(e.get("fullCalcOnLoad") in _TRUE for e in book.iterfind("{*}calcPr"))
    styles: dict[int, Style] = {}
    for path in targets(*posixpath.split(main), "/styles").values():
        with suppress(KeyError, ElementTree.ParseError):  # The values can do without.
            styles = xlsx_styles(archive.read(path.lstrip("/")))
    sheets = map(_attributes, book.iterfind("{*}sheets/{*}sheet"))
    return {
        sheet["name"]: _scan_worksheet(archive.read(parts[sheet["id"]].lstrip("/")), stale, styles)
        for sheet in sheets
        if sheet["id"] in parts
    }


def _scan_worksheet(xml: bytes, stale: bool, styles: dict[int, Style]) -> Markup:
    """Formats may go on for a million rows after the last value, so only the rest is parsed."""
    markup = Markup()
    root = re.search(rb"<(\w+:)?worksheet\b", xml[:2_000])
    if not root:
        raise ValueError("a worksheet is not UTF-8 XML")
    prefix = root[1] or b""
    after = xml[xml.rfind(b"sheetData") :]
    for reference in re.findall(rb"mergeCell [^>]*ref=[\"']([^\"']+)", after):
        if edges := parse_range(reference.decode()):
            down, across = (range(edge.start, edge.stop) for edge in edges)
            markup.merged.append((down, across))
    last = xml.rfind(b"</%sc>" % prefix)
    if b"<%sv" % prefix not in xml[max(last - 200, 0) : last]:  # some write <c></c> for a format
        last = max(xml.rfind(b"<%s%s" % (prefix, tag)) for tag in (b"v>", b"v ", b"is>", b"f>"))
    xml = xml[: xml.find(b"</%srow>" % prefix, max(last, 0)) + len(prefix) + len(b"</row>")]

    row = re.search(rb"\br=[\"'][A-Z]*(\d+)", xml[xml.rfind(b"<%srow" % prefix) :])
    if row and (columns := re.findall(rb" r=[\"']([A-Z]+)\d+[\"'][^>/]*><(?!/)", xml)):
        markup.extent = int(row[1]), 1 + max(column_index(c.decode()) for c in set(columns))
        markup.stored = len(columns)
    if re.search(rb"<%sf[ >/]|t=[\"']e[\"']|hidden=[\"'][1t]|v>-?\d{16}\d*<" % prefix, xml):
        _scan_rows(xml, stale, markup)
    markup.styles = styled_cells(xml, styles)
    return markup


def _scan_rows(xml: bytes, stale: bool, markup: Markup) -> None:
    """A program that cannot calculate saves 0 for each formula, and marks the workbook as stale."""
    row = -1
    zeros = dict[Position, Cell]()
    calculated = False
    for element in _elements(xml, ("col", "row")):
        hidden = element.get("hidden") in _TRUE
        if _tag(element) == "col":
            first = int(element.attrib["min"])
            last = int(element.attrib["max"])
            if hidden:
                markup.hidden_columns.append(range(first - 1, last))
            continue
        row = int(element.get("r", row + 2)) - 1
        column = -1
        if hidden:
            markup.hidden_rows.append(range(row, row + 1))
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index(letters) if letters else column + 1
            parts = {_tag(part): part.text or "" for part in cell}
            value = parts.get("v", "")
            kind = cell.get("t", "n")
            if kind == "e":
                markup.cells[row, column] = value or "#VALUE!"
            elif "f" in parts and kind == "n" and value == "":
                markup.cells[row, column] = f"={parts['f']}"
            elif "f" in parts and stale and value == "0":
                zeros[row, column] = f"={parts['f']}"
            elif kind == "n" and re.fullmatch(r"-?\d{16,19}", value):  # more than a float holds
                markup.cells[row, column] = int(value)
            calculated |= "f" in parts and value not in ("", "0")
    if not calculated:
        markup.cells |= zeros
    elif zeros:
        markup.doubt = (
            "some formulas are saved as 0, and the file asks to be calculated again. "
            "Open it in a spreadsheet, and save it."
        )


def scan_ods(archive: ZipFile) -> dict[str, Markup]:
    """Each sheet's markup, by its title."""
    tables = _elements(archive.read("content.xml"), ("table",))
    return {_attributes(table)["name"]: _scan_table(table) for table in tables}


def _scan_table(table: Element) -> Markup:
    markup = Markup()
    for columns, _, about in _repeated(table.iterfind(".//{*}table-column"), "columns"):
        if about.get("visibility", "visible") != "visible":
            markup.hidden_columns.append(columns)
    for rows, row, about in _repeated(table.iterfind(".//{*}table-row"), "rows"):
        if about.get("visibility", "visible") != "visible":
            markup.hidden_rows.append(rows)
        for columns, cell, facts in _repeated(iter(row), "columns"):
            down, across = (int(facts.get(f"number-{s}-spanned", 1)) for s in ("rows", "columns"))
            if down * across > 1:
                top = rows.start
                left = columns.start
                markup.merged.append((range(top, top + down), range(left, left + across)))
            if not (len(cell) or "value-type" in facts or "formula" in facts):
                continue
            markup.extent = rows.stop, max(markup.extent[1], columns.stop)
            shown = "".join(cell.itertext())
            formula = facts.get("formula", "").removeprefix("of:")
            copies = (rows.stop - rows.start) * (columns.stop - columns.start) - 1
            markup.stored += 1
            markup.repeated_characters += copies * len(formula + _text_of(facts, shown))
            unsaved = formula and not len(cell) and "value-type" not in facts
            if unsaved or facts.get("value-type") == "error":
                markup.repeated_errors.append((rows, columns, shown or f"={formula.lstrip('=')}"))
    return markup


def _text_of(facts: dict[str, str], shown: str) -> str:
    """A number's text is not kept."""
    return "" if "value" in facts else facts.get("string-value", shown)


def _repeated(
    lines: Iterator[Element], axis: str
) -> Iterator[tuple[range, Element, dict[str, str]]]:
    """Each element with the rows or columns that it stands for, and its attributes."""
    start = 0
    for element in lines:
        about = _attributes(element)
        stop = start + int(about.get(f"number-{axis}-repeated", 1))
        yield range(start, stop), element, about
        start = stop


def _elements(xml: bytes, tags: tuple[str, ...]) -> Iterator[Element]:
    """The whole elements of these kinds, each freed after use. The XML need not be complete."""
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
