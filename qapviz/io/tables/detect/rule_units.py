"""Finds the unit of the distances in rules, if their cells have none."""

from qapviz.io.tables import words
from qapviz.io.tables.detect.rule_words import demand_of_distances
from qapviz.io.tables.detect.units import unit_in, units_mentioned
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import RuleSpec, Slot
from qapviz.io.tables.values import Unit, unit_named
from qapviz.model import InputError, listing

_CELLS = words.Words("cells?|squares?|tiles?")


def stated_unit(spec: RuleSpec, table: FoundTable, ledger: Ledger) -> Unit | None:
    """The unit in the heading, or else in the cells' format, or else in the text around them."""
    heading = spec.names_of(Slot.AMOUNT)[0] if spec.header else ""
    _check_known(heading, table, ledger)
    own = units_mentioned(heading) or _shown_by_format(spec)
    lines = {row.text(0): row for row in (*table.titles, *table.footnotes)}
    texts = [table.sheet.title or "", *table.sheet.comments.values(), *lines]
    texts = list(filter(units_mentioned, texts))
    around = {unit for text in texts for unit in units_mentioned(text)}
    if len(own or around) > 1:
        raise InputError(
            f"{table.place}: the distances could be in "
            f"{listing(sorted(unit.name for unit in own or around))}. Write each with its unit, or "
            "put one unit in their heading, as in 'Distance (m)'."
        )
    unit = next(iter(own or around), None)
    if unit is None:
        return None

    for text in texts:
        message = f"{table.place}: plain distances were read in {unit.name}. It says {text[:60]!r}."
        if units_mentioned(text) != {unit} or not (own or unit_in(text)):
            ledger.reading.warn(message)
        elif text in lines and _says_nothing_else(text, spec):
            ledger.leave_out(lines[text], message)
    return unit


def _check_known(heading: str, table: FoundTable, ledger: Ledger) -> None:
    """Refuse distances in cells that are not 1 long, and warn of any other unknown unit."""
    if _CELLS.within(heading):
        if ledger.reading.cell_size not in (None, 1):
            raise InputError(
                f"{table.place} has distances under {heading!r}, but rules are in the unit of "
                "cell_size. Multiply them by that, and change the heading."
            )
    elif "(" in heading and not units_mentioned(heading):
        ledger.reading.warn(
            f"{table.place}: {heading!r} has no known unit. Its numbers were taken to be in that "
            "of the distances between the sites."
        )


def gives_unit(table: FoundTable) -> bool:
    """Whether a table is only a line such as "Unit: ft"."""
    is_line = len(table.block.rows) == 1 and len(table.headings) < 3 and not table.has_values
    return is_line and bool(units_mentioned(table.block.text(0)))


def _shown_by_format(spec: RuleSpec) -> set[Unit]:
    cells = spec.cells(Slot.AMOUNT)
    styles = (cells.sheet.styles.get((row, cells.columns[0])) for row in cells.rows)
    return {unit for style in styles if style and (unit := unit_named(style.unit))}


def _says_nothing_else(text: str, spec: RuleSpec) -> bool:
    """Whether a line agrees with the rules, as "Minimum distances" above rules for near do not."""
    demand = demand_of_distances(text)
    return not words.QUALIFIER.within(text) and (demand is None or demand.kind == spec.role)
