"""A worker: carries out the host's requests, wherever it runs."""

import logging
import os
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from qapviz.model import number
from qapviz.model.events import CONVERGENCE, HALTED, Event, Gain, Sample
from qapviz.model.island_state import EvolveRequest, Snapshot
from qapviz.model.operators import OperatorError
from qapviz.parallel.clock import TICK_SECONDS, Stopwatch, work_clock
from qapviz.parallel.logs import LOGGER, PRINTED
from qapviz.parallel.messages import (
    Call,
    Clear,
    Failure,
    Proof,
    Prove,
    Ready,
    Report,
    Request,
    SetProblem,
    StartIsland,
    WarmUp,
)
from qapviz.search.exact import BranchAndBound
from qapviz.search.island import Island, Observations, warm_up

PROOF_SLICES = 1_500  # a few seconds
PRINTS_A_SECOND = 20
QUIET_SECONDS = 0.5  # between two log lines on second chances, which can come by the thousand
# Snapshots come no oftener and no faster than this, so that they cost the search next to nothing.
SNAPSHOT_SECONDS = 0.04
SNAPSHOT_BYTES_A_SECOND = 2e6


class Worker:
    """Holds one island at a time. It calls `alive` now and then while a request takes long."""

    def __init__(self, log: logging.Handler, alive: Callable[[], None]) -> None:
        self._log = logging.Logger(LOGGER.name, logging.INFO)
        self._log.addHandler(log)
        self._tell_alive = alive
        self._problem: Any = None
        self._island: Island | None = None
        self._clock = Stopwatch()  # the run's, as far as the requests tell it
        self._quiet_until = self._snapshot_due = self._alive_due = 0.0
        self._prints = 0, 0  # the second on that clock, and the lines printed in it

    def answer(self, request: Request) -> Any:
        """Like `carry_out`, but an exception becomes a `Failure`."""
        try:
            return self.carry_out(request)
        except OperatorError as error:
            return Failure.of(error)._replace(fatal=error)
        except Exception as error:
            self._log.exception("A worker failed.")
            return Failure.of(error)

    def carry_out(self, request: Request) -> Any:
        self._alive_due = time.perf_counter() + TICK_SECONDS
        match request:
            case WarmUp(methods, kinds, backwards):
                for method, kind in list(product(methods, kinds))[:: -1 if backwards else 1]:
                    warm_up(method, *kind, backwards)
            case SetProblem(problem):
                self._problem = problem
            case StartIsland():
                return self._start(request)
            case EvolveRequest():
                return self._evolve(request)
            case Prove(seconds):
                return self._prove(time.perf_counter() + seconds)
            case Call(function, argument):
                return function(self._problem, argument, self._alive, self._log.handle)
            case Clear():
                self._problem = self._island = None
        return Ready()

    def _alive(self) -> None:
        if (now := time.perf_counter()) > self._alive_due:
            self._alive_due = now + TICK_SECONDS
            self._clock.tick()
            self._tell_alive()

    def _start(self, request: StartIsland) -> Report:
        self._clock = Stopwatch()
        self._clock.run(request.seconds)
        self._quiet_until = self._snapshot_due = 0.0
        self._prints = 0, 0
        island = self._island
        snapshot = request.snapshot
        if not (island and request.goes_on):
            index, settings, _, models, gene_map = request[:5]
            say = partial(self._printed, index)
            island = Island(index, self._problem, settings, models, gene_map, self._alive, say)
            self._island = island
            self._log.info("Island %d began in process %d.", index + 1, os.getpid())
        if snapshot:
            island.restore(snapshot, request.initial)
        else:
            island.draw(lambda: self._clock.seconds > request.seconds + request.drawing)
        observed = () if snapshot else island.start(request.initial)  # or the host has heard it all
        return self._report(island, iter(observed))

    def _evolve(self, request: EvolveRequest) -> Report:
        island = self._island
        assert island is not None
        self._clock.run(at_least=request.seconds)
        now = work_clock(other_thread=bool(island.own_operators))
        began = now()
        traced = request.traced and not island.halted
        report = self._report(island, island.evolve(request))
        trace = island.method.trace() if traced else None
        return report._replace(trace=trace, work=now() - began)

    def _prove(self, deadline: float) -> Proof:
        def goes_on() -> bool:
            self._alive()
            return time.perf_counter() < deadline

        search = BranchAndBound(self._problem)
        search.finish(goes_on, PROOF_SLICES)
        return Proof(search.best if search.done else None)

    def _report(self, island: Island, observed: Observations) -> Report:
        samples: list[Sample] = []
        events: list[Gain | Event] = []
        for item in observed:
            item = item._replace(seconds=self._clock.seconds)
            if isinstance(item, Sample):
                samples.append(item)
            else:
                events.append(item)
            if isinstance(item, Event):
                self._tell(item)
        self._clock.hold()
        latest = island.sample()._replace(seconds=self._clock.seconds)
        drawn = island.method.drawn
        standing = island.method.best, island.convergences, island.halted, island.members()
        snapshot = self._snapshot(island) if drawn else None
        return Report(samples, events, latest, *standing, snapshot, island.method.best_dyes, drawn)

    def _snapshot(self, island: Island) -> Snapshot | None:
        now = time.perf_counter()
        first = not self._snapshot_due
        if now < self._snapshot_due:
            return None
        size = sum(array.nbytes for array in island.method.state.values())
        self._snapshot_due = now + max(SNAPSHOT_SECONDS, min(size / SNAPSHOT_BYTES_A_SECOND, 10))
        return None if first and size > SNAPSHOT_BYTES_A_SECOND else Snapshot(island.state)

    def _printed(self, island: int, line: str) -> None:
        """A function is called thousands of times a second, so not all of its lines are kept."""
        second = int(self._clock.seconds)
        lines = self._prints[1] + 1 if second == self._prints[0] else 1
        self._prints = second, lines
        if lines <= PRINTS_A_SECOND:
            self._log.info("Island %d printed: %.1000s", island + 1, line, extra={PRINTED: True})
        elif lines == PRINTS_A_SECOND + 1:
            self._log.info(
                "Island %d printed more in that second.", island + 1, extra={PRINTED: True}
            )

    def _tell(self, event: Event) -> None:
        now = time.perf_counter()
        if event.kind == HALTED or now >= self._quiet_until:
            self._quiet_until = now + QUIET_SECONDS
            self._log.info(
                "Island %d converged at iteration %s, as %s, and %s.",
                (event.island or 0) + 1,
                number(event.iteration),
                CONVERGENCE[str(event.cause)],
                "halts" if event.kind == HALTED else "takes a second chance",
            )
