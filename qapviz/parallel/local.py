"""Worker processes, kept warm between runs."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from loky.backend import get_context

from qapviz.model.island_state import EvolveRequest
from qapviz.model.settings import usable_cores
from qapviz.parallel.logs import LogBridge
from qapviz.parallel.messages import Compiling, Failure, Request
from qapviz.parallel.queues import Queue

WARM_WORKERS = 8  # kept for later runs, or as many as the last run had

# An island is one core's work, so its libraries must not start threads of their own.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)
_KILLED = (None, -_KILL, -signal.SIGTERM, signal.SIGTERM)  # exit codes; the last is Windows'
_NOBODY = (lambda _message: None, logging.NullHandler())


class WorkerProcess:
    """A `Connection` to a process. One thread writes to it and one reads, so the host never blocks.

    loky starts it: a fork is unsafe in a threaded kernel, and multiprocessing's spawn would run
    the user's script again.
    """

    def __init__(self, listener: Callable[[Any], None], log: logging.Handler) -> None:
        _allow_open_files()
        their_requests, self._requests = Queue.ends()
        reports, their_reports = Queue.ends()
        logs, their_logs = Queue.ends()
        their_lifeline, self._lifeline = Queue.ends()
        theirs = (their_requests, their_reports, their_logs, their_lifeline)
        self._process = get_context("loky").Process(
            target=_main, args=theirs, name="qapviz-island", daemon=True, env=_ONE_THREAD
        )
        with _interrupts_held():
            self._process.start()
        for end in theirs:
            end.close()
        self.ended = False
        self._sent = self._answered = 0
        self._listener, self._bridge = listener, LogBridge(logs, log)
        self._outbox: SimpleQueue[Request | None] = SimpleQueue()
        self._ending = threading.Lock()
        for carry, queue in ((self._write, self._requests), (self._read, reports)):
            threading.Thread(
                target=carry, args=(queue,), name="qapviz-connection", daemon=True
            ).start()

    def answer_to(self, listener: Callable[[Any], None], log: logging.Handler) -> None:
        self._listener, self._bridge.sub_handler = listener, log

    def send(self, request: Request) -> None:
        idle, self._sent = self._sent == self._answered, self._sent + 1
        if idle and isinstance(request, EvolveRequest):
            with suppress(OSError):  # It fits in the empty pipe, and is quicker this way.
                self._requests.put(request)
        else:
            self._outbox.put(request)

    def close(self) -> None:
        with self._ending:
            if self._process.is_alive():
                with suppress(OSError):  # It may have died since.
                    os.kill(self._process.pid, _KILL)
            self._process.join()
            self._lifeline.close()
            self._outbox.put(None)

    def _write(self, requests: Queue) -> None:
        with suppress(OSError):  # The reader tells of its death.
            while (request := self._outbox.get()) is not None:
                requests.put(request)
        requests.close()

    def _read(self, reports: Queue) -> None:
        with suppress(EOFError, OSError):
            while True:
                message = reports.get()
                self._answered += not isinstance(message, Compiling)
                self._listener(message)
        self.ended = True
        reports.close()
        with self._ending:
            self._process.join(1)
        code = self._process.exitcode
        self._listener(Failure(f"died with exit code {code}", own_fault=code not in _KILLED))


class LocalBackend:
    """A `Backend` of processes on this computer. It holds those that no run is using."""

    patience, requests_ahead = 5.0, 5

    def __init__(self) -> None:
        self.forget()

    @property
    def cores(self) -> int:
        return usable_cores()

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> WorkerProcess:
        """A warm worker if one is alive, otherwise a new one."""
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                worker.answer_to(listener, log)
                if not worker.ended:
                    return worker
                worker.answer_to(*_NOBODY)
                worker.close()
            return WorkerProcess(listener, log)

    def release(self, connections: list[WorkerProcess]) -> None:
        with self._lock:
            for worker in reversed(connections):
                worker.answer_to(*_NOBODY)
                self._idle.append(worker)
            while connections and len(self._idle) > max(WARM_WORKERS, len(connections)):
                self._idle.pop(0).close()

    def forget(self) -> None:
        """A forked child must not talk to its parent's workers."""
        self._idle: list[WorkerProcess] = []
        self._lock, self.warming_up = threading.Lock(), threading.RLock()


LOCAL = LocalBackend()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LOCAL.forget)


def _main(*queues: Any) -> None:
    from qapviz.parallel.process import serve  # here, so that only workers load numba

    serve(*queues)


def _allow_open_files(wanted: int = 4_096) -> None:
    """A worker takes five, and macOS allows a process only 256 unless it asks for more."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            with suppress(ValueError, OSError):
                allowed = hard if 0 <= hard < wanted else wanted
                resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))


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
