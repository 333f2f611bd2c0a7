"""Workers on a Dask cluster.

Each of our workers is an object in the memory of a Dask worker, and its requests are tasks pinned
to that Dask worker. So it keeps its island between batches, and is freed when the client closes.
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
    """A `Backend` on a cluster. It spreads workers evenly over the threads of the Dask workers."""

    patience = 60.0  # A task may have to queue behind other users' tasks.
    requests_ahead = 12  # They are sent as one task, as a round trip takes tens of milliseconds.
    worker_bytes = 0

    def __init__(self, client: Any) -> None:
        self.client = client
        self.scheduler = client.scheduler.address
        self.warming_up = threading.RLock()
        self._load: Counter[str] = Counter()  # how many workers each address has been given
        self._problems: dict[str, tuple[SetProblem, Any]] = {}  # with its future, by address
        self._lock = threading.Lock()

    @property
    def cores(self) -> int:
        return max(1, sum(worker["nthreads"] for worker in self.workers("running").values()))

    def free_bytes(self) -> float:
        """The sum of the Dask workers' memory limits. An empty cluster may grow, so it has none."""
        workers = self.workers("running").values()
        return sum(worker["memory_limit"] or math.inf for worker in workers) or math.inf

    def workers(self, *states: str) -> dict[str, Any]:
        """The Dask workers that are in these states, by address.

        Raises `WorkerError` if the scheduler cannot be reached or cannot answer.
        """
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
        return {address: info for address, info in known.items() if info["status"] in states}

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> "DaskConnection":
        return DaskConnection(self, listener, log)

    def release(self, connections: list["DaskConnection"]) -> None:
        for connection in connections:
            connection.close()
        self._problems.clear()

    def least_loaded(self) -> str | None:
        """Choose the address for one more worker. Returns None if the cluster is empty."""
        with self._lock:
            running = self.workers("running")
            if not running:
                return None
            address = min(running, key=lambda each: self._load[each] / running[each]["nthreads"])
            self._load[address] += 1
            return address

    def scattered(self, address: str, problem: SetProblem) -> Any:
        """The problem as a future at this address. It is sent to each address only once."""
        with self._lock:
            if address not in self._problems or self._problems[address][0] is not problem:
                future = self.client.scatter(Opaque(problem), workers=[address], hash=False)
                self._problems[address] = problem, future
            return self._problems[address][1]


class DaskConnection:
    """A `Connection`. Its thread sends all the waiting requests together, as one task."""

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
        self._signs = 0  # the count of signs of life, when it was last fetched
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
                task = self._submit(DaskWorker.serve, worker, *requests)
                answers, records = self._outcome(task)
                for record in records:
                    self._log.handle(record)
                for answer in answers:
                    self._listener(answer)
        except Exception as error:
            self._listener(self._failure(error))

    def _find_address(self) -> str:
        """Choose a Dask worker. If the cluster is empty, wait until it has one."""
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
        """Wait for a request, then take all that are queued. Returns none once closed."""
        requests = [self._requests.get()]
        while not self._requests.empty():
            requests.append(self._requests.get())
        if self._closed.is_set():
            return []
        return [self._as_argument(request) for request in requests]

    def _as_argument(self, request: Request | None) -> Any:
        if isinstance(request, SetProblem):
            return self._cluster.scattered(self._address, request)
        return Opaque(request)

    def _submit(self, function: Any, *arguments: Any) -> Any:
        return self._cluster.client.submit(
            function, *arguments, workers=[self._address], pure=False
        )

    def _outcome(self, task: Any) -> Any:
        """Wait for a task's result. Raises an exception if its Dask worker goes away."""
        done = threading.Event()
        task.add_done_callback(lambda _: done.set())
        while not done.wait(CHECK_SECONDS):
            if not self._present():
                raise ConnectionAbortedError
            self._look_for_life()

        seconds = 4 * CHECK_SECONDS
        while True:  # The Dask worker can still die before the result has been fetched.
            try:
                return task.result(timeout=seconds)
            except TimeoutError:
                if task.status == "error" or not self._present():
                    raise
                seconds *= 2

    def _present(self) -> bool:
        """Whether the Dask worker can still be used. One that is being retired starts no tasks."""
        staying = ("running", "paused")
        return not self._closed.is_set() and self._address in self._cluster.workers(*staying)

    def _look_for_life(self) -> None:
        """Send the listener `Alive` if the worker has given a sign of life since the last look."""
        try:
            by_address = self._cluster.client.run(
                signs_of_life,
                self._name,
                workers=[self._address],
                callback_timeout=4 * CHECK_SECONDS,
            )
            signs = by_address[self._address]
        except Exception:  # The worker is busy or gone, and the supervisor times its silence.
            LOGGER.debug("The Dask worker %s gave no sign of life.", self._address, exc_info=True)
            return
        if signs > self._signs:
            self._signs = signs
            self._listener(Alive())

    def _failure(self, error: Exception) -> Failure:
        """Find out whether an error means that the Dask worker or the scheduler is lost.

        A Dask worker's death can raise many kinds of error, and the scheduler learns of it late.
        """
        time.sleep(CHECK_SECONDS)
        try:
            if not self._present():
                return Failure(f"lost its Dask worker {self._address}", own_fault=False)
        except WorkerError as lost:
            return Failure.of(error)._replace(fatal=lost)
        return Failure.of(error)
