"""Finds the columns that could hold sizes or capacities, and works out what they measure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.columns import (
    has_columns,
    is_identifier,
    numeric_columns,
    picked_columns,
    picked_names,
    sample,
)
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import heads_pairs
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.values import Unit, parse_quantity, unit_named
from qapviz.io.tables.words import Words
from qapviz.model import InputError, Names, key

NOUNS = {"sizes": "plant", "capacities": "site"}
OTHER_ROLE = {"sizes": "capacities", "capacities": "sizes"}

TITLES = {
    "sizes": Words("sizes?|grossen?|tailles?"),
    "capacities": Words("capacity|capacities|kapazitat(?:en)?|capacites?|capacidad(?:es)?"),
}
_SUBJECTS = {
    "sizes": Words(words.PLANT.pattern, "guests?|party|parties|groups?|family|families"),
    "capacities": Words(words.SITE.pattern, "tables?|floors?|halls?|buildings?|zones?"),
}
_PEOPLE = Words(
    "seats|desks|chairs|beds|places|workplaces|platze|head ?count|heads|people|persons|personen",
    "staff|employees|mitarbeiter|members|guests|students|pupils|pax|ftes?",
)
_AREA = Words("area|footprint|\\w*flache|surface|superficie|sq|square|sqm|sqft|qm")
_ANY_MEASURE = Words(
    *(each.pattern for each in TITLES.values()),
    "space|needs?|needed|required|requirements?|demand|available|max|maximum|limit",
)
# "Max seats" is a capacity, and "Min seats" is not. For a size, it is the other way round.
_UPPER_LIMIT = Words("max|maximum|limit|most")
_LOWER_LIMIT = Words("min|minimum")


@dataclass(frozen=True)
class SizeColumn:
    """A column that could hold sizes or capacities, with the column that names its rows."""

    table: FoundTable
    names: int
    amounts: int

    @property
    def heading(self) -> str:
        return self.table.column_names[self.amounts]

    @property
    def columns(self) -> list[str]:
        return [self.table.column_names[self.names], self.heading]

    @cached_property
    def stated_unit(self) -> Unit | None:
        """The unit in the heading, or the one that the format of every cell shows."""
        heading = self.table.headings[self.amounts]
        last_words = re.sub(r"[()\[\],_]", " ", heading).split()[-3:]
        endings = [" ".join(last_words[start:]) for start in range(len(last_words))]
        block = self.table.block
        styles = [block.sheet.styles.get((row, block.columns[self.amounts])) for row in block.rows]
        shown = {style.unit if style else "" for style in styles[1:]}
        unit = next(
            filter(None, map(unit_named, [*endings, *(shown if len(shown) == 1 else ())])), None
        )
        if unit and unit.measures == "length" and _AREA.within(heading):  # as in "Area (m)"
            return unit_named(f"{unit.name}²")
        return unit if unit and unit.measures != "people" else None

    @cached_property
    def measure(self) -> str:
        """What is measured, such as "people" or "area", or "" if the column does not say."""
        heading = self.table.headings[self.amounts]
        for cell in self.table.block.part(slice(1, 9)).column(self.amounts):
            if quantity := parse_quantity(str(cell), ".") or parse_quantity(str(cell), ","):
                return quantity.unit.measures
        if self.stated_unit:
            return self.stated_unit.measures
        if _AREA.within(heading):
            return "area"
        return "people" if _PEOPLE.within(heading) else ""

    @property
    def unknown_unit(self) -> str:
        """Any other text in brackets, such as "racks" in "Size (racks)"."""
        in_brackets = re.findall(r"[(\[](.*?)[)\]]", key(self.table.headings[self.amounts]))
        return "" if self.stated_unit or self.measure == "people" else " ".join(in_brackets)

    def goes_with(self, other: "SizeColumn") -> bool:
        """Whether two different columns measure the same thing, as far as that is known."""
        if (self.table, self.amounts) == (other.table, other.amounts):
            return False
        if self.measure and other.measure and self.measure != other.measure:
            return False
        units = {
            each.unknown_unit for each in (self, other) if each.unknown_unit or each.stated_unit
        }
        return len(units) < 2

    @property
    def is_count(self) -> bool:
        """Whether the numbers may count plants, as seats do and an area does not."""
        return self.measure in ("", "people")

    def flaw(self, role: str, names: Names) -> str:
        """Return why the column cannot give a number to each of these names, or ""."""
        block = self.table.block
        rows = [row for row, name in enumerate(block.column(self.names)) if name in names]
        found = [names.named(block.cell(row, self.names), "") for row in rows]
        for index, name in enumerate(names.labels):
            if found.count(index) != 1:
                amount = "more than one row" if index in found else "no row"
                return f"{self.table.place} has {amount} for the {NOUNS[role]} {name!r}."
            if block.kinds[rows[found.index(index)], self.amounts] != VALUE:
                return f"{self.table.place} has no number for {name!r}."
        others = [name for name in sample(self.table, self.names) if name not in names]
        if role == "capacities" and (strangers := [n for n in others if not words.is_total(n)]):
            return f"{self.table.place} has {strangers[0]!r}, which is not a site."
        return ""


def is_titled(table: FoundTable, role: str) -> bool:
    """Whether the table's sheet name, file name or title mentions the role, like "Sizes 2026"."""
    return any(words.says(text, TITLES[role]) for text in _titles(table))


