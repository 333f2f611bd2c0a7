"""Problems from files, from tables and from names."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from qapviz import examples
from qapviz.errors import InputError, did_you_mean
from qapviz.formats.decoding import read_bytes
from qapviz.formats.download import fetch, local_instances
from qapviz.formats.planner import assemble, read_options
from qapviz.formats.qaplib import read_problem
from qapviz.formats.reading import Reading
from qapviz.formats.runs import as_result, is_run
from qapviz.formats.sources import as_path, is_path, open_book
from qapviz.formats.workbook import is_workbook
from qapviz.known import checksums
from qapviz.problem import Problem
from qapviz.tables import Table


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
    initial: Any = None,
    maximize: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    labels: bool | None = None,
) -> Problem:
    """Load a problem from a file, by name, or from separate tables.

    Each table is a CSV, TSV or xlsx file, a DataFrame or an array. One that is given beside
    `source` takes the place of the source's own. Whatever had to be assumed comes as a warning.

    Args:
        source: An `.xlsx` workbook, a QAPLIB `.dat` or `.qap` file, a built-in example
            ("hospital", "planted-40-7") or a QAPLIB instance ("nug30"), which is downloaded once.
        flow: A matrix, or a list of from, to and amount. A blank is zero.
        distance: A matrix or a list. A triangle is mirrored.
        sites: Names and coordinates, to measure the distances from.
        grid: Sites as rows by columns, such as "4x5".
        metric: "manhattan", "euclidean" or "great-circle".
        site_cost: A plants-by-sites matrix, or a list of plant, site and cost.
        fixed: A list of plant and site, or a dict.
        allowed: A plants-by-sites matrix of yes and no, or a list of plant and site.
        initial: Today's layout, for every run to start from and be compared with.
        maximize: Seek the greatest cost.
        decimal: "." or ",", where the numbers do not show which.
        delimiter: What separates the cells, where it is not detected.
        encoding: Of text files that are neither UTF-8 nor UTF-16.
        labels: Whether a first row and column of numbers are labels, where that is in doubt.

    >>> load("paper")
    <Problem 'paper': 2 plants on 3 sites>
    """
    given = {"flow": flow, "distance": distance, "sites": sites, "grid": grid}
    given |= {"site_cost": site_cost, "fixed": fixed, "allowed": allowed}
    given |= {"initial": initial, "maximize": maximize}
    reading = Reading(decimal, delimiter, encoding, labels, metric)
    problem = read(source, given, reading)
    options = (*given.values(), metric, decimal, delimiter, encoding, labels)
    if source and is_path(source) and all(option is None for option in options):
        problem._source = os.fspath(source)
    for notice in reading.notices:
        warnings.warn(notice, stacklevel=2)
    return problem


def as_problem(source: Problem | str | os.PathLike[str]) -> Problem:
    """The problem itself, or the one that `load` finds."""
    return source if isinstance(source, Problem) else load(source)


def read(source: Any, given: dict[str, Any], reading: Reading) -> Problem:
    """What `load` does, with the notices left in `reading`."""
    given = {role: table for role, table in given.items() if table is not None}
    if source is None:
        flow = given.get("flow", "")
        return assemble(given, as_path(flow).stem or None if is_path(flow) else None, reading)
    found = as_result(source).problem if is_run(source) else _find(source)
    if isinstance(found, Path) and is_workbook(data := read_bytes(found), str(found)):
        tables: dict[str, Any] = dict(open_book(found, data, reading))
        if "options" in tables:
            tables |= read_options(tables.pop("options"))
            reading.metric = reading.metric or replace(reading, metric=tables.get("metric")).metric
        return assemble(_overridden(tables, given), found.stem, reading)
    base = read_problem(found) if isinstance(found, Path) else found
    if not given:
        return base
    problem = assemble(_overridden(_tables_of(base), given), base.name, reading)
    if given.keys() <= {"fixed", "allowed", "initial"}:
        problem._known, problem._about = base._known, base._about
    return problem


def _find(source: Any) -> Problem | Path:
    if not is_path(source):
        raise InputError(
            f"Expected a Problem, a path or an example's name, not {type(source).__name__}. "
            "For matrices, use qapviz.Problem(flow, distance)."
        )
    if isinstance(source, str) and (example := examples.named(source)):
        return example
    path, name = as_path(source), str(source).lower().removesuffix(".dat")
    if os.path.isfile(path):  # noqa: PTH113 - Path's own raises on names that are too long
        return path
    if name in (local := local_instances()):
        return local[name]
    if name in checksums():
        return fetch(name)
    if os.path.exists(path):  # noqa: PTH110
        return path
    hint = did_you_mean(name, [*examples.NAMES, *checksums()])
    raise InputError(
        f"There is no file or example {str(source)!r}."
        + (hint or f" The examples are {', '.join(examples.NAMES)}.")
    )


def _tables_of(problem: Problem) -> dict[str, Any]:
    plants, sites = problem.plants, problem.sites
    return {
        "flow": Table("flow", problem.flow, plants, plants),
        "distance": Table("distance", problem.distance, sites, sites),
        "sites": problem.coordinates,
        "site_cost": problem.site_cost,
        "allowed": problem.allowed,
        "fixed": {plants[plant]: sites[site] for plant, site in problem.fixed.items()},
        "initial": problem._initial,
    }


def _overridden(tables: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """New sites, in whatever form, replace the old ones in all of their forms."""
    forms = {"distance", "sites", "grid"}
    stale = forms if forms & given.keys() else set()
    kept = {
        role: table for role, table in tables.items() if role not in stale and table is not None
    }
    return kept | given
