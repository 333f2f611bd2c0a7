"""Reads a floor plan in cells: # is a wall, a blank is an aisle, and other text is a site."""

import numpy as np

from qapviz.io.geometry import Sites, sites_on
from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.cells import WALL_MARK, Block, Position, column_letters
from qapviz.io.tables.parse.names import indexed
from qapviz.io.tables.parse.options import cell_size
from qapviz.io.tables.spec import TableSpec
from qapviz.io.tables.values import fault, is_error
from qapviz.model import Array, InputError, Labels, count, listing, number
from qapviz.model.floor_plan import AISLE, WALL, FloorPlan

MOST_CELLS = 250_000


def read_floor_plan(spec: TableSpec, reading: Reading) -> Sites:
    """The sites are in the order in which they first occur, row by row."""
    block = spec.body
    height, width = block.shape
    if height * width > MOST_CELLS:
        raise InputError(
            f"{block.where} has {height * width:,} cells, and a floor plan may have "
            f"{MOST_CELLS:,}. Draw it with larger cells."
        )
    texts = _texts(block)
    names = {position: text for position, text in texts.items() if text != WALL_MARK}
    if len(set(names.values())) < 2:
        raise InputError(
            f"{block.where} should be a floor plan with two sites or more. Put each site's name, "
            "and a # for each piece of wall, in a cell of its own."
        )
    labels, index = indexed(spec, names.values())
    cells = np.full(block.shape, AISLE, np.int64)
    for position, text in texts.items():
        cells[position] = index.get(text, WALL)

    plan = FloorPlan(cells, cell_size(reading)[0])
    _check_reachable(plan, labels, block)
    reading.tables["floor_plan"] = _account(plan, labels, block)
    return sites_on(plan, labels, block.name)


def _texts(block: Block) -> dict[Position, str]:
    """The text of each cell that is no aisle. The block may reach past the sheet's last row."""
    texts = {}
    for row in range(len(block.rows)):
        for column in range(len(block.columns)):
            text = block.sheet.label(block.shown(row, column))
            if is_error(text):
                block.refuse(row, column, f"{text!r} {fault(text, '.')}")
            if text.strip():
                texts[row, column] = WALL_MARK if text.strip() == WALL_MARK else text
    return texts


def _check_reachable(plan: FloorPlan, labels: Labels, block: Block) -> None:
    """Refuse the sites that are cut off from the most others."""
    is_cut: Array = np.isinf(plan.steps)
    if not is_cut.any():
        return
    cuts = is_cut.sum(axis=1)
    site, *others = np.flatnonzero(cuts == cuts.max()).tolist()
    row, column = np.argwhere(plan.cells == site)[0].tolist()
    more = f" The same goes for {listing(labels[each] for each in others)}." if others else ""
    block.refuse(
        row,
        column,
        f"the site {labels[site]!r} cannot be reached from "
        f"{listing((labels[each] for each in np.flatnonzero(is_cut[site])), 4)}.{more} A walk "
        "crosses only blank cells, and no wall or other site. Leave an aisle to every site.",
    )


def _account(plan: FloorPlan, labels: Labels, block: Block) -> TableAccount:
    shown: list[tuple[str, ...]] = [("site", "first cell")]
    for site, name in enumerate(labels[:SHOWN_ROWS]):
        row, column = np.argwhere(plan.cells == site)[0].tolist()
        shown.append((name, f"{column_letters(block.columns[column])}{block.rows[row] + 1}"))
    walls = int((plan.cells == WALL).sum())
    total = (
        f"It has {count(len(labels), 'site')} and {count(walls, 'wall cell')}. "
        f"Distances are the shortest walks along the aisles, at {number(plan.cell_size)} a cell."
    )
    return TableAccount(block.where, "a floor plan", (), list(shown), total)
