"""The workers of one run: one for each island."""

import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from queue import Empty
from typing import Any, Self

from qapviz.runtime.messages import Compiling, Failure, Order, Prepare, Rest
from qapviz.runtime.pool import POOL, WorkerProcess

POLL_SECONDS = 0.05
REST_SECONDS = 0.3  # for the workers to finish what they are doing, when a run has ended
WARM_WORKERS = 8  # kept for later runs, or as many as the last run had

COMPILING = threading.Event()
_ASSEMBLING = threading.RLock()


class IslandError(RuntimeError):
    """An island raised an exception, or its process died."""


class Abandoned(Exception):
    """The host has stopped waiting for answers."""


class Crew:
    """Borrows workers from the pool, and returns those that have answered every order.

    `give_up` is asked now and then during a wait, which ends in `Abandoned` if it says so.
    """

    def __init__(self, log: logging.Handler, give_up: Callable[[], bool]) -> None:
        self._log, self._give_up = log, give_up
        self._workers: list[WorkerProcess] = []
        self._owed: Counter[int] = Counter()  # answers, by island

    def __enter__(self) -> Self:
        return self

    def assemble(self, size: int, order: Prepare, on_compile: Callable[[], None]) -> None:
        """Get workers ready. The first goes ahead, so that the others find its compiled code."""
        with self._turn_to_assemble(on_compile):
            for _ in range(size):
                self._workers.append(POOL.take())
                self._workers[-1].log_to(self._log)
            self._send(0, order)
            while isinstance(self._receive(0), Compiling):
                COMPILING.set()
                on_compile()
            for island in range(1, size):
                self._send(island, order)
            for island in range(1, size):
                self._answer(island)

    def send(self, orders: Sequence[Order]) -> None:
        """Give each island its order."""
        for island, order in enumerate(orders):
            self._send(island, order)

    def collect(self) -> list[Any]:
        """Wait for each island's answer to its oldest order."""
        return [self._answer(island) for island in range(len(self._workers))]

    def __exit__(self, *exception: object) -> None:
        deadline = time.perf_counter() + REST_SECONDS
        self._give_up = lambda: time.perf_counter() > deadline
        rested = []
        for island, worker in enumerate(self._workers):
            if self._rests(island):
                rested.append(worker)
            else:
                worker.dismiss()
        POOL.give_back(rested, keep=max(WARM_WORKERS, len(rested)))

    def _rests(self, island: int) -> bool:
        """Let a worker finish its orders, unheeded, and forget its island. Says whether it did."""
        try:
            self._send(island, Rest())
            while self._owed[island]:
                self._answer(island)
        except (IslandError, Abandoned):
            return False
        return True

    def _answer(self, island: int) -> Any:
        while isinstance(answer := self._receive(island), Compiling):
            pass
        return answer

    def _send(self, island: int, order: Order) -> None:
        self._owed[island] += 1
        with self._noticing_death(island):
            self._workers[island].orders.put(order)

    def _receive(self, island: int) -> Any:
        while True:
            try:
                with self._noticing_death(island):
                    message = self._workers[island].reports.get(POLL_SECONDS)
                break
            except Empty:
                if self._give_up():
                    raise Abandoned from None
        if isinstance(message, Failure):
            raise IslandError(f"Island {island + 1} failed with {message.cause}")
        if not isinstance(message, Compiling):
            self._owed[island] -= 1
        return message

    @contextmanager
    def _noticing_death(self, island: int) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            process = self._workers[island].process
            process.join(1)
            raise IslandError(
                f"The process of island {island + 1} died with exit code {process.exitcode}."
            ) from None

    @contextmanager
    def _turn_to_assemble(self, on_compile: Callable[[], None]) -> Iterator[None]:
        """Two runs that begin together must not both compile."""
        while not _ASSEMBLING.acquire(timeout=POLL_SECONDS):
            if COMPILING.is_set():
                on_compile()
            if self._give_up():
                raise Abandoned
        try:
            yield
        finally:
            COMPILING.clear()
            _ASSEMBLING.release()


def warm_up(size: int, order: Prepare) -> None:
    """Leave workers in the pool that are ready for a run. Any fault is left to that run."""
    with _ASSEMBLING, suppress(IslandError), Crew(logging.NullHandler(), lambda: False) as crew:
        crew.assemble(min(size, WARM_WORKERS), order, on_compile=lambda: None)
