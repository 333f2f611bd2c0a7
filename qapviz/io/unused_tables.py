"""Tells the user which sheets and tables of their files were not used."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qapviz.io.choice import SITE_FORMS, has_sites
from qapviz.io.reading import Reading
from qapviz.io.sources import Source
from qapviz.io.tables import words
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.interpret.roles import FOR_PEOPLE, OPTIONS
from qapviz.model import Instance, key


def report_unused(
    sources: Sequence[Source],
    tables: Mapping[str, Any],
    given: Collection[str],
    problem: Instance,
    reading: Reading,
) -> None:
    """Warn of each sheet and table that was left out.

    A table gets only a note if it is plain text, or if one of the `given` roles has replaced it.
    """
    used = [table for table in tables.values() if isinstance(table, FoundTable)]
    names = {key(name) for name in problem.plants + problem.sites}
    harmless_roles = {FOR_PEOPLE, *given}
    if has_sites(given):
        harmless_roles |= SITE_FORMS

    for source in sources:
        _report_unreadable_sheets(source, reading)
        for table in _unread_tables(source, used, reading):
            overlapping = [other for other in used if table.block.overlaps(other.block)]
            if overlapping:
                _report_partly_used(table, overlapping, reading)
            else:
                is_harmless = source.role_of(table) in harmless_roles or _is_prose(table, names)
                _report_passed_over(source, table, is_harmless, reading)


def _report_unreadable_sheets(source: Source, reading: Reading) -> None:
    for sheet in source.sheets:
        if sheet.fault:
            reading.warn(f"{sheet.fault} It was left out.")


def _unread_tables(source: Source, used: list[FoundTable], reading: Reading) -> list[FoundTable]:
    places_read = {account.place for account in reading.tables.values()}
    unread = []
    for table in source.tables:
        is_read_as_options = source.is_own and source.role_of(table) == OPTIONS
        if not (table in used or table.place in places_read or is_read_as_options):
            unread.append(table)
    return unread


def _report_partly_used(table: FoundTable, parts: list[FoundTable], reading: Reading) -> None:
    """Warn if a single range was taken from a table, and it does not cover the table."""
    if len(parts) == 1 and not table.block.lies_in(parts[0].extent):
        reading.warn(f"{parts[0].place} is only a part of {table.block.range}.")


def _report_passed_over(
    source: Source, table: FoundTable, is_harmless: bool, reading: Reading
) -> None:
    sheet = f"{table.sheet.title!r}, " if table.sheet.title else ""
    content = repr(table.block.text(0)[:40]) if table.is_remark else table.description
    line = f"{source.name}: passed over {sheet}{table.block.range} ({content})"

    role = source.role_of(table)
    if is_harmless:
        reading.note(f"{line}.")
    elif role:
        reading.warn(f"{line}, though it looks like {role.replace('_', ' ')}.")
    else:
        reading.warn(f"{line}, as its role is unknown.")


def _is_prose(table: FoundTable, names: set[str]) -> bool:
    """Whether a table is text that names no plant or site, and does not qualify any numbers."""
    if not table.is_remark or table.has_values:
        return False
    block = table.block
    if not names.isdisjoint(label_keys(block.column(0) + block.row(0))):
        return False
    first_rows = range(min(len(block.rows), 9))
    return not any(words.QUALIFIER.within(block.text(row)) for row in first_rows)
