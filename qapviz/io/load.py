"""Loads a problem from files, from separate tables or by its name."""

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qapviz.io.advice import Adviser
from qapviz.io.choice import SITE_FORMS, candidates, chosen_tables, has_sites
from qapviz.io.files import InputFile, as_path, is_file, is_path
from qapviz.io.geometry import Sites, sites_on, walked_plan
from qapviz.io.layouts import is_layout_file, is_uploaded_layout
from qapviz.io.lookup import look_up
from qapviz.io.missing_tables import completed
from qapviz.io.options_sheets import options_of
from qapviz.io.problem_document import as_keywords, stored_parts
from qapviz.io.qaplib import is_qaplib, is_whole_problem, read_problem
from qapviz.io.questions import Answer, Question, combined
from qapviz.io.reading import OPTIONAL_ROLES, RULE_KINDS, TABLE_ROLES, Reading
from qapviz.io.sources import Sources
from qapviz.io.tables.assemble import Assembly
from qapviz.io.tables.detect.role_names import FOR_PEOPLE, NOT_ALLOWED, RATINGS, sheet_role_name
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.options import cell_size
from qapviz.io.tables.rule_book import RuleBook
from qapviz.io.todays_layout import with_todays_layout
from qapviz.io.unused_tables import report_unused
from qapviz.model import InputError, Instance
from qapviz.model.constraints.capacities import Capacities
from qapviz.model.floor_plan import FloorPlan
from qapviz.model.nouns import Nouns
from qapviz.model.parts import CONSTRAINTS

Origin = Instance | Sequence[InputFile]  # a complete problem, or any number of files


def read(source: Any, given: Mapping[str, Any], reading: Reading) -> Instance:
    """Do the work of `qapviz.load`.

    Args:
        source: A path, the name of an example or a QAPLIB instance, the record of a run, or None.
        given: The keywords of `load` that give parts of the problem. They override the source.
        reading: The options for reading. It also collects the notes and warnings.
    """
    found = None if source is None else look_up(source)
    origin: Origin
    if isinstance(found, Instance):
        reading.files += found.provenance.files
        origin = found
    else:
        origin = [InputFile.open(found, reading)] if found else []
    return read_from(origin, given, Ledger(reading))


def read_from(origin: Origin, given: Mapping[str, Any], ledger: Ledger) -> Instance:
    """Read a problem, whether for `load` or from the files that were uploaded to the explorer.

    Any option that an error or a warning suggests is tried first.
    """
    given = {role: value for role, value in given.items() if value is not None}
    options = ledger.reading.options

    def attempt(answer: Answer) -> Instance:
        keywords = combined(given | options, answer)
        reading = Reading(**{name: keywords.pop(name) for name in options})
        return _read(origin, keywords, Ledger(reading, ledger.edits, ledger.opened))

    adviser = Adviser(attempt, options["columns"])
    try:
        problem = _read(origin, given, ledger)
    except InputError as error:
        final = adviser.checked(error) if isinstance(error, Question) else error
        for warning in ledger.reading.warnings:  # Something that was left out may be the cause.
            final.add_note(f"Warning: {warning}")
        raise final from None
    adviser.add_suggestions(ledger)
    return problem


def _read(origin: Origin, given: Mapping[str, Any], ledger: Ledger) -> Instance:
    if isinstance(origin, Instance):
        return _read_changed_problem(origin, given, ledger)
    files = list(origin)
    if len(files) > 1 and (layout := next(filter(is_uploaded_layout, files), None)):
        files.remove(layout)
        given = {"initial": layout, **given}
    if len(files) == 1 and is_qaplib(files[0]):
        return _read_changed_problem(read_problem(files[0], ledger.reading), given, ledger)
    if whole := next(filter(is_whole_problem, files), None):
        raise InputError(f"{whole.name} is a whole problem. Remove it, or else the other files.")
    return _read_tables(files, given, ledger)


def _read_tables(files: Sequence[InputFile], given: Mapping[str, Any], ledger: Ledger) -> Instance:
    """Read files such as a workbook. Their tables fill the roles that the keywords leave open."""
    sources = Sources(ledger, files)
    was_exact = ledger.reading.exact_names
    options = options_of(sources.own, ledger)
    if ledger.reading.exact_names and not was_exact:  # The cells must then keep their spaces.
        ledger.start_again()
        return _read_tables(files, given, ledger)

    stated = sources.edited_tables() | _stated_tables(given, sources)
    if (plan := options.pop("floor_plan", None)) is not None and not has_sites(stated):
        stated["floor_plan"] = plan
    if stated.get("floor_plan") is False:
        del stated["floor_plan"]
        sources.leave_out_drawings()
    tables = chosen_tables(sources.own, stated, ledger) | _overridden(options, stated)
    if not files:
        return _build(tables, stated, _file_stem(given.get("flow", given.get("groups"))), sources)
    tables = completed(sources.own, tables, ledger)
    with_flows = [source for source in sources.own if source.contains(tables.get("flow"))]
    return _build(tables, stated, (with_flows or sources.own)[0].stem, sources)


