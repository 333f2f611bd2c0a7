"""Finds the columns that could hold sizes or capacities, and works out what they measure."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import heads_pairs
from qapviz.io.tables.interpret.columns import (
    is_identifier,
    numeric_columns,
    picked_columns,
    sample,
)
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
_FEET = Words("ft|feet|foot|sqft|sf")
_METRES = Words("m|sqm|qm|metres?|meters?")
_AREA = Words("area|footprint|\\w*flache|surface|superficie|sq|square|sqm|sqft|qm")
_ANY_MEASURE = Words(
    *(each.pattern for each in TITLES.values()),
    "space|needs?|needed|required|requirements?|demand|available|max|maximum|limit",
)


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

    @property
    def body(self) -> Block:
        """The names and the amounts, without a header and without totals."""
        block = self.table.block.part(columns=[self.names, self.amounts])
        labelled = block.sheet.labelled
        has_header = labelled[0] if labelled else block.kinds[0, 1] != VALUE
        rows = range(1 if has_header else 0, len(block.rows))
        kept = [r for r in rows if block.kinds[r].any() and not words.is_total(block.cell(r, 0))]
        return block.part(kept)

    @cached_property
    def measure(self) -> str:
        """What the heading says is measured: "people", "area", or "" if it does not say."""
        heading = self.table.headings[self.amounts]
        if _AREA.within(heading):
            return "area"
        return "people" if _PEOPLE.within(heading) else ""

    @cached_property
    def unit(self) -> str:
        """The unit in the cells or in the heading, or "" if there is none."""
        if self.measure == "people":
            return ""
        heading = self.table.headings[self.amounts]
        in_cells = {re.sub(r"^[\W\d_]+", "", cell) for cell in sample(self.table, self.amounts)}
        in_brackets = re.findall(r"[(\[](.*?)[)\]]", key(heading))
        stated = " ".join(sorted(in_cells - {""}) or in_brackets)
        if _FEET.within(stated or heading):
            return "ft"
        if _METRES.within(stated or heading):
            return "m"
        return stated

    def goes_with(self, other: "SizeColumn") -> bool:
        """Whether two different columns agree in measure and unit, as far as those are known."""
        if (self.table, self.amounts) == (other.table, other.amounts):
            return False
        if self.measure and other.measure and self.measure != other.measure:
            return False
        return not self.unit or not other.unit or self.unit == other.unit


def is_titled(table: FoundTable, role: str) -> bool:
    """Whether the table's sheet name, file name or title mentions the role, like "Sizes 2026"."""
    return any(map(TITLES[role].within, _titles(table)))


def is_named(table: FoundTable, role: str) -> bool:
    """Whether the table's sheet name, file name or title is just the role, such as "Capacities"."""
    wording = Words(f"(?:{NOUNS[role]} )?(?:{TITLES[role].pattern})")
    return any(map(wording.are, _titles(table)))


def _titles(table: FoundTable) -> list[str]:
    name = table.sheet.title or PurePath(table.sheet.name).stem
    return [name, *(row.text(0) for row in table.titles[:1])]


def numbers_in(table: FoundTable, role: str, names: Names, others: Names) -> list[SizeColumn]:
    """Return a table's columns of numbers, if its rows are about `names` rather than `others`."""
    if table.is_remark or heads_pairs(table.headings):
        return []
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
    headed = [column for column in columns if _is_headed_as_size(column)]
    return headed or [column for column in columns if is_titled(column.table, role)]


def _is_headed_as_size(column: SizeColumn) -> bool:
    """Whether a heading names a size, and not a price or a flow such as "People per day"."""
    heading = column.heading
    is_flow = words.LIKE_FLOW.within(heading) and words.PERIOD.within(heading)
    if is_flow or words.FACTOR.within(heading):
        return False
    return bool(column.measure) or _ANY_MEASURE.within(heading)


def as_picked(tables: list[FoundTable], role: str, reading: Reading) -> Iterator[SizeColumn]:
    """Yield the columns that the user picked, from each table that has them."""
    refusals = []
    for table in tables:
        try:
            picked = picked_columns(table, role, reading) or []
        except InputError as error:
            refusals.append(error)
            continue
        if len(picked) != 2:
            raise InputError(f"The columns of {role} must be a {NOUNS[role]} and a number.")
        yield SizeColumn(table, *picked)
    if len(refusals) == len(tables) == 1:
        raise refusals[0]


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
