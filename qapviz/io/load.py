"""Problems from files, from tables and from names."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qapviz import examples
from qapviz.io.choice import SITE_FORMS, candidates, chosen_tables, completed, tell_unused
from qapviz.io.download import fetch, local_instances
from qapviz.io.files import InputFile, as_path, is_file, is_path
from qapviz.io.layouts import is_layout_file, read_layout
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
from qapviz.model import InputError, Problem, Result
from qapviz.model.errors import did_you_mean
from qapviz.model.known import checksums
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.problem import breaches, known_of
from qapviz.model.provenance import provenance_of, with_provenance


def load(
    source: str | os.PathLike[str] | None = None,
    *,
    flow: Any = None,
    distance: Any = None,
    sites: Any = None,
    grid: str | tuple[int, int] | None = None,
    metric: str | None = None,
    site_cost: Any = None,
    fixed: Any = None,
    allowed: Any = None,
    sizes: Any = None,
    capacities: Any = None,
    initial: Any = None,
    maximize: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    labels: bool | None = None,
    columns: Mapping[str, Sequence[str]] | None = None,
    ratings: Mapping[str, float] | None = None,
    floor_distance: float | None = None,
) -> Problem:
    """Load a problem from a file, by name, or from separate tables.

    Each table is a file (CSV, TSV, xlsx, xls, ods, JSON, npy or npz), a DataFrame, an array, or a
    sheet or range of `source`, such as "Sheet1!B3:H9". One that is given beside `source` takes the
    place of the source's own. What had to be assumed or left out comes as a warning, and what is
    unclear as an error with the option that settles it.

    Args:
        source: A workbook, a QAPLIB `.dat` or `.qap` file, a built-in example
            ("hospital", "planted-40-7") or a QAPLIB instance ("nug30"), which is downloaded once.
        flow: A matrix, a list of from, to and amount, or a list of routes. A blank is zero.
        distance: A matrix or a list. A triangle is mirrored.
        sites: Names, coordinates and perhaps floors, to measure the distances from.
        grid: Sites as rows by columns, such as "4x5".
        metric: "manhattan", "euclidean" or "great-circle".
        site_cost: A plants-by-sites matrix, or a list of plant, site and cost.
        fixed: A list of plant and site, a dict, or pairs.
        allowed: A plants-by-sites matrix of yes and no, or a list of plant and site.
        sizes, capacities: The room that each plant takes and each site has, if a site can hold
            several: a list of name and number, a column's heading such as "Seats", a dict, or one
            number for all.
        initial: Today's layout, for every run to start from and be compared with.
        maximize: Seek the greatest cost.
        decimal: "." or ",", where the numbers do not show which.
        delimiter: What separates the cells, where it is not detected.
        encoding: Of text files that are neither UTF-8 nor UTF-16.
        labels: Whether a first row and column of numbers are labels, where that is in doubt.
        columns: The headings or letters of the columns to read, by table, such as
            `{"flow": ["From", "To", "Loads"], "sites": ["Room", "x", "y"]}`. For a matrix,
            `["columns", "rows"]` says that it goes from its columns to its rows.
        ratings: What closeness letters are worth. By default A is 16, E 8, I 4, O 2, U 0, X -16.
        floor_distance: What is added to a distance for each floor between two sites.

    >>> load("paper")
    <Problem 'paper': 2 plants on 3 sites>
    """
    given = {"flow": flow, "distance": distance, "sites": sites, "grid": grid}
    given |= {"site_cost": site_cost, "fixed": fixed, "allowed": allowed}
    given |= {"sizes": sizes, "capacities": capacities, "initial": initial, "maximize": maximize}
    options = (decimal, delimiter, encoding, labels, metric, columns, ratings, floor_distance)
    reading = Reading(*options)
    problem = read(source, given, reading)
    problem = with_provenance(problem, files=tuple(reading.files))
    if source and is_path(source) and all(each is None for each in (*given.values(), *options)):
        problem = with_provenance(problem, source=os.fspath(source))
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return problem


def as_problem(source: Problem | str | os.PathLike[str], *more: Any) -> Problem:
    """The problem itself, or the one that `load` finds."""
    if more:
        raise InputError(
            "The problem is one argument, and settings go by name. For two matrices, use "
            "qapviz.Problem(flow, distance); for two files, qapviz.load(flow=..., distance=...)."
        )
    return source if isinstance(source, Problem) else load(source)


def read(source: Any, given: Mapping[str, Any], reading: Reading) -> Problem:
    """What `load` does, with the account of it left in `reading`."""
    given = {role: table for role, table in given.items() if table is not None}
    found = None if source is None else _find(source)
    reading.files += provenance_of(found).files if isinstance(found, Problem) else ()
    file = InputFile.open(found, reading) if isinstance(found, Path) else None
    if file and is_qaplib(file):
        found = read_problem(file, reading)
        file = None
    if isinstance(found, Problem) and not given:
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
    elif isinstance(found, Problem):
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
    if isinstance(found, Problem) and given.keys() <= {"fixed", "allowed", "initial"}:
        return with_provenance(problem, known_of(found), about=provenance_of(found).about)
    return problem


def from_tables(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    name: str | None,
    reading: Reading,
    guessed: Collection[str],
) -> Problem:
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
        problem = with_provenance(problem, initial=today)
        if astray := breaches(problem, today):
            reading.warn(
                f"Today's layout breaks the constraints on {astray}, so a result may cost more."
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


def _find(source: Any) -> Problem | Path:
    if is_run(source):
        return Result(as_record(source)).problem
    if not is_path(source):
        raise InputError(
            f"Expected a Problem, a path or an example's name, not {type(source).__name__}. "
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


def _tables_of(problem: Problem) -> dict[str, Any]:
    plants = problem.plants
    sites = problem.sites
    return {
        "flow": LabelledMatrix("flow", problem.flow, plants, plants),
        "distance": LabelledMatrix("distance", problem.distance, sites, sites),
        "sites": problem.coordinates,
        "site_cost": problem.site_cost,
        "allowed": problem.allowed,
        "fixed": {plants[plant]: sites[site] for plant, site in problem.fixed.items()},
        "sizes": problem.sizes,
        "capacities": problem.capacities,
        "initial": provenance_of(problem).initial,
        "maximize": problem.maximize,
    }


def _overridden(tables: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """New sites, in whatever form, replace the old ones in all of their forms."""
    stale = set(SITE_FORMS if SITE_FORMS & given.keys() else ())
    stale |= {"allowed"} if NOT_ALLOWED in given else set()
    return {role: t for role, t in tables.items() if role not in stale and t is not None} | given
