"""Lets Ctrl-C end a wait, also inside `asyncio.run`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C raises `KeyboardInterrupt` meanwhile, unless the user has a handler of their own.

    asyncio's handler only tells its event loop, which cannot act while a function blocks it.
    """
    handler = signal.getsignal(signal.SIGINT)
    owner = getattr(getattr(handler, "func", handler), "__module__", None) or ""
    in_charge = threading.current_thread() is threading.main_thread()
    if not (in_charge and owner.startswith("asyncio.")):
        yield
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
