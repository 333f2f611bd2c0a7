"""Workers on a Dask cluster.

A worker here is an object in the memory of a Dask worker, and its requests are tasks that are
pinned to that one. So it keeps its island between batches, and goes when the client does.
"""

import logging
import math
import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any

from qapviz.parallel.backend import WorkerError
from qapviz.parallel.dask_worker import DaskWorker, Opaque, signs_of_life
from qapviz.parallel.logs import LOGGER
from qapviz.parallel.messages import Alive, Failure, Request, SetProblem

CHECK_SECONDS = 0.5  # between two checks that a silent Dask worker is still there


class DaskBackend:
    """A `Backend`. A new worker goes to the Dask worker that has the fewest for its threads."""

    patience = 60.0  # A task may have to queue behind other users'.
    requests_ahead = 12  # They go as one task, whose round trip takes tens of milliseconds.
    worker_bytes = 0

    def __init__(self, client: Any) -> None:
        self.client = client
        self.scheduler = client.scheduler.address
        self.warming_up = threading.RLock()
        self._load: Counter[str] = Counter()
        self._problems: dict[str, tuple[SetProblem, Any]] = {}
        self._lock = threading.Lock()

    @property
    def cores(self) -> int:
        return max(1, sum(worker["nthreads"] for worker in self.workers("running").values()))

    def free_bytes(self) -> float:
        """Unlimited for an empty cluster, which may grow."""
        workers = self.workers("running").values()
        return sum(worker["memory_limit"] or math.inf for worker in workers) or math.inf

    def workers(self, *states: str) -> dict[str, Any]:
        """The Dask workers that are in these states, by address. It raises without a scheduler."""
        lost = f"The connection to the Dask scheduler at {self.scheduler} is lost"
        if self.client.status != "running":
            raise WorkerError(f"{lost}: the client is {self.client.status}.")
        try:
            known = self.client.sync(self.client.scheduler.identity, n_workers=-1)["workers"]
        except Exception as error:
            if isinstance(error, OSError) or self.client.status != "running":
                raise WorkerError(f"{lost}: {error!r}") from error
            raise WorkerError(
                f"The Dask scheduler at {self.scheduler} could not list its workers: {error!r}. "
                "It needs distributed 2025.4 or later."
            ) from error
        return {at: worker for at, worker in known.items() if worker["status"] in states}

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> "DaskConnection":
        return DaskConnection(self, listener, log)

    def release(self, connections: list["DaskConnection"]) -> None:
        for connection in connections:
            connection.close()
        self._problems.clear()

    def least_loaded(self) -> str | None:
        """The address for one more worker, unless the cluster is empty."""
        with self._lock:
            threads = {at: worker["nthreads"] for at, worker in self.workers("running").items()}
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
        self._cluster = cluster
        self._listener = listener
        self._log = log
        self._requests: SimpleQueue[Request | None] = SimpleQueue()
        self._closed = threading.Event()
        self._address = ""
        self._name = secrets.token_hex(8)
        self._signs = 0
        threading.Thread(target=self._main, name="qapviz-dask", daemon=True).start()

    def send(self, request: Request) -> None:
        self._requests.put(request)

    def close(self) -> None:
        self._closed.set()
        self._requests.put(None)

    def _main(self) -> None:
        try:
            self._address = self._find_address()
            worker = self._submit(DaskWorker, self._name)
            while requests := self._waiting_requests():
                answers, records = self._outcome(self._submit(DaskWorker.serve, worker, *requests))
                for record in records:
                    self._log.handle(record)
                for answer in answers:
                    self._listener(answer)
        except Exception as error:
            self._listener(self._failure(error))

    def _find_address(self) -> str:
        demand = None
        while not (address := self._cluster.least_loaded()):
            if demand is None:  # An adaptive cluster grows only for tasks that any worker may take.
                demand = self._cluster.client.submit(int, pure=False)
                text = "Waiting for the cluster to have a worker."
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
            self._look_for_life()
        seconds = 4 * CHECK_SECONDS
        while True:  # Its worker can still die, before the answers have been fetched.
            try:
                return task.result(timeout=seconds)
            except TimeoutError:
                if task.status == "error" or not self._present():
                    raise
                seconds *= 2

    def _present(self) -> bool:
        """One that is being retired starts no more tasks, and so counts as gone."""
        staying = ("running", "paused")
        return not self._closed.is_set() and self._address in self._cluster.workers(*staying)

    def _look_for_life(self) -> None:
        ask = {"workers": [self._address], "callback_timeout": 4 * CHECK_SECONDS}
        try:
            signs = self._cluster.client.run(signs_of_life, self._name, **ask)[self._address]
        except Exception:  # The worker is busy or gone, and the supervisor times its silence.
            LOGGER.debug("The Dask worker %s gave no sign of life.", self._address, exc_info=True)
            return
        if signs > self._signs:
            self._signs = signs
            self._listener(Alive())

    def _failure(self, error: Exception) -> Failure:
        """A Dask worker's death shows as one of many errors, and takes a moment to be known."""
        time.sleep(CHECK_SECONDS)
        try:
            if not self._present():
                return Failure(f"lost its Dask worker {self._address}", own_fault=False)
        except WorkerError as lost:
            return Failure.of(error)._replace(fatal=lost)
        return Failure.of(error)
