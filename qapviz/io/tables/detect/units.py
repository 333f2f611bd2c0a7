"""Finds the unit of distances in headings, titles and cells."""

import re

from qapviz.io.tables.spec import SitesSpec, Slot, TableSpec
from qapviz.io.tables.values import Unit, parse_quantity, unit_named

_OF_DISTANCE = ("length", "time", "steps")
_LENGTH_WORD = re.compile(r"(?i)\b(?:ft|feet|[kcm]m|(?:kilo)?met(?:er|re)s|yards|miles|inches)\b")
_QUANTITY = re.compile(r"\d ?[a-z]+\b")


def unit_in(text: str) -> Unit | None:
    """The unit of distance in brackets, after "in", or as the last word.

    >>> [unit_in(text).name for text in ("Distance (m)", "positions in feet", "Walk_minutes")]
    ['m', 'ft', 'min']
    >>> unit_in("Min"), unit_in("Trips per day"), unit_in("Block M")
    (None, None, None)
    """
    names = re.findall(r"[(\[] *(\w+)\.? *[)\]]", text)
    names += re.findall(r"\bin ([^\W\d]+)\b", text)
    names += re.findall(r"(?i)(?:^|(?<!per)(?<! a)[ _,])(?!^min$|in$|days?$)([a-z]+)$", text)
    units = (unit_named(name) for name in names)
    return next((unit for unit in units if unit and unit.measures in _OF_DISTANCE), None)


def units_mentioned(text: str) -> set[Unit]:
    """The units of distance anywhere in a text, other than those that follow a number.

    >>> [unit.name for unit in units_mentioned("Feet throughout, so not 20 m")]
    ['ft']
    """
    text = _QUANTITY.sub(lambda found: "" if parse_quantity(found[0], ".") else found[0], text)
    return set(filter(None, [unit_in(text), *map(unit_named, _LENGTH_WORD.findall(text))]))


def unit_of(spec: TableSpec, titles: list[str]) -> Unit | None:
    """The unit in which a table's distances or coordinates were read, if it says."""
    return min(units_of(spec, titles), key=lambda unit: unit.size, default=None)


def units_of(spec: TableSpec, titles: list[str]) -> list[Unit]:
    """The units in which a table's distances or coordinates are written."""
    slots = (Slot.X, Slot.Y, Slot.Z) if isinstance(spec, SitesSpec) else (Slot.AMOUNT,)
    if spec.columns and not any(slot in spec.columns for slot in slots):
        return []
    headed = [unit_in(heading) for heading in spec.names_of(*slots)] if spec.header else []
    for units in (_units_in_cells(spec, slots), [spec.notation.unit], headed, map(unit_in, titles)):
        found = [unit for unit in units if unit and unit.measures in _OF_DISTANCE]
        if found:
            return found
    return []


def _units_in_cells(spec: TableSpec, slots: tuple[Slot, ...]) -> list[Unit | None]:
    if Slot.UNIT in spec.columns:
        return list(map(unit_named, set(spec.cells(Slot.UNIT).names(0))))
    block = spec.cells(*slots) if spec.columns else spec.body
    mark = spec.notation.decimal
    first_cells = [cell for row in range(min(3, len(block.rows))) for cell in block.row(row)[:50]]
    if not any(parse_quantity(str(cell), mark) for cell in first_cells):
        return []
    cells = {str(cell) for row in range(len(block.rows)) for cell in block.row(row)}
    quantities = (parse_quantity(cell, mark) for cell in cells)
    return [quantity.unit for quantity in quantities if quantity]
