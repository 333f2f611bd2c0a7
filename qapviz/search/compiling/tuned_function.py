"""A compiled function that is quick to compile, and whose code is kept on disk."""

from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any

import numba

from qapviz.search.compiling.code_cache import CodeCache
from qapviz.search.compiling.linking import PartCompiler


class TunedFunction:
    """Compiles a function in one way for calls from Python, and in another for compiled callers.

    The code that unpacks Python's arguments is slow to compile, so only calls from Python get it.
    Compiled callers get a *part*, which they link into their own code (see `linking.py`).
    """

    def __init__(
        self, function: Callable[..., Any], is_kernel: bool, options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        # Each option is always given, because otherwise a function would inherit its caller's.
        njit = partial(numba.njit, _nrt=not is_kernel, no_cfunc_wrapper=True, **options)

        self.for_python = njit(forceinline=False)(function)
        self.for_python._cache = CodeCache(function)

        as_part = njit(forceinline=is_kernel, no_cpython_wrapper=True, pipeline_class=PartCompiler)
        self._as_part = as_part(function)
        self._as_part._cache = CodeCache(function, is_part=True)  # for other workers that compile
        self._numba_type_ = numba.typeof(self._as_part)  # what compiled callers see

    def __call__(self, *arguments: Any) -> Any:
        return self.for_python(*arguments)
