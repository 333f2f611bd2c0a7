"""A digest that tells one user's function from another, and the code that must travel with it."""

import copyreg
import dis
import random
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from qapviz.model import Instance
from qapviz.model.read_only import ReadOnlyDict

PYTHON = "{}.{}".format(*sys.version_info)  # Each version has its own bytecode.
_INSTALLED = [Path(sysconfig.get_path(each)).resolve() for each in ("stdlib", "purelib", "platlib")]
# The generators behind `random.shuffle` and `np.random.shuffle`, and where a process has them.
GLOBAL_GENERATORS = {
    id(vars(random)["_inst"]): "random:_inst",
    id(vars(np.random.mtrand)["_rand"]): "numpy.random.mtrand:_rand",
}


class Fingerprint:
    """A digest of a function's bytecode, and of all the values and functions that it refers to.

    Unlike a pickle, it is the same in every Python session, wherever the function was defined.

    The digest has two halves. The first leaves out `_attributes`, and is all that saved runs up to
    version 2 have. The second covers those too, and is left out if it equals the first.

    Attributes:
        digest: The Python version and the two halves, joined by hyphens.
        modules: The user's own modules that the function needs something from.
        files: The files that have its source code.
        uses_qapviz: Whether it refers to a function or class of qapviz, whose names may change.
    """

    def __init__(self, function: Any) -> None:
        self.modules: set[str] = set()
        self.files: set[str] = set()
        self.uses_qapviz = False
        self._open: set[int] = set()  # the objects that are being digested, to break cycles

        self._with_attributes = False
        partial_digest = self._digest(function).hex()[:16]
        self._with_attributes = True
        full_digest = self._digest(function).hex()[:16]
        self.digest = f"{PYTHON}-{partial_digest}"
        if full_digest != partial_digest:
            self.digest += f"-{full_digest}"

    def _digest(self, thing: Any) -> bytes:
        thing = _in_stable_form(thing)
        if thing is None or isinstance(thing, bool | int | float | complex | str):
            return repr(thing).encode()
        if isinstance(thing, bytes):
            return sha256(thing).digest()
        if id(thing) in GLOBAL_GENERATORS:  # An island seeds it, so its state does not matter.
            return GLOBAL_GENERATORS[id(thing)].encode()
        if id(thing) in self._open:
            return b"itself"
        self._open.add(id(thing))
        parts = [type(thing).__name__.encode(), *map(self._digest, self._parts(thing))]
        if self._with_attributes:
            parts += map(self._digest, self._attributes(thing))
        self._open.remove(id(thing))
        return sha256(b"\0".join(parts)).digest()

    def _parts(self, thing: Any) -> Any:
        """The values that define an object."""
        match thing:
            case list() | tuple():
                return thing
            case dict():
                return list(thing.items())
            case set() | frozenset():
                return sorted(map(self._digest, thing))
            case np.ndarray() if thing.dtype != object:
                return thing.dtype.str, thing.shape, thing.tobytes()
            case CodeType():
                self.files.add(thing.co_filename)
                return thing.co_code, thing.co_consts, thing.co_names, thing.co_argcount
            case ModuleType() | FunctionType() | type():
                return self._parts_of_definition(thing)
        if hasattr(thing, "__wrapped__"):  # as by numba, or by a cache
            return [thing.__wrapped__]
        return _pickled_parts(thing)

    def _parts_of_definition(self, thing: ModuleType | FunctionType | type) -> Any:
        """The content of the user's own function, module or class, or the name of a library's."""
        if not self._is_own(_module_name(thing)):
            module = getattr(thing, "__module__", None)
            if str(module).startswith("qapviz.") and thing not in _PROBLEM_CLASSES.values():
                self.uses_qapviz = True
            return module, thing.__name__
        if isinstance(thing, FunctionType):
            names = dict.fromkeys(_global_names(thing.__code__))
            used = [thing.__globals__.get(name) for name in names] + _closed_over(thing)
            return thing.__code__, thing.__defaults__, thing.__kwdefaults__, used
        if isinstance(thing, ModuleType):
            return [value for _, value in _named_values(thing)]
        members = [getattr(member, "__func__", member) for member in vars(thing).values()]
        plain = [
            member for member in members if isinstance(member, FunctionType | int | float | str)
        ]
        return [thing.__bases__, *plain]

    def _attributes(self, thing: Any) -> list[Any]:
        """The values that go to an island with an object, and that `_parts` leaves out."""
        match thing:
            case FunctionType() if self._is_own(thing.__module__):
                return _named_values(thing)
            case FunctionType() if "<locals>" in thing.__qualname__:  # made by a library's function
                return [thing.__defaults__, *_closed_over(thing)]
            case type() | ModuleType() if self._is_own(_module_name(thing)):
                values = _named_values(thing)
                return [item for item in values if not isinstance(item[1], FunctionType)]
        if contents := _wrapped_contents(thing):
            return contents
        is_special = isinstance(thing, _CONTAINERS) or hasattr(thing, "__wrapped__")
        if is_special and self._is_own(type(thing).__module__):  # such as a callable named tuple
            return [type(thing), *_named_values(thing)]
        return []

    def _is_own(self, module: str | None) -> bool:
        """Whether a module is the user's own. If so, it is added to `modules`."""
        file = getattr(sys.modules.get(module or ""), "__file__", None)
        is_own = _is_users(module, file)
        if is_own:
            self.modules.add(module or "")
        return is_own


