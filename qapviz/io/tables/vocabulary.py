"""Collects what a problem's tables call things: its nouns, its unit, and its floors."""

from collections.abc import Mapping
from typing import Any

from qapviz.io.geometry import Sites
from qapviz.io.tables.detect.nouns import distance_unit, nouns_of
from qapviz.io.tables.detect.units import units_of
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.options import cell_size
from qapviz.io.tables.spec import Form, TableSpec
from qapviz.model import Instance, Labels
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns


def nouns_for(
    tables: Mapping[str, Any], rules: list[TableSpec], places: Sites | None, ledger: Ledger
) -> Nouns:
    """The nouns in the headings. Any that `tables` has under "nouns" fill the gaps."""
    found = [table for table in tables.values() if isinstance(table, FoundTable)]
    by_block = {table.block: table for table in found}
    specs = [spec for spec in (*ledger.specs, *rules) if spec.form is not Form.AS_IT_STANDS]
    read = {spec: by_block[spec.table] for spec in specs if spec.table in by_block}

    nouns = nouns_of(read)
    if "flow" in tables and not isinstance(tables["flow"], FoundTable):
        nouns.pop("flow", None)  # Groups that add to other flows do not make those wishes.
    nouns = tables.get("nouns", {}) | nouns
    if nouns.get("plant") == "guest" and not places:
        nouns.setdefault("site", "table")
    nouns["unit"] = _unit(tables, read, places, ledger)
    return Nouns(**nouns)


def _unit(
    tables: Mapping[str, Any],
    read: Mapping[TableSpec, FoundTable],
    places: Sites | None,
    ledger: Ledger,
) -> str:
    """The unit of the distances. If only the rules have one, the sites are taken to share it."""
    is_measured = "distance" not in tables
    if is_measured and places and places.is_on_globe(ledger.reading):
        return "km"
    if is_measured and places and places.plan and (unit_of_cell := cell_size(ledger.reading)[1]):
        return unit_of_cell
    if unit := distance_unit(read, "sites" if is_measured else "distance"):
        return unit.name
    if stated := tables.get("nouns", {}).get("unit"):
        return str(stated)
    rules = [spec for spec in read if spec.form is Form.RULES]
    names = sorted({unit.name for spec in rules for unit in units_of(spec, [])})
    if not names:
        return ""
    counts_cells = "grid" in tables or (places and places.plan and not ledger.reading.cell_size)
    if counts_cells or isinstance(tables.get("sites"), int) or len(names) > 1:
        remedy = "Set the option cell_size." if "floor_plan" in tables else "Check that they agree."
        ledger.reading.warn(
            f"The rules have distances in {' and '.join(names)}, but those between the sites have "
            f"no unit to convert them to. {remedy}"
        )
        return ""
    ledger.reading.note(f"The distances were taken to be in {names[0]}, as those of the rules are.")
    return names[0]


def floors_of(
    places: Sites | None, coordinates: LabelledMatrix | None, problem: Instance
) -> Labels | None:
    """The name of each site's floor, in the order of the problem's sites."""
    floors = places.shown_floors if places else None
    if not (floors and coordinates and coordinates.rows and problem.axes.sites.given_labels):
        return floors
    sites = [problem.axes.sites.named(name, "sites") for name in coordinates.rows]
    return tuple(floor for _, floor in sorted(zip(sites, floors, strict=True)))
