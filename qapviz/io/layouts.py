"""Reads a layout, in any of the forms in which qapviz writes one."""

import json
from typing import Any, NamedTuple

from qapviz.arrays import Array, Cost
from qapviz.errors import InputError
from qapviz.io.files import InputFile, as_path, is_path
from qapviz.io.qaplib import read_solution
from qapviz.io.reading import Reading
from qapviz.io.saved_run import as_result, is_run
from qapviz.io.sources import Sources
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.rules import RuleTable
from qapviz.labels import Names
from qapviz.problem import Problem


class Layout(NamedTuple):
    assignment: Array
    stated_cost: Cost | None = None


def is_layout_file(role: str, source: Any) -> bool:
    """Whether it is today's layout, in a format that holds no table."""
    is_own = is_path(source) and as_path(source).suffix.lower() in (".sln", ".json")
    return role == "initial" and (is_own or is_run(source))


def read_layout(
    source: Any, problem: Problem, reading: Reading, names: tuple[Names, Names] | None = None
) -> Layout:
    """From a table of plants and sites, a `.sln` or `.json` file, a result, or an assignment."""
    where, stated = "", None
    if is_run(source):
        source = as_result(source)._layout
    elif is_layout_file("initial", source):
        source = InputFile.open(source)
    if isinstance(source, InputFile) and source.suffix == ".sln":
        solution = read_solution(source, problem)
        order = "each site's plant" if solution.inverted else "each plant's site"
        reading.note(f"{source.name} lists {order}, counting from {solution.counts_from}.")
        return Layout(solution.assignment, solution.stated_cost)
    if isinstance(source, InputFile):
        where, (source, stated) = f"{source.name}: ", _from_json(source, reading)
    elif isinstance(table := Sources(reading).table(source, "initial")[1], FoundTable):
        rule = RuleTable(table, "initial", *(names or problem._names), reading)
        where, source = f"{table.sheet.name}: ", rule.placements()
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


def _from_json(file: InputFile, reading: Reading) -> tuple[Any, Cost | None]:
    text = file.text(reading)
    try:
        stored = json.loads(text)
        layout, cost = stored.get("layout") or stored["assignment"], stored.get("cost")
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{file.name} should be a JSON object with a 'layout' or an 'assignment'."
        ) from None
    return layout, cost if type(cost) in (int, float) else None
