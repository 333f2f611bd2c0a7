"""What the cells of a table of rules hold: headings, names, groups or distances."""

import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, Block
from qapviz.io.tables.detect.columns import numeric_columns
from qapviz.io.tables.detect.rule_columns import MOST_COLUMNS
from qapviz.io.tables.detect.rule_words import RULE_HEADING, demand_of, heads_distances
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.rules import is_nothing
from qapviz.io.tables.spec import TableSpec
from qapviz.io.tables.values import YES, split_names, unit_named
from qapviz.model import Names, key, listing

_BETWEEN_NAMES = (";", r"\|", r"\n", ",", "&", r"\band\b", r"\+", "/")
GROUP = words.GROUP | words.Words("(?:couple|pair|set)(?: id| no| number)?")
_OF_NAMES = words.PLANT | words.PERSON | words.Words("with|from|avoids?|partners?|other")
_ORDINAL = words.Words(r"(?:an)?other|first|second|third|\w")
_OTHER = words.WISH | words.FROM | words.TO | words.Words("(?:an)?others?(?: \\w+)?")
_UNIT = words.Words("units?|uom")
_HEADING = words.HEADING | RULE_HEADING | words.REMARK | words.Words("other|who")


def with_all_entries(table: FoundTable, plants: Names) -> FoundTable:
    """Take back the short rows that passed for titles or footnotes, but have a plant in a cell."""
    lost = [
        row for row in (*table.titles, *table.footnotes) if any(c in plants for c in row.row(0))
    ]
    if not lost:
        return table
    rows = sorted({*table.block.rows, *(row.rows[0] for row in lost)})
    columns = sorted({column for each in (table.block, *lost) for column in each.columns})
    block = Block(table.sheet, rows, columns)
    titles = tuple(row for row in table.titles if row not in lost)
    footnotes = tuple(row for row in table.footnotes if row not in lost)
    return replace(table, block=block, extent=block, titles=titles, footnotes=footnotes)


