"""The columns that could be the plants' sizes or the sites' capacities, and what they measure."""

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
        rows = range(int(has_header), len(block.rows))
        kept = [r for r in rows if block.kinds[r].any() and not words.is_total(block.cell(r, 0))]
        return block.part(kept)

    @cached_property
    def measure(self) -> str:
        """People, area, or "" if the heading does not tell."""
        heading = self.table.headings[self.amounts]
        if _AREA.within(heading):
            return "area"
        return "people" if _PEOPLE.within(heading) else ""

    @cached_property
    def unit(self) -> str:
        """As the cells or the heading give it, or ""."""
        written = {re.sub(r"^[\W\d_]+", "", cell) for cell in sample(self.table, self.amounts)}
        heading = self.table.headings[self.amounts]
        stated = " ".join(sorted(written - {""}) or re.findall(r"[(\[](.*?)[)\]]", key(heading)))
        text = stated or heading
        if self.measure == "people":
            return ""
        return "ft" if _FEET.within(text) else "m" if _METRES.within(text) else stated

    def goes_with(self, other: "SizeColumn") -> bool:
        pairs = (self.measure, other.measure), (self.unit, other.unit)
        same = (self.table, self.amounts) == (other.table, other.amounts)
        return not same and all(a == b or not (a and b) for a, b in pairs)


def is_titled(table: FoundTable, role: str) -> bool:
    """Whether the name of its sheet or file, or its title, speaks of these."""
    return any(map(TITLES[role].within, _titles(table)))


def is_named(table: FoundTable, role: str) -> bool:
    """Whether one of those says nothing else."""
    return any(map(Words(f"(?:{NOUNS[role]} )?(?:{TITLES[role].pattern})").are, _titles(table)))


def _titles(table: FoundTable) -> list[str]:
    name = table.sheet.title or PurePath(table.sheet.name).stem
    return [name, *(row.text(0) for row in table.titles[:1])]


def numbers_in(table: FoundTable, role: str, names: Names, others: Names) -> list[SizeColumn]:
    """All its columns of numbers, if the table is about these names and not about the others."""
    if table.is_remark or heads_pairs(table.headings):
        return []
    subject = _subject(table, names)
    rival = _subject(table, others)
    if subject is None or (rival is not None and rival < subject):
        return []
    if rival == subject:  # as where both are numbered
        (opposite,) = NOUNS.keys() - {role}
        said = table.headings[subject], table.sheet.title or ""
        if is_titled(table, opposite) or any(map(_SUBJECTS[opposite].within, said)):
            return []
    return [
        SizeColumn(table, subject, column)
        for column in numeric_columns(table)
        if column != subject
        and not is_identifier(table, column)
        and not (table.corner and (table.headings[column] in names))
    ]


def telling(columns: list[SizeColumn], role: str) -> list[SizeColumn]:
    """Those whose headings, or else whose table's title, say what they are."""
    headed = [
        each
        for each in columns
        if (each.measure or _ANY_MEASURE.within(each.heading))
        and not words.FACTOR.within(each.heading)
        and not (words.LIKE_FLOW.within(each.heading) and words.PERIOD.within(each.heading))
    ]
    return headed or [each for each in columns if is_titled(each.table, role)]


def as_picked(tables: list[FoundTable], role: str, reading: Reading) -> Iterator[SizeColumn]:
    """From each table that has the columns that the user picked."""
    refusals = []
    for table in tables:
        try:
            picked = picked_columns(table, role, reading) or []
        except InputError as error:
            refusals.append(error)
            continue
        if len(picked) != 2:
            raise InputError(f"The columns of {role} must be two: the {NOUNS[role]} and a number.")
        yield SizeColumn(table, *picked)
    if len(refusals) == len(tables) == 1:
        raise refusals[0]


def _subject(table: FoundTable, names: Names) -> int | None:
    """The first column that has most of these names, each only once or nearly so."""
    for column in range(min(4, len(table.headings))):
        cells = [cell for cell in table.block.column(column) if cell in names]
        found = set(map(key, cells))
        numbers = column > 0 and all(map(str.isdigit, found))
        if 2 * len(found) > max(len(names), len(cells)) and not (
            numbers and not any(each.within(table.headings[column]) for each in _SUBJECTS.values())
        ):
            return column
    return None
