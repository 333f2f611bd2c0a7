"""The decorators that compile a function with numba, and keep its machine code on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from qapviz.model.errors import InputError
from qapviz.search.compiling.private_parts import HAS_COMPILER

if HAS_COMPILER:
    from qapviz.search.compiling.tuned_function import TunedFunction

Function = TypeVar("Function", bound=Callable[..., Any])

# Converts an index to an unsigned type, so that numba does not check whether it is negative.
NEVER_NEGATIVE: Any = np.uint64

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}


def jit(function: Function) -> Function:
    """Compile a function when it is first called."""
    return _compiled(function, is_kernel=False)


def kernel(function: Function) -> Function:
    """Like `jit`, for a function that creates no arrays.

    A kernel does not count references to arrays, and is inlined into its compiled callers.
    """
    return _compiled(function, is_kernel=True)


def _compiled(function: Function, is_kernel: bool) -> Function:
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and the search cannot run in this process without "
            "numba's compiler. Unset it, and start Python again."
        )
    if HAS_COMPILER:
        return cast(Function, TunedFunction(function, is_kernel, OPTIONS))
    return cast(Function, numba.njit(**OPTIONS)(function))
