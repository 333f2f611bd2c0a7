"""Reads a layout, in any of the forms in which qapviz writes one."""

import json
from typing import Any, NamedTuple

from qapviz.arrays import Array, Cost
from qapviz.errors import InputError
from qapviz.formats.decoding import decode, read_bytes
from qapviz.formats.qaplib import read_solution
from qapviz.formats.reading import Reading
from qapviz.formats.rules import read_placements
from qapviz.formats.runs import as_result, is_run
from qapviz.formats.sheet import Sheet
from qapviz.formats.sources import as_path, is_frame, is_path, open_sheet
from qapviz.formats.tidy import find_table
from qapviz.problem import Problem


class Layout(NamedTuple):
    assignment: Array
    stated_cost: Cost | None = None


def read_layout(source: Any, problem: Problem, reading: Reading) -> Layout:
    """From a table of plants and sites, a `.sln` or `.json` file, a result, or an assignment."""
    suffix = as_path(source).suffix.lower() if is_path(source) else ""
    if suffix == ".sln":
        solution = read_solution(as_path(source), problem)
        order = "each site's plant" if solution.inverted else "each plant's site"
        reading.note(f"{source} lists {order}, counting from {solution.counts_from}.")
        return Layout(solution.assignment, solution.stated_cost)
    where, stated = "", None
    if suffix == ".json":
        where = f"{source}: "
        source, stated = _from_json(source, reading)
    elif is_run(source):
        source = as_result(source)._layout
    elif isinstance(source, Sheet) or is_path(source) or is_frame(source):
        block = find_table(open_sheet(source, "initial", reading), reading)
        where, source = f"{block.name}: ", read_placements(block, *problem._names, reading)
    elif isinstance(source, list | tuple) and source and all(isinstance(s, str) for s in source):
        source = [problem._names[1].named(site, "initial") for site in source]
    try:
        return Layout(problem._checked(source), stated)
    except InputError as error:
        raise InputError(f"{where}{error}") from None


def starting_from(problem: Problem, initial: Any) -> Problem:
    """The problem with today's layout, which must keep to the constraints."""
    if initial is None:
        return problem
    sites = read_layout(initial, problem, Reading()).assignment
    if astray := problem._breaches(sites):
        raise InputError(
            f"initial breaks the constraints on {astray}. Move them to sites where they may "
            "stand, or leave initial out."
        )
    return problem._with(initial=sites)


def learning_from(problem: Problem, earlier: Any) -> Problem:
    """The problem with an earlier result's good layouts, which bias its first populations."""
    if earlier is None:
        return problem
    result = as_result(earlier)
    if (result.problem.plants, result.problem.sites) != (problem.plants, problem.sites):
        raise InputError("learn_from must be a result for the same plants and sites.")
    return problem._with(models=result._good_layouts)


def _from_json(source: Any, reading: Reading) -> tuple[Any, Cost | None]:
    text = decode(read_bytes(as_path(source)), str(source), reading)
    try:
        stored = json.loads(text)
        layout, cost = stored.get("layout") or stored["assignment"], stored.get("cost")
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{source} should be a JSON object with a 'layout' or an 'assignment'."
        ) from None
    return layout, cost if type(cost) in (int, float) else None
