"""Reports what a spreadsheet shows besides a table's values: titles, hidden cells and formats."""

from collections import defaultdict
from fractions import Fraction

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, column_letters
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.roles import Evidence, role_named
from qapviz.io.tables.values import unit_named
from qapviz.model import listing


def tell_surroundings(table: FoundTable, role: str, reading: Reading) -> None:
    """Add notes and warnings about the text around a table and about its formatting."""
    _tell_text(table, role, reading)
    _tell_hidden(table, reading)
    _tell_styles(table, reading)
    if table.sheet.doubt:
        reading.warn(f"{table.sheet.name}: {table.sheet.doubt}")


def _tell_text(table: FoundTable, role: str, reading: Reading) -> None:
    """Report the titles and footnotes. Warn of those that may be data or may qualify the data."""
    sheet = table.sheet
    titled = role_named(table.titles[0].text(0)) if table.titles else None
    if titled and titled.evidence > Evidence.HINT and {titled.role, role} == {"flow", "distance"}:
        reading.warn(f"{table.place} was read as {role}, though its title says {titled.role}.")

    for kind, rows in (("title", table.titles[::-1]), ("footnote", table.footnotes)):
        for row in rows:
            text = row.text(0)
            message = (
                f"{sheet.name}: row {row.rows[0] + 1}, {text[:40]!r}, was passed over as a {kind}."
            )
            could_be_data = len(row.columns) > 1 and VALUE in row.kinds and sheet.delimiter != " "
            if could_be_data or words.QUALIFIER.within(text):
                reading.warn(message)
            else:
                reading.note(message)


def _tell_hidden(table: FoundTable, reading: Reading) -> None:
    sheet = table.sheet
    block = table.block
    rows = [str(row + 1) for row in sorted(sheet.hidden_rows.intersection(block.rows))]
    columns = list(map(column_letters, sorted(sheet.hidden_columns.intersection(block.columns))))
    for kind, lines in (("rows", rows), ("columns", columns)):
        if lines:
            reading.warn(
                f"{table.place} has hidden {kind} ({_some(lines)}), which were read like the "
                "others. If they should not count, delete them."
            )
    if sheet.hidden:
        reading.warn(f"{sheet.name} is hidden, but was still read.")


def _tell_styles(table: FoundTable, reading: Reading) -> None:
    """Warn of struck-out cells, and of number formats that show different units."""
    rows = set(table.block.rows)
    columns = set(table.block.columns)
    struck = []
    shown: dict[str, dict[Fraction, str]] = defaultdict(dict)  # units by kind of quantity and size
    for (row, column), style in table.sheet.styles.items():
        if row in rows and column in columns:
            if style.struck:
                struck.append(f"{column_letters(column)}{row + 1}")
            if unit := unit_named(style.unit):
                shown[unit.measures][unit.size] = style.unit

    if struck:
        reading.warn(
            f"{table.place} has cells that are struck out ({_some(struck)}), which were read like "
            "the others. If they should not count, delete them."
        )
    for units in shown.values():
        if len(units) > 1:
            reading.warn(
                f"{table.place} is formatted to show {listing(units.values())}, but only the "
                "numbers were read. Convert them to one unit, or type each unit into its cell."
            )


def _some(names: list[str]) -> str:
    return ", ".join(names[:9]) + (" and more" if len(names) > 9 else "")
