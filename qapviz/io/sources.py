"""The files of one problem: which tables they have, which one a user means, and what is left."""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from qapviz.io.files import InputFile, is_file, is_path, real_path
from qapviz.io.reading import ROOM_ROLES, Question, Reading
from qapviz.io.tables.cells import Sheet, parse_range
from qapviz.io.tables.find import FoundTable, find_tables, table_in, without_remarks
from qapviz.io.tables.interpret.roles import (
    NOT_ALLOWED,
    Evidence,
    Guess,
    fits,
    guess_roles,
    own_role,
    sheet_role,
)
from qapviz.io.tables.interpret.size_columns import is_titled
from qapviz.io.tables.read import read_sheets
from qapviz.io.tables.read.structured import is_frame, read_frame
from qapviz.model import InputError, key, listing
from qapviz.model.errors import did_you_mean

MOST_LISTED = 12


class Source:
    """One file or DataFrame, with its tables and what they seem to be."""

    def __init__(self, name: str, sheets: Sequence[Sheet], stem: str = "") -> None:
        self.name = name
        self.sheets = sheets
        self.stem = stem
        self.is_own = False  # whether it is the `source` of `load`, which selectors do not name

    @classmethod
    def of(cls, file: InputFile, reading: Reading) -> "Source":
        return cls(file.name, read_sheets(file, reading), file.stem)

    @cached_property
    def tables(self) -> list[FoundTable]:
        return [table for sheet in self.sheets for table in find_tables(sheet)]

    @cached_property
    def guesses(self) -> dict[FoundTable, Guess]:
        """The name of a file counts as that of its sheet if it has only one table."""
        alone = self.stem if len(self.main_tables) == 1 else ""
        found: dict[FoundTable, Guess] = {}
        for sheet in self.sheets:
            title = sheet.title or ""
            tables = [t for t in self.tables if t.sheet is sheet]
            if sheet.exported_as:
                role = sheet.exported_as if len(sheet.rows) > 1 else ""  # It has only a header.
                found |= dict.fromkeys(tables, Guess(role, Evidence.NAME))
            else:
                name = title if sheet_role(title) or not sheet_role(alone) else alone
                found |= guess_roles(tables, name)
        return found

    @property
    def main_tables(self) -> list[FoundTable]:
        return without_remarks(self.tables)

    def select(self, text: str, role: str) -> FoundTable | None:
        """The table in a sheet, a range, or both, as in Sheet1!B3:H9. None if there is no such."""
        title, _, last = text.rpartition("!")
        whole = self._sheet(text)
        edges = None if whole else parse_range(last)
        if whole:
            return self.table_for(role, whole)
        if edges and not title and len(filled := {t.sheet for t in self.tables}) > 1:
            names = listing(sheet.title or "" for sheet in self.sheets if sheet in filled)
            raise InputError(
                f"{self.name} has the sheets {names}. Put one before {text}, with a !."
            )
        if not edges or not (
            sheet := self._sheet(title) if title else self.tables and self.tables[0].sheet
        ):
            return None
        if sheet.fault or not (table := table_in(sheet.whole.part(*edges), self.tables)):
            raise InputError(sheet.fault or f"{sheet.name}, {last} is empty.")
        return table

    def has(self, text: str) -> bool:
        """Whether it names a sheet, or a range of more than one cell."""
        return bool(self._sheet(text) or (":" in text and parse_range(text)))

    def _sheet(self, title: str) -> Sheet | None:
        names = (key(title), key(title.removeprefix("'").removesuffix("'").replace("''", "'")))
        return next((s for s in self.sheets if s.title is not None and key(s.title) in names), None)

    def table_for(self, role: str, sheet: Sheet | None = None) -> FoundTable:
        """The table that is meant when a file, or one of its sheets, is given for a role."""
        for each in [sheet] if sheet else self.sheets:
            named = sheet_role(each.title or "")
            if each.fault and (sheet or len(self.sheets) == 1 or (named and named.role == role)):
                raise InputError(each.fault)
        tables = without_remarks([t for t in self.tables if sheet in (None, t.sheet)])
        if not tables:
            raise InputError(f"{sheet.name if sheet else self.name} is empty.")
        if len(tables) == 1:
            return tables[0]
        roles = (role, NOT_ALLOWED) if role == "allowed" else (role,)
        unknown = [table for table in tables if table not in self.guesses]
        found = strongest(
            {t: g for t, g in self.guesses.items() if t in tables and g.role in roles}
        ) or [table for table in unknown if fits(table, role)]
        if role in ROOM_ROLES:
            found = [table for table in tables if is_titled(table, role)] or found
        if len(found) != 1:
            raise Question(
                f"{self.name} has several tables, and nothing tells which is {role}."
                + inventory([self], tables),
                *({role: self.selector(table)} for table in (found or tables)[:MOST_LISTED]),
            )
        return found[0]

    def selector(self, table: FoundTable) -> str:
        """How a user names one of its tables."""
        parts = (None if self.is_own else self.name, table.sheet.title, table.block.range)
        return "!".join(part for part in parts if part is not None)

    def bars(self, table: FoundTable) -> bool:
        """Whether a table that is given as `allowed` says that it lists what is not."""
        guesses = (sheet_role(table.sheet.title or ""), own_role(table), sheet_role(self.stem))
        return NOT_ALLOWED in [guess.role for guess in guesses if guess]


