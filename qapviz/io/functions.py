"""Turns a user's selection, crossover or mutation function into an `Operator`, which is data."""

import inspect
import io
import linecache
import marshal
import pkgutil
import sys
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import lru_cache
from types import CodeType
from typing import Any

from qapviz.io.fingerprint import GLOBAL_GENERATORS, Fingerprint
from qapviz.model import SETTINGS, InputError
from qapviz.model.declaration import is_list
from qapviz.model.operators import Operator
from qapviz.model.settings import OPERATORS


def with_functions_packed(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a user gave, with an `Operator` in place of each function."""
    return {name: packed(name, value) for name, value in settings.items()}


def packed(setting: str, value: Any) -> Any:
    """One setting's value, with an `Operator` in place of each function."""
    if setting not in OPERATORS:
        return value
    if callable(value):
        return _operator(value, setting)
    if is_list(value):
        return [packed(setting, each) for each in value]
    return value


def _operator(function: Any, setting: str) -> Operator:
    name = _name_of(function)
    _check_signature(function, f"The {setting} {name}", SETTINGS[setting].arguments)
    try:
        fingerprint = Fingerprint(function)
        code = _pickled(function, fingerprint.modules)
    except Exception as error:
        raise InputError(
            f"The {setting} {name} cannot be sent to the islands ({error}). It may refer to "
            "values and functions, but not to such things as an open file or a widget."
        ) from None
    sources = {file: linecache.getlines(file) for file in fingerprint.files}
    return Operator(
        name, fingerprint.digest, code, sources, function, uses_qapviz=fingerprint.uses_qapviz
    )


def _check_signature(function: Any, subject: str, arguments: str) -> None:
    try:
        inspect.signature(function).bind(*arguments.split(", "))
    except TypeError:
        raise InputError(
            f"{subject} must take ({arguments}), and takes {inspect.signature(function)}."
        ) from None
    except ValueError:  # Some built-in functions have no signature.
        pass


def _name_of(function: Any) -> str:
    """A function's name. A lambda has that of its variable, and a partial that of its function."""
    function = getattr(function, "func", function)
    name = str(getattr(function, "__name__", type(function).__name__))
    if name != "<lambda>":
        return name
    for variable, value in function.__globals__.items():
        if value is function and not variable.startswith("_"):
            return str(variable)
    return "own_function"


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


_CACHED_FUNCTION: Any = type(_cached(len, {}))


def _pickled(function: Any, modules: set[str]) -> bytes:
    """Pickle a function for the workers, with all that it needs from the user's own `modules`."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            if isinstance(thing, CodeType):  # This keeps the name of its file, for tracebacks.
                return marshal.loads, (marshal.dumps(thing),)
            if id(thing) in GLOBAL_GENERATORS:  # An island could not seed a copy.
                return pkgutil.resolve_name, (GLOBAL_GENERATORS[id(thing)],)
            if isinstance(thing, _CACHED_FUNCTION) and thing.__module__ in modules:
                # By default only its name is sent, and a worker may have an older version of it.
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            return super().reducer_override(thing)

    imported = modules & sys.modules.keys()
    with ExitStack() as undo, io.BytesIO() as file:
        for name in imported - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        Pickler(file).dump(function)
        return file.getvalue()
