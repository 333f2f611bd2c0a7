"""Loads a problem from a file, from separate tables or by its name."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qapviz import examples
from qapviz.io.choice import SITE_FORMS, candidates, chosen_tables, has_sites
from qapviz.io.download import fetch, local_instances
from qapviz.io.files import InputFile, as_path, is_file, is_path
from qapviz.io.known import checksums
from qapviz.io.layouts import is_layout_file, read_layout
from qapviz.io.missing_tables import completed
from qapviz.io.problem_document import as_keywords, stored_parts
from qapviz.io.qaplib import is_qaplib, read_problem
from qapviz.io.reading import TABLE_ROLES, Reading
from qapviz.io.saved_run import as_record, is_run
from qapviz.io.sources import Source, Sources
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.assemble import assemble
from qapviz.io.tables.interpret.exported import read_exported
from qapviz.io.tables.interpret.options import read_options
from qapviz.io.tables.interpret.placements import is_unrelated
from qapviz.io.tables.interpret.roles import NOT_ALLOWED, OPTIONS, RATINGS, sheet_role_name
from qapviz.io.unused_tables import report_unused
from qapviz.model import InputError, Instance
from qapviz.model.constraints.capacities import Capacities
from qapviz.model.errors import did_you_mean
from qapviz.model.labels import Axes
from qapviz.model.parts import CONSTRAINTS


def read(source: Any, given: Mapping[str, Any], reading: Reading) -> Instance:
    """Do the work of `qapviz.load`.

    Args:
        source: A path, the name of an example or a QAPLIB instance, the record of a run, or None.
        given: The keywords of `load` that give parts of the problem. They override the source.
        reading: The options for reading. It also collects the notes and warnings.
    """
    given = {role: value for role, value in given.items() if value is not None}
    opened = None if source is None else _open(source, reading)
    if isinstance(opened, InputFile):
        return _read_file_of_tables(opened, given, reading)
    if opened is None:
        return _read_keywords(given, reading)
    if given:
        return _read_changed_problem(opened, given, reading)
    reading.warn_of_unused_options()
    return opened


def from_tables(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    name: str | None,
    reading: Reading,
    guessed: Collection[str],
) -> Instance:
    """Build a problem from its tables, with today's layout if there is a table for that.

    The arguments are those of `assemble`.
    """
    if "flow" not in tables:
        raise InputError("The flows are missing. Give flow, or a workbook with a sheet 'Flow'.")
    if not has_sites(tables):
        raise InputError(
            "The sites are missing. Give distance, or sites by coordinates, or a grid."
        )

    exported = read_exported(tables, reading)
    spare = [table for table in spare if table.sheet.exported_as not in exported]
    tables |= exported
    problem, names = assemble(tables, spare, name, reading, guessed)

    if "initial" in tables:
        layout = tables["initial"]
        if "initial" not in guessed or not is_unrelated(layout, names.sites, reading):
            problem = _with_todays_layout(problem, layout, names, reading)
    reading.warn_of_unused_options()
    return problem


def options_of(source: Source, reading: Reading) -> dict[str, Any]:
    """Read a source's sheets of options, and return `grid` and `maximize` if they are set there.

    `metric` and `floor_distance` are stored in `reading`, unless the user has already set them.
    """
    options: dict[str, Any] = {}
    for sheet in source.sheets:
        if sheet_role_name(sheet) == OPTIONS:
            options |= read_options(sheet, reading)

    for name in ("metric", "floor_distance"):
        if name in options:
            checked = replace(reading, **{name: options.pop(name)})  # A new `Reading` validates it.
            if getattr(reading, name) is None:
                setattr(reading, name, getattr(checked, name))
    return options


def _open(source: Any, reading: Reading) -> Instance | InputFile:
    """The complete problem that a source stands for, or else its file of tables."""
    found = _find(source)
    if isinstance(found, Instance):
        reading.files += found.provenance.files
        return found
    file = InputFile.open(found, reading)
    return read_problem(file, reading) if is_qaplib(file) else file


def _find(source: Any) -> Instance | Path:
    """Look for the source as a saved run, as an example and as a file, in that order."""
    if is_run(source):
        return as_record(source).spec.problem_with_initial
    if not is_path(source):
        raise InputError(
            f"Expected a Problem, a path or an example's name, not {type(source).__name__}. "
            "For matrices, use qapviz.Problem(flow, distance)."
        )
    if isinstance(source, str) and (example := examples.named(source)):
        return example
    return _find_file(source)


def _find_file(source: str | os.PathLike[str]) -> Path:
    """The file at this path, or else the file of the QAPLIB instance of this name."""
    path = as_path(source)
    if is_file(path):
        return path

    name = str(source).lower().removesuffix(".dat")
    local = local_instances()
    if name in local:
        return local[name]
    if name in checksums():
        return fetch(name)
    if os.path.exists(path):  # noqa: PTH110 - Path.exists raises if the name is too long
        return path

    hint = did_you_mean(name, [*examples.NAMES, *checksums()])
    if not hint:
        hint = f" The examples are {', '.join(examples.NAMES)}."
    raise InputError(f"There is no file or example {str(source)!r}.{hint}")


def _read_file_of_tables(file: InputFile, given: Mapping[str, Any], reading: Reading) -> Instance:
    """Read a file such as a workbook. Its tables fill the roles that the keywords leave open."""
    source = Source.of(file, reading)
    sources = Sources(reading, source)
    stated = _stated_tables(given, sources)
    chosen = chosen_tables(source, stated)
    tables = chosen | _overridden(options_of(source, reading), stated)
    tables = completed(source, tables, reading)
    return _build(tables, set(stated), source.stem, sources)


def _read_keywords(given: Mapping[str, Any], reading: Reading) -> Instance:
    """Read a problem that is given by keywords alone. It is named after the file of its flows."""
    sources = Sources(reading)
    stated = _stated_tables(given, sources)
    return _build(stated, set(stated), _file_stem(given.get("flow")), sources)


def _read_changed_problem(base: Instance, given: Mapping[str, Any], reading: Reading) -> Instance:
    """Read a complete problem, such as an example, of which the keywords replace some parts."""
    sources = Sources(reading)
    stated = _stated_tables(given, sources)
    tables = _overridden(_tables_of(base), stated)
    problem = _build(tables, set(stated), base.name, sources)
    if _keeps_best_known(given):
        return problem.with_provenance(base.known, about=base.provenance.about)
    return problem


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
        if keyword in TABLE_ROLES and not is_layout_file(keyword, value):
            role, table = sources.table(value, keyword)
            tables[role] = table
        else:
            tables[keyword] = value
    return tables


def _build(
    tables: dict[str, Any], stated: set[str], name: str | None, sources: Sources
) -> Instance:
    """Build the problem, and report the tables left over. The user gave the `stated` roles."""
    reading = sources.reading
    with_several_tables = [source for source in sources.all if len(source.tables) > 1]
    rating_legends = candidates(with_several_tables).get(RATINGS)
    if rating_legends:
        tables.setdefault(RATINGS, rating_legends[0])

    spare = [table for source in sources.all for table in source.main_tables]
    try:
        problem = from_tables(tables, spare, name, reading, guessed=tables.keys() - stated)
    except InputError as error:
        for warning in reading.warnings:  # Something that was left out may be the cause.
            error.add_note(f"Warning: {warning}")
        raise
    report_unused(sources.all, tables, stated, problem, reading)
    return problem


def _with_todays_layout(problem: Instance, layout: Any, names: Axes, reading: Reading) -> Instance:
    today = read_layout(layout, problem, reading, names).assignment
    if not problem.is_feasible(today):
        reading.warn(
            "Today's layout breaks the constraints, so the best valid layout may cost more. "
            + problem.why_infeasible(today)
        )
    return problem.with_provenance(initial=today)


def _file_stem(value: Any) -> str | None:
    """The file's stem in a value such as "plan.xlsx!B2:F6", or None if the value is no path."""
    if not is_path(value):
        return None
    path = value if is_file(value) else os.fspath(value).partition("!")[0]
    return as_path(path).stem or None


def _tables_of(problem: Instance) -> dict[str, Any]:
    """A problem's own data by role, as if the user had given it."""
    parts = as_keywords(stored_parts(problem), problem.plants, problem.sites)
    return parts | {"sites": problem.coordinates, "initial": problem.provenance.initial}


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
