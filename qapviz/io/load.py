"""Problems from files, from tables and from names."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qapviz import examples
from qapviz.io.choice import SITE_FORMS, candidates, chosen_tables, completed, tell_unused
from qapviz.io.download import fetch, local_instances
from qapviz.io.files import InputFile, as_path, is_file, is_path
from qapviz.io.known import checksums
from qapviz.io.layouts import is_layout_file, read_layout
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
from qapviz.io.tables.interpret.roles import NOT_ALLOWED, OPTIONS, RATINGS, sheet_role
from qapviz.model import InputError, Instance
from qapviz.model.errors import did_you_mean


def read(source: Any, given: Mapping[str, Any], reading: Reading) -> Instance:
    """What `load` does, with the account of it left in `reading`."""
    given = {role: table for role, table in given.items() if table is not None}
    found = None if source is None else _find(source)
    reading.files += found.provenance.files if isinstance(found, Instance) else ()
    file = InputFile.open(found, reading) if isinstance(found, Path) else None
    if file and is_qaplib(file):
        found = read_problem(file, reading)
        file = None
    if isinstance(found, Instance) and not given:
        reading.warn_of_unused_options()
        return found

    sources = Sources(reading, file and Source.of(file, reading))
    tables = dict(
        sources.table(table, role)
        if role in TABLE_ROLES and not is_layout_file(role, table)
        else (role, table)
        for role, table in given.items()
    )
    name = None
    stated = set(tables)
    if sources.own:
        name = sources.own.stem
        own = chosen_tables(sources.own, tables)
        tables = own | _overridden(options_of(sources.own, reading), tables)
        tables = completed(sources.own, tables, reading)
    elif isinstance(found, Instance):
        name = found.name
        tables = _overridden(_tables_of(found), tables)
    elif is_path(flow := given.get("flow", ())):
        name = as_path(flow if is_file(flow) else os.fspath(flow).partition("!")[0]).stem or None
    if scales := candidates([each for each in sources.all if len(each.tables) > 1]).get(RATINGS):
        tables.setdefault(RATINGS, scales[0])
    spare = [table for each in sources.all for table in each.main_tables]
    try:
        problem = from_tables(tables, spare, name, reading, guessed=tables.keys() - stated)
    except InputError as error:  # Something that was left out may be the cause.
        for warning in reading.warnings:
            error.add_note(f"Warning: {warning}")
        raise
    tell_unused(sources.all, tables, stated, problem, reading)
    if isinstance(found, Instance) and given.keys() <= {"fixed", "allowed", "initial"}:
        return problem.with_provenance(found.known, about=found.provenance.about)
    return problem


def from_tables(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    name: str | None,
    reading: Reading,
    guessed: Collection[str],
) -> Instance:
    """The problem of these tables by role, with today's layout if that is among them."""
    if "flow" not in tables:
        raise InputError("The flows are missing. Give flow, or a workbook with a sheet 'Flow'.")
    if not SITE_FORMS & tables.keys():
        raise InputError(
            "The sites are missing. Give distance, or sites by coordinates, or a grid."
        )
    exported = read_exported(tables, reading)
    spare = [table for table in spare if table.sheet.exported_as not in exported]
    tables |= exported
    problem, names = assemble(tables, spare, name, reading, guessed)
    if "initial" in tables and not (
        "initial" in guessed and is_unrelated(tables["initial"], names[1], reading)
    ):
        today = read_layout(tables["initial"], problem, reading, names).assignment
        problem = problem.with_provenance(initial=today)
        if not problem.is_feasible(today):
            reading.warn(
                "Today's layout breaks the constraints, so a result may cost more than it does. "
                + problem.why_infeasible(today)
            )
    reading.warn_of_unused_options()
    return problem


def options_of(source: Source, reading: Reading) -> dict[str, Any]:
    """The grid and `maximize` from a sheet of options. Its other options go into the reading."""
    options: dict[str, Any] = {}
    for sheet in source.sheets:
        if (named := sheet_role(sheet.title or "")) and named.role == OPTIONS:
            options |= read_options(sheet, reading)
    for name in options.keys() & {"metric", "floor_distance"}:
        checked = getattr(replace(reading, **{name: options.pop(name)}), name)
        if getattr(reading, name) is None:
            setattr(reading, name, checked)
    return options


def _find(source: Any) -> Instance | Path:
    if is_run(source):
        return as_record(source).spec.problem_with_initial
    if not is_path(source):
        raise InputError(
            f"Expected a Instance, a path or an example's name, not {type(source).__name__}. "
            "For matrices, use qapviz.Problem(flow, distance)."
        )
    if isinstance(source, str) and (example := examples.named(source)):
        return example
    path = as_path(source)
    name = str(source).lower().removesuffix(".dat")
    if is_file(path):
        return path
    if name in (local := local_instances()):
        return local[name]
    if name in checksums():
        return fetch(name)
    if os.path.exists(path):  # noqa: PTH110 - Path's own raises on too long a name
        return path
    hint = did_you_mean(name, [*examples.NAMES, *checksums()])
    raise InputError(
        f"There is no file or example {str(source)!r}."
        + (hint or f" The examples are {', '.join(examples.NAMES)}.")
    )


def _tables_of(problem: Instance) -> dict[str, Any]:
    """A problem's own data by role, as if the user had given it."""
    parts = as_keywords(stored_parts(problem), problem.plants, problem.sites)
    return parts | {"sites": problem.coordinates, "initial": problem.provenance.initial}


def _overridden(tables: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """New sites, in whatever form, replace the old ones in all of their forms."""
    stale = set(SITE_FORMS if SITE_FORMS & given.keys() else ())
    stale |= {"allowed"} if NOT_ALLOWED in given else set()
    return {role: t for role, t in tables.items() if role not in stale and t is not None} | given
