"""The worker, which carries out the host's requests in the same way on every back end."""

import logging
import os
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import Any

from qapviz.model import number
from qapviz.model.album import Portrait, is_portrayed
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
from qapviz.search.island import Island, warm_up

PROOF_SLICES = 1_500  # the most work for a proof, which comes to a few seconds
PRINTS_A_SECOND = 20
QUIET_SECONDS = 0.5  # between two log lines on second chances, which can come by the thousand

# Snapshots are limited in frequency and in bandwidth, so that they hardly slow the search.
SNAPSHOT_SECONDS = 0.04
SNAPSHOT_BYTES_A_SECOND = 2e6
MOST_SNAPSHOT_SECONDS = 10  # between two snapshots, however large they are


class Worker:
    """Holds one island at a time. During a long request, it calls `alive` regularly."""

    def __init__(self, log: logging.Handler, alive: Callable[[], None]) -> None:
        self._log = logging.Logger(LOGGER.name, logging.INFO)
        self._log.addHandler(log)
        self._tell_alive = alive
        self._problem: Any = None
        self._island: Island | None = None
        self._alive_due = 0.0
        self._reset_clocks()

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
        """Do what the request asks, and return the answer."""
        self._alive_due = time.perf_counter() + TICK_SECONDS
        match request:
            case WarmUp():
                _warm_up_all(request)
            case SetProblem(problem):
                self._problem = problem
            case StartIsland():
                return self._start(request)
            case EvolveRequest():
                return self._evolve(request)
            case Prove():
                return self._prove(request)
            case Call(function, argument):
                return function(self._problem, argument, self._alive, self._log.handle)
            case Clear():
                self._problem = None
                self._island = None
        return Ready()

    def _reset_clocks(self) -> None:
        self._clock = Stopwatch()  # follows the run's clock, as far as the requests tell it
        self._snapshot_due: float | None = None  # None until the first one has been due
        self._quiet_until = 0.0
        self._print_second = 0  # the second of the run in which a line was last printed
        self._prints = 0  # the lines printed in that second

    def _alive(self) -> None:
        now = time.perf_counter()
        if now > self._alive_due:
            self._alive_due = now + TICK_SECONDS
            self._clock.tick()
            self._tell_alive()

    def _start(self, request: StartIsland) -> Report:
        self._reset_clocks()
        self._clock.run(request.seconds)
        if self._island is None or not request.goes_on:
            self._island = self._new_island(request)
        island = self._island

        if request.snapshot:
            island.restore(request.snapshot, request.initial)
            return self._report(island, [])  # The host knows the island's past already.
        deadline = request.seconds + request.drawing
        island.draw(out_of_time=lambda: self._clock.seconds > deadline)
        return self._report(island, island.start(request.initial))

    def _new_island(self, request: StartIsland) -> Island:
        island = Island(
            request.island,
            self._problem,
            request.settings,
            request.models,
            request.gene_map,
            alive=self._alive,
            say=partial(self._log_printed, request.island),
        )
        self._log.info("Island %d began in process %d.", request.island + 1, os.getpid())
        return island

    def _evolve(self, request: EvolveRequest) -> Report:
        island = self._island
        assert island is not None
        self._clock.run(at_least=request.seconds)
        traced = request.traced and not island.halted

        now = work_clock(other_thread=island.own_operators)
        began = now()
        report = self._report(island, island.evolve(request))
        trace = island.method.trace() if traced else None
        return report._replace(trace=trace, work=now() - began)

    def _prove(self, request: Prove) -> Proof:
        deadline = time.perf_counter() + request.seconds

        def goes_on() -> bool:
            self._alive()
            return time.perf_counter() < deadline

        search = BranchAndBound(self._problem, today=request.today)
        search.finish(goes_on, PROOF_SLICES)
        return Proof(search.best if search.done else None)

    def _report(self, island: Island, observations: Iterable[Sample | Gain | Event]) -> Report:
        """Collect the observations, each with its time, and add the island's state afterwards.

        The observations come from a generator, so the island does its work during this loop.
        """
        samples: list[Sample] = []
        events: list[Gain | Event] = []
        portraits: list[Portrait] = []
        for observation in observations:
            timed = observation._replace(seconds=self._clock.seconds)
            if isinstance(timed, Sample):
                samples.append(timed)
                if is_portrayed(timed.iteration) or island.halted:
                    portraits.append(Portrait(timed.iteration, island.index, island.members()))
            else:
                events.append(timed)
            if isinstance(timed, Event):
                self._log_convergence(timed)
        self._clock.hold()

        drawn = island.method.drawn
        return Report(
            samples,
            events,
            portraits,
            latest=island.sample()._replace(seconds=self._clock.seconds),
            emigrants=island.emigrants(),
            convergences=island.convergences,
            halted=island.halted,
            members=island.members(),
            snapshot=self._snapshot(island) if drawn else None,
            drawn=drawn,
        )

    def _snapshot(self, island: Island) -> Snapshot | None:
        """The island's arrays, if it is time to send them."""
        now = time.perf_counter()
        if self._snapshot_due is not None and now < self._snapshot_due:
            return None
        is_first = self._snapshot_due is None
        size = sum(array.nbytes for array in island.method.state.values())
        interval = min(size / SNAPSHOT_BYTES_A_SECOND, MOST_SNAPSHOT_SECONDS)
        self._snapshot_due = now + max(SNAPSHOT_SECONDS, interval)

        # A large first state is not sent, as it follows from the request that started the island.
        if is_first and size > SNAPSHOT_BYTES_A_SECOND:
            return None
        return Snapshot(island.state)

    def _log_printed(self, island: int, line: str) -> None:
        """Log a line that a user's function has printed, up to `PRINTS_A_SECOND` a second."""
        second = int(self._clock.seconds)
        if second != self._print_second:
            self._print_second = second
            self._prints = 0
        self._prints += 1

        mark = {PRINTED: True}
        if self._prints <= PRINTS_A_SECOND:
            self._log.info("Island %d printed: %.1000s", island + 1, line, extra=mark)
        elif self._prints == PRINTS_A_SECOND + 1:
            self._log.info("Island %d printed more in that second.", island + 1, extra=mark)

    def _log_convergence(self, event: Event) -> None:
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


def _warm_up_all(request: WarmUp) -> None:
    combinations = list(product(request.methods, request.kinds))
    if request.backwards:
        combinations.reverse()
    for method, (number_type, traits) in combinations:
        warm_up(method, number_type, traits, request.backwards)
