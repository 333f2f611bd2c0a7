"""Finds the list of all plants, and a column with today's layout in a list of plants or sites."""

from collections.abc import Iterable

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import (
    edited_columns,
    has_columns,
    picked_columns,
    picked_names,
    sample,
    share_of,
    text_columns,
)
from qapviz.io.tables.detect.entries import list_fields
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import heads_pairs
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import Form, Slot, TableSpec
from qapviz.model import InputError, Names, key
from qapviz.model.labels import Axes

_PLANTS = words.PLANT | words.PERSON | words.PRODUCT
_LISTS_PLANTS = _PLANTS | words.FILLER
_SITES = words.SITE | words.Words("table|class|zone|desk")
_NAMED = _PLANTS | _SITES | words.OCCUPANT | words.Words("at|in|s|no|number")
_MOST_COLUMNS = 20  # that are searched for names


def plants_spec(table: FoundTable, known: Names | None, ledger: Ledger) -> TableSpec:
    """Describe a list of plants. `known` are the plants that have flows, if they have names."""
    edited = edited_columns(table, "plants", ledger)
    picked = picked_columns(table, "plants", ledger) or [_name_column(table, known)]
    if len(picked) > 1:
        raise InputError("The columns of plants must be a single column of names.")
    columns = edited or {Slot.NAMES: picked}
    names = [known] if known else []
    return TableSpec(**list_fields(table, "plants", Form.NAMES, columns, ledger, names))


def _name_column(table: FoundTable, known: Names | None) -> int:
    text = text_columns(table)

    def merits(column: int) -> tuple[float, ...]:
        cells = sample(table, column)
        is_headed = words.HEADING.are(table.headings[column])
        shared = share_of(table, column, known) * len(cells) if known else 0
        return len(set(cells)) == len(cells), shared, column in text, is_headed

    return max(range(len(table.headings[:_MOST_COLUMNS])), key=merits)


def list_of_plants(tables: Iterable[FoundTable], known: Names) -> FoundTable | None:
    """Return a table that is called like "Departments", and lists all these plants.

    It must have nothing else, or have further plants. Otherwise it may be there for other reasons.
    """
    for table in tables:
        texts = (table.sheet.title or "", *table.captions[:1])
        is_called = any(_PLANTS.within(text) and not _LISTS_PLANTS.without(text) for text in texts)
        is_alone = len(table.headings) == 1
        if table.corner or not (is_called or (is_alone and _PLANTS.are(table.headings[0]))):
            continue
        column = _name_column(table, known)
        cells = [cell for cell in table.block.column(column) if not words.is_total(cell)]
        keys = set(map(known.key, cells))
        has_all = sum(key in known for key in keys) >= len(known) and len(keys) == len(cells)
        if has_all and (is_alone or len(cells) > len(known) + 1):
            return table
    return None


def list_with_layout(tables: Iterable[FoundTable], names: Axes) -> FoundTable | None:
    """Return a list of sites with a column such as "Current department", or the other way round."""
    for table in tables:
        if table.corner or heads_pairs(table.headings) or VALUE in table.block.kinds[0]:
            continue
        columns = range(len(table.headings[:_MOST_COLUMNS]))
        for column in (c for c in columns if words.says(table.headings[c], words.OCCUPANT)):
            for own, other in (names, names[::-1]):
                has_names = column in text_columns(table) or _is_of_names(table.headings[column])
                has_own = has_names and share_of(table, column, own) > 0.5
                if has_own and any(share_of(table, c, other) > 0.5 for c in columns if c != column):
                    return table
    return None


def list_with_picked_layout(tables: Iterable[FoundTable], ledger: Ledger) -> FoundTable | None:
    """Return the table with the columns that the user picked for today's layout, if any."""
    if not (names := (ledger.reading.columns or {}).get("initial")):
        return None
    fitting = [table for table in tables if has_columns(table, names)]
    headed = [table for table in fitting if set(map(key, names)) <= set(map(key, table.headings))]
    return headed[0] if headed else fitting[0] if len(fitting) == 1 else None


def columns_of_todays_sites(
    table: FoundTable, plants: Names, is_layout: bool, ledger: Ledger
) -> list[int]:
    """Return the columns beside the plants that say where each is today, whatever they hold."""
    if is_layout and picked_names("initial", ledger):
        return picked_columns(table, "initial", ledger)[1:2]
    columns = range(len(table.headings[:_MOST_COLUMNS]))
    others = [column for column in columns if share_of(table, column, plants) <= 0.5]
    if table.corner or heads_pairs(table.headings) or len(others) == len(columns):
        return []
    return [
        column
        for column in others
        if _SITES.within(table.headings[column]) and _is_of_names(table.headings[column])
        if is_layout or words.says(table.headings[column], words.OCCUPANT)
    ]


def _is_of_names(heading: str) -> bool:
    """Whether numbers under this heading are names, as under "Current table" or "Occupant"."""
    return not _NAMED.without(heading)
