"""Tells the user which sheets and tables of their files were not used."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qapviz.io.choice import SITE_FORMS, has_sites
from qapviz.io.source import Source
from qapviz.io.tables import words
from qapviz.io.tables.account import account_for_the_rest
from qapviz.io.tables.detect.columns import share_of
from qapviz.io.tables.detect.role_names import (
    FOR_PEOPLE,
    NOT_ALLOWED,
    OPTIONS,
    RULE_ROLES,
    Evidence,
    Guess,
    in_words,
    sheet_role_name,
)
from qapviz.io.tables.detect.rule_units import gives_unit
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.surroundings import tell_comments
from qapviz.model import Instance, key

_SUGGESTED_ROLES = ("site_cost", "allowed", NOT_ALLOWED, "fixed", "initial")


def report_unused(
    sources: Sequence[Source],
    tables: Mapping[str, Any],
    given: Collection[str],
    problem: Instance,
    ledger: Ledger,
) -> None:
    """Warn of each sheet and table that was left out.

    A table gets only a note if it is plain text, or if one of the `given` roles has replaced it.
    """
    used = [table for table in tables.values() if isinstance(table, FoundTable)]
    settled = {*(spec.table for spec in ledger.specs), *ledger.left_out}
    names = {key(name) for name in problem.plants + problem.sites}
    harmless_roles = {FOR_PEOPLE, *given} - set(RULE_ROLES)
    if has_sites(given):
        harmless_roles |= SITE_FORMS

    for source in sources:
        _report_sheets(source, ledger)
        for table in source.tables:
            guess = source.guesses.get(table)
            is_options = source.is_own and guess is not None and guess.role == OPTIONS
            if table.block in settled or is_options:
                continue
            ledger.left_out += table.cells
            if overlapping := [other for other in used if table.block.overlaps(other.block)]:
                _report_partly_used(table, overlapping, ledger)
            elif table in source.set_aside:
                _passed_over(source, table, ", as you asked", False, ledger)
            elif (guess and _is_harmless(guess, harmless_roles)) or _is_prose(table, names):
                _passed_over(source, table, "", False, ledger)
            else:
                _passed_over(source, table, _reason(table, guess), True, ledger)
                _suggest_a_role(table, guess, tables, problem, ledger)
    account_for_the_rest((sheet for source in sources for sheet in source.sheets), ledger)


def _report_sheets(source: Source, ledger: Ledger) -> None:
    for sheet in source.sheets:
        tell_comments(sheet, ledger.reading)
        if sheet.fault:
            text = f"{sheet.fault} It was left out."
            ledger.reading.warn(text, f"{source.name}: too large", f"sheet {sheet.title!r}")


def _report_partly_used(table: FoundTable, parts: list[FoundTable], ledger: Ledger) -> None:
    """Report a table from which the user took ranges. Warn if one range does not cover it."""
    if len(parts) == 1 and not table.block.lies_in(parts[0].extent):
        ledger.reading.warn(f"{parts[0].place} is only a part of {table.block.range}.")
    elif len(parts) > 1:
        ledger.reading.note(f"Of {table.place}, only the ranges that you gave were read.")


def _is_harmless(guess: Guess, roles: Collection[str]) -> bool:
    return guess.role in roles and guess.evidence > Evidence.FORM and not guess.is_changed


def _reason(table: FoundTable, guess: Guess | None) -> str:
    if guess is None and _is_among_rules(table):
        return _why_no_rules(table)
    if guess is None:
        return ", as its role is unknown"
    role = in_words(guess.role)
    if guess.is_changed:
        return f", as {guess.doubt[:60]!r} may mean something other than {role}"
    if guess.evidence is Evidence.FORM and guess.role not in RULE_ROLES:
        return ", though it seems to list wishes or groups"
    return f", though it looks like {role}"


def _why_no_rules(table: FoundTable) -> str:
    if gives_unit(table):
        return ". Put the unit in the heading of the distances, as in 'Distance (ft)'"
    if sheet_role_name(table.sheet) == "near" and not table.is_remark:
        return (
            ", as it has no distances. To make its rows rules, add a column Distance. If they are "
            "wishes, add them to the table of flows, each with an amount"
        )
    return ", as a rule needs a row with two plants and a word such as 'apart', each in a cell"


def _is_among_rules(table: FoundTable) -> bool:
    return sheet_role_name(table.sheet) in RULE_ROLES


def _passed_over(source: Source, table: FoundTable, why: str, warn: bool, ledger: Ledger) -> None:
    sheet = f"{table.sheet.title!r}, " if table.sheet.title else ""
    content = repr(table.block.text(0)[:40]) if table.is_remark else table.description
    item = f"{sheet}{table.block.range}"
    text = f"{source.name}: passed over {item} ({content}){why}."
    ledger.leave_out(
        table.block, text, warn=warn, kind=f"{source.name}: passed over{why}", item=item
    )


def _suggest_a_role(
    table: FoundTable,
    guess: Guess | None,
    tables: Mapping[str, Any],
    problem: Instance,
    ledger: Ledger,
) -> None:
    """Offer a table for a role that is still open, if it may have been meant for that."""
    if guess and guess.role in _SUGGESTED_ROLES and not words.is_negated(guess.doubt):
        role = keyword_of(guess.role)
        lead = f"If it should count as {in_words(guess.role)}, give"
    elif guess and guess.evidence is Evidence.FORM and guess.role == "flow":
        role = "groups"
        lead = "To add a flow for each group that two plants share, give"
    elif not guess and _could_be_layout(table, problem):
        role = "initial"
        lead = "If it is today's layout, give"
    else:
        return
    if role not in map(keyword_of, tables):
        ledger.suggest(lead, {role: ledger.selector(table.block)})


def _could_be_layout(table: FoundTable, problem: Instance) -> bool:
    columns = range(len(table.headings[:10]))
    if table.corner or table.is_remark or len(table.block.rows) < len(problem.plants):
        return False
    return all(any(share_of(table, c, names) > 0.5 for c in columns) for names in problem.axes)


def _is_prose(table: FoundTable, names: set[str]) -> bool:
    """Whether a table is text that names no plant or site, and does not qualify any numbers."""
    if not table.is_remark or table.has_values or _is_among_rules(table):
        return False
    block = table.block
    if not names.isdisjoint(label_keys(block.column(0) + block.row(0))):
        return False
    first_rows = range(min(len(block.rows), 9))
    return not any(words.QUALIFIER.within(block.text(row)) for row in first_rows)
