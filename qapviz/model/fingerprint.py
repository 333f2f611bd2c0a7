"""What tells one function of a user's from another, and which code has to travel with it."""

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

    Unlike a pickle, it is the same in every session, wherever the function was typed.

    Saved runs up to format version 2 have a digest that leaves out `_attributes`. So that one comes
    first, and a digest with the attributes follows it if there are any.
    """

    def __init__(self, function: Any) -> None:
        self.modules: set[str] = set()  # the user's own, of which it needs something
        self.files: set[str] = set()  # that have its source
        self._open: set[int] = set()
        self._with_attributes = False
        partial_digest = self._digest(function).hex()[:16]
        self._with_attributes = True
        full_digest = self._digest(function).hex()[:16]
        self.digest = f"{PYTHON}-{partial_digest}"
        if full_digest != partial_digest:
            self.digest += f"-{full_digest}"

    def _digest(self, thing: Any) -> bytes:
        if thing is None or isinstance(thing, bool | int | float | complex | str):
            return repr(thing).encode()
        if isinstance(thing, bytes):
            return sha256(thing).digest()
        if isinstance(thing, ReadOnlyDict):
            return self._digest(dict(thing))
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
        match thing:
            case list() | tuple():
                return thing
            case dict():
                return [item for item in thing.items() if item[0] not in _CACHES]
            case set() | frozenset():
                return sorted(map(self._digest, thing))
            case np.ndarray() if thing.dtype != object:
                return thing.dtype.str, thing.shape, thing.tobytes()
            case CodeType():
                self.files.add(thing.co_filename)
                return thing.co_code, thing.co_consts, thing.co_names, thing.co_argcount
            case FunctionType() if self._is_own(thing.__module__):
                names = dict.fromkeys(_global_names(thing.__code__))
                used = [thing.__globals__.get(name) for name in names]
                used += [cell.cell_contents for cell in thing.__closure__ or ()]
                return thing.__code__, thing.__defaults__, thing.__kwdefaults__, used
            case ModuleType() if self._is_own(thing.__name__):
                return [each for name, each in vars(thing).items() if not name.startswith("__")]
            case type() if self._is_own(thing.__module__):
                methods = (getattr(each, "__func__", each) for each in vars(thing).values())
                plain = (FunctionType, int, float, str)
                return [thing.__bases__, *(each for each in methods if isinstance(each, plain))]
            case ModuleType() | FunctionType() | type():
                return getattr(thing, "__module__", None), thing.__name__
            case _ if hasattr(thing, "__wrapped__"):  # as by numba, or by a cache
                return [thing.__wrapped__]
        return _pickled_parts(thing)

    def _attributes(self, thing: Any) -> list[Any]:
        """The values that go to an island with the thing, and that `_parts` leaves out."""
        match thing:
            case FunctionType() if self._is_own(thing.__module__):
                return _named_values(thing)
            case FunctionType() if "<locals>" in thing.__qualname__:  # made by a library's function
                return [thing.__defaults__, *(c.cell_contents for c in thing.__closure__ or ())]
            case type() | ModuleType() if self._is_own(_module_name(thing)):
                values = _named_values(thing)
                return [item for item in values if not isinstance(item[1], FunctionType)]
            case property():
                return [thing.fget, thing.fset]
            case staticmethod() | classmethod():
                return [thing.__func__]
            case MappingProxyType():
                return list(thing.items())
            case partial() if hasattr(thing, "__wrapped__"):
                return [thing.func, thing.args, thing.keywords]
        is_special = isinstance(thing, _SPECIAL) or hasattr(thing, "__wrapped__")
        if is_special and self._is_own(type(thing).__module__):  # such as a callable named tuple
            return [type(thing), *_named_values(thing)]
        return []

    def _is_own(self, module: str | None) -> bool:
        if own := _is_users(module, getattr(sys.modules.get(module or ""), "__file__", None)):
            self.modules.add(module or "")
        return own


_CACHES = ("_derived", "_provenance")  # of a problem, which say nothing of its costs
_SPECIAL = (list, tuple, dict, set, frozenset, np.ndarray)  # of which `_parts` has only the items


def _pickled_parts(thing: Any) -> list[Any]:
    reduce = copyreg.dispatch_table.get(type(thing))
    try:
        reduced = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except (TypeError, RuntimeError):  # Either cloudpickle has a way, or it will refuse it.
        return []
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _named_values(thing: Any) -> list[tuple[str, Any]]:
    """Without Python's own bookkeeping, such as `__doc__` and `__firstlineno__`."""
    items = getattr(thing, "__dict__", {}).items()
    return [(name, value) for name, value in items if not name.startswith("__")]


def _module_name(thing: type | ModuleType) -> str:
    return thing.__name__ if isinstance(thing, ModuleType) else thing.__module__


@cache
def _is_users(module: str | None, file: str | None) -> bool:
    """Whether it is no library, so that a worker may lack it or have an older one."""
    if module == "__main__" or module not in sys.modules:
        return True
    if not file or str(module).partition(".")[0] == "qapviz":
        return False
    path = Path(file).resolve()
    packaged = {"site-packages", "dist-packages"} & set(path.parts)
    return not (packaged or any(map(path.is_relative_to, _INSTALLED)))


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)
