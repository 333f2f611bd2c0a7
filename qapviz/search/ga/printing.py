"""Captures what one thread prints, and leaves the other threads' output alone."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# In a thread that is being captured, this has `say`, and `rest` for the unfinished last line.
_THREAD = threading.local()


class _Stream:
    """Stands in for stdout or stderr."""

    def __init__(self, original: Any) -> None:
        self._original = original

    def write(self, text: str) -> int:
        if not hasattr(_THREAD, "say"):
            return int(self._original.write(text)) if self._original else len(text)
        *lines, _THREAD.rest = (_THREAD.rest + text).split("\n")
        for line in lines:
            _THREAD.say(line)
        return len(text)

    def flush(self) -> None:
        if self._original and not hasattr(_THREAD, "say"):
            self._original.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)


@contextmanager
def prints_to(say: Callable[[str], None]) -> Iterator[None]:
    """Within the block, pass each line that this thread prints to `say`."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, _Stream):
            setattr(sys, name, _Stream(stream))
    _THREAD.say = say
    _THREAD.rest = ""
    try:
        yield
    finally:
        if _THREAD.rest:
            say(_THREAD.rest)
        del _THREAD.say
