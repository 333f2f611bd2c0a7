"""The user's own operators in an explorer. A new run uses their latest definitions."""

import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from types import FunctionType
from typing import Any

from qapviz.io.functions import packed
from qapviz.islands.resume import with_operators
from qapviz.model import SETTINGS, InputError, RunRecord
from qapviz.model.operators import Operator
from qapviz.model.settings import OPERATORS


@dataclass(frozen=True, eq=False)
class OwnFunction:
    """A function that the user gave, which may be defined again in the notebook.

    Attributes:
        name: Its label in the controls.
        given: The function as it was given.
        latest: Returns its present definition.
    """

    name: str
    given: Any
    latest: Callable[[], Any]

    def __str__(self) -> str:
        return self.name


class OwnOperators:
    """The choices for each operator: the built-in ones, and all that the user has given."""

    def __init__(self) -> None:
        self._functions: dict[str, list[OwnFunction]] = {name: [] for name in OPERATORS}
        self._choices: dict[str, dict[str, Any]] = {
            name: {choice: choice for choice in SETTINGS[name].choices} for name in OPERATORS
        }

    @property
    def choices(self) -> dict[str, dict[str, Any]]:
        """For each setting, its possible values by their labels."""
        return {name: dict(choices) for name, choices in self._choices.items()}

    def hold(self, setting: str, value: Any) -> Any:
        """Add a checked value to the choices, and return it with each function followed."""
        if not isinstance(value, tuple):
            return self._hold_one(setting, value, [value])
        held = tuple(self._hold_one(setting, each, value) for each in value)
        self._choices[setting][operator_label(held)] = held
        return held

    def with_code(self, run: RunRecord) -> RunRecord:
        """Give a run from a file the functions that it used, as far as they are held here."""
        for setting in OPERATORS:
            operators = run.settings.each(setting)
            if any(_lacks_code(each) for each in operators):
                functions = [self._code_for(setting, each) for each in operators]
                is_list = isinstance(getattr(run.settings, setting), tuple)
                with suppress(InputError):  # A job on this run will say what it needs.
                    run = with_operators(run, {setting: functions if is_list else functions[0]})
        return run

    def redefined(self, values: Mapping[str, Any]) -> list[str]:
        """Return the names of the functions among some settings that have a newer definition."""
        used: list[Any] = []
        for setting in OPERATORS:
            value = values[setting]
            used += value if isinstance(value, tuple) else [value]
        own = [each for each in dict.fromkeys(used) if isinstance(each, OwnFunction)]
        return [each.name for each in own if each.latest() is not each.given]

    def _hold_one(self, setting: str, value: Any, beside: Iterable[Any]) -> Any:
        if not isinstance(value, Operator):
            return value
        held = self._held_as(setting, value)
        if held is None and value.function is not None:
            others = [each.function for each in beside if isinstance(each, Operator)]
            held = OwnFunction(value.name, value.function, _follow(value.function, others))
            self._functions[setting].append(held)
        choice = held or value  # A function that is only named in a file is refused at Start.
        self._choices[setting][choice.name] = choice
        return choice

    def _held_as(self, setting: str, operator: Operator) -> OwnFunction | None:
        """Return the held function that has an operator's code, or else its name."""
        functions = self._functions[setting]
        same = [each for each in functions if _version_like(setting, each, operator)]
        namesakes = [each for each in functions if each.name == operator.name]
        return next(iter(same + namesakes), None)

    def _code_for(self, setting: str, operator: Any) -> Any:
        held = self._held_as(setting, operator) if _lacks_code(operator) else None
        if held is None:
            return operator
        return _version_like(setting, held, operator) or held.latest()


def operator_label(value: Any) -> str:
    """Return the label of an operator, or of one for each island."""
    if isinstance(value, tuple):
        return " / ".join(map(str, value))
    return str(value)


def latest(value: Any) -> Any:
    """Return a setting's value with the present definition in place of each `OwnFunction`."""
    if isinstance(value, tuple | list):
        return [latest(each) for each in value]
    return value.latest() if isinstance(value, OwnFunction) else value


def _lacks_code(value: Any) -> bool:
    return isinstance(value, Operator) and value.code is None


def _version_like(setting: str, function: OwnFunction, operator: Operator) -> Any:
    """Return the definition of a function that is the same as an operator, if there is one."""
    for version in (function.latest(), function.given):
        with suppress(InputError):
            if callable(version) and operator.accepts(packed(setting, version)):
                return version
    return None


def _follow(function: Any, others: list[Any]) -> Callable[[], Any]:
    """Return a function that gives the latest definition of `function`.

    That is the value of the global variable that holds the function now or, if none does, of the
    one that it was defined under. A `partial` without a variable follows the function inside it.

    Args:
        function: The function to follow.
        others: The functions that were given with it. It is never replaced by one of those.
    """
    namespace = getattr(function, "__globals__", vars(sys.modules["__main__"]))
    variable = variable_holding(function, namespace)
    if variable is None and _is_superseded(function, namespace, others):
        variable = function.__name__
    if variable is not None:
        return lambda: namespace.get(variable, function)
    if isinstance(function, partial):
        inner = _follow(function.func, others)
        return lambda: _with_inner(function, inner())
    return lambda: function


def _with_inner(function: partial[Any], inner: Any) -> partial[Any]:
    if inner is function.func:
        return function
    return partial(inner, *function.args, **function.keywords)


def _is_superseded(function: Any, namespace: dict[str, Any], others: list[Any]) -> bool:
    """Whether a `def` at the top level has been run again since it made this function."""
    if not isinstance(function, FunctionType) or function.__qualname__ != function.__name__:
        return False
    newer = namespace.get(function.__name__)
    is_definition = isinstance(newer, FunctionType) and newer.__name__ == function.__name__
    return is_definition and newer not in others


def variable_holding(value: Any, namespace: dict[str, Any]) -> str | None:
    """Return a public variable that holds a value, preferably the one with its own name."""
    variables = [
        name for name, held in namespace.copy().items() if held is value and name[:1] != "_"
    ]
    own_name = getattr(value, "__name__", "")
    if own_name in variables:
        return own_name
    return variables[0] if variables else None
