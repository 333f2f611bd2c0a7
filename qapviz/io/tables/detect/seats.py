"""Recognises a list of sites that have capacities but no positions, such as tables or classes."""

from collections.abc import Iterable

from qapviz.io.questions import Question
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import (
    numeric_columns,
    picked_columns,
    sample,
    share_of,
    text_columns,
)
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.detect.sites import axis_columns, is_headed_as_amount
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import heads_pairs
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Form, Slot, TableSpec
from qapviz.io.tables.words import Words
from qapviz.model import Names, key, listing

_SHARED = Words("(?:tables?|tische?|mesas?|class|classes|klassen?)(?: name| no| number)?")
_SIZE = Words("size|max|maximum")
_TAKING_SEATS = words.PERSON | Words("party|parties|family|families|households?")
_BESIDE_PLANTS = words.WISH | words.GROUP | words.RULE


def is_for_sharing(table: FoundTable) -> bool:
    """Whether a list is of tables or classes, which nobody expects to have distances."""
    return _SHARED.are(table.headings[0])


def lists_seats(table: FoundTable) -> bool:
    """Whether a table has names and their capacities, and neither coordinates nor flows."""
    first, *others = table.headings
    if VALUE in table.block.kinds[0] or axis_columns(table) or heads_pairs(table.headings):
        return False
    if is_for_sharing(table):
        return any(map((words.SEATS | _SIZE).within, others))
    if _TAKING_SEATS.within(first) or any(map(_BESIDE_PLANTS.are, others)):
        return False

    column = _name_column(table)
    names = set(sample(table, column))
    beside = (sample(table, c) for c in text_columns(table) if c != column)
    is_matrix = not names.isdisjoint(map(key, others))
    if is_matrix or len(names) < len(sample(table, column)) or any(map(names.intersection, beside)):
        return False
    wording = words.SEATS | Words("size") if words.SITE.within(first) else words.SEATS
    return any(wording.within(table.headings[c]) for c in numeric_columns(table) if c != column)


def has_only_seats(table: FoundTable) -> bool:
    """Whether a table lists seats, and has no two other columns that could be coordinates."""
    others = [c for c in numeric_columns(table) if c and not is_headed_as_amount(table.headings[c])]
    return len(others) < 2 and lists_seats(table)


def list_of_seats(tables: Iterable[FoundTable], plants: Names, ledger: Ledger) -> FoundTable | None:
    """Return the list with the seats of something other than the plants. Ask if several have."""
    lists = [table for table in tables if lists_seats(table)]
    lists = [table for table in lists if is_for_sharing(table)] or [
        table for table in lists if share_of(table, _name_column(table), plants) <= 0.5
    ]
    if len(lists) > 1:
        raise Question(
            f"The sites could be those of {listing(table.place for table in lists)}.",
            *(dict.fromkeys(("sites", "capacities"), ledger.selector(t.block)) for t in lists),
        )
    return lists[0] if lists else None


def seats_spec(table: FoundTable, ledger: Ledger) -> TableSpec:
    """Describe the names in a list of sites with their capacities."""
    picked = picked_columns(table, "capacities", ledger)
    names = picked[0] if picked else _name_column(table)
    amounts = picked[1:] or [column for column in numeric_columns(table) if column != names]
    columns = {Slot.NAMES: [names], Slot.AMOUNT: amounts[:1]}
    return TableSpec(**list_fields(table, "capacities", Form.NUMBERS, columns, ledger))


def _name_column(table: FoundTable) -> int:
    """The first column of text. Beside numbered tables or rooms, it must be headed as a name."""
    text = text_columns(table)
    if 0 not in text and (is_for_sharing(table) or words.SITE.are(table.headings[0])):
        text = [column for column in text if words.NAME.within(table.headings[column])]
    return text[0] if text else 0
