"""Workers on a Dask cluster.

A worker here is an object in the memory of a Dask worker, and its requests are tasks that are
pinned to that one. So it keeps its island between batches, and goes when the client does.
"""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import BufferingHandler
from queue import SimpleQueue
from typing import Any, NoReturn

from qapviz.model import InputError
from qapviz.parallel.backend import Backend
from qapviz.parallel.local import LOCAL
from qapviz.parallel.logs import KEPT_LINES, LOGGER
from qapviz.parallel.messages import Failure, Request, SetProblem

CHECK_SECONDS = 0.5  # between two checks that a silent Dask worker is still there


def backend_for(client: Any) -> Backend:
    """The cluster of a `dask.distributed.Client`, or without one this computer's processes."""
    if client is None:
        return LOCAL
    if not hasattr(client, "scatter"):
        raise InputError(
            f"client must be a dask.distributed.Client, not {type(client).__name__}. "
            "The extra qapviz[cluster] installs Dask."
        )
    if client.status != "running" or client.asynchronous:
        raise InputError("client must be a connected, synchronous Client. Make a new one.")
    return DaskBackend(client)


class DaskBackend:
    """A `Backend`. A new worker goes to the Dask worker that has the fewest for its threads."""

    patience = 60.0  # A task may have to queue behind other users'.
    requests_ahead = 12  # They go as one task, whose round trip takes tens of milliseconds.

    def __init__(self, client: Any) -> None:
        self.client = client
        self.warming_up = threading.RLock()
        self._load: Counter[str] = Counter()
        self._problems: dict[str, tuple[SetProblem, Any]] = {}
        self._lock = threading.Lock()

    @property
    def cores(self) -> int:
        return max(1, sum(self.client.nthreads().values()))

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> "DaskConnection":
        return DaskConnection(self, listener, log)

    def release(self, connections: list["DaskConnection"]) -> None:
        for connection in connections:
            connection.close()
        self._problems.clear()

    def least_loaded(self) -> str | None:
        """The address for one more worker, unless the cluster is empty."""
        with self._lock:
            threads = self.client.nthreads()
            address: str | None = min(
                threads, key=lambda each: self._load[each] / threads[each], default=None
            )
            if address:
                self._load[address] += 1
            return address

    def scattered(self, address: str, problem: SetProblem) -> Any:
        """The problem as a future at this address, which gets it only once."""
        with self._lock:
            if address not in self._problems or self._problems[address][0] is not problem:
                future = self.client.scatter(Opaque(problem), workers=[address], hash=False)
                self._problems[address] = problem, future
            return self._problems[address][1]


class DaskConnection:
    """A `Connection`. Its thread sends all requests that are waiting as one task."""

    def __init__(
        self, cluster: DaskBackend, listener: Callable[[Any], None], log: logging.Handler
    ) -> None:
        self._cluster, self._listener, self._log = cluster, listener, log
        self._requests: SimpleQueue[Request | None] = SimpleQueue()
        self._closed = threading.Event()
        self._address = ""
        threading.Thread(target=self._main, name="qapviz-dask", daemon=True).start()

    def send(self, request: Request) -> None:
        self._requests.put(request)

    def close(self) -> None:
        self._closed.set()
        self._requests.put(None)

    def _main(self) -> None:
        try:
            self._address = self._find_address()
            worker = self._submit(DaskWorker)
            while requests := self._waiting_requests():
                answers, records = self._outcome(self._submit(DaskWorker.serve, worker, *requests))
                for record in records:
                    self._log.handle(record)
                for answer in answers:
                    self._listener(answer)
        except Exception as error:
            self._listener(self._failure(error))

    def _find_address(self) -> str:
        told = False
        while not (address := self._cluster.least_loaded()):
            if not told:
                told, text = True, "Waiting for the cluster to have a worker."
                self._log.handle(
                    LOGGER.makeRecord(LOGGER.name, logging.WARNING, "", 0, text, (), None)
                )
            if self._closed.wait(CHECK_SECONDS):
                raise ConnectionAbortedError
        return address

    def _waiting_requests(self) -> list[Any]:
        requests = [self._requests.get()]
        while not self._requests.empty():
            requests.append(self._requests.get())
        if self._closed.is_set():
            return []
        scattered = self._cluster.scattered
        return [
            scattered(self._address, o) if isinstance(o, SetProblem) else Opaque(o)
            for o in requests
        ]

    def _submit(self, function: Any, *arguments: Any) -> Any:
        return self._cluster.client.submit(
            function, *arguments, workers=[self._address], pure=False
        )

    def _outcome(self, task: Any) -> Any:
        done = threading.Event()
        task.add_done_callback(lambda _: done.set())
        while not done.wait(CHECK_SECONDS):
            if not self._present():
                raise ConnectionAbortedError
        seconds = 4 * CHECK_SECONDS
        while True:  # Its worker can still die, before the answers have been fetched.
            try:
                return task.result(timeout=seconds)
            except TimeoutError:
                if task.status == "error" or not self._present():
                    raise
                seconds *= 2

    def _present(self) -> bool:
        return not self._closed.is_set() and self._address in self._cluster.client.nthreads()

    def _failure(self, error: Exception) -> Failure:
        """A Dask worker's death shows as one of many errors, and takes a moment to be known."""
        time.sleep(CHECK_SECONDS)
        with suppress(Exception):
            if not self._present():
                return Failure(f"lost its Dask worker {self._address}", own_fault=False)
        return Failure.of(error)


class Opaque:
    """Keeps Dask from taking a request apart in search of futures."""

    def __init__(self, request: Any) -> None:
        self.request = request


class DaskWorker:
    """A `Worker` on a Dask worker, which sends its log lines along with its answers."""

    def __init__(self) -> None:
        from qapviz.parallel.worker import Worker  # here, so that only workers load numba

        self._lines = BufferingHandler(KEPT_LINES)
        self._worker = Worker(self._lines)

    def serve(self, *wrapped: Opaque) -> tuple[list[Any], list[logging.LogRecord]]:
        answers = [self._worker.answer(each.request) for each in wrapped]
        records, self._lines.buffer = self._lines.buffer, []
        for record in records:
            record.msg, record.args, record.exc_info = self._lines.format(record), (), None
        return answers, records

    def __reduce__(self) -> NoReturn:
        raise TypeError("A DaskWorker changes in place, so Dask must neither copy nor spill it.")