@dataclass
class RuleCells:
    """A table that may have rules, and the plants that they could be about."""

    table: FoundTable
    plants: Names
    ledger: Ledger

    @cached_property
    def other_specs(self) -> list[TableSpec]:
        """The specs by which the table is read for other roles."""
        return [spec for spec in self.ledger.specs if spec.table is self.table.block]

    @cached_property
    def has_header(self) -> bool:
        table = self.table
        if self.other_specs or table.sheet.exported_as:
            return any(spec.header for spec in self.other_specs) or bool(table.sheet.exported_as)
        if table.sheet.labelled is not None:
            return table.sheet.labelled[0]
        cells = [cell for cell in table.block.row(0) if cell != ""]
        named = [cell for cell in cells if self._names_plants(str(cell))]
        headings = [each for each in cells if is_heading(str(each))]
        if len(headings) == len(cells) > len(named) or (headings and not named):
            return VALUE not in table.block.kinds[0]
        is_misspelt = any(get_close_matches(str(c), self.plants.labels, 1, 0.8) for c in cells)
        if named or is_misspelt or VALUE in table.block.kinds[0] or len(table.block.rows) == 1:
            return False
        self.ledger.reading.warn(
            f"{table.place}: its first row, {listing(map(str, cells), 4)}, names no plant, and was "
            "taken for headings."
        )
        return True

    @cached_property
    def body(self) -> Block:
        if self.other_specs and self.other_specs[0].columns:
            return self.other_specs[0].body
        block = self.table.block
        if not self.has_header:
            return block
        header = block.row(0)
        rows = range(1, len(block.rows))
        for row in rows:
            if block.row(row) == header:
                text = f"{block.name}: a repeated header was passed over."
                self.ledger.leave_out(block.part([row]), text)
        return block.part([row for row in rows if block.row(row) != header])

    @cached_property
    def headings(self) -> list[str]:
        headings = self.table.headings[:MOST_COLUMNS]
        return headings if self.has_header else [""] * len(headings)

    @cached_property
    def separator(self) -> re.Pattern[str]:
        """What stands between the names in a cell. A mark within a plant's name does not."""
        names = "\t".join(self.plants.labels)
        marks = [mark for mark in _BETWEEN_NAMES if not re.search(mark, names)]
        return re.compile(rf"\s*(?:{'|'.join(marks) or '(?!)'})\s*")

    @property
    def is_as_exported(self) -> bool:
        """Whether the headings are those with which qapviz writes groups."""
        return self.headings == ["group", "plant"]

    def _names_plants(self, cell: str) -> bool:
        names = [cell, *split_names(cell, self.separator)]
        return any(name in self.plants for name in names)

    def entries(self, column: int) -> list[str]:
        names = self.body.names(column)
        return [name for name in names if name in self.plants or not is_nothing(name)]

    def share(self, column: int) -> float:
        """The share of a column's entries that name plants."""
        cells = self.entries(column)
        return sum(map(self._names_plants, cells)) / max(len(cells), 1)

    def are_two_ends(self, one: int, other: int) -> bool:
        """Whether two columns are headed like "Team 1" and "Team 2", or "Team" and "Other"."""
        second = self.headings[other]
        return self._are_twins(one, other) or _OTHER.are(second) or demand_of(second) is not None

    def _are_twins(self, one: int, other: int) -> bool:
        first, second = (words.plain(self.headings[column]) for column in (one, other))
        return bool(first and second) and _ORDINAL.without(first) == _ORDINAL.without(second)

    def has_plants(self, column: int) -> bool:
        """Whether a column names plants, whatever its heading is.

        Row numbers and priorities may be plants' names by chance. So beside two columns of plants,
        one of numbers must be headed to match its neighbour.
        """
        if heads_distances(self.headings[column]):
            return False
        if self.share(column) <= 0.5:  # Under "SKU 3", unknown names are still names.
            twins = [c for c in range(len(self.headings)) if self._are_twins(column, c)]
            return any(self.share(c) > 0.5 for c in twins)
        if column not in numeric_columns(self.table):
            return True
        columns = [c for c, h in enumerate(self.headings) if self.share(c) > 0.5 or GROUP.are(h)]
        columns = [c for c in columns if not heads_distances(self.headings[c])]
        neighbours = [pair for pair in pairwise(columns) if column in pair]
        return len(columns) < 3 or any(self.are_two_ends(*pair) for pair in neighbours)

    def has_units(self, column: int) -> bool:
        """Whether a column gives the unit of each row's distance."""
        cells = self.entries(column)
        if not cells or self.share(column):
            return False
        return _UNIT.are(self.headings[column]) or all(map(unit_named, cells))

    def has_groups(self, column: int, is_picked: bool = False) -> bool:
        """Whether a column has labels that several rows share, rather than unknown names.

        Unless it `is_picked` as a part of the rules, the labels must be as short as "3" or "B". So
        must they if they are plants' names too, as under "Team" they may be.
        """
        heading = self.headings[column]
        cells = list(map(key, self.entries(column)))
        if GROUP.are(heading) and self.share(column) >= 0.5:
            are_shared_labels = all(map(_is_label, cells)) and len(set(cells)) < len(cells)
            return are_shared_labels or self.is_as_exported
        if words.GROUP.are(heading):
            return True
        if YES.issuperset(cells) and "1" not in cells:
            return False
        if GROUP.are(heading) and cells and all(map(_is_label, cells)):
            return True
        repeats = 3 * len(set(cells)) <= 2 * len(cells)
        could_be_names = _OF_NAMES.within(heading) or not (is_picked or all(map(_is_label, cells)))
        return repeats and not (could_be_names or self.share(column))


def _is_label(cell: str) -> bool:
    """Whether a cell is like "3", "B" or "Group 2"."""
    return len(words.plain(cell)) < 2 or GROUP.are(cell)


def is_heading(text: str) -> bool:
    return _HEADING.are(text) or GROUP.are(text) or heads_distances(text)
