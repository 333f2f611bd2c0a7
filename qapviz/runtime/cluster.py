"""Workers on a Dask cluster.

A worker here is an object in the memory of a Dask worker, and its orders are tasks that are
pinned to that one. So it keeps its island between legs, and goes when the client does.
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

from qapviz.errors import InputError
from qapviz.runtime.backend import Backend
from qapviz.runtime.logs import KEPT_LINES, LOGGER
from qapviz.runtime.messages import Failure, Order, Stock
from qapviz.runtime.pool import POOL

ROLL_CALL_SECONDS = 0.5  # between two checks that a silent Dask worker is still there


def backend_for(client: Any) -> Backend:
    """The cluster of a `dask.distributed.Client`, or without one this computer's processes."""
    if client is None:
        return POOL
    if not hasattr(client, "scatter"):
        raise InputError(
            f"client must be a dask.distributed.Client, not {type(client).__name__}. "
            "The extra qapviz[cluster] installs Dask."
        )
    if client.status != "running" or client.asynchronous:
        raise InputError("client must be a connected, synchronous Client. Make a new one.")
    return Cluster(client)


class Cluster:
    """A `Backend`. A new worker goes to the Dask worker that has the fewest for its threads."""

    patience = 60.0  # A task may have to queue behind other users'.
    legs_ahead = 12  # They go as one task, which takes tens of milliseconds to get there and back.

    def __init__(self, client: Any) -> None:
        self.client = client
        self.assembling = threading.RLock()
        self._lodgers: Counter[str] = Counter()
        self._stocks: dict[str, tuple[Stock, Any]] = {}
        self._lock = threading.Lock()

    @property
    def cores(self) -> int:
        return max(1, sum(self.client.nthreads().values()))

    def hire(self, listener: Callable[[Any], None], log: logging.Handler) -> "DaskLink":
        return DaskLink(self, listener, log)

    def release(self, links: list["DaskLink"]) -> None:
        for link in links:
            link.dismiss()
        self._stocks.clear()

    def lodge(self) -> str | None:
        """The address for one more worker, unless the cluster is empty."""
        with self._lock:
            threads = self.client.nthreads()
            address: str | None = min(
                threads, key=lambda each: self._lodgers[each] / threads[each], default=None
            )
            if address:
                self._lodgers[address] += 1
            return address

    def stocked(self, address: str, stock: Stock) -> Any:
        """The stock as a future at this address, which gets it only once."""
        with self._lock:
            if address not in self._stocks or self._stocks[address][0] is not stock:
                future = self.client.scatter(Parcel(stock), workers=[address], hash=False)
                self._stocks[address] = stock, future
            return self._stocks[address][1]


class DaskLink:
    """A `Link`. Its thread sends all orders that are waiting as one task."""

    def __init__(
        self, cluster: Cluster, listener: Callable[[Any], None], log: logging.Handler
    ) -> None:
        self._cluster, self._listener, self._log = cluster, listener, log
        self._orders: SimpleQueue[Order | None] = SimpleQueue()
        self._dismissed = threading.Event()
        self._address = ""
        threading.Thread(target=self._main, name="qapviz-dask", daemon=True).start()

    def send(self, order: Order) -> None:
        self._orders.put(order)

    def dismiss(self) -> None:
        self._dismissed.set()
        self._orders.put(None)

    def _main(self) -> None:
        try:
            self._address = self._find_room()
            lodger = self._submit(Lodger)
            while orders := self._waiting_orders():
                answers, records = self._outcome(self._submit(Lodger.serve, lodger, *orders))
                for record in records:
                    self._log.handle(record)
                for answer in answers:
                    self._listener(answer)
        except Exception as error:
            self._listener(self._failure(error))

    def _find_room(self) -> str:
        told = False
        while not (address := self._cluster.lodge()):
            if not told:
                told, text = True, "Waiting for the cluster to have a worker."
                self._log.handle(
                    LOGGER.makeRecord(LOGGER.name, logging.WARNING, "", 0, text, (), None)
                )
            if self._dismissed.wait(ROLL_CALL_SECONDS):
                raise ConnectionAbortedError
        return address

    def _waiting_orders(self) -> list[Any]:
        orders = [self._orders.get()]
        while not self._orders.empty():
            orders.append(self._orders.get())
        if self._dismissed.is_set():
            return []
        stocked = self._cluster.stocked
        return [stocked(self._address, o) if isinstance(o, Stock) else Parcel(o) for o in orders]

    def _submit(self, function: Any, *arguments: Any) -> Any:
        return self._cluster.client.submit(
            function, *arguments, workers=[self._address], pure=False
        )

    def _outcome(self, task: Any) -> Any:
        done = threading.Event()
        task.add_done_callback(lambda _: done.set())
        while not done.wait(ROLL_CALL_SECONDS):
            if not self._present():
                raise ConnectionAbortedError
        seconds = 4 * ROLL_CALL_SECONDS
        while True:  # Its worker can still die, before the answers have been fetched.
            try:
                return task.result(timeout=seconds)
            except TimeoutError:
                if task.status == "error" or not self._present():
                    raise
                seconds *= 2

    def _present(self) -> bool:
        return not self._dismissed.is_set() and self._address in self._cluster.client.nthreads()

    def _failure(self, error: Exception) -> Failure:
        """A Dask worker's death shows as one of many errors, and takes a moment to be known."""
        time.sleep(ROLL_CALL_SECONDS)
        with suppress(Exception):
            if not self._present():
                return Failure(f"lost its Dask worker {self._address}", own_fault=False)
        return Failure.of(error)


class Parcel:
    """Keeps Dask from taking an order apart in search of futures."""

    def __init__(self, order: Any) -> None:
        self.order = order


class Lodger:
    """A `Worker` on a Dask worker, which sends its log lines along with its answers."""

    def __init__(self) -> None:
        from qapviz.runtime.worker import Worker  # here, so that only workers load numba

        self._lines = BufferingHandler(KEPT_LINES)
        log = logging.Logger(LOGGER.name, logging.INFO)
        log.addHandler(self._lines)
        self._worker = Worker(log)

    def serve(self, *parcels: Parcel) -> tuple[list[Any], list[logging.LogRecord]]:
        answers = [self._worker.answer(parcel.order) for parcel in parcels]
        records, self._lines.buffer = self._lines.buffer, []
        for record in records:
            record.msg, record.args, record.exc_info = self._lines.format(record), (), None
        return answers, records

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Lodger changes in place, so Dask must neither copy nor spill it.")