def strongest(guesses: Mapping[FoundTable, Guess]) -> list[FoundTable]:
    """The tables with the best evidence. A hidden sheet gives way to one that is shown."""
    ranks = {table: (not table.sheet.hidden, guess.evidence) for table, guess in guesses.items()}
    return [table for table, rank in ranks.items() if rank == max(ranks.values())]


def inventory(sources: Iterable[Source], among: Sequence[FoundTable] | None = None) -> str:
    """The tables that were found, a line each."""
    lines = [
        f"\n  {source.selector(table)}: {table.description}"
        for source in sources
        for table in source.main_tables
        if among is None or table in among
    ]
    more = [f"\n  and {len(lines) - MOST_LISTED:,} more"] if len(lines) > MOST_LISTED else []
    return " Found:" + "".join(lines[:MOST_LISTED] + more) if lines else " No table was found."


class Sources:
    """Opens each file once, and keeps track of which of their tables are used."""

    def __init__(self, reading: Reading, own: Source | None = None) -> None:
        self.reading = reading
        self.own = own
        self._opened: dict[Path, Source] = {}
        if own:
            own.is_own = True
            self._opened[real_path(own.name)] = own

    def table(self, given: Any, role: str) -> tuple[str, Any]:
        """The role and the table that a keyword's value stands for. Other data is left as it is."""
        if is_frame(given):
            name = f"the {role} DataFrame"
            source = Source(name, [read_frame(given, name, role in ("flow", "distance"))])
            table = source.table_for(role)
        elif is_path(given) and not (role in ROOM_ROLES and self._is_heading(given)):
            source, table = self._located(given, role)
        else:
            return role, given
        if role == "allowed" and source.bars(table):
            self.reading.warn(
                f"{table.place} was read as what is not allowed, by its name or its text."
            )
            return NOT_ALLOWED, table
        return role, table

    def _is_heading(self, given: Any) -> bool:
        """Whether it can only be meant as a column's."""
        if not isinstance(given, str) or is_file(given) or "!" in given:
            return False
        return not (self.own and self.own.has(given))

    def _located(self, given: str | os.PathLike[str], role: str) -> tuple[Source, FoundTable]:
        """A file of that name wins over a sheet of the source, and that over a part of a file."""
        text = os.fspath(given)
        if not is_file(given):
            if self.own and (table := self.own.select(text, role)):
                return self.own, table
            for end in (index for index, mark in enumerate(text) if mark == "!"):
                if is_file(text[:end]):
                    source = self._open(text[:end])
                    if table := source.select(text[end + 1 :], role):
                        return source, table
                    raise _not_in(source, text[end + 1 :], "")
            if self.own and isinstance(given, str):
                raise _not_in(self.own, text, f"There is no file {text!r}, and ")
        source = self._open(given)
        return source, source.table_for(role)

    def _open(self, path: str | os.PathLike[str]) -> Source:
        if (real := real_path(path)) not in self._opened:
            self._opened[real] = Source.of(InputFile.open(path, self.reading), self.reading)
        return self._opened[real]

    @property
    def all(self) -> list[Source]:
        return list(self._opened.values())


def _not_in(source: Source, text: str, lead: str) -> InputError:
    titles = [sheet.title for sheet in source.sheets if sheet.title is not None]
    hint = did_you_mean(text.partition("!")[0], titles)
    return InputError(
        f"{lead}{source.name} has no sheet or range {text!r}.{hint}{inventory([source])}"
    )
