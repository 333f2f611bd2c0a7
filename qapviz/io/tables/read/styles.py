"""Reads the cell formats that may affect a value's meaning: units, and struck-out text."""

import re
from collections.abc import Mapping
from xml.etree import ElementTree

from qapviz.io.tables.cells import Position, Style, column_index
from qapviz.io.tables.values import unit_named

_FILLED_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])><(?!/)")


def style_of(struck: bool, number_format: str) -> Style:
    """Return the style for a number format such as `0 "km"`.

    A format that has conditions or divides by a thousand converts the value for display. The unit
    that it shows is not the unit of the stored value, and is ignored.
    """
    simple = re.fullmatch(r"[#0,.]*[#0]([^;,\[]+)", number_format)
    unit = re.sub(r'["\\ ]', "", simple[1]) if simple else ""
    return Style(struck, unit if unit_named(unit) else "")


def xlsx_styles(xml: bytes) -> dict[int, Style]:
    """Return the styles of a workbook that are struck out or show a unit, by style number."""
    root = ElementTree.fromstring(xml)
    formats = {e.get("numFmtId"): e.get("formatCode", "") for e in root.iterfind("{*}numFmts/*")}
    struck_fonts = set()
    for number, font in enumerate(root.iterfind("{*}fonts/*")):
        if any(strike.get("val", "1") in ("1", "true") for strike in font.iterfind("{*}strike")):
            struck_fonts.add(str(number))

    styles = {}
    for number, element in enumerate(root.iterfind("{*}cellXfs/*")):
        number_format = formats.get(element.get("numFmtId"), "")
        style = style_of(element.get("fontId") in struck_fonts, number_format)
        if style.struck or style.unit:
            styles[number] = style
    return styles


def styled_cells(xml: bytes, styles: Mapping[int, Style]) -> dict[Position, Style]:
    """Return the style of each cell of a worksheet that has a value and one of these styles."""
    if not styles:
        return {}
    found = {}
    for cell in _FILLED_CELL.finditer(xml):
        number = re.search(rb"\bs=[\"'](\d+)", cell[1])
        if not number or int(number[1]) not in styles:
            continue
        if place := re.search(rb"\br=[\"']([A-Z]+)(\d+)", cell[1]):
            found[int(place[2]) - 1, column_index(place[1].decode())] = styles[int(number[1])]
    return found
