"""Reads a layout, in any of the forms in which qapviz writes one."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from qapviz.io.files import InputFile, as_path, is_path, real_path
from qapviz.io.functions import with_functions_packed
from qapviz.io.qaplib import read_solution
from qapviz.io.reading import Reading
from qapviz.io.saved_run import as_record, is_run
from qapviz.io.sources import Sources
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.rules import RuleTable
from qapviz.model import Array, Cost, InputError, Instance, Names, RunRecord, RunSpec, Settings


class Layout(NamedTuple):
    assignment: Array
    stated_cost: Cost | None = None


def is_layout_file(role: str, source: Any) -> bool:
    """Whether it is today's layout, in a format that holds no table."""
    is_own = is_path(source) and as_path(source).suffix.lower() in (".sln", ".json")
    return role == "initial" and (is_own or is_run(source))


def read_layout(
    source: Any, problem: Instance, reading: Reading, names: tuple[Names, Names] | None = None
) -> Layout:
    """From a table of plants and sites, a `.sln` or `.json` file, a result, or an assignment."""
    where = ""
    stated = None
    if is_run(source):
        source = _earlier(source, reading).named_layout
    elif is_layout_file("initial", source):
        source = InputFile.open(source, reading)
    if isinstance(source, InputFile) and source.suffix == ".sln":
        solution = read_solution(source, problem)
        order = "each site's plant" if solution.inverted else "each plant's site"
        reading.note(f"{source.name} lists {order}, counting from {solution.counts_from}.")
        return Layout(solution.assignment, solution.stated_cost)
    if isinstance(source, InputFile):
        where = f"{source.name}: "
        source, stated = _from_json(source, reading)
    elif isinstance(table := Sources(reading).table(source, "initial")[1], FoundTable):
        rule = RuleTable(table, "initial", *(names or problem.axes), reading)
        where = f"{table.sheet.name}: "
        source = rule.placements()
    elif isinstance(source, list | tuple) and source and all(isinstance(s, str) for s in source):
        source = [problem.axes[1].named(site, "initial") for site in source]
    try:
        return Layout(problem.checked_layout(source), stated)
    except InputError as error:
        raise InputError(f"{where}{error}") from None


def run_spec(
    problem: Instance,
    initial: Any = None,
    learn_from: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> RunSpec:
    """A run of a problem, from its other parts as users give them."""
    provenance = problem.provenance
    reading = Reading()
    today = provenance.initial
    good = None
    if initial is not None:
        today = read_layout(initial, problem, reading).assignment
        if not problem.is_feasible(today):
            raise InputError(
                f"initial breaks the constraints: {problem.why_infeasible(today)} Correct it, or "
                "give it to qapviz.load, which keeps such a layout for comparison."
            )
    if learn_from is not None:
        earlier = _earlier(learn_from, reading)
        if (earlier.problem.plants, earlier.problem.sites) != (problem.plants, problem.sites):
            raise InputError("learn_from must be a result for the same plants and sites.")
        good = earlier.good_layouts
    inputs = (*provenance.files, *reading.files)
    checked = Settings.of(with_functions_packed(settings or {}))
    return RunSpec(problem, checked, today, good, inputs=inputs)


def _earlier(source: Any, reading: Reading) -> RunRecord:
    if is_path(source):
        reading.files.append(real_path(source))
    return as_record(source)


def _from_json(file: InputFile, reading: Reading) -> tuple[Any, Cost | None]:
    text = file.text(reading)
    try:
        stored = json.loads(text)
        layout = stored.get("layout") or stored["assignment"]
        cost = stored.get("cost")
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{file.name} should be a JSON object with a 'layout' or an 'assignment'."
        ) from None
    return layout, cost if type(cost) in (int, float) else None
