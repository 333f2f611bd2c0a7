"""Worker processes, kept warm between runs."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from loky.backend import get_context

from qapviz.runtime.logs import LogBridge
from qapviz.runtime.queues import Queue

# An island is one core's work, so its libraries must not start threads of their own.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerProcess:
    """The host's handle on one worker.

    loky starts it: a fork is unsafe in a threaded kernel, and multiprocessing's spawn would run
    the user's script again.
    """

    def __init__(self) -> None:
        their_orders, self.orders = Queue.ends()
        self.reports, their_reports = Queue.ends()
        logs, their_logs = Queue.ends()
        their_lifeline, self._lifeline = Queue.ends()
        theirs = (their_orders, their_reports, their_logs, their_lifeline)
        self.process = get_context("loky").Process(
            target=_main, args=theirs, name="qapviz-island", daemon=True, env=_ONE_THREAD
        )
        with _interrupts_held():
            self.process.start()
        for end in theirs:
            end.close()
        self._bridge = LogBridge(logs, logging.NullHandler())

    def log_to(self, handler: logging.Handler) -> None:
        self._bridge.sub_handler = handler

    def dismiss(self) -> None:
        """End the process, whatever it is doing."""
        if self.process.is_alive():
            os.kill(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self.process.join()
        for end in (self.orders, self.reports, self._lifeline):
            end.close()


class Pool:
    """The workers that no run is using."""

    def __init__(self) -> None:
        self._idle: list[WorkerProcess] = []
        self._lock = threading.Lock()

    def take(self) -> WorkerProcess:
        """A warm worker if one is alive, otherwise a new one."""
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.process.is_alive():
                    return worker
                worker.dismiss()
            return WorkerProcess()

    def forget(self) -> None:
        """A forked child must not talk to its parent's workers."""
        self._idle, self._lock = [], threading.Lock()

    def give_back(self, workers: list[WorkerProcess], keep: int) -> None:
        """Take workers back, and dismiss the longest idle of them beyond `keep`."""
        with self._lock:
            self._idle += reversed(workers)
            while len(self._idle) > keep:
                self._idle.pop(0).dismiss()


POOL = Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.forget)


def _main(*queues: Any) -> None:
    from qapviz.runtime.worker import serve  # here, so that only workers load numba

    serve(*queues)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started meanwhile inherits the block, so Ctrl-C cannot break its start-up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