_CONTAINERS = (list, tuple, dict, set, frozenset, np.ndarray)  # `_parts` has only their items.

# Saved runs hold digests of functions that refer to a problem. So that those stay valid, a problem
# is digested as an object with these class names, by `is_loaded`, and with these attributes.
_PROBLEM_CLASSES = {
    False: type("Problem", (), {"__module__": "qapviz.model.problem"}),
    True: type("LoadedProblem", (), {"__module__": "qapviz.model.provenance"}),
}
_PROBLEM_ATTRIBUTES = (
    "flow", "distance", "plants", "sites", "site_cost", "coordinates", "allowed", "maximize",
    "sizes", "capacities", "_known", "name", "fixed",
)  # fmt: skip


def _in_stable_form(thing: Any) -> Any:
    """A stand-in for a problem, which does not depend on how qapviz's classes are arranged."""
    if isinstance(thing, ReadOnlyDict):
        return dict(thing)
    if type(thing).__module__ == "qapviz.api.problem" and hasattr(thing, "_instance"):
        thing = thing._instance
    if not isinstance(thing, Instance):
        return thing
    values = vars(thing) | thing.values | {"_known": thing.known}
    stand_in = _PROBLEM_CLASSES[thing.provenance.is_loaded]()
    for name in (*_PROBLEM_ATTRIBUTES, *(part.name for part in thing.stated_parts)):
        setattr(stand_in, name, values[name])
    return stand_in


def _wrapped_contents(thing: Any) -> list[Any]:
    """What a descriptor, a read-only mapping or a decorated partial holds."""
    match thing:
        case property():
            return [thing.fget, thing.fset]
        case staticmethod() | classmethod():
            return [thing.__func__]
        case MappingProxyType():
            return list(thing.items())
        case partial() if hasattr(thing, "__wrapped__"):
            return [thing.func, thing.args, thing.keywords]
    return []


def _closed_over(function: FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or ()]


def _pickled_parts(thing: Any) -> list[Any]:
    reduce = copyreg.dispatch_table.get(type(thing))
    try:
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except (TypeError, RuntimeError):  # Either cloudpickle has a way, or it will refuse it.
        return []
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _named_values(thing: Any) -> list[tuple[str, Any]]:
    """An object's attributes, without Python's own, such as `__doc__` and `__firstlineno__`."""
    items = getattr(thing, "__dict__", {}).items()
    return [(name, value) for name, value in items if not name.startswith("__")]


def _module_name(thing: type | ModuleType | FunctionType) -> str:
    return thing.__name__ if isinstance(thing, ModuleType) else thing.__module__


@cache
def _is_users(module: str | None, file: str | None) -> bool:
    """Whether a module is no installed library, so that a worker may lack it or have an old one."""
    if str(module).partition(".")[0] == "qapviz":
        return False
    if module == "__main__" or module not in sys.modules:
        return True
    if not file:
        return False
    path = Path(file).resolve()
    packaged = {"site-packages", "dist-packages"} & set(path.parts)
    return not (packaged or any(map(path.is_relative_to, _INSTALLED)))


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
