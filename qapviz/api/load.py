"""`load` and `open_run`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from qapviz.api.arguments import FilePath, unwrapped
from qapviz.api.problem import Problem, unwrapped_layout, wrapped
from qapviz.api.result import Result
from qapviz.io.files import is_path
from qapviz.io.load import read
from qapviz.io.reading import Reading
from qapviz.io.saved_run import read_run
from qapviz.model import InputError


def load(
    source: FilePath | Result | None = None,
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
    together: Any = None,
    apart: Any = None,
    near: Any = None,
    min_load: Any = None,
    initial: Any = None,
    maximize: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    labels: bool | None = None,
    columns: Mapping[str, Sequence[str]] | None = None,
    ratings: Mapping[str, float] | None = None,
    floor_distance: float | None = None,
    plants: Any = None,
    groups: Any = None,
    exact_names: bool | None = None,
    floor_plan: Any = None,
    cell_size: float | str | None = None,
) -> Problem:
    """Load a problem from a file, by its name, or from separate tables.

    Each table can be a file (CSV, TSV, xlsx, xls, ods, JSON, npy or npz), a DataFrame, an array, or
    a sheet or range of `source`, such as "Sheet1!B3:H9". A table that you give as a keyword
    replaces the one in `source`. False leaves out a table of site costs, fixed plants, allowed
    sites, plants or today's layout, a floor plan, or all rules of one kind.

    You get a warning if something had to be assumed or left out. If the input could mean several
    problems, you get an `InputError` that names the keyword which settles the question.

    Args:
        source: A workbook, a QAPLIB `.dat` or `.qap` file, a result or saved run, the name of a
            built-in example ("hospital", "planted-40-7"), or the name of a QAPLIB instance
            ("nug30"), which is downloaded once.
        flow: A matrix, a list of from, to and perhaps amount, a list of routes, or a list of names
            with wishes beside them. A blank is zero.
        distance: A matrix, a list of pairs, or a list of links between neighbours. If only one
            triangle is filled in, it is mirrored.
        sites: A table of names, coordinates and perhaps floors, to compute the distances from. Or
            the number of sites that have no geometry, such as tables: any two are then 1 apart.
        grid: Sites on a grid of rows by columns, such as "4x5".
        metric: How to measure between coordinates: "manhattan", "euclidean" or "great-circle".
        site_cost: A plants-by-sites matrix, or a list of plant, site and cost.
        fixed: A list of plant and site, a dict, or pairs.
        allowed: A plants-by-sites matrix of yes and no, or a list of plant and site.
        sizes: The room that each plant takes, if a site can hold several plants: a list of name and
            number, a column's heading such as "Area", a dict, or one number for all.
        capacities: The room that each site has, in the same forms as `sizes`.
        together: Groups of plants that must share a site: a table with a group in each row, a table
            of group and plant, or a list of lists.
        apart: Pairs of plants that must be on different sites or, if a distance follows, at least
            so far apart: a table, or a list of tuples.
        near: Pairs of plants with the greatest distance between them, in the forms of `apart`.
        min_load: The least that a site must hold unless it is empty, in the forms of `sizes`.
        initial: Today's layout. Every run starts from it, and is compared with it.
        maximize: Seek the greatest cost instead of the least.
        decimal: The decimal mark, "." or ",", if the numbers do not show which it is.
        delimiter: The character between the cells of a text file, if it is not detected.
        encoding: The encoding of text files that are neither UTF-8 nor UTF-16.
        labels: For a matrix that holds only numbers: True if its first row and column are labels,
            and False if they are values.
        columns: The columns to read from each table, by heading or by letter, such as
            `{"flow": ["From", "To", "Loads"], "sites": ["Room", "x", "y"]}`. For a matrix,
            `["columns", "rows"]` says that the amounts go from its columns to its rows.
        ratings: The values of closeness letters. By default A is 16, E 8, I 4, O 2, U 0 and X -16.
        floor_distance: The distance that is added for each floor between two sites.
        plants: A table or a list with the names of all plants, also those without flows.
        groups: A table of who belongs to which group, or of what is in which order. For i < j,
            `flow[i, j]` gains the number of groups that plants i and j share.
        exact_names: Whether letter case and spaces tell names apart, as on a keyboard.
        floor_plan: A floor that is drawn in cells, as a table or a list of rows. "#" is a wall, a
            blank is an aisle, and any other text names a site. Distances are the shortest walks.
        cell_size: The length of one cell of the floor plan, such as 2.5 or "2.5 m". The default
            is 1.

    Examples:
        >>> load("paper")
        <Problem 'paper': 2 plants on 3 sites>
    """
    if isinstance(source, Problem):
        raise InputError("This is a Problem already. load takes a path, a name or a result.")
    given = {
        "flow": flow,
        "distance": distance,
        "sites": sites,
        "grid": grid,
        "floor_plan": floor_plan,
        "plants": plants,
        "groups": groups,
        "site_cost": site_cost,
        "fixed": fixed,
        "allowed": allowed,
        "sizes": sizes,
        "capacities": capacities,
        "together": together,
        "apart": apart,
        "near": near,
        "min_load": min_load,
        "initial": unwrapped_layout(initial),
        "maximize": maximize,
    }
    reading = Reading(
        decimal,
        delimiter,
        encoding,
        labels,
        metric,
        columns,
        ratings,
        floor_distance,
        exact_names,
        cell_size,
    )
    options = reading.options.values()
    problem = read(unwrapped(source), given, reading)
    problem = problem.with_provenance(files=tuple(reading.files))

    has_keywords = any(value is not None for value in (*given.values(), *options))
    if isinstance(source, str | os.PathLike) and not has_keywords:
        problem = problem.with_provenance(source=os.fspath(source))
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return wrapped(problem)


def open_run(path: FilePath) -> Result:
    """Open a run that `Result.save` or a checkpoint wrote. Nothing in the file is executed.

    You can view the result with `explore`, continue it with `resume`, or recompute it with
    `replay`.
    """
    if not is_path(path):
        raise InputError(f"open_run takes the path of a saved run, not {type(path).__name__}.")
    return Result(read_run(path))


def as_problem(source: Problem | Result | FilePath, *surplus: Any) -> Problem:
    """A function's first argument as a problem. `surplus` has any other positional arguments."""
    if surplus:
        raise InputError(
            "The problem is one argument, and settings go by name. For two matrices, use "
            "qapviz.Problem(flow, distance); for two files, qapviz.load(flow=..., distance=...)."
        )
    return source if isinstance(source, Problem) else load(source)
