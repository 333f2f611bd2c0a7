"""Keeps compiled code on disk. Whatever goes wrong with that only costs a compilation.

Numba's own cache passes on its errors, loads damaged machine code unchecked, and notices a change
only in a function's own file, though it freezes other files' functions and constants into the code.
"""

import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from time import sleep, time
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_dir

PACKAGE = Path(__file__).parents[2]
COMPILED_FROM = ("search", "model")  # the search imports nothing else
CHECKSUM_BYTES = 32
CLAIM_SECONDS = 10
POLL_SECONDS = 0.02


def cache_folder(package: Path = PACKAGE) -> Path:
    """A folder for this version of the search and of its compiler."""
    digest = sha256(f"{sys.version} {numba.__version__} {llvmlite.__version__}".encode())
    for part in COMPILED_FROM:
        for path in sorted((package / part).rglob("*.py")):
            digest.update(path.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("qapviz")
    return Path(base, digest.hexdigest()[:16])


_FOLDER = cache_folder()


class CodeCache(NullCache):
    """One function's code, as a file with a checksum for each signature and kind of processor."""

    def __init__(self, function: Callable[..., Any], variant: str = "") -> None:
        self._name = f"{function.__module__}.{function.__qualname__}{variant}"
        self._claims = not variant  # A part is compiled sooner than it is waited for.

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):
            path = self._path(signature, context.codegen())
            if self._claims and not path.exists():
                _claim_or_await(path.with_suffix(".claim"))
            content = path.read_bytes()
            checksum = content[:CHECKSUM_BYTES]
            code = content[CHECKSUM_BYTES:]
            if checksum == sha256(code).digest():
                return CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        draft = _FOLDER / f"{secrets.token_hex(6)}.tmp"
        with suppress(Exception):
            try:
                if not compiled.library.has_dynamic_globals:  # addresses within this process
                    _FOLDER.mkdir(parents=True, exist_ok=True)
                    code = dumps(compiled._reduce())
                    draft.write_bytes(sha256(code).digest() + code)
                    draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
                path.with_suffix(".claim").unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        return _FOLDER / f"{self._name}-{key}.code"


def _claim_or_await(claim: Path) -> None:
    """Tell other processes that this one is compiling, or else wait a while for the one that is."""
    claim.parent.mkdir(parents=True, exist_ok=True)
    try:
        claim.touch(exist_ok=False)
    except FileExistsError:
        with suppress(FileNotFoundError):
            while abs(time() - claim.stat().st_mtime) < CLAIM_SECONDS:
                sleep(POLL_SECONDS)
