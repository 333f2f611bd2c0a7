"""Gives the roles that the user left open to the tables found, and names those that get none."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np

from qapviz.io.reading import Question, Reading
from qapviz.io.sources import MOST_LISTED, Source, inventory, strongest
from qapviz.io.tables import words
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.interpret.matrix import read_matrix
from qapviz.io.tables.interpret.roles import NOT_ALLOWED, OPTIONS, Guess, fits, sheet_role
from qapviz.io.tables.interpret.sites import axis_columns
from qapviz.io.tables.interpret.square import all_distances, is_symmetric
from qapviz.model import InputError, Instance, key

SITE_FORMS = frozenset(("distance", "sites", "grid"))


def candidates(sources: Sequence[Source]) -> dict[str, list[FoundTable]]:
    """For each role, the tables that have the best claim to it."""
    claims: dict[str, dict[FoundTable, Guess]] = defaultdict(dict)
    for source in sources:
        for table, guess in source.guesses.items():
            if guess.role not in ("", OPTIONS) and _has_entries(table, guess.role):
                claims[guess.role][table] = guess
    found = {role: strongest(tables) for role, tables in claims.items()}
    if "distance" in found and "sites" in found:  # which then serve only for drawing
        found["sites"] = list(filter(_has_positions, found["sites"]))
    return {role: tables for role, tables in found.items() if tables}


def _has_positions(table: FoundTable) -> bool:
    sized = not axis_columns(table) and any(map(words.SIZE.within, table.headings[1:]))
    return bool(table.sheet.exported_as) or (fits(table, "sites") and not sized)


def _has_entries(table: FoundTable, role: str) -> bool:
    """A sheet may say "none", or have only the template's header."""
    height, width = table.block.shape
    return role in ("flow", "distance") or (width > 1 and (height > 1 or role != "initial"))


def chosen_tables(source: Source, given: Mapping[str, Any]) -> dict[str, Any]:
    """The source's own tables for the roles that are not given. In doubt, a question."""
    settled = set(given) | (SITE_FORMS if SITE_FORMS & given.keys() else set())
    if "distance" in given and "grid" not in given and _is_from(given["distance"], source):
        settled -= {"sites"} - given.keys()  # a pick within the source replaces nothing else
    if {"allowed", NOT_ALLOWED} & given.keys():
        settled |= {"allowed", NOT_ALLOWED}
    for sheet in source.sheets:
        named = sheet_role(sheet.title or "")
        if sheet.fault and named and named.role and named.role not in settled:
            raise InputError(sheet.fault)
    taken = [table.block for table in given.values() if isinstance(table, FoundTable)]
    chosen: dict[str, Any] = {}
    for role, tables in candidates([source]).items():
        free = [table for table in tables if not any(table.block.overlaps(b) for b in taken)]
        if role in settled or not free:
            continue
        if len(free) > 1:
            raise Question(
                f"{source.name} has {len(free)} tables that could be {role.replace('_', ' ')}."
                + inventory([source], free),
                *({role.removeprefix("not_"): source.selector(t)} for t in free[:MOST_LISTED]),
            )
        chosen[role] = free[0]
    return chosen


def _is_from(table: Any, source: Source) -> bool:
    return isinstance(table, FoundTable) and table.sheet in source.sheets


def completed(source: Source, tables: dict[str, Any], reading: Reading) -> dict[str, Any]:
    """With the flows and the sites, where only one table is left for what is missing."""
    missing = [] if "flow" in tables else ["flow"]
    if not SITE_FORMS & tables.keys():
        missing.append("distance")
    if not missing:
        return tables
    taken = [table.block for table in tables.values() if isinstance(table, FoundTable)]
    free = [t for t in source.main_tables if not any(t.block.overlaps(block) for block in taken)]
    square = [table for table in free if fits(table, "flow")]
    if len(missing) == len(square) == 1 and square[0] not in source.guesses:
        filled = tables | {missing[0]: square[0]}
        if _go_together(filled["flow"], filled.get("distance"), source):
            reading.warn(f"{square[0].place} was taken as {missing[0]}, being the only table left.")
            return filled
    offered = (square or free or source.main_tables)[: MOST_LISTED if len(missing) == 1 else 3]
    answers = [
        dict(zip(missing, map(source.selector, each), strict=True))
        for each in permutations(offered, len(missing))
    ]
    if len(missing) == 2 and not answers:
        answers = [{"flow": source.selector(table), "grid": "4x5"} for table in offered]
    elif missing == ["distance"] and not square:
        answers = [{"distance": "distances.csv"}, {"sites": "coordinates.csv"}, {"grid": "4x5"}]
    wanted = " or ".join({"flow": "the flows", "distance": "the distances"}[m] for m in missing)
    doubt = f"Nothing in {source.name} tells which table has {wanted}.{inventory([source])}"
    raise Question(doubt, *answers) if answers else InputError(doubt)


def _go_together(flow: Any, distance: Any, source: Source) -> bool:
    """Whether one looks like distances, between other things than the other's flows."""
    if not (_is_from(flow, source) and _is_from(distance, source)):
        return not _is_from(distance, source)
    try:
        square = read_matrix(distance, "distance", Reading())
        values = all_distances(square, "", Reading()).astype(float)
    except InputError:
        return False
    head = flow.block.part(slice(50), slice(3))
    names = {
        name for column in range(len(head.columns)) for name in label_keys(head.column(column)[1:])
    }
    apart = (values > 0) == ~np.eye(len(values), dtype=bool)
    distinct = distance.corner and not names & set(label_keys(square.labels or ()))
    return bool(square.labels and distinct and apart.all() and is_symmetric(values))


def tell_unused(
    sources: Sequence[Source],
    tables: Mapping[str, Any],
    given: Collection[str],
    problem: Instance,
    reading: Reading,
) -> None:
    """Name what was left out. It is a warning unless it is plain text, or the user replaced it."""
    used = [table for table in tables.values() if isinstance(table, FoundTable)]
    read = {account.place for account in reading.tables.values()}
    quiet = {"", *given, *(SITE_FORMS if SITE_FORMS & set(given) else ())}
    names = set(map(key, problem.plants + problem.sites))
    for source in sources:
        for fault in filter(None, (sheet.fault for sheet in source.sheets)):
            reading.warn(f"{fault} It was left out.")
        for table in source.tables:
            block = table.block
            role = source.guesses[table].role if table in source.guesses else None
            if table in used or table.place in read or (role == OPTIONS and source.is_own):
                continue
            if parts := [other for other in used if block.overlaps(other.block)]:
                if not (block.lies_in(parts[0].extent) or len(parts) > 1):
                    reading.warn(f"{parts[0].place} is only a part of {block.range}.")
                continue
            sheet = f"{table.sheet.title!r}, " if table.sheet.title else ""
            what = repr(block.text(0)[:40]) if table.is_remark else table.description
            line = f"{source.name}: passed over {sheet}{block.range} ({what})"
            if role in quiet or _is_mere_prose(table, names):
                reading.note(f"{line}.")
            elif role:
                reading.warn(f"{line}, though it looks like {role.replace('_', ' ')}.")
            else:
                reading.warn(f"{line}, as nothing tells its role.")


def _is_mere_prose(table: FoundTable, names: set[str]) -> bool:
    """Whether it is text that names no plant or site, and says nothing of how numbers are meant."""
    block = table.block
    return (
        table.is_remark
        and not table.has_values
        and names.isdisjoint(label_keys(block.column(0) + block.row(0)))
        and not any(words.QUALIFIER.within(block.text(row)) for row in range(len(block.rows))[:9])
    )
