"""What a workbook's formats show, and its values do not: a unit, or that a cell is struck out."""

import re
from collections.abc import Mapping
from xml.etree import ElementTree

from qapviz.io.tables.cells import Position, Style, column_index
from qapviz.io.tables.values import unit_named

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])><(?!/)")


def style_of(struck: bool, number_format: str) -> Style:
    """A format with conditions, or one that divides by a thousand, converts the unit itself."""
    simple = re.fullmatch(r"[#0,.]*[#0]([^;,\[]+)", number_format)
    unit = re.sub(r'["\\ ]', "", simple[1]) if simple else ""
    return Style(struck, unit if unit_named(unit) else "")


def xlsx_styles(xml: bytes) -> dict[int, Style]:
    """Those of a workbook's styles that say anything, by their numbers."""
    sheet = ElementTree.fromstring(xml)
    formats = {e.get("numFmtId"): e.get("formatCode", "") for e in sheet.iterfind("{*}numFmts/*")}
    struck = {
        str(number)
        for number, font in enumerate(sheet.iterfind("{*}fonts/*"))
        if any(e.get("val", "1") in ("1", "true") for e in font.iterfind("{*}strike"))
    }
    styles = (
        style_of(each.get("fontId") in struck, formats.get(each.get("numFmtId"), ""))
        for each in sheet.iterfind("{*}cellXfs/*")
    )
    return {number: style for number, style in enumerate(styles) if any(style)}


def styled_cells(xml: bytes, styles: Mapping[int, Style]) -> dict[Position, Style]:
    """The cells of a worksheet that have a value and one of these styles."""
    found = {}
    for cell in _FILLED_CELL.finditer(xml) if styles else ():
        number = re.search(rb"\bs=[\"'](\d+)", cell[1])
        style = styles.get(int(number[1])) if number else None
        if style and (place := re.search(rb"\br=[\"']([A-Z]+)(\d+)", cell[1])):
            found[int(place[2]) - 1, column_index(place[1].decode())] = style
    return found