def is_named(table: FoundTable, role: str) -> bool:
    """Whether the table's sheet name, file name or title is just the role, such as "Capacities"."""
    wording = Words(f"(?:{NOUNS[role]} )?(?:{TITLES[role].pattern})")
    return any(map(wording.are, _titles(table)))


def _titles(table: FoundTable) -> list[str]:
    name = table.sheet.title or PurePath(table.sheet.name).stem
    return [name, *table.captions[:1]]


def numbers_in(table: FoundTable, role: str, names: Names, others: Names) -> list[SizeColumn]:
    """Return a table's columns of numbers, if its rows are about `names` rather than `others`."""
    if table.is_remark or heads_pairs(table.headings):
        return []
    if table.corner and set(table.block.row(0)[1:]) <= set(table.block.column(0)):
        return []  # a matrix with no further column
    subject = _subject(table, names)
    rival = _subject(table, others)
    if subject is None or (rival is not None and rival < subject):
        return []
    if rival == subject:  # This happens if both the plants and the sites are numbered.
        opposite = OTHER_ROLE[role]
        texts = table.headings[subject], table.sheet.title or ""
        if is_titled(table, opposite) or any(map(_SUBJECTS[opposite].within, texts)):
            return []
    return [
        SizeColumn(table, subject, column)
        for column in numeric_columns(table)
        if column != subject
        and not is_identifier(table, column)
        and not (table.corner and (table.headings[column] in names))
    ]


def likely_columns(columns: list[SizeColumn], role: str) -> list[SizeColumn]:
    """Return the columns headed like "Seats" or "Area", or else those of a table titled as such."""
    headed = [column for column in columns if _is_headed_as_size(column, role)]
    return headed or [column for column in columns if is_titled(column.table, role)]


def _is_headed_as_size(column: SizeColumn, role: str) -> bool:
    """Whether a heading names a size, and not a price, an old size or "People per day"."""
    heading = column.heading
    is_flow = words.LIKE_FLOW.within(heading) and words.PERIOD.within(heading)
    limit = _UPPER_LIMIT if role == "capacities" else _LOWER_LIMIT
    texts = (heading, column.table.sheet.title or "")
    is_changed = any(words.is_changed(limit.without(text)) for text in texts)
    if is_flow or is_changed or words.FACTOR.within(heading):
        return False
    return column.measure in ("people", "area", "volume") or _ANY_MEASURE.within(heading)


def as_picked(tables: list[FoundTable], role: str, ledger: Ledger) -> Iterator[SizeColumn]:
    """Yield the columns that the user picked, from each table that has them."""
    names = picked_names(role, ledger)
    if len(names) != 2:
        raise InputError(f"The columns of {role} must be a {NOUNS[role]} and a number.")
    for table in tables:
        if len(tables) == 1 or has_columns(table, names):
            yield SizeColumn(table, *picked_columns(table, role, ledger))


def _subject(table: FoundTable, names: Names) -> int | None:
    """Return the first column that has most of these names with few repeats, or None."""
    for column in range(min(4, len(table.headings))):
        cells = [cell for cell in table.block.column(column) if cell in names]
        found = set(map(key, cells))
        if 2 * len(found) <= max(len(names), len(cells)):
            continue
        # Numbers after the first column may be amounts, so they need a heading such as "Room".
        could_be_amounts = column > 0 and all(map(str.isdigit, found))
        is_headed = any(each.within(table.headings[column]) for each in _SUBJECTS.values())
        if is_headed or not could_be_amounts:
            return column
    return None
