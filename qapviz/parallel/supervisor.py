"""A worker that is started again, from its last state, if it dies, hangs or raises."""

import logging
import math
import time
from collections import deque
from queue import SimpleQueue
from typing import Any, NamedTuple

from qapviz.model.island_state import EvolveRequest, Snapshot
from qapviz.parallel.backend import Backend
from qapviz.parallel.clock import Stopwatch
from qapviz.parallel.messages import (
    Alive,
    Call,
    Failure,
    Report,
    Request,
    SetProblem,
    StartIsland,
    WarmUp,
)

# It is given up after so many losses without progress, if they were the workers' own fault or have
# gone on for so long. A burst of kills from outside is sat out.
MOST_LOSSES = 3
MOST_SECONDS_OF_LOSSES = 30


class Setup(NamedTuple):
    """What each worker of a group needs before it can be given requests."""

    backend: Backend
    warm_up: WarmUp
    problem: SetProblem
    log: logging.Handler
    clock: Stopwatch
    start_seconds: float  # that a worker may take to start
    prepare_seconds: float  # that it may take to prepare an island, without a sign of life


class SupervisedWorker:
    """Gives one answer for each request, however many workers that takes.

    Messages go to the inbox, with the worker and its `restarts` then, and come back to `hear`.
    """

    def __init__(self, setup: Setup, inbox: "SimpleQueue[Any]") -> None:
        self.answers: deque[Any] = deque()
        self.restarts = 0
        self._setup = setup
        self._inbox = inbox
        self._owed: deque[Request] = deque()  # requests whose answers the host waits for
        self._catching_up: deque[Request] = deque()  # those that only bring a worker up to date
        self._start: StartIsland | None = None  # what would bring the island back
        self._losses: list[tuple[float, bool]] = []  # since the last answer
        self._silence = self._longest_silence = 0.0
        self._connect()

    @property
    def idle(self) -> bool:
        return not (self._owed or self._catching_up)

    def warm_up(self, backwards: bool = False) -> None:
        if self._cold and not self._catching_up:
            self._catch_up(self._setup.warm_up._replace(backwards=backwards))

    def send(self, request: Request) -> None:
        if isinstance(request, StartIsland | EvolveRequest):
            request = request._replace(seconds=self._setup.clock.seconds)
        self._owed.append(request)
        if not self._cold:
            self.connection.send(request)

    def hear(self, message: Any) -> None:
        """Take the answer to the oldest request, or a sign of life."""
        if not self._cold:  # Compiling says nothing of how long a batch may take.
            self._longest_silence = max(self._longest_silence, self._silence)
        self._silence = 0.0
        if isinstance(message, Alive):
            return
        if not self._catching_up:
            request = self._owed.popleft()
            is_report = isinstance(message, Report)
            self.answers.append(self._with_snapshot(request, message) if is_report else message)
            self._losses.clear()
        elif isinstance(self._catching_up.popleft(), WarmUp):
            self._restore()

    def wait(self, seconds: float) -> Failure | None:
        """Count time spent waiting. Only that counts, so a suspended computer loses no worker."""
        if self.idle:
            return None
        self._silence += seconds
        if self._silence < self._patience():
            return None
        return Failure(f"gave no answer for {self._silence:.0f} s", own_fault=True)

    def restart(self, failure: Failure) -> bool:
        """End the worker and start another, unless too many have been lost. Says which."""
        self.connection.close()
        now = time.monotonic()
        self._losses.append((now, failure.own_fault))
        lasting = now - self._losses[0][0] > MOST_SECONDS_OF_LOSSES
        if sum(own or lasting for _, own in self._losses) >= MOST_LOSSES:
            return False
        self.restarts += 1
        self._connect()
        self.warm_up()
        return True

    def _connect(self) -> None:
        sender = self, self.restarts
        self.connection = self._setup.backend.connect(
            lambda message: self._inbox.put((*sender, message)), self._setup.log
        )
        self._cold = True
        self._silence = 0.0
        self._catching_up.clear()

    def _catch_up(self, request: Request) -> None:
        self._catching_up.append(request)
        self.connection.send(request)

    def _restore(self) -> None:
        """Bring a warm worker to where the last one gave its last answer."""
        self._cold = False
        self._catch_up(self._setup.problem)
        if self._start:
            self._catch_up(self._start._replace(seconds=self._setup.clock.seconds))
        for request in self._owed:
            self.connection.send(request)

    def _with_snapshot(self, request: Request, report: Report) -> Report:
        """The report with a snapshot, even if the worker has sent none."""
        start = request if isinstance(request, StartIsland) else self._start
        assert start is not None
        arrays, since = start.snapshot or Snapshot({})
        if isinstance(request, EvolveRequest):
            since = (*since, request)
        snapshot = report.snapshot or Snapshot(arrays, since)
        if report.drawn:  # Until then, a new worker begins again.
            self._start = start._replace(snapshot=snapshot, drawing=math.inf, goes_on=False)
        return report._replace(snapshot=snapshot)

    def _patience(self) -> float:
        request = (self._catching_up or self._owed)[0]
        least = self._setup.backend.patience
        if not isinstance(request, EvolveRequest):
            least += self._setup.prepare_seconds
        if not isinstance(request, EvolveRequest | Call):
            least += self._setup.start_seconds
        faults = sum(own for _, own in self._losses)
        return float(max(least, 10 * self._longest_silence) * 2**faults)
