"""The decorator that compiles a function with numba and keeps the machine code on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from qapviz.search.code_cache import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])


def jit(function: Function) -> Function:
    """Compile a function when it is first called."""
    return _compiled(function)


def inlined(function: Function) -> Function:
    """Like `jit`, for a step of a hot loop that Python may also call."""
    return _compiled(function, forceinline=True)


def kernel(function: Function) -> Function:
    """Like `jit`, for a function that makes no arrays and so need not count references to them."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    compiled._cache = CodeCache(function)
    return cast(Function, compiled)
