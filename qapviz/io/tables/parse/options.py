"""Reads a workbook's sheet of options: a name in one cell, and its value in the next."""

import math
from typing import Any

from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Block
from qapviz.io.tables.parse.amounts import read_amounts
from qapviz.io.tables.spec import Notation
from qapviz.io.tables.values import NO, YES, parse, parse_quantity
from qapviz.model import InputError, key, label, listing
from qapviz.model.errors import did_you_mean

# The options that set the fields of `Nouns`.
NOUN_OPTIONS = {
    "plant": "plant_noun", "site": "site_noun", "flow": "flow_noun", "unit": "distance_unit",
}  # fmt: skip
NAMES = (
    "metric", "maximize", "grid", "floor_distance", "exact_names", "floor_plan", "cell_size",
    *NOUN_OPTIONS.values(),
)  # fmt: skip


def has_options(cells: Block) -> bool:
    """Whether the two columns name an option, or are empty, rather than being something else."""
    names = _names_by_row(cells).values()
    return not names or any(did_you_mean(name, NAMES) for name in names)


def read_options(cells: Block, notation: Notation, reading: Reading) -> dict[str, Any]:
    """The options in the first two columns of a sheet, by name."""
    rows = _names_by_row(cells)
    options = {name: _value(cells, row, name, notation, reading) for row, name in rows.items()}
    if options:
        stated = ", ".join(f"{name} is {value}" for name, value in options.items())
        reading.note(f"{cells.name} says that {stated}.")
    for row in (row for row, name in rows.items() if name == "cell_size" and not reading.cell_size):
        if unit := read_amounts(cells.part([row], [1]), notation, reading).unit:
            options.setdefault(NOUN_OPTIONS["unit"], unit.name)
    return options


def cell_size(reading: Reading) -> tuple[float, str]:
    """The length of one cell of a floor plan, and its unit if the option has one."""
    size = reading.cell_size
    if not isinstance(size, str):
        return float(size or 1), ""
    for mark in reading.decimal or ".,":
        quantity = parse_quantity(size, mark)
        if quantity and quantity.amount > 0 and quantity.unit.measures in ("length", "time"):
            return float(quantity.amount), quantity.unit.name
        if (length := parse(size, mark)) and 0 < length < math.inf:
            return float(length), ""
    raise InputError(
        f"cell_size must be a number above 0, or a length such as '2.5 m', not {size!r}."
    )


def _names_by_row(cells: Block) -> dict[int, str]:
    """The option's name, spelt as a keyword, in each row that has a name and a value."""
    names = {}
    for row in cells.rows:
        name = key(cells.cell(row, 0))
        if name not in ("option", "") and cells.cell(row, 1) != "":
            names[row] = name.replace(" ", "_").replace("maximise", "maximize")
    return names


def _value(cells: Block, row: int, name: str, notation: Notation, reading: Reading) -> Any:
    """The value of the option in a row. Raises `InputError` for an unknown option."""
    if name not in NAMES:
        cells.refuse(row, 0, f"there is no option {name!r}, only {listing(NAMES)}.")
    if name in ("floor_distance", "cell_size"):
        cell = cells.part([row], [1])
        return float(read_amounts(cell, notation, reading).values[0, 0])
    if name == "floor_plan" or name in NOUN_OPTIONS.values():
        return label(cells.cell(row, 1))

    text = key(cells.cell(row, 1))
    if name in ("maximize", "exact_names"):
        if text not in YES | NO:
            cells.refuse(row, 1, f"{name} must be yes or no, not {text!r}.")
        return text in YES
    return text
