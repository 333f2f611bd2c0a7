"""The main loop of a local worker's process, which reads requests and sends back answers."""

import gc
import os
import signal
import sys
import threading
from contextlib import suppress

from numba.core import event as numba_event
from numba.core.registry import cpu_target

from qapviz.parallel.logs import LogBridge
from qapviz.parallel.messages import Alive, Clear, WarmUp
from qapviz.parallel.queues import Queue
from qapviz.parallel.worker import Worker


def serve(requests: Queue, reports: Queue, logs: Queue, lifeline: Queue) -> None:
    """Answer requests until the host goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the host decides what an interrupt means
    threading.Thread(target=_exit_with_host, args=(lifeline,), daemon=True).start()
    numba_event.register("numba:compile", _CompileListener(reports))
    _start_numba()
    log = LogBridge(logs)
    worker = Worker(log, lambda: reports.put(Alive()))
    with suppress(EOFError, OSError):
        while True:
            request = requests.get()
            if isinstance(request, WarmUp):  # The compiler makes many objects, and little garbage.
                gc.disable()
            elif isinstance(request, Clear):
                log.end_run()
            reports.put(worker.answer(request))
            gc.enable()


class _CompileListener(numba_event.Listener):
    """Tells the host when numba compiles, which it does only if its cache lacks the code."""

    def __init__(self, reports: Queue) -> None:
        self._reports = reports

    def on_start(self, event: object) -> None:
        self._reports.put(Alive(compiling=True))

    def on_end(self, event: object) -> None:
        pass


def _start_numba() -> None:
    """Do the slow part of numba's start-up now, in parallel, and not in each worker's warm-up."""
    # Numba would load SciPy's linear algebra, a quarter of the start-up, only to see if it exists.
    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    cpu_target.target_context.refresh()
    if sys.modules["scipy.linalg"] is None:
        del sys.modules["scipy.linalg"]  # A user's operator may need it.


def _exit_with_host(lifeline: Queue) -> None:
    """End this process when the host ends, even in the middle of a batch.

    Nothing is ever sent on the lifeline, so reading it blocks until the host's end closes.
    """
    with suppress(EOFError, OSError):
        lifeline.get()
    os._exit(0)
