"""Worker processes, kept warm between runs."""

import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import wait
from queue import SimpleQueue
from typing import Any

from qapviz.model.island_state import EvolveRequest
from qapviz.model.settings import usable_cores
from qapviz.parallel.logs import LogBridge, LogRelay
from qapviz.parallel.memory import free_bytes
from qapviz.parallel.messages import Alive, Failure, Request
from qapviz.parallel.queues import Queue
from qapviz.parallel.spawning import prepare_descriptors, spawn

WARM_WORKERS = 8  # how many are kept for later runs, unless the last run had more

_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)
# The exit codes of a process that was killed from outside. The last one is for Windows.
_KILLED = (None, -_KILL, -signal.SIGTERM, signal.SIGTERM)


class WorkerProcess:
    """A `Connection` to a process. One thread writes and one reads, so the host never blocks."""

    def __init__(self, listener: Callable[[Any], None], log: logging.Handler) -> None:
        prepare_descriptors()
        their_requests, self._requests = Queue.ends()
        reports, their_reports = Queue.ends()
        logs, their_logs = Queue.ends()
        their_lifeline, self._lifeline = Queue.ends()
        self._process = spawn(their_requests, their_reports, their_logs, their_lifeline)

        self.ended = False
        self._sent = 0
        self._answered = 0
        self._listener = listener
        self.relay = LogRelay(log)
        self._bridge = LogBridge(logs, self.relay)
        self._outbox: SimpleQueue[Request | None] = SimpleQueue()
        self._ending = threading.Lock()
        _start_thread(self._write, self._requests)
        _start_thread(self._read, reports)

    def answer_to(self, listener: Callable[[Any], None], log: logging.Handler) -> None:
        """Send the worker's messages and log lines to a new owner."""
        self._listener = listener
        self.relay.log = log

    def answer_to_nobody(self) -> None:
        self.answer_to(lambda _message: None, logging.NullHandler())

    def send(self, request: Request) -> None:
        idle = self._sent == self._answered
        self._sent += 1
        if idle and isinstance(request, EvolveRequest):
            # This small request fits in the empty pipe, so it can skip the writing thread.
            with suppress(OSError):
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
        self._bridge.close()  # This waits for the worker's last log lines.

    def _write(self, requests: Queue) -> None:
        with suppress(OSError):  # The reading thread reports the worker's death.
            while (request := self._outbox.get()) is not None:
                requests.put(request)
        requests.close()

    def _read(self, reports: Queue) -> None:
        """Pass the worker's messages to the listener, and finally a `Failure` when it ends."""
        with suppress(EOFError, OSError):
            # On Windows, the pipe never closes if the process dies before it has taken its end.
            ready = wait([reports.connection, self._process.sentinel])
            if reports.connection in ready:
                self._pass_on_messages(reports)

        self.ended = True
        reports.close()
        with self._ending:
            self._process.join(1)
        code = self._process.exitcode
        self._listener(Failure(f"died with exit code {code}", own_fault=code not in _KILLED))

    def _pass_on_messages(self, reports: Queue) -> None:
        """Go on until the pipe closes, which raises `EOFError` or `OSError`."""
        while True:
            message = reports.get()
            if not isinstance(message, Alive):
                self._answered += 1
            self._listener(message)


def _start_thread(target: Callable[[Queue], None], queue: Queue) -> None:
    threading.Thread(target=target, args=(queue,), name="qapviz-connection", daemon=True).start()


class LocalBackend:
    """A `Backend` of processes on this computer. It keeps idle workers for later runs."""

    patience = 5.0
    requests_ahead = 5
    worker_bytes = 80_000_000

    def __init__(self) -> None:
        self.forget()

    @property
    def cores(self) -> int:
        return usable_cores()

    def free_bytes(self) -> float:
        return free_bytes() + len(self._idle) * self.worker_bytes

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> WorkerProcess:
        """A warm worker if one is alive, otherwise a new one."""
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                worker.answer_to(listener, log)
                if not worker.ended:
                    return worker
                worker.answer_to_nobody()
                worker.close()
            return WorkerProcess(listener, log)

    def release(self, connections: list[WorkerProcess]) -> None:
        for worker in connections:
            worker.relay.await_last_line()
        with self._lock:
            for worker in reversed(connections):
                worker.answer_to_nobody()
                self._idle.append(worker)
            while connections and len(self._idle) > max(WARM_WORKERS, len(connections)):
                self._idle.pop(0).close()

    def forget(self) -> None:
        """Start with no workers. A forked child calls this, so as not to use its parent's."""
        self._idle: list[WorkerProcess] = []
        self._lock = threading.Lock()
        self.warming_up = threading.RLock()


LOCAL = LocalBackend()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LOCAL.forget)
