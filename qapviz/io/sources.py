"""The files that a problem is read from, and how a user's keywords select tables in them."""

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
    FOR_PEOPLE,
    NOT_ALLOWED,
    Evidence,
    Guess,
    fits,
    guess_roles,
    own_role,
    sheet_role,
    sheet_role_name,
)
from qapviz.io.tables.interpret.size_columns import is_titled
from qapviz.io.tables.read import read_sheets
from qapviz.io.tables.read.structured import is_frame, read_frame
from qapviz.model import InputError, key, listing
from qapviz.model.errors import did_you_mean

MOST_LISTED = 12  # tables in one message


class Source:
    """One file or DataFrame, with its tables and their likely roles.

    Attributes:
        stem: The file's name, without its folder and its suffix.
        is_own: Whether it is the `source` argument of `load`. A selector then omits its name.
    """

    def __init__(self, name: str, sheets: Sequence[Sheet], stem: str = "") -> None:
        self.name = name
        self.sheets = sheets
        self.stem = stem
        self.is_own = False

    @classmethod
    def of(cls, file: InputFile, reading: Reading) -> "Source":
        return cls(file.name, read_sheets(file, reading), file.stem)

    @cached_property
    def tables(self) -> list[FoundTable]:
        return [table for sheet in self.sheets for table in find_tables(sheet)]

    @property
    def main_tables(self) -> list[FoundTable]:
        return without_remarks(self.tables)

    def contains(self, table: Any) -> bool:
        """Whether a value is a table on one of this source's sheets."""
        return isinstance(table, FoundTable) and table.sheet in self.sheets

    # Roles

    @cached_property
    def guesses(self) -> dict[FoundTable, Guess]:
        """The likely role of each table for which there is some evidence."""
        guesses: dict[FoundTable, Guess] = {}
        for sheet in self.sheets:
            tables = [table for table in self.tables if table.sheet is sheet]
            if sheet.exported_as:
                has_only_header = len(sheet.rows) <= 1
                role = FOR_PEOPLE if has_only_header else sheet.exported_as
                guesses |= dict.fromkeys(tables, Guess(role, Evidence.NAME))
            else:
                guesses |= guess_roles(tables, self._telling_name(sheet))
        return guesses

    def role_of(self, table: FoundTable) -> str | None:
        """The likely role of a table, or None if there is no evidence."""
        guess = self.guesses.get(table)
        return guess.role if guess else None

    def lists_forbidden(self, table: FoundTable) -> bool:
        """Whether a table's text, or its sheet's or file's name, says "not allowed" or the like."""
        guesses = (sheet_role(table.sheet.title or ""), own_role(table), sheet_role(self.stem))
        return any(guess.role == NOT_ALLOWED for guess in guesses if guess)

    def _telling_name(self, sheet: Sheet) -> str:
        """The sheet's title or, if that names no role, the name of a file with only one table."""
        title = sheet.title or ""
        if not sheet_role(title) and sheet_role(self.stem) and len(self.main_tables) == 1:
            return self.stem
        return title

    # Selectors, such as Sheet1!B3:H9

    def selector(self, table: FoundTable) -> str:
        """The text with which a user can select one of this source's tables."""
        parts = (None if self.is_own else self.name, table.sheet.title, table.block.range)
        return "!".join(part for part in parts if part is not None)

    def is_selector(self, text: str) -> bool:
        """Whether a text names one of the sheets, or a range of more than one cell."""
        if self._sheet(text):
            return True
        return ":" in text and bool(parse_range(text))

    def select(self, text: str, role: str) -> FoundTable | None:
        """The table that a sheet's name, a range or both select. None if the text is neither."""
        if whole_sheet := self._sheet(text):
            return self.table_for(role, whole_sheet)

        title, _, cells = text.rpartition("!")
        edges = parse_range(cells)
        if not edges:
            return None
        sheet = self._sheet(title) if title else self._only_filled_sheet(text)
        if not sheet:
            return None

        if sheet.fault:
            raise InputError(sheet.fault)
        table = table_in(sheet.whole.part(*edges), self.tables)
        if not table:
            raise InputError(f"{sheet.name}, {cells} is empty.")
        return table

    def _sheet(self, title: str) -> Sheet | None:
        """The sheet with this title, which may be quoted as in a spreadsheet formula."""
        unquoted = title.removeprefix("'").removesuffix("'").replace("''", "'")
        for sheet in self.sheets:
            if sheet.title is not None and key(sheet.title) in (key(title), key(unquoted)):
                return sheet
        return None

    def _only_filled_sheet(self, cells: str) -> Sheet | None:
        """The sheet that a bare range refers to. Raises `InputError` if several have tables."""
        filled = {table.sheet for table in self.tables}
        if len(filled) > 1:
            names = listing(sheet.title or "" for sheet in self.sheets if sheet in filled)
            raise InputError(
                f"{self.name} has the sheets {names}. Name the sheet too, as in SHEET!{cells}."
            )
        return filled.pop() if filled else None

    # A whole file or sheet that is given for a role

    def table_for(self, role: str, sheet: Sheet | None = None) -> FoundTable:
        """The table that is meant when this source, or one of its sheets, is given for a role."""
        self._check_readable(role, sheet)
        tables = without_remarks([table for table in self.tables if sheet in (None, table.sheet)])
        if not tables:
            raise InputError(f"{sheet.name if sheet else self.name} is empty.")
        if len(tables) == 1:
            return tables[0]

        likely = self._likely_tables(role, tables)
        if len(likely) == 1:
            return likely[0]
        offered = likely or tables
        raise Question(
            f"{self.name} has several tables, and nothing tells which is {role}."
            + inventory([self], tables),
            *({role: self.selector(table)} for table in offered[:MOST_LISTED]),
        )

    def _check_readable(self, role: str, chosen: Sheet | None) -> None:
        """Raise `InputError` if the sheet that should have the role's table cannot be read."""
        if chosen:
            needed: Sequence[Sheet] = [chosen]
        elif len(self.sheets) == 1:
            needed = self.sheets
        else:
            needed = [sheet for sheet in self.sheets if sheet_role_name(sheet) == role]
        for sheet in needed:
            if sheet.fault:
                raise InputError(sheet.fault)

    def _likely_tables(self, role: str, tables: list[FoundTable]) -> list[FoundTable]:
        """The tables with evidence for a role, or else the unidentified tables that could fit."""
        if role in ROOM_ROLES:
            titled = [table for table in tables if is_titled(table, role)]
            if titled:
                return titled

        guesses = self._guesses_for(role, tables)
        if guesses:
            return strongest(guesses)
        return [table for table in tables if table not in self.guesses and fits(table, role)]

    def _guesses_for(self, role: str, tables: list[FoundTable]) -> dict[FoundTable, Guess]:
        """The guesses that give one of these tables this role."""
        roles = (role, NOT_ALLOWED) if role == "allowed" else (role,)
        return {
            table: guess
            for table, guess in self.guesses.items()
            if table in tables and guess.role in roles
        }


