"""Reads a layout, in any of the forms in which qapviz writes one."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from qapviz.io.files import InputFile, as_path, is_path, real_path
from qapviz.io.functions import with_functions_packed
from qapviz.io.qaplib import read_solution
from qapviz.io.questions import Question
from qapviz.io.reading import Reading
from qapviz.io.saved_run import as_record, is_run
from qapviz.io.sources import Sources
from qapviz.io.tables.detect.placements import placement_spec
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.placements import read_placements
from qapviz.model import Array, Cost, InputError, Instance, RunRecord, RunSpec, Settings


class Layout(NamedTuple):
    """A layout that was read, and the cost that its file claims for it, if any."""

    assignment: Array
    stated_cost: Cost | None = None


def is_layout_file(role: str, source: Any) -> bool:
    """Whether a keyword gives today's layout as a run, or as a `.sln` or `.json` file."""
    if role != "initial":
        return False
    if is_run(source):
        return True
    return is_path(source) and as_path(source).suffix.lower() in (".sln", ".json")


def is_uploaded_layout(file: InputFile) -> bool:
    """Whether one of several files is today's layout, as a `.sln` or `.json` file."""
    if file.suffix == ".json":
        return b'"layout"' in file.data or b'"assignment"' in file.data
    return file.suffix == ".sln"


def read_layout(source: Any, problem: Instance, reading: Reading) -> Layout:
    """Read a layout from a run, a `.sln` or `.json` file, a table, a list or a mapping."""
    if is_run(source):
        return Layout(problem.checked_layout(_earlier_run(source, reading).named_layout))
    if is_layout_file("initial", source):
        source = InputFile.open(source, reading)
    if isinstance(source, InputFile):
        return _read_layout_file(source, problem, reading)

    reading.exact_names = reading.exact_names or problem.axes.need_exact_names
    ledger = Ledger(reading)
    try:
        _, table = Sources(ledger).table(source, "initial")
        if isinstance(table, FoundTable):
            spec = placement_spec(table, "initial", problem.axes, ledger)
            placements = read_placements(spec, problem.axes, reading)
            return Layout(_checked(placements, problem, table.sheet.name))
    except Question as question:  # Its answers are keywords of `load`, which the caller lacks.
        raise InputError(question.cause) from None

    if _is_list_of_names(source):
        source = [problem.axes.sites.named(site, "initial") for site in source]
    return Layout(problem.checked_layout(source))


def run_spec(
    problem: Instance,
    initial: Any = None,
    learn_from: Any = None,
    settings: Mapping[str, Any] | None = None,
) -> RunSpec:
    """Check the arguments of a run as a user gives them, and combine them into a `RunSpec`."""
    reading = Reading()
    today = problem.provenance.initial
    if initial is not None:
        today = read_layout(initial, problem, reading).assignment
        if not problem.is_feasible(today):
            raise InputError(
                f"initial breaks the constraints: {problem.why_infeasible(today)} Correct it, or "
                "give it to qapviz.load, which keeps such a layout for comparison."
            )

    good_layouts = None
    if learn_from is not None:
        earlier = _earlier_run(learn_from, reading)
        if (earlier.problem.plants, earlier.problem.sites) != (problem.plants, problem.sites):
            raise InputError("learn_from must be a result for the same plants and sites.")
        good_layouts = earlier.good_layouts

    inputs = (*problem.provenance.files, *reading.files)
    checked = Settings.of(with_functions_packed(settings or {}))
    return RunSpec(problem, checked, today, good_layouts, inputs=inputs)


def _read_layout_file(file: InputFile, problem: Instance, reading: Reading) -> Layout:
    if file.suffix == ".sln":
        solution = read_solution(file, problem)
        order = "each site's plant" if solution.inverted else "each plant's site"
        reading.note(f"{file.name} lists {order}, counting from {solution.counts_from}.")
        return Layout(solution.assignment, solution.stated_cost)
    layout, stated_cost = _from_json(file, reading)
    return Layout(_checked(layout, problem, file.name), stated_cost)


def _checked(layout: Any, problem: Instance, place: str) -> Array:
    """Like `problem.checked_layout`, but an error begins with where the layout came from."""
    try:
        return problem.checked_layout(layout)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _is_list_of_names(source: Any) -> bool:
    if not isinstance(source, list | tuple) or not source:
        return False
    return all(isinstance(site, str) for site in source)


def _earlier_run(source: Any, reading: Reading) -> RunRecord:
    """The record of a run. If it comes from a file, that file is noted as an input."""
    if is_path(source):
        reading.files.append(real_path(source))
    return as_record(source)


def _from_json(file: InputFile, reading: Reading) -> tuple[Any, Cost | None]:
    """The layout in a JSON file, not yet checked, and its stated cost if that is a number."""
    text = file.text(reading)
    try:
        stored = json.loads(text)
        layout = stored.get("layout") or stored["assignment"]
        cost = stored.get("cost")
    except (ValueError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{file.name} should be a JSON object with a 'layout' or an 'assignment'."
        ) from None
    if type(cost) not in (int, float):
        return layout, None
    return layout, cost
