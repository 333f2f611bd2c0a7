"""Chooses a table for each role that the user's keywords leave open."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from qapviz.io.reading import Question
from qapviz.io.sources import MOST_LISTED, Source, inventory, strongest
from qapviz.io.tables import words
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.roles import (
    FOR_PEOPLE,
    NOT_ALLOWED,
    OPTIONS,
    Guess,
    fits,
    sheet_role_name,
)
from qapviz.io.tables.interpret.sites import axis_columns
from qapviz.model import InputError

SITE_FORMS = frozenset(("distance", "sites", "grid"))  # the roles that can each define the sites


def has_sites(roles: Iterable[str]) -> bool:
    """Whether one of these roles defines the sites."""
    return not SITE_FORMS.isdisjoint(roles)


def free_tables(tables: Iterable[FoundTable], taken: Mapping[str, Any]) -> list[FoundTable]:
    """The tables that overlap none of the `taken` tables, which are given by role."""
    blocks = [table.block for table in taken.values() if isinstance(table, FoundTable)]
    return [table for table in tables if not any(map(table.block.overlaps, blocks))]


def candidates(sources: Sequence[Source]) -> dict[str, list[FoundTable]]:
    """For each role, the tables with the strongest evidence for it."""
    guesses: dict[str, dict[FoundTable, Guess]] = defaultdict(dict)
    for source in sources:
        for table, guess in source.guesses.items():
            if guess.role not in (FOR_PEOPLE, OPTIONS) and _has_entries(table, guess.role):
                guesses[guess.role][table] = guess

    best = {role: strongest(tables) for role, tables in guesses.items()}
    if "distance" in best and "sites" in best:  # The table of sites is then only for drawing.
        best["sites"] = [table for table in best["sites"] if _has_positions(table)]
    return {role: tables for role, tables in best.items() if tables}


def chosen_tables(source: Source, given: Mapping[str, Any]) -> dict[str, Any]:
    """The source's table for each role that is not given.

    Raises a `Question` if several tables are equally likely for a role.
    """
    settled = _settled_roles(source, given)
    _check_sheets_are_readable(source, settled)

    chosen: dict[str, Any] = {}
    for role, tables in candidates([source]).items():
        free = free_tables(tables, given)
        if role in settled or not free:
            continue
        if len(free) > 1:
            raise _which_table(source, role, free)
        chosen[role] = free[0]
    return chosen


def _settled_roles(source: Source, given: Mapping[str, Any]) -> set[str]:
    """The roles that are given, and the roles that those replace."""
    settled = set(given)
    if has_sites(given):
        settled |= {"distance", "grid"}
        # If the user has only picked the distances within the source, its coordinates still apply.
        if "grid" in given or not source.contains(given.get("distance")):
            settled.add("sites")
    if "allowed" in given or NOT_ALLOWED in given:
        settled |= {"allowed", NOT_ALLOWED}
    return settled


def _check_sheets_are_readable(source: Source, settled: Collection[str]) -> None:
    """Raise `InputError` if a sheet is named for a role that is still open, but cannot be read."""
    for sheet in source.sheets:
        role = sheet_role_name(sheet)
        if sheet.fault and role and role not in settled:
            raise InputError(sheet.fault)


def _which_table(source: Source, role: str, tables: Sequence[FoundTable]) -> Question:
    keyword = "allowed" if role == NOT_ALLOWED else role
    answers = [{keyword: source.selector(table)} for table in tables[:MOST_LISTED]]
    doubt = f"{source.name} has {len(tables)} tables that could be {role.replace('_', ' ')}."
    return Question(doubt + inventory([source], tables), *answers)


def _has_positions(table: FoundTable) -> bool:
    """Whether a table of sites gives their coordinates, and not only their sizes."""
    if table.sheet.exported_as:
        return True
    if not axis_columns(table) and any(map(words.SIZE.within, table.headings[1:])):
        return False
    return fits(table, "sites")


def _has_entries(table: FoundTable, role: str) -> bool:
    """Whether a table has data. An optional sheet may just say "none", or have only a header."""
    if role in ("flow", "distance"):
        return True
    height, width = table.block.shape
    if role == "initial" and height <= 1:
        return False
    return width > 1
