"""What the rules for the form of a list look at, and what they return."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import numeric_columns, rule_picks, sample, text_columns
from qapviz.io.tables.detect.notation import is_rated
from qapviz.io.tables.detect.rule_columns import headed_demands
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import Columns, Form, Slot
from qapviz.model import InputError, key
from qapviz.model.matrix import MAX_SIZE

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")


@dataclass(frozen=True)
class Shape:
    """A list's form and its columns.

    A rule does not raise an error or give a warning itself, because the rules also serve to guess
    the role of a table that may never be read.
    """

    form: Form
    columns: Columns = field(default_factory=dict)
    question: InputError | None = None
    warning: str = ""


MATRIX = Shape(Form.MATRIX)


def pairs(origin: int, target: int, **doubts: Any) -> Shape:
    return Shape(Form.PAIRS, {Slot.FROM: [origin], Slot.TO: [target]}, **doubts)


@dataclass(frozen=True)
class Clues:
    """A table of flows or distances, and the kinds of its columns."""

    table: FoundTable
    role: str
    reading: Reading
    _names: dict[int, set[str]] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return self.table.headings

    @cached_property
    def numeric(self) -> list[int]:
        return numeric_columns(self.table)

    @cached_property
    def text(self) -> list[int]:
        """The columns of text, other than those of `rules`."""
        return [column for column in text_columns(self.table) if column not in self.rules]

    @cached_property
    def rated(self) -> list[int]:
        """The columns of closeness letters."""
        body = self.table.block.part(slice(1, None))
        return [c for c in self.text if is_rated(body.part(columns=[c]), self.reading)]

    @cached_property
    def rules(self) -> list[int]:
        """The columns of names that are headed like "Avoid" or "Partner", or picked as rules.

        Beside amounts, a "Partner" may be a partner in trade, unless the list is one of people.
        """
        if self.role == "distance" or VALUE in self.table.block.kinds[0]:
            return []
        headings = self.headings[:100]
        is_of_people = any(map(words.PERSON.within, headings)) or not self.numeric
        wording = words.RULE if is_of_people else words.APART
        named = [c for c, heading in enumerate(headings) if wording.within(heading)]
        demands = headed_demands(self.table).items()
        named += [c for c, demand in demands if is_of_people or demand.needs_distance]
        has_other_names = any(c not in named for c in text_columns(self.table))
        headed = [c for c in named if c not in self.numeric and has_other_names]
        picked = [c for each in rule_picks(self.table, "", self.reading).values() for c in each[1:]]
        return sorted({*headed, *picked})

    def names(self, column: int) -> set[str]:
        """The keys of a column's first cells below its heading."""
        if column not in self._names:
            self._names[column] = set(sample(self.table, column))
        return self._names[column]

    def with_names_of(self, first: int) -> list[int]:
        """The columns that hold only names from another column, in which each name comes once."""
        block = self.table.block
        if len(block.rows) > MAX_SIZE + 1 or len(block.columns) > 30:
            return []
        cells = block.column(first)
        names = set(map(key, cells))
        if len(names) < len(cells):
            return []
        others = (column for column in range(len(block.columns)) if column != first)
        held = {c: self.names(c) | (names & {key(block.cell(0, c))}) for c in others}
        found = [column for column, each in held.items() if each and each <= names]
        return found if any(map(self.names, found)) else []

    def has_dates(self, column: int) -> bool:
        return any(map(_DATE.match, self.names(column)))

    def is_titled(self, wording: words.Words) -> bool:
        """Whether the name of the sheet or file, or a title, has one of these words."""
        sheet = self.table.sheet
        name = sheet.title or PurePath(sheet.file).stem
        return any(map(wording.within, [name, *self.table.captions[:1]]))
