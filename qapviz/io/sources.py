"""The files of one load, and the tables that the user's keywords and edits select in them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qapviz.io.files import InputFile, is_file, is_path, real_path
from qapviz.io.questions import in_one_line
from qapviz.io.reading import ROOM_ROLES, RULE_KINDS
from qapviz.io.source import Source, inventory
from qapviz.io.tables.cells import parse_range
from qapviz.io.tables.detect.role_names import NOT_ALLOWED, RULE_ROLES
from qapviz.io.tables.find import FoundTable, drawing_in, table_in
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.read.drawn import read_drawn_cells
from qapviz.io.tables.read.structured import is_frame, read_frame
from qapviz.io.tables.rule_book import RuleSources, RuleTable
from qapviz.model import InputError
from qapviz.model.errors import did_you_mean


class Sources:
    """All files of one load, each opened only once. The tables of the `own` may fill any role."""

    def __init__(self, ledger: Ledger, own: Sequence[InputFile] = ()) -> None:
        self.ledger = ledger
        self.own = [Source.of(file, ledger) for file in own]
        self._opened: dict[Path | str, Source] = {}
        self._edited_rules: list[RuleTable] = []
        for source in self.own:
            source.is_own = True
            self._opened[real_path(source.name)] = source
            ledger.roles |= dict.fromkeys(source.main_tables, "")
        ledger.own_file = own[0].name if len(own) == 1 else None

    @property
    def all(self) -> list[Source]:
        return list(self._opened.values())

    def edited_tables(self) -> dict[str, FoundTable]:
        """The tables to which the user's edits give a role. Those left out are set aside."""
        ledger = self.ledger
        tables: dict[str, FoundTable] = {}
        for source in self.own:
            for found in source.main_tables:
                edit = ledger.edits.get(found.corner_place)
                if edit and edit.role == "":
                    source.set_aside.add(found)
                elif edit and edit.role:
                    ledger.roles[found] = edit.role
                    source.edited[found] = edit.role
                    table = in_range(found, edit.range, edit.role)
                    if edit.role in RULE_ROLES:
                        self._edited_rules.append(RuleTable(table, edit.role, edit))
                    else:
                        ledger.edit_by_role[edit.role] = edit
                        _add_once(tables, edit.role, table)
        return tables

    def rules(self, stated: Mapping[str, Any]) -> RuleSources:
        """Where the own files may have rules. A keyword that points elsewhere replaces its kind."""
        tables = [*self._edited_rules, *(t for source in self.own for t in source.rule_tables)]
        self.ledger.roles |= {each.table: each.role for each in tables if not each.edit.role}
        lists = [table for source in self.own for table in source.lists]
        for source in self.own:  # A card shows this even if the problem is not yet complete.
            for table, guess in source.guesses.items():
                is_open = table in lists and not self.ledger.roles.get(table)
                if is_open and guess.role in RULE_KINDS and len(table.headings) == 2:
                    self.ledger.roles[table] = guess.role
        replaced = [
            kind
            for kind in RULE_KINDS
            if kind in stated and not any(source.contains(stated[kind]) for source in self.own)
        ]
        return RuleSources(tables, lists, replaced)

    def leave_out_drawings(self) -> None:
        for source in self.own:
            source.set_aside.update(table for table in source.tables if table.is_drawing)

    def table(self, given: Any, role: str) -> tuple[str, Any]:
        """The role and the table that a keyword's value stands for. Other data is left as it is.

        The role changes only if a table that is given as `allowed` lists what is not allowed.
        """
        reading = self.ledger.reading
        if role == "floor_plan" and not is_path(given):
            source = Source(role, [read_drawn_cells(given, reading)], self.ledger)
            self._opened[role] = source
            table = source.table_for(role)
        elif is_frame(given):
            name = f"the {role} DataFrame"
            is_square = role in ("flow", "distance")
            sheet = read_frame(given, name, is_square, bool(reading.exact_names))
            source = Source(name, [sheet], self.ledger)
            self._opened[name] = source
            table = source.table_for(role)
        elif is_path(given) and not self._is_heading(given, role):
            source, table = self._locate(given, role)
            found = (each for each in self.ledger.roles if each.block.overlaps(table.block))
            self.ledger.roles |= dict.fromkeys(found, role)
        else:
            return role, given

        if role == "allowed" and source.lists_forbidden(table):
            reading.warn(
                f"{table.place} was read as what is not allowed, because its name or its text "
                "says so."
            )
            return NOT_ALLOWED, table
        return role, table

    def _is_heading(self, given: Any, role: str) -> bool:
        """Whether a value for sizes, capacities or minimums can only be a column's heading."""
        if role not in (*ROOM_ROLES, "min_load") or not isinstance(given, str):
            return False
        if is_file(given) or "!" in given:
            return False
        return len(self.own) != 1 or not self.own[0].is_selector(given)

    def _locate(self, given: str | os.PathLike[str], role: str) -> tuple[Source, FoundTable]:
        """Look for a file of this name, a selector in `own`, and FILE!SELECTOR, in that order."""
        text = os.fspath(given)
        if not is_file(given):
            own = self.own[0] if len(self.own) == 1 else None
            if own and (table := own.select(text, role)):
                return own, table
            if found := self._in_other_file(text, role):
                return found
            if own and isinstance(given, str):
                lead = "Rules are read from a table. " if role in RULE_KINDS else ""
                raise InputError(f"{lead}There is no file {text!r}, and {_not_found(own, text)}")
        source = self._open(given, role)
        return source, source.table_for(role)

    def _in_other_file(self, text: str, role: str) -> tuple[Source, FoundTable] | None:
        """The table that FILE!SELECTOR names, or None if there is no such file.

        The name of the file may itself contain an exclamation mark.
        """
        for index, character in enumerate(text):
            path = text[:index]
            if character == "!" and (is_file(path) or real_path(path) in self._opened):
                source = self._open(path, role)
                selector = text[index + 1 :]
                table = source.select(selector, role)
                if not table:
                    raise InputError(_not_found(source, selector))
                return source, table
        return None

    def _open(self, path: str | os.PathLike[str], role: str) -> Source:
        real = real_path(path)
        if real not in self._opened:
            file = InputFile.open(path, self.ledger.reading)
            self._opened[real] = Source.of(file, self.ledger, role)
        return self._opened[real]


def in_range(found: FoundTable, cells: str | None, role: str | None = None) -> FoundTable:
    """Return the table that was found, or the one in the range that the user gave for it."""
    is_drawing = role == "floor_plan"
    if cells in (None, found.block.range):
        return drawing_in(found.sheet) if is_drawing and not found.is_drawing else found
    edges = parse_range(cells or "")
    if edges and is_drawing:
        return drawing_in(found.sheet, edges)
    table = table_in(found.sheet.whole.part(*edges), [found]) if edges else None
    if not table:
        raise InputError(
            f"{found.sheet.name} has nothing in {cells!r}. Give a range such as B3:H9."
        )
    return table


def _add_once(tables: dict[str, FoundTable], role: str, table: FoundTable) -> None:
    if role in tables:
        raise InputError(
            f"{tables[role].place} and {table.place} have the same role. Change the role of one, "
            "or remove its file."
        )
    tables[role] = table


def _not_found(source: Source, selector: str) -> str:
    titles = [sheet.title for sheet in source.sheets if sheet.title is not None]
    hint = did_you_mean(selector.partition("!")[0], titles)
    found = in_one_line(inventory(source.main_tables, source.ledger))
    return f"{source.name} has no sheet or range {selector!r}.{hint}{found}"
