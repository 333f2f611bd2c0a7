"""Says what the columns of a list hold, and looks up those that the user has picked."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from qapviz.io.questions import Question
from qapviz.io.reading import RULE_KINDS, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, column_index
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import counts_up, mostly_words
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.spec import RULE_SLOTS, Columns, Edit, Slot
from qapviz.io.tables.values import DASHES, Cell
from qapviz.model import Array, InputError, Names, key, listing

SAMPLE = 200  # the number of rows that are inspected to see what a column holds


def _edited_names(role: str, ledger: Ledger) -> dict[Slot, Sequence[str]] | None:
    """Return the columns that the user has set for a role, without any of rules beside them."""
    by_slot = ledger.edit_by_role.get(role, Edit()).columns
    if by_slot is None:
        return None
    return {slot: names for slot, names in by_slot.items() if slot not in RULE_SLOTS.values()}


def picked_names(role: str, ledger: Ledger) -> list[str]:
    """Return the names of all columns that the user has chosen for a role."""
    by_slot = _edited_names(role, ledger)
    if by_slot is not None:
        return [name for names in by_slot.values() for name in names]
    return list(ledger.reading.columns_of(keyword_of(role)) or ())


def picked_columns(table: FoundTable, role: str, ledger: Ledger) -> list[int]:
    """Return the columns that the user has chosen for a role, if any."""
    return columns_named(table, picked_names(role, ledger), role)


def rule_picks(table: FoundTable, role: str, reading: Reading) -> dict[str, list[int]]:
    """Return the columns of this table that the user has picked for each kind of rule.

    Letters count only in a table whose `role` is that kind, because every table has them.
    """
    picks = {}
    for kind in RULE_KINDS:
        names = (reading.columns or {}).get(kind, ())
        are_headings = set(map(key, names)) <= set(map(key, table.headings))
        if names and (are_headings or (keyword_of(role) == kind and has_columns(table, names))):
            picks[kind] = columns_named(table, reading.columns_of(kind) or (), kind)
    return picks


def columns_named(table: FoundTable, names: Sequence[str], role: str = "rules") -> list[int]:
    """Look up columns by their headings or by their letters."""
    by_letter = [_column_lettered(table, name) for name in names]
    are_headings = set(map(key, names)) <= set(map(key, table.headings))
    columns = [column for column in by_letter if column is not None]
    if are_headings or len(columns) < len(names):  # "A" may also be a cell of the first row.
        columns = [_column_named(table, name) for name in names]
    if len(set(columns)) < len(columns):
        raise InputError(
            f"The columns picked for {role} include one column twice: {listing(names)}."
        )
    return columns


def edited_columns(table: FoundTable, role: str, ledger: Ledger) -> Columns | None:
    """Return the columns by slot if the user has set them so, as the explorer's pickers do."""
    by_slot = _edited_names(role, ledger)
    if by_slot is None:
        return None
    picked = iter(picked_columns(table, role, ledger))
    return {slot: [next(picked) for _ in names] for slot, names in by_slot.items() if names}


def has_columns(table: FoundTable, names: Iterable[str]) -> bool:
    return all(_column_or_none(table, name) is not None for name in names)


def _column_named(table: FoundTable, name: str) -> int:
    column = _column_or_none(table, name)
    if column is None:
        raise InputError(
            f"{table.place} has no column {name!r}, or has more than one. "
            f"Its columns are {listing(table.column_names)}."
        )
    return column


def _column_or_none(table: FoundTable, name: str) -> int | None:
    """Look up a column by a heading that is a word, then by its letter, then by any heading."""
    block = table.block
    for headings in (table.headings, block.row(0)):  # with their units, and without
        matches = [c for c, heading in enumerate(headings) if key(heading) == key(name)]
        if len(matches) == 1 and block.kinds[0, matches[0]] == WORD:
            return matches[0]
    lettered = _column_lettered(table, name)
    return matches[0] if lettered is None and len(matches) == 1 else lettered


def _column_lettered(table: FoundTable, name: str) -> int | None:
    columns = table.block.columns
    if re.fullmatch("[A-Z]{1,3}", name) and column_index(name) in columns:
        return columns.index(column_index(name))
    return None


def headed(table: FoundTable, wording: words.Words) -> list[int]:
    """Return the columns whose headings contain one of these words."""
    return [c for c, heading in enumerate(table.headings[:100]) if wording.within(heading)]


def numeric_columns(table: FoundTable) -> list[int]:
    """Return the columns that have values, and no more words than values."""
    kinds = _body_kinds(table)
    value_counts = (kinds == VALUE).sum(axis=0)
    word_counts = (kinds == WORD).sum(axis=0)
    is_numeric = (value_counts >= word_counts) & (value_counts > 0)
    return [int(column) for column in np.flatnonzero(is_numeric)]


def text_columns(table: FoundTable) -> list[int]:
    """Return the columns that have more words than values."""
    kinds = _body_kinds(table)[:SAMPLE, :100]
    return [column for column, cells in enumerate(kinds.T) if mostly_words(cells)]


def _body_kinds(table: FoundTable) -> Array:
    """Return the kinds of the cells below the first row, or those of the only row."""
    kinds = table.block.kinds
    return kinds[1:] if len(kinds) > 1 else kinds


def sample(table: FoundTable, column: int) -> list[str]:
    """Return the keys of a column's first cells below the heading, without the blanks."""
    cells = table.block.part(slice(1, SAMPLE)).column(column)
    keys = {cell: key(cell) for cell in set(cells)}
    return [keys[cell] for cell in cells if cell != ""]


def is_identifier(table: FoundTable, column: int) -> bool:
    """Whether a column's heading suggests row numbers, codes or dates, as "ID" or "Week" does."""
    heading = table.headings[column]
    if words.LIKE_FLOW.within(heading) or words.LIKE_DISTANCE.within(heading):
        return words.plain(heading).endswith((" id", " code"))
    numbering = words.IDENTIFIER.are(heading) or words.STEP.begin(heading) or heading == "#"
    return numbering or (column == 0 and (heading == "" or words.PART.begin(heading)))


def counts_rows(table: FoundTable, column: int) -> bool:
    """Whether a column counts from 0 or 1, below a heading or from the first row on."""
    cells = table.block.part(slice(SAMPLE)).column(column)
    if table.block.kinds[0, column] != VALUE:
        cells = cells[1:]
    return len(cells) > 1 and are_row_numbers(cells)


def are_row_numbers(cells: Sequence[Cell]) -> bool:
    return key(cells[0]) in ("0", "1") and counts_up(cells)


def share_of(table: FoundTable, column: int, names: Names) -> float:
    """Return the share of a column's first cells that are, or begin with, one of these names."""
    cells = [cell for cell in table.block.part(slice(1, SAMPLE)).column(column) if cell != ""]
    cells = [cell for cell in cells if not is_vacant(cell)]
    known = [cell in names or re.split("[,;|>]", str(cell))[0].strip() in names for cell in cells]
    return sum(known) / max(len(cells), 1)


def is_vacant(cell: Cell) -> bool:
    """Whether a cell says that there is no name, as a blank, a dash and "vacant" do."""
    return cell in ("", "?") or cell in DASHES or words.VACANT.are(cell)


def columns_question(
    message: str, table: FoundTable, role: str, choices: Iterable[Iterable[int]]
) -> Question:
    """Return a question that offers each of `choices` as a value of the option `columns`."""
    answers = []
    for columns in choices:
        names = [table.column_names[column] for column in columns]
        answers.append({"columns": {keyword_of(role): names}})
    return Question(message, *answers)
