"""Decides whether the first row of a list is a header or an entry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from qapviz.io.questions import Question
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, VALUE, WORD, column_letters
from qapviz.io.tables.detect.columns import SAMPLE, numeric_columns, picked_names
from qapviz.io.tables.detect.notation import rating_of
from qapviz.io.tables.detect.routes import ARROWS
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import pair_columns
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.values import Cell, is_name
from qapviz.model import Names, key, label, listing

_ENDS = words.FROM | words.TO | words.ROUTE


@dataclass(frozen=True)
class FirstRow:
    """The first row of a list.

    Attributes:
        names: The columns that hold names.
        numbers: The columns that hold amounts or coordinates.
        known: For each column of names, the names that it may hold, if the problem has them yet.
    """

    table: FoundTable
    role: str
    ledger: Ledger
    names: Sequence[int]
    numbers: Sequence[int] = ()
    known: Sequence[Names] = ()

    @cached_property
    def cells(self) -> list[Cell]:
        return [self.table.block.cell(0, column) for column in self.names]

    @cached_property
    def number_kinds(self) -> set[int]:
        return {self.table.block.kinds[0, column] for column in self.numbers}

    @cached_property
    def recurs(self) -> list[bool]:
        """Whether each of its names comes again, other than in a copy of the whole row."""
        block = self.table.block.part(slice(SAMPLE)) if self.numbers else self.table.block
        below = block.part(slice(1, None), self.names)
        rows = set(zip(*map(below.column, range(len(self.names))), strict=True))
        if not self.numbers or WORD in self.number_kinds:
            rows.discard(tuple(self.cells))
        seen = {key(cell) for row in rows for cell in row}
        return [key(cell) in seen for cell in self.cells if cell != ""]

    def is_header(self) -> bool:
        """Apply the `RULES` in turn. If none decides, the user is asked."""
        for rule in RULES:
            verdict = rule(self)
            if verdict is not None:
                return verdict

        table = self.table
        by_name = [table.column_names[column] for column in self.names]
        by_letter = [column_letters(table.block.columns[column]) for column in self.names]
        raise Question(
            f"{table.place}: its first row, {listing(map(label, self.cells), 4)}, could be "
            "headings or an entry. Pick the columns by their headings in the first case, and by "
            "their letters in the second.",
            *({"columns": {keyword_of(self.role): each}} for each in (by_letter, by_name)),
        )


def _by_structure(row: FirstRow) -> bool | None:
    """A DataFrame or an array shows whether it has a header."""
    labelled = row.table.sheet.labelled
    return None if labelled is None else labelled[0]


def _by_usual_headings(row: FirstRow) -> bool | None:
    """The words "From" and "To" are headings. So is "Plant 1", unless "Plant 2" follows."""
    if not row.names:
        return None
    if VALUE in row.number_kinds:  # The heading of the amounts may be a year.
        return all(map(_ENDS.are, row.cells)) or None
    block = row.table.block
    following = block.part(slice(1, 2), row.names[:1]).column(0)
    continues = any(words.plain(cell) == words.plain(row.cells[0]) for cell in following)
    has_digits = any(map(str.isdigit, label(row.cells[0])))
    if has_digits and (continues or row.known):
        return None
    filled = [cell for cell in row.cells if cell != ""]
    return (bool(filled) and all(map(words.HEADING.are, filled))) or None


def _by_known_names(row: FirstRow) -> bool | None:
    """A plant or a site of the problem is no heading. Two unknown words are headings."""
    if any(cell in names for cell, names in zip(row.cells, row.known, strict=False)):
        return False
    return all(map(is_name, row.cells)) if len(row.known) > 1 else None


def _by_numbers(row: FirstRow) -> bool | None:
    """A word above numbers is a heading, unless the row's names are those of the other rows."""
    if not row.numbers:
        return None
    if VALUE in row.number_kinds:
        return False
    if row.number_kinds == {BLANK}:
        return len(row.names) < 2 or all(map(_ENDS.within, row.cells))
    if row.role == "flow" and rating_of(
        row.table.block.cell(0, row.numbers[0]), row.ledger.reading
    ):
        return False
    return not (len(row.recurs) > 1 and all(row.recurs))


def _by_recurring_names(row: FirstRow) -> bool | None:
    """A name that comes again is no heading, and nor is a number or a route."""
    is_entry = any(row.recurs) or any(ARROWS.search(str(cell)) for cell in row.cells)
    is_numbered = row.table.block.kinds[0, row.names[0]] == VALUE
    return False if is_entry or is_numbered else None


def _by_other_columns(row: FirstRow) -> bool | None:
    """Any column of numbers shows a header, and so does any usual heading."""
    table = row.table
    kinds = {table.block.kinds[0, column] for column in numeric_columns(table)}
    if kinds and len(table.block.rows) > 1:
        return VALUE not in kinds
    bare = [heading for heading in table.headings if not any(map(str.isdigit, heading))]
    has_ends = pair_columns(row.cells) is not None
    has_wishes = any(map(words.WISH.are, table.headings))
    return has_ends or has_wishes or any(map(words.HEADING.are, bare)) or None


def _by_picks(row: FirstRow) -> bool | None:
    """The user has named the columns either by their headings or by their letters."""
    picked = picked_names(row.role, row.ledger)
    return key(row.cells[0]) in map(key, picked) if picked else None


RULES: tuple[Callable[[FirstRow], bool | None], ...] = (
    _by_structure,
    _by_usual_headings,
    _by_known_names,
    _by_numbers,
    _by_recurring_names,
    _by_other_columns,
    _by_picks,
)
