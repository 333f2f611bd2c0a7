"""The workers of one run or sweep."""

import time
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from qapviz.parallel.backend import Backend
from qapviz.parallel.messages import Alive, Clear, Failure, Request
from qapviz.parallel.supervisor import Setup, SupervisedWorker

POLL_SECONDS = 0.05
CLEAR_SECONDS = 0.3  # how long the workers get to finish their requests when a run has ended


class Loss(NamedTuple):
    """A worker has died, hung or raised."""

    worker: int
    cause: str
    replaced: bool


class Waiting(NamedTuple):
    """The group has waited for another `POLL_SECONDS`."""


class WorkerGroup:
    """Borrows workers from a back end, and passes their messages to their supervisors.

    It has no thread and no callbacks: it acts only when its owner calls `poll`.
    """

    def __init__(self, backend: Backend) -> None:
        self.workers: list[SupervisedWorker] = []
        self._backend = backend
        self._waited = 0.0  # seconds of waiting that the supervisors have not been told yet
        self._inbox: SimpleQueue[tuple[SupervisedWorker, int, Any]] = SimpleQueue()

    def add(self, setup: Setup) -> None:
        self.workers.append(SupervisedWorker(setup, self._inbox))

    def send(self, requests: Sequence[Request]) -> None:
        """Give each worker its request."""
        for worker, request in zip(self.workers, requests, strict=True):
            worker.send(request)

    def poll(self) -> Alive | Loss | Waiting | None:
        """Wait briefly for the next message, and handle it.

        An answer is appended to its worker's `answers`, and None is returned. For anything else,
        the return value says what happened.
        """
        if self._waited >= POLL_SECONDS:
            return self._count_waiting()
        began = time.perf_counter()
        try:
            worker, message = self._receive(POLL_SECONDS)
        except Empty:
            return self._count_waiting()
        self._waited += time.perf_counter() - began  # Busy workers must not hide a hung one.
        if isinstance(message, Failure):
            return self._lose(worker, message)
        worker.hear(message)
        return message if isinstance(message, Alive) else None

    def close(self) -> None:
        """Return the workers that finish in time to the back end, and end the others."""
        self._clear_workers()
        for worker in self.workers:
            if not worker.idle:
                worker.connection.close()
        self._backend.release([worker.connection for worker in self.workers if worker.idle])
        self.workers.clear()

    def _clear_workers(self) -> None:
        """Ask the workers to forget the run, and wait up to `CLEAR_SECONDS` for their answers."""
        deadline = time.perf_counter() + CLEAR_SECONDS
        busy = set(self.workers)
        for worker in busy:
            worker.send(Clear())
        with suppress(Empty):
            while busy:
                worker, message = self._receive(max(0, deadline - time.perf_counter()))
                if not isinstance(message, Failure):
                    worker.hear(message)
                if worker.idle or isinstance(message, Failure):
                    busy.discard(worker)

    def _receive(self, timeout: float) -> tuple[SupervisedWorker, Any]:
        """The next message that is not from a replaced worker. Raises `Empty` on a timeout."""
        while True:
            worker, restarts, message = self._inbox.get(timeout=timeout)
            if restarts == worker.restarts:
                return worker, message

    def _count_waiting(self) -> Loss | Waiting:
        self._waited = 0.0
        for worker in self.workers:
            if failure := worker.wait(POLL_SECONDS):
                return self._lose(worker, failure)
        return Waiting()

    def _lose(self, worker: SupervisedWorker, failure: Failure) -> Loss:
        if failure.fatal:
            raise failure.fatal
        replaced = worker.restart(failure)
        return Loss(self.workers.index(worker), failure.cause.rstrip("."), replaced)