def strongest(guesses: Mapping[FoundTable, Guess]) -> list[FoundTable]:
    """The tables with the strongest evidence. Any visible sheet ranks above a hidden sheet."""
    ranks = {table: (not table.sheet.hidden, guess.evidence) for table, guess in guesses.items()}
    return [table for table, rank in ranks.items() if rank == max(ranks.values())]


def inventory(sources: Iterable[Source], among: Sequence[FoundTable] | None = None) -> str:
    """The end of a message, which lists the tables that were found, one on each line."""
    lines = []
    for source in sources:
        for table in source.main_tables:
            if among is None or table in among:
                lines.append(f"{source.selector(table)}: {table.description}")
    if not lines:
        return " No table was found."
    if len(lines) > MOST_LISTED:
        lines = [*lines[:MOST_LISTED], f"and {len(lines) - MOST_LISTED:,} more"]
    return "\n  ".join([" Found:", *lines])


class Sources:
    """All files of one call to `load`, each opened only once. `own` is its `source` argument."""

    def __init__(self, reading: Reading, own: Source | None = None) -> None:
        self.reading = reading
        self.own = own
        self._opened: dict[Path, Source] = {}
        if own:
            own.is_own = True
            self._opened[real_path(own.name)] = own

    @property
    def all(self) -> list[Source]:
        return list(self._opened.values())

    def table(self, given: Any, role: str) -> tuple[str, Any]:
        """The role and the table that a keyword's value stands for. Other data is left as it is.

        The role changes only if a table that is given as `allowed` lists what is not allowed.
        """
        if is_frame(given):
            name = f"the {role} DataFrame"
            source = Source(name, [read_frame(given, name, role in ("flow", "distance"))])
            table = source.table_for(role)
        elif is_path(given) and not self._is_heading(given, role):
            source, table = self._locate(given, role)
        else:
            return role, given

        if role == "allowed" and source.lists_forbidden(table):
            self.reading.warn(
                f"{table.place} was read as what is not allowed, because its name or its text "
                "says so."
            )
            return NOT_ALLOWED, table
        return role, table

    def _is_heading(self, given: Any, role: str) -> bool:
        """Whether a value for sizes or capacities can only be the heading of a column."""
        if role not in ROOM_ROLES or not isinstance(given, str):
            return False
        if is_file(given) or "!" in given:
            return False
        return self.own is None or not self.own.is_selector(given)

    def _locate(self, given: str | os.PathLike[str], role: str) -> tuple[Source, FoundTable]:
        """Look for a file of this name, a selector in `own`, and FILE!SELECTOR, in that order."""
        text = os.fspath(given)
        if not is_file(given):
            if self.own and (table := self.own.select(text, role)):
                return self.own, table
            if found := self._in_other_file(text, role):
                return found
            if self.own and isinstance(given, str):
                raise InputError(f"There is no file {text!r}, and {_not_found(self.own, text)}")
        source = self._open(given)
        return source, source.table_for(role)

    def _in_other_file(self, text: str, role: str) -> tuple[Source, FoundTable] | None:
        """The table that FILE!SELECTOR names, or None if there is no such file.

        The name of the file may itself contain an exclamation mark.
        """
        for index, character in enumerate(text):
            if character == "!" and is_file(text[:index]):
                source = self._open(text[:index])
                selector = text[index + 1 :]
                table = source.select(selector, role)
                if not table:
                    raise InputError(_not_found(source, selector))
                return source, table
        return None

    def _open(self, path: str | os.PathLike[str]) -> Source:
        real = real_path(path)
        if real not in self._opened:
            self._opened[real] = Source.of(InputFile.open(path, self.reading), self.reading)
        return self._opened[real]


def _not_found(source: Source, selector: str) -> str:
    titles = [sheet.title for sheet in source.sheets if sheet.title is not None]
    hint = did_you_mean(selector.partition("!")[0], titles)
    return f"{source.name} has no sheet or range {selector!r}.{hint}{inventory([source])}"
