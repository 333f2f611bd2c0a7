"""Silences HiGHS, which may print thousands of lines to stdout, whatever its options say."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO

STDOUT = 1
STDERR = 2
_DIVERTING = threading.RLock()  # All threads share the descriptors.


@contextmanager
def highs_silenced() -> Iterator[None]:
    """Discard what HiGHS prints within this context.

    The file descriptor of stdout is diverted, as C++ code does not write through `sys.stdout`.
    """
    with _DIVERTING, ExitStack() as undo:
        _flush_c_streams()
        with suppress(OSError):  # Stdout is closed, or no temporary file can be made.
            original = os.dup(STDOUT)
            undo.callback(os.close, original)
            printed = undo.enter_context(TemporaryFile())
            undo.callback(_pass_on_the_rest, printed)
            os.dup2(printed.fileno(), STDOUT)
            undo.callback(os.dup2, original, STDOUT)
            undo.callback(_flush_c_streams)
        yield


def _pass_on_the_rest(printed: IO[bytes]) -> None:
    """Pass on what other threads have printed. It goes to stderr, so as not to spoil `--json`."""
    printed.seek(0)
    with suppress(OSError):
        lines = [line for line in printed if not line.startswith(b"Highs")]
        os.write(STDERR, b"".join(lines))


def _flush_c_streams() -> None:
    c_library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    c_library.fflush(None)
