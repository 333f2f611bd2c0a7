"""One file or DataFrame, its tables, and how a sheet's name or a range selects one of them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from qapviz.io.files import InputFile
from qapviz.io.questions import Question
from qapviz.io.reading import ROOM_ROLES
from qapviz.io.tables import words
from qapviz.io.tables.cells import Sheet, parse_range
from qapviz.io.tables.detect.role_names import (
    FOR_PEOPLE,
    NOT_ALLOWED,
    RULE_ROLES,
    Evidence,
    Guess,
    sheet_role,
    sheet_role_name,
)
from qapviz.io.tables.detect.roles import fits, guess_roles, own_role
from qapviz.io.tables.detect.size_columns import is_titled
from qapviz.io.tables.find import FoundTable, drawing_in, find_tables, table_in, without_remarks
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.read import read_sheets
from qapviz.io.tables.rule_book import RuleTable
from qapviz.model import InputError, key, listing

MOST_LISTED = 12  # tables in one message


class Source:
    """One file or DataFrame, with its tables and their likely roles.

    Attributes:
        stem: The file's name, without its folder and its suffix.
        is_own: Whether its tables may fill any role, as those of the `source` of `load` do.
        set_aside: The tables that the user has said to leave out.
        edited: The role that the user has given to some tables.
    """

    def __init__(self, name: str, sheets: Sequence[Sheet], ledger: Ledger, stem: str = "") -> None:
        self.name = name
        self.sheets = sheets
        self.ledger = ledger
        self.stem = stem
        self.is_own = False
        self.set_aside: set[FoundTable] = set()
        self.edited: dict[FoundTable, str] = {}

    @classmethod
    def of(cls, file: InputFile, ledger: Ledger, role: str = "") -> "Source":
        reading = ledger.reading
        way = file.name, reading.encoding, reading.delimiter, bool(reading.exact_names), role
        if way not in ledger.opened:
            ledger.opened[way] = read_sheets(file, reading, role)
        return cls(file.name, ledger.opened[way], ledger, file.stem)

    @cached_property
    def tables(self) -> list[FoundTable]:
        return [table for sheet in self.sheets for table in find_tables(sheet)]

    @cached_property
    def main_tables(self) -> list[FoundTable]:
        return without_remarks(self.tables)

    @property
    def available_tables(self) -> list[FoundTable]:
        """The tables that are open to any role: not left out, and neither rules nor a drawing."""
        taken = self.set_aside | {each.table for each in self.rule_tables}
        taken.update(table for table, role in self.edited.items() if role in RULE_ROLES)
        return [table for table in self.main_tables if not (table in taken or table.is_drawing)]

    @property
    def rule_tables(self) -> list[RuleTable]:
        """The tables that their names or their headings mark as nothing but rules."""
        return [
            RuleTable(table, guess.role, doubt=guess.doubt)
            for table, guess in self.guesses.items()
            if guess.role in RULE_ROLES and guess.evidence > Evidence.FORM and not guess.is_changed
            if table not in self.set_aside and table not in self.edited
        ]

    @property
    def lists(self) -> list[FoundTable]:
        """The tables that may have columns of rules, which notes and old versions do not."""
        return [
            table
            for table in self.main_tables
            if table not in self.set_aside and not (table.corner or table.is_drawing)
            if not (words.is_changed(table.sheet.title or "") or self._is_no_input(table))
        ]

    def _is_no_input(self, table: FoundTable) -> bool:
        guess = self.guesses.get(table)
        return table.sheet.hidden or bool(guess and (guess.is_changed or guess.role == FOR_PEOPLE))

    def contains(self, table: Any) -> bool:
        """Whether a value is a table on one of this source's sheets."""
        return isinstance(table, FoundTable) and table.sheet in self.sheets

    # Roles

    @cached_property
    def guesses(self) -> dict[FoundTable, Guess]:
        """The likely role of each table for which there is some evidence."""
        guesses: dict[FoundTable, Guess] = {}
        by_sheet = defaultdict(list)
        for table in self.tables:
            by_sheet[table.sheet].append(table)
        for sheet, tables in by_sheet.items():
            if sheet.exported_as:
                has_only_header = len(sheet.rows) <= 1
                role = FOR_PEOPLE if has_only_header else sheet.exported_as
                guesses |= dict.fromkeys(tables, Guess(role, Evidence.NAME))
            else:
                guesses |= guess_roles(tables, self._telling_name(sheet))
        return guesses

    def lists_forbidden(self, table: FoundTable) -> bool:
        """Whether a table's text, or its sheet's or file's name, says "not allowed" or the like."""
        guesses = (sheet_role(table.sheet.title or ""), own_role(table), sheet_role(self.stem))
        forbidding = [guess for guess in guesses if guess and guess.role == NOT_ALLOWED]
        return any(not words.is_negated(guess.doubt) for guess in forbidding)

    def _telling_name(self, sheet: Sheet) -> str:
        """The sheet's title or, if that names no role, the name of a file with only one table."""
        title = sheet.title or ""
        if not sheet_role(title) and sheet_role(self.stem) and len(self.main_tables) == 1:
            return self.stem
        return title

    # Selectors, such as Sheet1!B3:H9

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
        if role == "floor_plan":
            return drawing_in(sheet, edges)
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
        sheets = [sheet] if sheet else self.sheets
        tables = without_remarks([table for table in self.tables if table.sheet in sheets])
        if role == "floor_plan" and len(sheets) == 1:
            return next((each for each in tables if each.is_drawing), None) or drawing_in(sheets[0])
        if not tables:
            raise InputError(f"{sheet.name if sheet else self.name} is empty.")
        if len(tables) == 1:
            return tables[0]

        likely = self._likely_tables(role, tables)
        if len(likely) == 1:
            return likely[0]
        rules = [] if role in RULE_ROLES else [each.table for each in self.rule_tables]
        offered = [table for table in likely or tables if table not in rules]
        raise Question(
            f"{self.name} has several tables, and nothing tells which is {role}."
            + inventory(tables, self.ledger),
            *({role: self.ledger.selector(table.block)} for table in offered[:MOST_LISTED]),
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

        if role == "plants":
            return [table for table in tables if table.lists_names]
        guesses = self._guesses_for(role, tables)
        if guesses:
            return strongest(guesses)
        free = [table for table in tables if table not in self.guesses or role == "groups"]
        return [table for table in free if fits(table, role)]

    def _guesses_for(self, role: str, tables: list[FoundTable]) -> dict[FoundTable, Guess]:
        """The guesses that give one of these tables this role."""
        roles = [each for each in (role, NOT_ALLOWED, *RULE_ROLES) if keyword_of(each) == role]
        return {
            table: guess
            for table, guess in self.guesses.items()
            if table in tables and guess.role in roles and not guess.is_changed and guess.evidence
        }


def strongest(guesses: Mapping[FoundTable, Guess]) -> list[FoundTable]:
    """The tables with the strongest evidence. Any visible sheet ranks above a hidden sheet."""
    ranks = {
        table: (not table.sheet.hidden, guess.evidence, not guess.doubt)
        for table, guess in guesses.items()
    }
    best = max(ranks.values(), default=None)
    return [table for table, rank in ranks.items() if rank == best]


def inventory(tables: Sequence[FoundTable], ledger: Ledger) -> str:
    """The end of a message, which lists the tables that were found, one on each line."""
    if not tables:
        return " No table was found."
    lines = [f"{ledger.selector(each.block)}: {each.description}" for each in tables[:MOST_LISTED]]
    if len(tables) > MOST_LISTED:
        lines.append(f"and {len(tables) - MOST_LISTED:,} more")
    return "\n  ".join([" Found:", *lines])
