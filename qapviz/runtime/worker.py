"""What runs in an island's process: take an order, carry it out, answer."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from numba.core import event as numba_event
from numba.core.registry import cpu_target

from qapviz.events import HALTED, SECOND_CHANCE, Event, Sample
from qapviz.runtime.logs import LOGGER, LogBridge
from qapviz.runtime.messages import (
    Begin,
    Compiling,
    Failure,
    Leg,
    Order,
    Prepare,
    Ready,
    Report,
)
from qapviz.runtime.queues import Queue
from qapviz.search.island import Island, rehearse
from qapviz.text import number

QUIET_SECONDS = 0.5  # between two log lines on second chances, which can come by the thousand


def serve(orders: Queue, reports: Queue, logs: Queue, lifeline: Queue) -> None:
    """Answer orders until the host goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the host decides what an interrupt means
    threading.Thread(target=_exit_with_host, args=(lifeline,), daemon=True).start()
    LOGGER.addHandler(LogBridge(logs))
    LOGGER.setLevel(logging.INFO)
    numba_event.register("numba:compile", _Announcer(reports))
    _wake_numba()
    worker = Worker()
    with suppress(EOFError, OSError):
        while True:
            order = orders.get()
            try:
                answer: Any = worker.obey(order)
            except Exception as error:
                LOGGER.exception("An island failed.")
                answer = Failure(f"{type(error).__name__}: {error}")
            reports.put(answer)


class Worker:
    """Holds one island at a time."""

    def __init__(self) -> None:
        self._island: Island | None = None
        self._zero = 0.0  # when the run's clock would have shown 0
        self._quiet_until = 0.0

    def obey(self, order: Order) -> Report | Ready:
        match order:
            case Prepare(forms, method):
                for form in forms:
                    rehearse(form, method)
            case Begin(index, matrices, settings, initial):
                self._zero = time.perf_counter()
                island = self._island = Island(index, matrices.form(), settings)
                if initial is not None:
                    island.receive(initial)
                self._quiet_until = 0.0
                LOGGER.info("Island %d began in process %d.", index + 1, os.getpid())
                return self._report(island, island.opening())
            case Leg(until, mutation_rate, migrant, seconds):
                assert self._island is not None
                if seconds is not None:
                    self._zero = time.perf_counter() - seconds
                if migrant is not None:
                    self._island.receive(migrant)
                news = self._island.advance(until, mutation_rate)
                return self._report(self._island, news)
        self._island = None
        return Ready()

    def _report(self, island: Island, news: Iterator[Sample | Event]) -> Report:
        samples, events = [], []
        for item in news:
            seconds = time.perf_counter() - self._zero
            if isinstance(item, Sample):
                samples.append(item._replace(seconds=seconds))
            else:
                events.append(item._replace(seconds=seconds))
                self._log(island, item)
        latest = island.sample()._replace(seconds=time.perf_counter() - self._zero)
        return Report(
            samples, events, latest, island.method.best, island.convergences, island.halted
        )

    def _log(self, island: Island, event: Event) -> None:
        now = time.perf_counter()
        if event.kind == HALTED or (event.kind == SECOND_CHANCE and now >= self._quiet_until):
            self._quiet_until = now + QUIET_SECONDS
            LOGGER.info(
                "Island %d converged at iteration %s, and %s.",
                island.index + 1,
                number(event.iteration),
                "halts" if event.kind == HALTED else "takes a second chance",
            )


class _Announcer(numba_event.Listener):
    """Tells the host when numba compiles, which it does only if its cache lacks the code."""

    def __init__(self, reports: Queue) -> None:
        self._reports = reports

    def on_start(self, event: object) -> None:
        self._reports.put(Compiling())

    def on_end(self, event: object) -> None:
        pass


def _wake_numba() -> None:
    """Do the slow part of numba's start now, in all workers at once, not each in its turn."""
    # Numba would load SciPy's linear algebra, a quarter of the start-up, only to see if it exists.
    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    cpu_target.target_context.refresh()


def _exit_with_host(lifeline: Queue) -> None:
    """Nothing is ever put on the lifeline. It closes when the host does, even in mid-leg."""
    with suppress(EOFError, OSError):
        lifeline.get()
    os._exit(0)
