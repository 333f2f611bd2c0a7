"""Replaces a worker that dies, hangs or raises, and restores its last state in the new one."""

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

# The supervisor gives up after MOST_LOSSES losses with no answer in between. Kills from outside
# count only once the losses have gone on for MOST_SECONDS_OF_LOSSES, so a run survives a burst.
MOST_LOSSES = 3
MOST_SECONDS_OF_LOSSES = 30


class Setup(NamedTuple):
    """What each worker of a group needs before it can be given requests."""

    backend: Backend
    warm_up: WarmUp
    problem: SetProblem
    log: logging.Handler
    clock: Stopwatch
    start_seconds: float  # how long a worker may take to start
    prepare_seconds: float  # how long it may be silent while it prepares an island


class SupervisedWorker:
    """Delivers one answer for each request, replacing the worker as often as necessary.

    The worker's messages go to the inbox as `(self, restarts, message)`. The group reads the inbox
    and passes them to `hear`. It tells a replaced worker's messages by their value of `restarts`.
    """

    def __init__(self, setup: Setup, inbox: "SimpleQueue[Any]") -> None:
        self.answers: deque[Any] = deque()
        self.restarts = 0
        self._setup = setup
        self._inbox = inbox
        self._owed: deque[Request] = deque()  # requests whose answers the host waits for
        self._catching_up: deque[Request] = deque()  # requests that only prepare a new worker
        self._cold = True  # whether the worker has yet to finish its warm-up
        self._start: StartIsland | None = None  # the request that would restore the island

        # The losses since the last answer.
        self._loss_times: list[float] = []
        self._own_faults = 0

        self._silence = 0.0  # seconds spent waiting since the last message
        self._longest_silence = 0.0
        self._connect()

    @property
    def idle(self) -> bool:
        return not (self._owed or self._catching_up)

    def warm_up(self, backwards: bool = False) -> None:
        """Have the worker load or compile its code, unless it has been asked to already."""
        if self._cold and not self._catching_up:
            self._catch_up(self._setup.warm_up._replace(backwards=backwards))

    def send(self, request: Request) -> None:
        """Send a request, or hold it until the worker is warm. It is kept until it is answered."""
        if isinstance(request, StartIsland | EvolveRequest):
            request = request._replace(seconds=self._setup.clock.seconds)
        self._owed.append(request)
        if not self._cold:
            self.connection.send(request)

    def hear(self, message: Any) -> None:
        """Take the answer to the oldest request, or a sign of life."""
        if not self._cold:  # The time for compiling says nothing about the time for a batch.
            self._longest_silence = max(self._longest_silence, self._silence)
        self._silence = 0.0
        if isinstance(message, Alive):
            return

        if self._catching_up:
            request = self._catching_up.popleft()
            if isinstance(request, WarmUp):
                self._restore()
            return

        request = self._owed.popleft()
        if isinstance(message, Report):
            message = self._with_snapshot(request, message)
        self.answers.append(message)
        self._loss_times.clear()
        self._own_faults = 0

    def wait(self, seconds: float) -> Failure | None:
        """Count seconds that the host has waited. Return a `Failure` if the worker now seems hung.

        No clock is read here, so suspending the computer does not make a worker count as hung.
        """
        if self.idle:
            return None
        self._silence += seconds
        if self._silence < self._patience():
            return None
        return Failure(f"gave no answer for {self._silence:.0f} s", own_fault=True)

    def restart(self, failure: Failure) -> bool:
        """End the worker and start another. Return False instead if too many have been lost."""
        self.connection.close()
        self._loss_times.append(time.monotonic())
        if failure.own_fault:
            self._own_faults += 1
        if self._has_lost_too_many():
            return False

        self.restarts += 1
        self._connect()
        self.warm_up()
        return True

    def _has_lost_too_many(self) -> bool:
        times = self._loss_times
        if times[-1] - times[0] > MOST_SECONDS_OF_LOSSES:
            return len(times) >= MOST_LOSSES
        return self._own_faults >= MOST_LOSSES

    def _connect(self) -> None:
        restarts = self.restarts

        def listener(message: Any) -> None:
            self._inbox.put((self, restarts, message))

        self.connection = self._setup.backend.connect(listener, self._setup.log)
        self._cold = True
        self._silence = 0.0
        self._catching_up.clear()

    def _catch_up(self, request: Request) -> None:
        self._catching_up.append(request)
        self.connection.send(request)

    def _restore(self) -> None:
        """Give a warm worker the problem, the island's last state and the unanswered requests."""
        self._cold = False
        self._catch_up(self._setup.problem)
        if self._start:
            self._catch_up(self._start._replace(seconds=self._setup.clock.seconds))
        for request in self._owed:
            self.connection.send(request)

    def _with_snapshot(self, request: Request, report: Report) -> Report:
        """The report with a snapshot: the worker's own, or the previous one plus this request."""
        start = request if isinstance(request, StartIsland) else self._start
        assert start is not None
        snapshot = report.snapshot
        if snapshot is None:
            snapshot = start.snapshot or Snapshot({})
            if isinstance(request, EvolveRequest):
                snapshot = Snapshot(snapshot.arrays, (*snapshot.requests, request))

        if report.drawn:  # Before that, a new worker would draw the population from the beginning.
            self._start = start._replace(snapshot=snapshot, drawing=math.inf, goes_on=False)
        return report._replace(snapshot=snapshot)

    def _patience(self) -> float:
        """The seconds of silence after which the worker counts as hung on its oldest request."""
        request = self._catching_up[0] if self._catching_up else self._owed[0]
        seconds = self._setup.backend.patience
        if not isinstance(request, EvolveRequest):
            seconds += self._setup.prepare_seconds
        if not isinstance(request, EvolveRequest | Call):
            seconds += self._setup.start_seconds
        # The worker may only be slow, so the patience doubles with each loss by its own fault.
        return float(max(seconds, 10 * self._longest_silence) * 2**self._own_faults)
