"""A place in a crew, which one worker after another may fill."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from qapviz.islands import Leg, Snapshot
from qapviz.runtime.backend import Backend
from qapviz.runtime.messages import Begin, Failure, Job, Order, Prepare, Report, Stock

# A post is given up after so many losses without progress, if they were the workers' own fault
# or have gone on for so long. A burst of kills from outside is sat out.
MOST_LOSSES, MOST_SECONDS_OF_LOSSES = 3, 30


class IslandError(RuntimeError):
    """Worker after worker failed at the same task."""


class Terms(NamedTuple):
    """What all posts of a crew share."""

    backend: Backend
    prepare: Prepare
    stock: Stock
    log: logging.Handler
    clock: Callable[[], float]
    deliver: Callable[["Post", int, Any], None]  # a worker's message, for `hear`
    start_seconds: float  # that a worker may take to start, or to draw a population


class Post:
    """Gives one answer for each order. It keeps what a new worker needs to carry on."""

    def __init__(self, terms: Terms) -> None:
        self.answers: deque[Any] = deque()
        self.hirings = 0
        self._terms = terms
        self._owed: deque[Order] = deque()  # orders that the crew waits to have answered
        self._briefing: deque[Order] = deque()  # those that only bring a worker up to date
        self._begin: Begin | None = None
        self._losses: list[tuple[float, bool]] = []  # since the last answer
        self._silence = self._longest_silence = 0.0
        self._hire()

    @property
    def idle(self) -> bool:
        return not (self._owed or self._briefing)

    def prepare(self) -> None:
        if self._preparing and not self._briefing:
            self._brief(self._terms.prepare)

    def send(self, order: Order) -> None:
        self._owed.append(order)
        if not self._preparing:
            self.link.send(order)

    def hear(self, answer: Any) -> None:
        """Take the answer to the oldest order. Only those that the crew waits for are passed on."""
        if not self._preparing:  # Compiling says nothing of how long a leg may take.
            self._longest_silence = max(self._longest_silence, self._silence)
        self._silence = 0.0
        if not self._briefing:
            order = self._owed.popleft()
            self.answers.append(
                self._noted(order, answer) if isinstance(answer, Report) else answer
            )
            self._losses.clear()
        elif isinstance(self._briefing.popleft(), Prepare):
            self._catch_up()

    def excuse(self) -> None:
        """The worker has shown a sign of life."""
        self._silence = 0.0

    def wait(self, seconds: float) -> Failure | None:
        """Count time spent waiting. Only that counts, so a suspended computer loses no worker."""
        if self.idle:
            return None
        self._silence += seconds
        if self._silence < self._patience():
            return None
        return Failure(f"gave no answer for {self._silence:.0f} s", own_fault=True)

    def replace(self, failure: Failure) -> bool:
        """Dismiss the worker and hire another, unless too many have been lost. Says which."""
        self.link.dismiss()
        now = time.monotonic()
        self._losses.append((now, failure.own_fault))
        lasting = now - self._losses[0][0] > MOST_SECONDS_OF_LOSSES
        if sum(own or lasting for _, own in self._losses) >= MOST_LOSSES:
            return False
        self._hire()
        self.prepare()
        return True

    def _hire(self) -> None:
        terms = self._terms
        self.hirings += 1
        self.link = terms.backend.hire(partial(terms.deliver, self, self.hirings), terms.log)
        self._preparing, self._silence = True, 0.0
        self._briefing.clear()

    def _brief(self, order: Order) -> None:
        self._briefing.append(order)
        self.link.send(order)

    def _catch_up(self) -> None:
        """Bring a prepared worker to where the last one gave its last answer."""
        self._preparing = False
        self._brief(self._terms.stock)
        if self._begin:
            self._brief(self._begin._replace(seconds=self._terms.clock()))
        for order in self._owed:
            self.link.send(order._replace(seconds=None) if isinstance(order, Leg) else order)

    def _noted(self, order: Order, report: Report) -> Report:
        """The report with a snapshot, even if the worker has sent none."""
        begin = order if isinstance(order, Begin) else self._begin
        assert begin is not None
        arrays, legs = begin.snapshot or Snapshot({})
        snapshot = Snapshot(arrays, (*legs, order) if isinstance(order, Leg) else legs)
        self._begin = begin._replace(snapshot=report.snapshot or snapshot)
        return report._replace(snapshot=self._begin.snapshot)

    def _patience(self) -> float:
        order = (self._briefing or self._owed)[0]
        if isinstance(order, Job):
            return math.inf  # A whole run may take any time.
        least = self._terms.backend.patience
        if not isinstance(order, Leg):
            least += self._terms.start_seconds
        faults = sum(own for _, own in self._losses)
        return float(max(least, 10 * self._longest_silence) * 2**faults)
