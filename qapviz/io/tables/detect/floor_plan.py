"""Writes the spec of a floor plan, and warns of text that may not be what it is taken for."""

import re

from qapviz.io.tables.cells import WALL_MARK
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.drawings import is_remark
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Form, TableSpec
from qapviz.io.tables.words import Words
from qapviz.model import InputError, Labels, listing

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


def warn_of_odd_sites(labels: Labels, table: FoundTable, ledger: Ledger) -> None:
    """Warn of sites that are called like "Door", or like a title."""
    odd = [name for name in labels if _NO_SITE.are(name) or is_remark(name) or "##" in name]
    if odd:
        ledger.reading.warn(
            f"{table.place} has {listing(odd, 6)}. Like any text in a floor plan, each was read as "
            "a site. Leave aisles and doors blank, and write a single # for a wall."
        )
