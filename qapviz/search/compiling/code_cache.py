"""Keeps compiled code on disk. If anything goes wrong with that, the code is just compiled again.

Numba's own cache is not used, for three reasons. It passes its errors on to the caller. It loads
damaged machine code without a check. And it notices a change only in a function's own file,
although it freezes other files' functions and constants into the code.
"""

import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from time import sleep, time
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from qapviz.search.compiling.cache_folders import cache_folder, mark_as_used, prune_beside

CHECKSUM_BYTES = 32
CLAIM_SECONDS = 10  # the longest that a process waits for another to compile a function
POLL_SECONDS = 0.02

_FOLDER = cache_folder()


class CodeCache(NullCache):
    """One function's code, as a file with a checksum for each signature and kind of processor."""

    def __init__(self, function: Callable[..., Any], is_part: bool = False) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        if is_part:
            self._name += ".part"
        self._claims = not is_part  # It is quicker to compile a part than to wait for it.

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code, or None if numba must compile the function."""
        context.refresh()
        _tidy_once(_FOLDER)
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
        """Store newly compiled code, and give up the claim to it."""
        path = self._path(signature, compiled.codegen)
        draft = _FOLDER / f"{secrets.token_hex(6)}.tmp"
        with suppress(Exception):
            try:
                # Code that holds addresses within this process is of no use to another.
                if not compiled.library.has_dynamic_globals:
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


@cache
def _tidy_once(folder: Path) -> None:
    mark_as_used(folder)
    prune_beside(folder)


def _claim_or_await(claim: Path) -> None:
    """Tell other processes that this one is compiling, or else wait a while for the one that is."""
    claim.parent.mkdir(parents=True, exist_ok=True)
    try:
        claim.touch(exist_ok=False)
    except FileExistsError:
        with suppress(FileNotFoundError):
            while abs(time() - claim.stat().st_mtime) < CLAIM_SECONDS:
                sleep(POLL_SECONDS)
