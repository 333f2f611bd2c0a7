"""An option for each setting, made from its declaration."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from qapviz.settings import SPECS

ProblemArgument = Annotated[
    str,
    typer.Argument(
        help="A QAPLIB file, or an example's name such as hospital.", show_default=False
    ),
]


def with_settings(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the command's `**settings` as one option a setting, None unless given."""
    signature = inspect.signature(command)
    own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    options = [_option(name) for name in SPECS]
    vars(command)["__signature__"] = signature.replace(parameters=own + options)
    command.__annotations__ = {each.name: each.annotation for each in own + options}
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The settings that the user gave. Numbers arrive as text, so that big ones stay exact."""
    return {
        name: SPECS[name].parse(f"--{name.replace('_', '-')}", value)
        if SPECS[name].kind in (int, float)
        else value
        for name, value in options.items()
        if value is not None
    }


def _option(name: str) -> inspect.Parameter:
    spec = SPECS[name]
    option = typer.Option(
        help=spec.help,
        metavar=None if spec.kind is bool else "|".join(spec.choices) or "NUMBER",
        show_default=spec.described_default,
        rich_help_panel=f"Settings of --method {spec.only}" if spec.only else "Settings",
    )
    kind: Any = bool if spec.kind is bool else str
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
