"""Writes the spec of a floor plan, and warns of text that may not be what it is taken for."""

import re

import numpy as np

from qapviz.io.tables.cells import WALL_MARK
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.drawings import is_remark
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Form, TableSpec
from qapviz.io.tables.words import Words
from qapviz.model import InputError, Labels, listing
from qapviz.model.floor_plan import WALL, FloorPlan

_NO_SITE = Words("aisles?|corridors?|doors?|walls?|walkways?|hallways?|pillars?|stairs")
_SCALE = re.compile(r"\d ?(?:c?m|ft|feet|met(?:er|re)s?)\b")


def floor_plan_spec(table: FoundTable, ledger: Ledger) -> TableSpec:
    reading = ledger.reading
    if any(re.match(r"#\s*(?:[,;\t|]|$)", text) for text in table.sheet.comments.values()):
        raise InputError(
            f"{table.sheet.name} has so few walls that they pass for comments. Draw walls all "
            "around the floor plan."
        )
    for row in table.footnotes:
        cells = [cell for cell in row.row(0) if cell != WALL_MARK]
        if cells and not any(map(is_remark, cells)):
            reading.warn(
                f"{row.where}: {row.text(0)[:40]!r} lies outside the floor plan, and is no site. "
                "If it is one, give the plan's range.",
                f"{row.name}: outside",
                f"{row.range}, {row.text(0)[:40]!r}",
            )
    scales = [r.text(0) for r in (*table.titles, *table.footnotes) if _SCALE.search(r.text(0))]
    if scales and reading.cell_size is None:
        reading.warn(
            f"{table.sheet.name} says {scales[0][:60]!r}, but each cell was counted as 1. Set the "
            "option cell_size."
        )
    return TableSpec(role="floor_plan", form=Form.DRAWING, table=table.block, body=table.block)


def warn_of_odd_drawing(plan: FloorPlan, labels: Labels, table: FoundTable, ledger: Ledger) -> None:
    """Warn of a plan without walls, and of sites that may be meant as something else."""
    if WALL not in plan.cells and not table.sheet.exported_as:
        ledger.reading.warn(
            f"{table.place} has no walls, so walks cross every blank cell. Colours and borders are "
            "not read. Write a # in each cell of a wall."
        )
    odd = [name for name in labels if _is_odd(name, labels)]
    if odd:
        ledger.reading.warn(
            f"{table.place} has {listing(odd, 6)}. Like any text in a floor plan, each was read as "
            "a site. Leave aisles and doors blank, and write a single # for a wall."
        )
    if split := [labels[site] for site in _in_pieces(plan) if labels[site] not in odd]:
        ledger.reading.warn(
            f"{table.place} has {listing(split, 6)} in cells that do not touch. Each name was read "
            "as one site. Give different sites different names, and write # for a wall."
        )


def _is_odd(name: str, labels: Labels) -> bool:
    """Whether a name is like "Door", a title, or a mark. X is none in a run such as W, X, Y."""
    if re.fullmatch("[xX]+|[wW]+", name):
        return chr(ord(name[0]) - 1) * len(name) not in labels
    is_mark = not any(map(str.isalnum, name))
    return is_mark or _NO_SITE.are(name) or is_remark(name) or "##" in name


def _in_pieces(plan: FloorPlan) -> list[int]:
    """The sites whose cells do not all touch."""
    from scipy.ndimage import find_objects, label

    boxes = find_objects(np.maximum(plan.cells + 1, 0))
    return [site for site, box in enumerate(boxes) if label(plan.cells[box] == site)[1] > 1]
