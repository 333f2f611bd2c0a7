"""Reports what a spreadsheet shows besides a table's values: titles, hidden cells and formats."""

from collections import defaultdict
from fractions import Fraction

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block, Sheet, column_letters
from qapviz.io.tables.detect.role_names import Evidence, role_named
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.values import unit_named
from qapviz.model import listing


def tell_surroundings(table: FoundTable, role: str, ledger: Ledger) -> None:
    """Account for the text around a table, and warn of its formatting."""
    reading = ledger.reading
    titled = role_named(table.captions[0]) if table.captions else None
    if titled and titled.evidence > Evidence.HINT and {titled.role, role} == {"flow", "distance"}:
        reading.warn(f"{table.place} was read as {role}, though its title says {titled.role}.")

    for kind, rows in (("a title", table.titles[::-1]), ("a footnote", table.footnotes)):
        for row in (row for row in rows if row not in ledger.left_out):
            _tell_line(row, kind if WORD in row.kinds else "a line of counts", ledger)
    for cells in table.trimmings:
        text = f"{cells.where} names the axis of the table, or gives its units."
        ledger.leave_out(cells, text)

    _tell_hidden(table, reading)
    _tell_styles(table, reading)
    if table.sheet.doubt:
        reading.warn(f"{table.sheet.name}: {table.sheet.doubt}")


def _tell_line(row: Block, kind: str, ledger: Ledger) -> None:
    """Report a title or a footnote. Warn if it may be data, or may qualify the data."""
    text = row.text(0)
    is_sentence = row.sheet.delimiter == " " and WORD in row.kinds
    could_be_data = len(set(row.row(0))) > 1 and VALUE in row.kinds and not is_sentence
    item = f"row {row.rows[0] + 1}, {text[:60]!r}"
    ledger.leave_out(
        row,
        f"{row.name}: {item}, was passed over as {kind}.",
        warn=could_be_data or _may_qualify(text),
        kind=f"{row.name}: {kind}",
        item=item,
    )


def tell_comments(sheet: Sheet, reading: Reading) -> None:
    for row, comment in sheet.comments.items():
        item = f"row {row + 1}, {comment[:60]!r}"
        tell = reading.warn if _may_qualify(comment) else reading.note
        tell(f"{sheet.name}: {item}, was passed over as a comment.", f"{sheet.name}: comment", item)


def _may_qualify(text: str) -> bool:
    """Whether text is like "9999 = no route", or is a short name like "Minimum distances"."""
    is_changed_name = len(text.split()) < 6 and words.ROLE.within(text) and words.is_changed(text)
    return words.QUALIFIER.within(text) or is_changed_name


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
