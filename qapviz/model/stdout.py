"""Keeps what compiled libraries print out of stdout, which is for results such as `--json`."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

STDOUT, STDERR = 1, 2
_DIVERTING = threading.RLock()  # All threads share the descriptors.


@contextmanager
def stdout_to_stderr() -> Iterator[None]:
    """Diverts the file descriptor, as C and C++ code does not write through `sys.stdout`."""
    with _DIVERTING, ExitStack() as undo:
        _flush_c_streams()
        with suppress(OSError):  # One of the two is closed.
            original = os.dup(STDOUT)
            undo.callback(os.close, original)
            os.dup2(STDERR, STDOUT)
            undo.callback(os.dup2, original, STDOUT)
            undo.callback(_flush_c_streams)
        yield


def _flush_c_streams() -> None:
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
