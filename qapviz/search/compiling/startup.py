"""Prepares numba in a worker's process. Each step is skipped if numba lacks what it needs."""

import sys
from collections.abc import Callable
from contextlib import suppress


def start_numba() -> None:
    """Do the slow part of numba's start-up now, so that all workers do it at the same time."""
    # Numba would load SciPy's linear algebra, a quarter of the start-up, only to see if it exists.
    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    with suppress(ImportError, AttributeError):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    if sys.modules["scipy.linalg"] is None:
        del sys.modules["scipy.linalg"]  # A user's operator may need it.


def on_compiling(callback: Callable[[], None]) -> None:
    """Call back whenever numba starts to compile a function, rather than load it from the cache."""
    with suppress(ImportError, AttributeError):
        from numba.core.event import Listener, register

        class CompileListener(Listener):
            def on_start(self, event: object) -> None:
                callback()

            def on_end(self, event: object) -> None:
                pass

        register("numba:compile", CompileListener())
