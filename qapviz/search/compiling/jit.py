"""The decorator that compiles a function with numba and keeps the machine code on disk."""

from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, TypeVar, cast

import numba

from qapviz.model.errors import InputError
from qapviz.search.compiling.code_cache import CodeCache
from qapviz.search.compiling.linking import PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile a function when it is first called."""
    return _compiled(function, _nrt=True, forceinline=False)  # or a caller's options would hold


def kernel(function: Function) -> Function:
    """Like `jit`, for a function that makes no arrays and so need not count references to them."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    return cast(Function, _Compiled(function, options))


class _Compiled:
    """Code to unpack Python's arguments is slow to compile, so only calls from Python get any."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        if numba.config.DISABLE_JIT:
            raise InputError(
                "NUMBA_DISABLE_JIT is set, and the search cannot run in this process without "
                "numba's compiler. Unset it, and start Python again."
            )
        update_wrapper(self, function)
        njit = partial(
            numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        self.for_python = njit(forceinline=False)(function)
        self._as_part = njit(no_cpython_wrapper=True, pipeline_class=PartCompiler)(function)
        self.for_python._cache = CodeCache(function)
        self._as_part._cache = CodeCache(function, ".part")  # for another worker that compiles
        self._numba_type_ = numba.typeof(self._as_part)

    def __call__(self, *arguments: Any) -> Any:
        return self.for_python(*arguments)
