"""A user's own selection, crossover or mutation, as plain data."""

import inspect
import io
import linecache
import marshal
import pkgutil
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import CodeType
from typing import Any

from qapviz.model.errors import InputError
from qapviz.model.fingerprint import GLOBAL_GENERATORS, Fingerprint


class OperatorError(InputError):
    """A user's function has raised, has hung, or has returned what it must not."""


@dataclass(frozen=True, repr=False)
class Operator:
    """A function as it was when its run began. From a file, it has only its name and its digest."""

    name: str = field(compare=False)
    digest: str
    code: bytes | None = field(default=None, compare=False)  # pickled, with all that it refers to
    sources: dict[str, list[str]] = field(default_factory=dict, compare=False)  # for tracebacks
    function: Callable[..., Any] | None = field(default=None, compare=False)  # only in the host
    partial: bool = field(default=False, compare=False)  # an old digest: see `Fingerprint`

    @classmethod
    def of(cls, function: Any, setting: str, arguments: str) -> "Operator":
        if isinstance(function, Operator):
            return function
        name = name_of(function)
        try:
            inspect.signature(function).bind(*arguments.split(", "))
        except TypeError:
            raise InputError(
                f"The {setting} {name} must take ({arguments}), and takes "
                f"{inspect.signature(function)}."
            ) from None
        except ValueError:  # It does not tell.
            pass
        try:
            found = Fingerprint(function)
            code = _pickled(function, found.modules)
        except Exception as error:
            raise InputError(
                f"The {setting} {name} cannot be sent to the islands ({error}). It may refer to "
                "values and functions, but not to such things as an open file or a widget."
            ) from None
        sources = {file: linecache.getlines(file) for file in found.files}
        return cls(name, found.digest, code, sources, function)

    def accepts(self, given: "Operator") -> bool:
        """Whether the given function is this one, as far as this digest can tell."""
        return given == self or (self.partial and given.digest.startswith(f"{self.digest}-"))

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self.name, self.digest, self.code, self.sources, None, self.partial)


def name_of(function: Any) -> str:
    """A lambda goes by the name of its variable, and a partial by its function's."""
    function = getattr(function, "func", function)
    name = str(getattr(function, "__name__", type(function).__name__))
    if name != "<lambda>":
        return name
    known = (key for key, value in function.__globals__.items() if value is function)
    return next((key for key in known if not key.startswith("_")), "own_function")


def told_apart(values: Iterable[Any], taken: Iterable[str] = ()) -> list[Any]:
    """The values, with numbers after the names of different functions that would share one."""
    used = list(taken)
    named = {}
    for value in (values := list(values)):
        if isinstance(value, Operator) and value not in named:
            clashes = used.count(value.name)
            used.append(value.name)
            named[value] = replace(value, name=f"{value.name}_{clashes + 1}") if clashes else value
    return [named[value] if isinstance(value, Operator) else value for value in values]


def as_given(value: Any) -> Any:
    """A setting's value for its user, who knows a function and not an `Operator`."""
    if isinstance(value, list | tuple):
        return [as_given(each) for each in value]
    return value.function or value if isinstance(value, Operator) else value


def as_json(value: Any) -> Any:
    """A setting's value for a file, which never holds code."""
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    if not isinstance(value, Operator):
        return value
    stored = {"name": value.name, "digest": value.digest}
    return stored | {"partial": True} if value.partial else stored


def from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [from_json(each) for each in value]
    if not isinstance(value, dict):
        return value
    return Operator(str(value["name"]), str(value["digest"]), partial="partial" in value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


_CACHED: Any = type(_cached(len, {}))


def _pickled(function: Any, modules: set[str]) -> bytes:
    """The user's own modules go by value, and code with the name of its file, for tracebacks."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, CodeType):
                return marshal.loads, (marshal.dumps(thing),)
            if id(thing) in GLOBAL_GENERATORS:  # A copy would escape the island's seeding.
                return pkgutil.resolve_name, (GLOBAL_GENERATORS[id(thing)],)
            if isinstance(thing, _CACHED) and thing.__module__ in modules:  # or it goes by name
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            return super().reducer_override(thing)

    with ExitStack() as undo, io.BytesIO() as file:
        for name in modules & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        Pickler(file).dump(function)
        return file.getvalue()
