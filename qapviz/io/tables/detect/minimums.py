"""Finds the least that each site must hold: a column such as "Minimum" beside its seats."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qapviz.io.tables.detect.capacities import bare_spec, is_bare, size_spec
from qapviz.io.tables.detect.columns import has_columns, picked_columns, picked_names
from qapviz.io.tables.detect.rule_words import MINIMUM
from qapviz.io.tables.detect.size_columns import SizeColumn, numbers_in
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import TableSpec
from qapviz.model import InputError, key, listing
from qapviz.model.errors import did_you_mean
from qapviz.model.labels import Axes


def minimum_spec(
    given: Any, tables: Sequence[FoundTable], axes: Axes, ledger: Ledger
) -> tuple[FoundTable, TableSpec] | None:
    """The table of minimum loads and its spec, or None if no table has them.

    `given` is a table, a column's heading, other data, or None. `tables` may have such a column.
    """
    if is_bare(given):
        return given, bare_spec(given, "min_load", ledger)
    if not isinstance(given, FoundTable | str | None):
        return None
    found = _columns(given, [given] if isinstance(given, FoundTable) else tables, axes, ledger)
    if not found:
        return None
    if len(found) > 1:
        raise InputError(
            f"{found[0].table.place}: the minimum loads could be under "
            f"{listing(each.heading for each in found)}. Set the option min_load to one of them."
        )
    (column,) = found
    spec = size_spec(column, "min_load", axes.sites, ledger)
    if spec.notation.unit and spec.notation.unit.measures == "time":  # "Min" is not minutes here.
        spec = replace(spec, notation=spec.notation._replace(unit=None))
    return column.table, spec


def _columns(
    given: FoundTable | str | None, tables: Sequence[FoundTable], axes: Axes, ledger: Ledger
) -> list[SizeColumn]:
    if picked := picked_names("min_load", ledger):
        fitting = [table for table in tables if len(picked) == 2 and has_columns(table, picked)]
        if not fitting:
            raise InputError(f"No table has {listing(picked)} as a site and its minimum load.")
        return [SizeColumn(fitting[0], *picked_columns(fitting[0], "min_load", ledger))]

    numeric = [
        c for each in tables for c in numbers_in(each, "capacities", axes.sites, axes.plants)
    ]
    if isinstance(given, str):
        found = [each for each in numeric if key(each.heading) == key(given)]
        if not found:
            hint = did_you_mean(given, [each.heading for each in numeric])
            raise InputError(f"There is no file, sheet or column {given!r} of minimum loads.{hint}")
        return found[:1]
    headed = [each for each in numeric if MINIMUM.are(each.heading)]
    if given is None or headed:
        return headed
    if len(given.headings) == 2:  # It may list only the few sites that have a minimum.
        return [SizeColumn(given, 0, 1)]
    raise InputError(f"{given.place} should have two columns: a site, and its minimum load.")
