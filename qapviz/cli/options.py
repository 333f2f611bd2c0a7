"""The options that the commands share: one for each keyword of `load` and for each setting."""

import csv
import inspect
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from qapviz.api.load import load
from qapviz.api.problem import Problem
from qapviz.io.reading import (
    OPTIONAL_ROLES,
    parse_distance,
    parse_minimum,
    parse_ratings,
    parse_room,
    parse_sites,
    parse_table,
)
from qapviz.io.writing import is_same_file
from qapviz.model import SETTINGS, InputError
from qapviz.model.parts import PARTS
from qapviz.model.topology import TYPED_PAIRS

ProblemArgument = Annotated[
    str | None,
    typer.Argument(
        help="A workbook, a QAPLIB file or name, or an example such as hospital.",
        show_default=False,
    ),
]


class Input(NamedTuple):
    """How an option appears in the help."""

    metavar: str | None  # the placeholder for its value, or None for a flag
    help: str


# The keywords of `load`.
INPUTS = {
    **{name: Input("FILE" if part.sheet else None, part.help) for name, part in PARTS.items()},
    "sites": Input("FILE", "The sites' names and coordinates, or just the number of sites."),
    "plants": Input("FILE", "The names of all plants, also those without flows."),
    "groups": Input("FILE", "Who belongs to which group. Each shared group is a flow of 1."),
    "grid": Input("ROWSxCOLUMNS", "Put the sites on a grid, such as 4x5."),
    "floor_plan": Input("FILE", "A floor drawn in cells: # is a wall, and a blank is an aisle."),
    "cell_size": Input("NUMBER", "The length of one cell of the floor plan."),
    "metric": Input("NAME", "How to measure distances: manhattan, euclidean or great-circle."),
    "initial": Input("FILE", "Today's layout, to start from and to compare with."),
    "decimal": Input("MARK", "The decimal mark, '.' or ',', if the numbers are ambiguous."),
    "delimiter": Input("MARK", "The character between cells, if it is not detected."),
    "encoding": Input("NAME", "The encoding of text files that are neither UTF-8 nor UTF-16."),
    "labels": Input(None, "Whether numbers in the first row and column are labels, if in doubt."),
    "columns": Input(
        "TABLE=A,B,C",
        "The columns to read, as in flow=From,To,Loads. Repeat the option for other tables.",
    ),
    "ratings": Input("A=16,E=8", "The value of each closeness letter."),
    "floor_distance": Input("NUMBER", "The distance added for each floor between two sites."),
    "exact_names": Input(None, "Whether letter case and spaces tell names apart."),
}


def with_options(settings: bool) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return a decorator that turns a command's `**options` into command-line options.

    Typer reads a command's options from its signature, so the decorator rewrites that signature.

    Args:
        settings: Whether to add an option for each setting, besides one for each input.
    """

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        parameters += _input_options()
        if settings:
            parameters += _setting_options()
        vars(command)["__signature__"] = signature.replace(parameters=parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def check_outputs(**paths: Path | None) -> None:
    """Raise an `InputError` if two options would write the same file."""
    named = [(name, path) for name, path in paths.items() if path]
    for (name, path), (other_name, other_path) in combinations(named, 2):
        if is_same_file(path, other_path):
            raise InputError(
                f"--{name} and --{other_name} are both {path}. Give each its own file."
            )


def load_problem(source: str | None, options: dict[str, Any]) -> Problem:
    """Load the problem that a command's argument and options describe."""
    return load(source, **load_keywords(source, options))


def has_flows(options: dict[str, Any]) -> bool:
    """Whether the options give the flows, so that no problem needs to be named."""
    return options["flow"] is not None or options["groups"] is not None


def load_keywords(source: str | None, options: dict[str, Any]) -> dict[str, Any]:
    """Return the input options that the user gave, parsed into keywords of `load`."""
    if source is None and not has_flows(options):
        raise InputError("Name a problem, or give --flow with --distance, --sites or --grid.")
    parsers: dict[str, Callable[[Any], Any]] = {
        "columns": _parse_columns,
        "ratings": parse_ratings,
        "floor_distance": parse_distance,
        "cell_size": parse_room,
        "sizes": parse_room,
        "capacities": parse_room,
        "sites": parse_sites,
        **dict.fromkeys(OPTIONAL_ROLES, parse_table),
        "min_load": parse_minimum,
    }
    keywords = {name: options[name] for name in INPUTS if options[name] not in (None, [])}
    for name, parse in parsers.items():
        if name in keywords:
            keywords[name] = parse(keywords[name])
    return keywords


def given_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Return the settings that the user gave, parsed into keywords of `solve`."""
    settings = {}
    for name, value in options.items():
        if name not in SETTINGS or value is None:
            continue
        # Typer passes all but the switches on as text, so that large numbers stay exact.
        if isinstance(value, str):
            value = SETTINGS[name].parse(f"--{name.replace('_', '-')}", value)
        settings[name] = value
    return settings


def _parse_columns(entries: list[str]) -> dict[str, list[str]]:
    """Parse entries such as flow=From,To,Loads. A heading with a comma is quoted, as in CSV."""
    columns = {}
    for entry in entries:
        role, _, headings = entry.partition("=")
        if not headings:
            raise InputError("--columns needs a table and its columns, as in flow=From,To,Loads.")
        columns[role.strip().replace("-", "_")] = next(csv.reader([headings]))
    return columns


def _input_options() -> list[inspect.Parameter]:
    return [_option(name, shown, "Input", show_default=False) for name, shown in INPUTS.items()]


def _setting_options() -> list[inspect.Parameter]:
    # A setting with a single choice gets no option, as only Python can give it another value.
    return [_setting_option(name) for name, spec in SETTINGS.items() if len(spec.choices) != 1]


def _setting_option(name: str) -> inspect.Parameter:
    spec = SETTINGS[name]
    if spec.kind is bool:
        metavar = None
    elif spec.choices:
        metavar = "NAME"
    else:
        metavar = "NUMBER"

    text = spec.help
    if spec.choices:
        text += f" One of: {', '.join(spec.choices)}."
    if name == "topology":
        text += f' Or pairs of giver and taker in quotes, counted from 1: "{TYPED_PAIRS}".'
    if spec.per_island:
        text += " To give each island its own value, list them in quotes, separated by spaces."

    # A switch takes an extra column for its --no- form, which would squeeze the other options.
    panel = "Switches" if spec.kind is bool else "Settings"
    if spec.only:
        panel += f" of --method {spec.only}"
    return _option(name, Input(metavar, text), panel, spec.described_default)


def _option(name: str, shown: Input, panel: str, show_default: str | bool) -> inspect.Parameter:
    """Return the parameter for an option whose value is None unless the user gives it."""
    kind: Any
    if name == "columns":
        kind = list[str]
    elif shown.metavar:
        kind = str
    else:
        kind = bool

    option = typer.Option(
        help=shown.help, metavar=shown.metavar, show_default=show_default, rich_help_panel=panel
    )
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