def _read_changed_problem(base: Instance, given: Mapping[str, Any], ledger: Ledger) -> Instance:
    """Read a complete problem, such as an example, of which the keywords may replace some parts."""
    is_rescaled = ledger.reading.cell_size is not None
    if not given and not (is_rescaled and base.provenance.floor_plan):
        ledger.reading.warn_of_unused_options()
        return base
    sources = Sources(ledger)
    stated = _stated_tables(given, sources)
    has_plan = stated.get("floor_plan") is not False
    if not has_plan:
        del stated["floor_plan"]
    tables = _tables_of(base) | {"nouns": _kept_nouns(base, stated)}
    if has_plan and (plan := walked_plan(base)):
        plan = FloorPlan(
            plan.cells, cell_size(ledger.reading)[0] if is_rescaled else plan.cell_size
        )
        tables = _overridden(tables, {"floor_plan": sites_on(plan, base.sites, "the floor plan")})
    problem = _build(_overridden(tables, stated), stated, base.name, sources)
    if _keeps_best_known(given) and not is_rescaled:
        return problem.with_provenance(base.known, about=base.provenance.about)
    return problem


def _kept_nouns(base: Instance, stated: Mapping[str, Any]) -> dict[str, str]:
    """A problem's nouns that still hold. New tables have their own, and new numbers no unit."""
    nouns = base.nouns._asdict()
    for roles, thing, measure in (
        (("flow", "groups"), "plant", "flow"),
        (SITE_FORMS, "site", "unit"),
    ):
        new = [stated[role] for role in roles if role in stated]
        if new:
            del nouns[measure]
        if any(isinstance(each, FoundTable) for each in new):
            del nouns[thing]
    return {field: noun for field, noun in nouns.items() if noun != getattr(Nouns(), field)}


def _keeps_best_known(keywords: Collection[str]) -> bool:
    """Whether a problem keeps its best known cost and its description under these keywords.

    It does if they give today's layout, or constraints that only rule layouts out. Sizes and
    capacities can also allow new layouts, in which plants share a site.
    """
    harmless = {"initial"}
    for constraint in CONSTRAINTS:
        if constraint is not Capacities:
            harmless.update(part.name for part in constraint.parts)
    return harmless.issuperset(keywords)


def _stated_tables(given: Mapping[str, Any], sources: Sources) -> dict[str, Any]:
    """The keywords by role, with a `FoundTable` in place of each path, range or DataFrame."""
    tables = {}
    for keyword, value in given.items():
        if keyword in TABLE_ROLES and value is not False and not is_layout_file(keyword, value):
            role, table = sources.table(value, keyword)
            tables[role] = table
        else:
            tables[keyword] = value
    return tables


def _build(
    tables: Mapping[str, Any], stated: Mapping[str, Any], name: str | None, sources: Sources
) -> Instance:
    """Build the problem, and report the tables left over. The user gave the `stated` roles."""
    ledger = sources.ledger
    if "flow" not in tables and "groups" not in tables:
        raise InputError("The flows are missing. Give flow, or a workbook with a sheet 'Flow'.")
    rules = RuleBook(sources.rules(stated), tables, ledger)
    tables = {
        role: table
        for role, table in tables.items()
        if not (table is False and role in OPTIONAL_ROLES) and role not in RULE_KINDS
    }
    with_several_tables = [source for source in sources.all if len(source.tables) > 1]
    for legend in candidates(with_several_tables).get(RATINGS, ()):
        tables.setdefault(RATINGS, legend)

    spare = [
        table
        for source in sources.all
        for table in source.available_tables
        if source.is_own or sheet_role_name(table.sheet) != FOR_PEOPLE
    ]
    assembly = Assembly(tables, spare, stated, rules, ledger)
    problem = assembly.problem(name)
    if assembly.today is not None:
        table = assembly.tables["initial"]
        problem = with_todays_layout(problem, assembly.today, table, ledger.reading)
    ledger.reading.warn_of_unused_options()
    report_unused(sources.all, assembly.tables, stated, problem, ledger)
    return problem


def _file_stem(value: Any) -> str | None:
    """The file's stem in a value such as "plan.xlsx!B2:F6", or None if the value is no path."""
    if not is_path(value):
        return None
    path = value if is_file(value) else os.fspath(value).partition("!")[0]
    return as_path(path).stem or None


def _tables_of(problem: Instance) -> dict[str, Any]:
    """A problem's own data by role, as if the user had given it."""
    parts = as_keywords(stored_parts(problem), problem.plants, problem.sites)
    sites = None
    if problem.coordinates is not None:
        sites = Sites(
            "sites", problem.coordinates.astype(float), floor_names=problem.provenance.floors
        )
    return parts | {"sites": sites, "initial": problem.provenance.initial}


def _overridden(tables: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """`tables`, updated by `given`. New sites in any form replace the old sites in all forms."""
    replaced: set[str] = set()
    if has_sites(given):
        replaced |= SITE_FORMS
    if NOT_ALLOWED in given:
        replaced.add("allowed")
    kept = {
        role: table for role, table in tables.items() if role not in replaced and table is not None
    }
    return kept | given
