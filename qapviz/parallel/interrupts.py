"""Lets Ctrl-C end a wait, also inside `asyncio.run`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """Within the block, Ctrl-C raises `KeyboardInterrupt`. A user's own handler is left in place.

    Only asyncio's handler is replaced. It merely notifies the event loop, which cannot act while a
    function blocks it.
    """
    handler = signal.getsignal(signal.SIGINT)
    function = getattr(handler, "func", handler)  # asyncio wraps its handler in a `partial`
    module = getattr(function, "__module__", None) or ""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not (in_main_thread and module.startswith("asyncio.")):
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
