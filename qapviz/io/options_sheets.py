"""Finds a workbook's sheets of options, and applies them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qapviz.io.source import Source
from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.role_names import OPTIONS, sheet_role_name
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.options import NAMES, has_options, read_options
from qapviz.model import listing


def options_of(sources: Sequence[Source], ledger: Ledger) -> dict[str, Any]:
    """Read the sheets of options, and return `grid` and `maximize` if they are set there.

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
    return options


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
