"""An option for each input, and one for each setting, made from its declaration."""

import csv
import inspect
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

import typer

from qapviz.api.load import load
from qapviz.api.problem import Problem
from qapviz.io.reading import parse_distance, parse_ratings, parse_room
from qapviz.io.writing import is_same_file
from qapviz.model import SETTINGS, InputError
from qapviz.model.parts import PARTS

ProblemArgument = Annotated[
    str | None,
    typer.Argument(
        help="A workbook, a QAPLIB file or name, or an example such as hospital.",
        show_default=False,
    ),
]

# The keyword arguments of `load`: each one's placeholder, or None for a flag, and its help.
INPUTS = {
    **{name: ("FILE" if part.sheet else None, part.help) for name, part in PARTS.items()},
    "sites": ("FILE", "Sites by name and coordinates."),
    "grid": ("ROWSxCOLUMNS", "Sites on a grid, such as 4x5."),
    "metric": ("NAME", "manhattan, euclidean or great-circle."),
    "initial": ("FILE", "Today's layout, to start from and to compare with."),
    "decimal": ("MARK", "'.' or ',', where the numbers do not show which."),
    "delimiter": ("MARK", "What separates the cells, where it is not detected."),
    "encoding": ("NAME", "Of text files that are neither UTF-8 nor UTF-16."),
    "labels": (None, "Whether a first row and column of numbers are labels, if in doubt."),
    "columns": (
        "TABLE=A,B,C",
        "A table's columns, as in flow=From,To,Loads. Repeat it for others.",
    ),
    "ratings": ("A=16,E=8", "What closeness letters are worth."),
    "floor_distance": ("NUMBER", "What is added for each floor between two sites."),
}


def with_options(settings: bool) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Show typer a command's `**options` as one option for each input and perhaps each setting."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        for name, (metavar, text) in INPUTS.items():
            parameters.append(_option(name, metavar, text, "Input", default=False))
        parameters += [
            _setting(name) for name, spec in SETTINGS.items() if settings and len(spec.choices) != 1
        ]
        vars(command)["__signature__"] = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def check_outputs(**paths: Path | None) -> None:
    """Refuse two options that would write the same file."""
    named = [(name, path) for name, path in paths.items() if path]
    for (one, path), (other, second) in combinations(named, 2):
        if is_same_file(path, second):
            raise InputError(f"--{one} and --{other} are both {path}. Give each its own file.")


def loaded(source: str | None, options: dict[str, Any]) -> Problem:
    """The problem that the arguments name."""
    return load(source, **inputs(source, options))


def inputs(source: str | None, options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `load`, from their options."""
    if source is None and options["flow"] is None:
        raise InputError("Name a problem, or give --flow with --distance, --sites or --grid.")
    parsers: dict[str, Callable[[Any], Any]] = {
        "columns": _columns,
        "ratings": parse_ratings,
        "floor_distance": parse_distance,
        "sizes": parse_room,
        "capacities": parse_room,
    }
    given = {name: options[name] for name in INPUTS if options[name] not in (None, [])}
    return given | {name: parse(given[name]) for name, parse in parsers.items() if name in given}


def _columns(entries: list[str]) -> dict[str, list[str]]:
    """A heading with a comma stands in quotation marks, as in a CSV file."""
    parts = [entry.partition("=") for entry in entries]
    if not all(names for *_, names in parts):
        raise InputError("--columns needs a table and its columns, as in flow=From,To,Loads.")
    return {role.strip().replace("-", "_"): next(csv.reader([names])) for role, _, names in parts}


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The settings that the user gave. Numbers arrive as text, so that big ones stay exact."""
    return {
        name: SETTINGS[name].parse(f"--{name.replace('_', '-')}", value)
        if SETTINGS[name].kind in (int, float) or SETTINGS[name].per_island
        else value
        for name, value in options.items()
        if name in SETTINGS and value is not None
    }


def _setting(name: str) -> inspect.Parameter:
    spec = SETTINGS[name]
    metavar = None if spec.kind is bool else "|".join(spec.choices) or "NUMBER"
    panel = f"Settings of --method {spec.only}" if spec.only else "Settings"
    text = spec.help
    if spec.per_island:
        text += " Several, in quotes with spaces between, give each island its own."
    return _option(name, metavar, text, panel, spec.described_default)


def _option(
    name: str, metavar: str | None, text: str, panel: str, default: str | bool
) -> inspect.Parameter:
    """An option that is None unless it is given."""
    option = typer.Option(help=text, metavar=metavar, show_default=default, rich_help_panel=panel)
    kind: Any = list[str] if name == "columns" else str if metavar else bool
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
