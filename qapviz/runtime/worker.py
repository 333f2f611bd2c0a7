"""A worker: carries out the host's orders, wherever it runs."""

import logging
import os
import time
from typing import Any

from qapviz.events import HALTED, Event, Gain, Sample
from qapviz.islands import Leg, Snapshot
from qapviz.runtime.messages import Begin, Failure, Job, Order, Prepare, Ready, Report, Rest, Stock
from qapviz.search.island import Island, News, rehearse
from qapviz.text import number

QUIET_SECONDS = 0.5  # between two log lines on second chances, which can come by the thousand
# Snapshots come no oftener and no faster than this, so that they cost the search next to nothing.
SNAPSHOT_SECONDS, SNAPSHOT_BYTES_A_SECOND = 0.04, 2e6


class Worker:
    """Holds one island at a time."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._stock: Any = None
        self._island: Island | None = None
        self._zero = 0.0  # when the run's clock would have shown 0
        self._quiet_until = self._snapshot_due = 0.0

    def answer(self, order: Order) -> Any:
        """Like `obey`, but an exception becomes a `Failure`."""
        try:
            return self.obey(order)
        except Exception as error:
            self._log.exception("A worker failed.")
            return Failure.of(error)

    def obey(self, order: Order) -> Any:
        match order:
            case Prepare(forms, methods):
                for method in methods:
                    for form in forms:
                        rehearse(form, method)
            case Stock(content):
                self._stock = content
            case Begin():
                return self._begin(order)
            case Leg():
                return self._travel(order)
            case Job(function, argument):
                return function(self._stock, argument)
            case Rest():
                self._stock = self._island = None
        return Ready()

    def _begin(self, order: Begin) -> Report:
        self._zero = time.perf_counter() - order.seconds
        self._quiet_until = self._snapshot_due = 0.0
        form = self._stock.form()
        island = self._island = Island(order.island, form, order.settings, order.models)
        news = list(island.opening(order.initial))
        if snapshot := order.snapshot:
            if snapshot.arrays:
                island.state = snapshot.arrays
            for leg in snapshot.legs:
                list(island.travel(leg))
            news = []  # The host has heard it all.
        self._log.info("Island %d began in process %d.", order.island + 1, os.getpid())
        return self._report(island, iter(news))

    def _travel(self, leg: Leg) -> Report:
        island = self._island
        assert island is not None
        if leg.seconds is not None:
            self._zero = time.perf_counter() - leg.seconds
        began, watched = time.thread_time(), leg.watched and not island.halted
        report = self._report(island, island.travel(leg))
        brood = island.method.brood() if watched else None
        return report._replace(brood=brood, work=time.thread_time() - began)

    def _report(self, island: Island, news: News) -> Report:
        samples: list[Sample] = []
        events: list[Gain | Event] = []
        for item in news:
            item = item._replace(seconds=time.perf_counter() - self._zero)
            if isinstance(item, Sample):
                samples.append(item)
            else:
                events.append(item)
            if isinstance(item, Event):
                self._tell(item)
        latest = island.sample()._replace(seconds=time.perf_counter() - self._zero)
        standing = island.method.best, island.convergences, island.halted, island.members()
        return Report(samples, events, latest, *standing, self._snapshot(island))

    def _snapshot(self, island: Island) -> Snapshot | None:
        now, first = time.perf_counter(), not self._snapshot_due
        if now < self._snapshot_due:
            return None
        size = sum(array.nbytes for array in island.method.state.values())
        self._snapshot_due = now + max(SNAPSHOT_SECONDS, min(size / SNAPSHOT_BYTES_A_SECOND, 10))
        return None if first and size > SNAPSHOT_BYTES_A_SECOND else Snapshot(island.state)

    def _tell(self, event: Event) -> None:
        now = time.perf_counter()
        if event.kind == HALTED or now >= self._quiet_until:
            self._quiet_until = now + QUIET_SECONDS
            self._log.info(
                "Island %d converged at iteration %s, and %s.",
                (event.island or 0) + 1,
                number(event.iteration),
                "halts" if event.kind == HALTED else "takes a second chance",
            )
