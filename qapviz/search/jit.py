"""The decorator that compiles a function with numba and keeps the machine code on disk."""

import os
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    """A folder for this version of the whole search.

    Numba notices a change only in a function's own file, not in the files of the functions that
    it calls, and would go on running their old code after an upgrade.
    """
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qapviz")
    return str(Path(base, sha256(sources).hexdigest()[:16]))


_FOLDER = _cache_folder()


def jit(function: Function) -> Function:
    """Compile a function when it is first called."""
    return _compiled(function)


def kernel(function: Function) -> Function:
    """Like `jit`, for a function that makes no arrays and so need not count references to them."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _FOLDER
    try:
        compiled.enable_caching()
    except RuntimeError:
        pass  # No folder can be written to, so each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = previous
    return cast(Function, compiled)
