"""The settings as typed keywords, so that editors and notebooks can complete and check them.

`model/settings.py` declares the settings, and a test keeps these classes in step with it.
"""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

import numpy as np

from qapviz.model import SETTINGS, Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Wherever a Python number will do, so will one of NumPy's.
Integer: TypeAlias = int | np.integer[Any]
Number: TypeAlias = float | np.integer[Any] | np.floating[Any]
Boolean: TypeAlias = bool | np.bool_

Selection: TypeAlias = Literal["rank"] | Callable[[Any, Any], Any]
Crossover: TypeAlias = Literal["order", "uniform", "cycle", "pmx"] | Callable[[Any, Any, Any], Any]
Mutation: TypeAlias = Literal["swap"] | Callable[[Any, Any], Any]
Topology: TypeAlias = (
    Literal["broadcast", "ring", "random", "hypercube"] | Sequence[Sequence[Integer]] | Array
)


class LiveSettings(TypedDict, total=False):
    """The settings that can change while a run goes on."""

    pollination_interval: Integer
    mutation_rate: Number | Sequence[Number] | Array
    pace: Number | None


class ResumeSettings(LiveSettings, total=False):
    """The settings that `resume` takes: the live ones, the limits, and the user's functions."""

    max_iterations: Integer | None
    time_limit: Number | None
    target: Number | None
    patience: Integer
    crossover: Crossover | Sequence[Crossover]
    selection: Selection | Sequence[Selection]
    mutation: Mutation | Sequence[Mutation]


class RunSettings(ResumeSettings, total=False):
    """All settings."""

    method: Literal["memetic", "paper"]
    seed: Integer | None
    islands: Integer
    population_size: Integer
    second_chance: Boolean
    topology: Topology
    migrants: Integer
    emigrants: Literal["best", "random"]
    seeding: Literal["random", "biased"]
    max_moves: Integer | None
    horizon: Number
    edition: Integer
    selection_bias: Number
    elite_spread: Number
    mutation_swaps: Integer
    duplicates: Boolean
    tolerance: Number
    stall_limit: Integer | None


class _Default:
    """Stands for a setting's default, which depends on the function and on other settings."""

    def __repr__(self) -> str:
        return "<default>"


def lists_settings(function: Function) -> Function:
    """Show a function's `**settings: Unpack[...]` as separate keywords in its signature.

    Type checkers understand `Unpack`. `help` and a notebook's Tab key read only the signature.
    The function must pass its settings through `given`.
    """
    signature = inspect.signature(function)
    *named, settings = signature.parameters.values()
    (keywords,) = get_args(settings.annotation)
    # A `*_` is there only to give surplus arguments a helpful error.
    parameters = [each for each in named if each.kind is not each.VAR_POSITIONAL]
    for name in SETTINGS:
        if name in keywords.__annotations__:
            kind = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, kind, default=_Default()))
    vars(function)["__signature__"] = signature.replace(parameters=parameters)
    return function


def given(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings without any `<default>`, which a wrapper may have copied from the signature."""
    return {name: value for name, value in settings.items() if not isinstance(value, _Default)}


def describes_settings(function: Function) -> Function:
    """Add each setting's meaning, values and default to a function's docstring."""
    lines = [inspect.getdoc(function) or "", "", "Keyword Args:"]
    for name, declared in SETTINGS.items():
        text = f"{name}: {declared.help} Give {declared.allowed}"
        if declared.none:
            text += f", or None for {declared.none}"
        text += f". Default: {declared.described_default}."
        if declared.only:
            text += f" Only for method={declared.only!r}."
        lines.append(textwrap.fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 8))
    function.__doc__ = "\n".join(lines)
    return function
