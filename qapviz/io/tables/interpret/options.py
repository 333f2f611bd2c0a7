"""Reads a workbook's sheet of options: a name in one cell, and its value in the next."""

from typing import Any

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block, Sheet
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.values import NO, YES
from qapviz.model import key, listing
from qapviz.model.errors import did_you_mean

NAMES = ("metric", "maximize", "grid", "floor_distance")


def read_options(sheet: Sheet, reading: Reading) -> dict[str, Any]:
    """The options on a sheet, by name. A sheet that seems to be about something else gives {}."""
    cells = Block(sheet, range(len(sheet.rows)), range(2))
    names = _names_by_row(cells)
    if names and not any(did_you_mean(name, NAMES) for name in names.values()):
        reading.warn(f"{sheet.name} was left out, as it has none of the options {listing(NAMES)}.")
        return {}

    options = {name: _value(cells, row, name, reading) for row, name in names.items()}
    if options:
        stated = ", ".join(f"{name} is {value}" for name, value in options.items())
        reading.note(f"{sheet.name} says that {stated}.")
    return options


def _names_by_row(cells: Block) -> dict[int, str]:
    """The option's name, spelt as a keyword, in each row that has a name and a value."""
    names = {}
    for row in cells.rows:
        name = key(cells.cell(row, 0))
        if name not in ("option", "") and cells.cell(row, 1) != "":
            names[row] = name.replace(" ", "_").replace("maximise", "maximize")
    return names


def _value(cells: Block, row: int, name: str, reading: Reading) -> Any:
    """The value of the option in a row. Raises `InputError` for an unknown option."""
    if name not in NAMES:
        cells.refuse(row, 0, f"there is no option {name!r}, only {listing(NAMES)}.")
    if name == "floor_distance":
        return float(read_amounts(cells.part([row], [1]), reading).values[0, 0])

    text = key(cells.cell(row, 1))
    if name == "maximize":
        if text not in YES | NO:
            cells.refuse(row, 1, f"maximize must be yes or no, not {text!r}.")
        return text in YES
    return text
