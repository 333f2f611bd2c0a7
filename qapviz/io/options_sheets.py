"""Finds a workbook's sheets of options, and applies them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qapviz.io.source import Source
from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.role_names import OPTIONS, sheet_role_name
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.options import NAMES, NOUN_OPTIONS, has_options, read_options
from qapviz.io.tables.values import NO
from qapviz.model import InputError, key, listing


def options_of(sources: Sequence[Source], ledger: Ledger) -> dict[str, Any]:
    """Read the sheets of options, and return those that are parts of the problem.

    The options for reading are stored in the ledger's `Reading`, unless the user has set them.
    """
    reading = ledger.reading
    options: dict[str, Any] = {}
    for sheet in (sheet for source in sources for sheet in source.sheets):
        if sheet_role_name(sheet) == OPTIONS and sheet.kinds.any():
            options |= _read_sheet(sheet, ledger)

    for name in options.keys() & reading.options.keys():
        checked = replace(reading, **{name: options.pop(name)})  # A new `Reading` validates it.
        if getattr(reading, name) is None:
            setattr(reading, name, getattr(checked, name))
    if nouns := {field: options.pop(n) for field, n in NOUN_OPTIONS.items() if n in options}:
        options["nouns"] = nouns
    if "floor_plan" in options:
        options["floor_plan"] = _floor_plan(options["floor_plan"], sources)
    return options


def _floor_plan(selector: str, sources: Sequence[Source]) -> FoundTable | bool:
    """The sheet or range that the option names, or False. It cannot name another file."""
    for source in sources:
        if table := source.select(selector, "floor_plan"):
            return table
    if key(selector) in (*NO, "none"):
        return False
    raise InputError(f"The option floor_plan is {selector!r}, but there is no such sheet or range.")


def _read_sheet(sheet: Sheet, ledger: Ledger) -> dict[str, Any]:
    whole = sheet.whole
    cells = replace(whole, columns=range(2))
    if not has_options(cells):
        text = f"{sheet.name} was left out, as it has none of the options {listing(NAMES)}."
        ledger.leave_out(whole, text, warn=True)
        return {}

    ledger.use_whole(whole.part(columns=slice(2)), OPTIONS)
    remarks = whole.part(columns=slice(2, None))
    if remarks.kinds.any():
        ledger.leave_out(remarks, f"{remarks.filled().where} was passed over as remarks.")
    return read_options(cells, notation_of(cells, ledger.reading), ledger.reading)
