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
    cells = Block(sheet, range(len(sheet.rows)), range(2))
    rows = {
        row: key(cells.cell(row, 0)).replace(" ", "_").replace("maximise", "maximize")
        for row in cells.rows
        if key(cells.cell(row, 0)) not in ("option", "") and cells.cell(row, 1) != ""
    }
    if rows and not any(did_you_mean(name, NAMES) for name in rows.values()):
        reading.warn(f"{sheet.name} was left out, as it has none of the options {listing(NAMES)}.")
        return {}
    options: dict[str, Any] = {}
    for row, name in rows.items():
        value = key(cells.cell(row, 1))
        if name not in NAMES:
            cells.refuse(row, 0, f"there is no option {name!r}, only {listing(NAMES)}.")
        if name == "maximize" and value not in YES | NO:
            cells.refuse(row, 1, f"maximize must be yes or no, not {value!r}.")
        if name == "floor_distance":
            options[name] = float(read_amounts(cells.part([row], [1]), reading).values[0, 0])
        else:
            options[name] = value in YES if name == "maximize" else value
    if options:
        stated = ", ".join(f"{name} is {value}" for name, value in options.items())
        reading.note(f"{sheet.name} says that {stated}.")
    return options
