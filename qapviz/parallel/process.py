"""The main loop of a local worker's process, which reads requests and sends back answers."""

import gc
import os
import signal
import threading
from contextlib import suppress

from qapviz.parallel.logs import LogBridge
from qapviz.parallel.messages import Alive, Clear, WarmUp
from qapviz.parallel.queues import Queue
from qapviz.parallel.worker import Worker
from qapviz.search.compiling.startup import on_compiling, start_numba


def serve(requests: Queue, reports: Queue, logs: Queue, lifeline: Queue) -> None:
    """Answer requests until the host goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the host decides what an interrupt means
    threading.Thread(target=_exit_with_host, args=(lifeline,), daemon=True).start()
    on_compiling(lambda: reports.put(Alive(compiling=True)))
    start_numba()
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


def _exit_with_host(lifeline: Queue) -> None:
    """End this process when the host ends, even in the middle of a batch.

    Nothing is ever sent on the lifeline, so reading it blocks until the host's end closes.
    """
    with suppress(EOFError, OSError):
        lifeline.get()
    os._exit(0)
