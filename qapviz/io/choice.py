"""Chooses a table for each role that the user leaves open."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from qapviz.io.questions import Question
from qapviz.io.source import MOST_LISTED, Source, inventory, strongest
from qapviz.io.tables.detect.role_names import (
    FOR_PEOPLE,
    NOT_ALLOWED,
    OPTIONS,
    RULE_ROLES,
    Evidence,
    Guess,
    in_words,
    sheet_role_name,
    unknown_words,
)
from qapviz.io.tables.detect.roles import fits
from qapviz.io.tables.detect.seats import has_only_seats
from qapviz.io.tables.detect.sites import axis_columns, is_headed_as_amount
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.model import InputError, listing

SITE_FORMS = frozenset(("distance", "sites", "grid", "floor_plan"))  # Each can define the sites.
# A list of rooms may also have their seats and occupants, and a list of wishes names all plants.
_SHARED_WITH = {
    "sites": ("capacities", "min_load", "initial"),
    "flow": ("plants", "sizes", *RULE_ROLES),
}


def has_sites(roles: Iterable[str]) -> bool:
    """Whether one of these roles defines the sites."""
    return not SITE_FORMS.isdisjoint(roles)


def free_tables(tables: Iterable[FoundTable], taken: Mapping[str, Any]) -> list[FoundTable]:
    """The tables that overlap none of the `taken` tables, which are given by role."""
    blocks = [table.block for table in taken.values() if isinstance(table, FoundTable)]
    return [table for table in tables if not any(map(table.block.overlaps, blocks))]


def candidates(sources: Sequence[Source]) -> dict[str, dict[FoundTable, Guess]]:
    """For each role, the tables whose own text or sheet's name suggests it."""
    guesses: dict[str, dict[FoundTable, Guess]] = defaultdict(dict)
    for source in sources:
        for table, guess in source.guesses.items():
            is_open = table not in source.set_aside and source.edited.get(table) not in RULE_ROLES
            is_input = is_open and guess.role not in (FOR_PEOPLE, OPTIONS, *RULE_ROLES)
            counts = guess.evidence > Evidence.FORM and not guess.is_changed
            if is_input and counts and _has_entries(table, guess.role):
                guesses[guess.role][table] = guess

    guesses["sites"] = {t: guess for t, guess in guesses["sites"].items() if not has_only_seats(t)}
    if guesses.keys() & {"distance", "floor_plan"}:  # A list of sites may then have no x and y.
        guesses["sites"] = {t: guess for t, guess in guesses["sites"].items() if has_positions(t)}
    return {role: tables for role, tables in guesses.items() if tables}


def chosen_tables(
    sources: Sequence[Source], given: Mapping[str, Any], ledger: Ledger
) -> dict[str, Any]:
    """The sources' table for each role that is not given.

    Raises a `Question` if several tables are equally likely for a role.
    """
    settled = _settled_roles(sources, given)
    _check_sheets_are_readable(sources, settled)
    rivals = {
        role: {table: guesses[table] for table in free_tables(guesses, _rival_roles(role, given))}
        for role, guesses in candidates(sources).items()
    }
    for role, guesses in rivals.items():
        if not isinstance(given.get(role), FoundTable):
            ledger.roles |= dict.fromkeys(strongest(guesses), role)

    chosen: dict[str, Any] = {}
    for role, guesses in rivals.items():
        if role in settled or not guesses:
            continue
        best = strongest(guesses)
        doubt = guesses[best[0]].doubt
        if len(best) > 1 or (doubt and len(guesses) > 1):
            raise _which_table(role, best if len(best) > 1 else [*guesses], ledger)
        chosen[role] = best[0]
        if doubt:
            ledger.doubts[role] = doubt
    _ask_about_floor_plan(chosen, ledger)
    _tell_doubts(chosen, ledger)
    return chosen


def _rival_roles(role: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given roles whose tables cannot have this role too."""
    return {other: each for other, each in given.items() if other not in _SHARED_WITH.get(role, ())}


def _ask_about_floor_plan(chosen: Mapping[str, FoundTable], ledger: Ledger) -> None:
    """Ask if the distances could come from a floor plan or from another table."""
    other = chosen.get("distance") or chosen.get("sites")
    if other and "floor_plan" in chosen:
        plan = chosen["floor_plan"]
        raise Question(
            f"{plan.place} is a floor plan, but {other.place} also gives the sites. Should the "
            "distances be the walks in the floor plan?",
            {"floor_plan": ledger.selector(plan.block)},
            {"floor_plan": False},
        )


def _tell_doubts(chosen: Mapping[str, FoundTable], ledger: Ledger) -> None:
    """Warn of flows or distances with a partly unknown name. Ask if there are coordinates too."""
    for role in ("flow", "distance"):
        if not (doubt := ledger.doubts.get(role)):
            continue
        unknown = listing(unknown_words(doubt, role), 5)
        text = (
            f"{chosen[role].place} is called {doubt[:80]!r}, of which {unknown} is not understood."
        )
        if role == "distance" and "sites" in chosen:
            raise Question(
                f"{text} Should it give the distances, or should the coordinates?",
                *({each: ledger.selector(chosen[each].block)} for each in ("distance", "sites")),
            )
        ledger.reading.warn(f"{text} It was read as the {role}s, as no other table has them.")


def _settled_roles(sources: Sequence[Source], given: Mapping[str, Any]) -> set[str]:
    """The roles that are given, and the roles that those replace."""
    settled = set(given)
    if has_sites(given):
        settled |= {"distance", "grid", "floor_plan"}
        # If the user has only picked the distances within a source, its coordinates still apply.
        if "grid" in given or not any(each.contains(given.get("distance")) for each in sources):
            settled.add("sites")
    if "allowed" in given or NOT_ALLOWED in given:
        settled |= {"allowed", NOT_ALLOWED}
    return settled


def _check_sheets_are_readable(sources: Sequence[Source], settled: Collection[str]) -> None:
    """Raise `InputError` if a sheet is named for a role that is still open, but cannot be read."""
    for sheet in (sheet for source in sources for sheet in source.sheets):
        role = sheet_role_name(sheet)
        if sheet.fault and role and role not in settled:
            raise InputError(sheet.fault)


def _which_table(role: str, tables: Sequence[FoundTable], ledger: Ledger) -> Question:
    answers = [{keyword_of(role): ledger.selector(table.block)} for table in tables[:MOST_LISTED]]
    doubt = f"There are {len(tables)} tables that could be {in_words(role)}."
    return Question(doubt + inventory(tables, ledger), *answers)


def has_positions(table: FoundTable) -> bool:
    """Whether a table of sites gives their coordinates, and not only their sizes."""
    if table.sheet.exported_as:
        return True
    if not axis_columns(table) and any(map(is_headed_as_amount, table.headings[1:])):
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
