"""The settings as typed keywords, so that editors and notebooks can complete and check them.

`model/settings.py` declares the settings, and a test keeps these classes in step with it.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar, get_args

from qapviz.model import SETTINGS

Function = TypeVar("Function", bound=Callable[..., Any])

Selection: TypeAlias = Literal["rank"] | Callable[[Any, Any], Any]
Crossover: TypeAlias = Literal["order", "uniform", "cycle", "pmx"] | Callable[[Any, Any, Any], Any]
Mutation: TypeAlias = Literal["swap"] | Callable[[Any, Any], Any]


class LiveSettings(TypedDict, total=False):
    """The settings that can change while a run goes on."""

    pollination_interval: int
    mutation_rate: float | Sequence[float]
    pace: float | None


class ResumeSettings(LiveSettings, total=False):
    """The settings that `resume` takes: the live ones, the limits, and the user's functions."""

    max_iterations: int | None
    time_limit: float | None
    target: float | None
    patience: int
    crossover: Crossover | Sequence[Crossover]
    selection: Selection | Sequence[Selection]
    mutation: Mutation | Sequence[Mutation]


class RunSettings(ResumeSettings, total=False):
    """All settings."""

    method: Literal["memetic", "paper"]
    seed: int | None
    islands: int
    population_size: int
    second_chance: bool
    topology: Literal["broadcast", "ring", "random"]
    seeding: Literal["random", "biased"]
    max_moves: int | None
    horizon: float
    edition: int
    selection_bias: float
    elite_spread: float
    mutation_swaps: int
    duplicates: bool
    tolerance: float
    stall_limit: int | None


class _Default:
    """Stands for a setting's default, which depends on the function and on other settings."""

    def __repr__(self) -> str:
        return "<default>"


def lists_settings(function: Function) -> Function:
    """Show a function's `**settings: Unpack[...]` as separate keywords in its signature.

    Type checkers understand `Unpack`. `help` and a notebook's Tab key read only the signature.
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
