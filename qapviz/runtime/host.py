"""The host: a thread that sends the islands on legs, and obeys commands in between."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any

from qapviz.result import STOP_REASONS, Result
from qapviz.runtime.backend import Backend
from qapviz.runtime.checkpoints import Checkpoints
from qapviz.runtime.course import Course
from qapviz.runtime.crew import COMPILING_NOTICE, Abandoned, Crew, Employer
from qapviz.runtime.logs import RunLog
from qapviz.runtime.messages import Report
from qapviz.runtime.pool import POOL
from qapviz.runtime.post import IslandError
from qapviz.runtime.timing import LEG_SECONDS, Pacer, Stopwatch
from qapviz.settings import SPECS, Settings
from qapviz.text import count, number

# How long a run that should end waits for a leg, and for its first population.
GRACE_SECONDS, FIRST_GRACE_SECONDS = 0.5, 20


class State(StrEnum):
    STARTING = "starting"
    COMPILING = "compiling"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    FAILED = "failed"


class Host(Employer):
    """One run. Any thread may call its methods, and only `wait_for` waits for the islands."""

    noun = "Island"

    def __init__(
        self,
        course: Course,
        backend: Backend = POOL,
        checkpoint: Path | None = None,
        paused: bool = False,
        on_state: Callable[[], None] = lambda: None,
    ) -> None:
        self._on_state = on_state  # called when the state changes, or the run comes to rest
        self.state = State.STARTING
        self.error: str | None = None
        self.log: RunLog = RunLog()
        self._course, self._backend = course, backend
        self._clock, self._pacer = Stopwatch(course.ledger.earlier_seconds), Pacer()
        self._stop_reason: str | None = None
        self._stepping = False  # whether the leg under way counts towards the steps asked for

        # What the user has asked for. This lock guards it and all of the above.
        self._changed = threading.Condition()
        self._paused = paused
        self._steps = 0
        self._stop_asked_at = math.inf
        self._checkpoints = Checkpoints(checkpoint, self.result, self.log) if checkpoint else None
        threading.Thread(target=self._main, name="qapviz-host", daemon=True).start()

    @property
    def ended(self) -> bool:
        return self.state in (State.FINISHED, State.FAILED)

    @property
    def paused(self) -> bool:
        """Whether a pause has been asked for, even if the islands are still finishing a leg."""
        return self._paused

    @property
    def at_rest(self) -> bool:
        """Whether nothing more will happen without a command."""
        waiting = self._paused and not self._steps and self._stop_asked_at == math.inf
        return self.ended or (self.state is State.PAUSED and waiting)

    @property
    def trouble(self) -> str | None:
        """Why the run failed, or else why its last checkpoint did."""
        unsaved = self._checkpoints.error if self._checkpoints else None
        return self.error or (unsaved and f"No checkpoint: {unsaved}")

    def update(self, changes: Mapping[str, Any]) -> None:
        with self._changed:
            self._course.wanted = self._wanted.updated(changes)
            self._changed.notify_all()

    def pause(self, steps: int = 0) -> None:
        """Pause, after so many more iterations."""
        with self._changed:
            self._paused = True
            self._steps += steps
            self._changed.notify_all()

    def resume(self) -> None:
        with self._changed:
            self._paused, self._steps = False, 0
            if self.state is State.PAUSED:
                self.state = State.RUNNING
            self._changed.notify_all()

    def stop(self) -> None:
        with self._changed:
            self._stop_asked_at = min(self._stop_asked_at, time.perf_counter())
            self._changed.notify_all()

    def wait_for(self, condition: Callable[[], bool], timeout: float | None = None) -> bool:
        """Wait for a condition on the state, and say whether it holds."""
        with self._changed:
            return self._changed.wait_for(condition, timeout)

    def result(self) -> Result | None:
        """The run so far, once the islands have reported."""
        with self._changed:
            if not self._course.ledger.begun:
                return None
            return self._course.result(self._clock.seconds, self._stop_reason)

    def seconds(self) -> float:
        return self._clock.seconds

    def gives_up(self) -> bool:
        since_stop = time.perf_counter() - self._stop_asked_at
        if self._course.ledger.begun:
            return max(since_stop, -self._seconds_left()) > GRACE_SECONDS
        # There is no result yet, so wait for one, unless that means sitting out a compilation.
        compiling = self.state is State.COMPILING
        return since_stop > (GRACE_SECONDS if compiling else FIRST_GRACE_SECONDS)

    def on_compile(self) -> None:
        with self._changed:
            if self.state is not State.COMPILING:
                self.log.say(COMPILING_NOTICE)
                self._enter(State.COMPILING)

    def on_loss(self, index: int, cause: str, replaced: bool) -> None:
        with self._changed:
            self._course.ledger.enter_loss(index, self.seconds(), cause)
        sequel = " A new worker goes on from its last state." * replaced
        self.log.say(f"Island {index + 1} {cause.rstrip('.')}.{sequel}", logging.WARNING)

    @property
    def _wanted(self) -> Settings:
        return self._course.wanted

    def _main(self) -> None:
        reason: str | None
        try:
            with Crew(self._backend, self) as crew:
                try:
                    reason = self._search(crew)
                except Abandoned:
                    reason = self._interruption()
                with self._changed:
                    self._clock.hold()
        except Exception as error:
            reason = "failed"
            self.error = str(error) if isinstance(error, IslandError) else repr(error)
            self.log.say(self.error, logging.ERROR)
        assert reason is not None
        self.log.say(f"The run ended because {STOP_REASONS[reason]}.")
        with self._changed:
            self._clock.hold()
            self._stop_reason = reason
        if self._checkpoints:
            self._checkpoints.close()
        with self._changed:
            self._enter(State.FAILED if self.error else State.FINISHED)

    def _search(self, crew: Crew) -> str:
        course, settings = self._course, self._wanted
        self.log.say(f"Starting {count(settings.islands, 'island')} with seed {settings.seed}.")
        work = settings.population_size * course.problem.flow.size
        crew.assemble(settings.islands, course.preparation(), course.matrices, work)
        if not course.ledger.begun:  # To bring islands back is not yet to search.
            self._clock.run()
        crew.send(course.beginnings(self.seconds()))
        cores = self._backend.cores
        while True:
            reports = crew.collect()
            with self._changed:
                self._absorb(reports, cores)
                if reason := course.stop_reason():
                    return reason
                if not course.under_way:
                    if reason := self._await_turn():
                        return reason
                    self._send_legs(crew)
                while self._may_run_ahead():
                    self._send_legs(crew)

    def _absorb(self, reports: list[Report], cores: int) -> None:
        before = self._course.ledger.iteration
        for event in self._course.absorb(reports):
            if event.setting:
                self.log.say(
                    f"{SPECS[event.setting].label} is {number(event.value or 0)} "
                    f"from iteration {number(event.iteration)}."
                )
        done = self._course.ledger.iteration - before
        work = [report.work for report in reports]
        self._pacer.finished(done, max(*work, sum(work) / cores), self._clock.seconds)
        if self._stepping:
            self._steps = max(0, self._steps - done)

    def _send_legs(self, crew: Crew) -> None:
        course, seconds = self._course, self._clock.seconds
        self._stepping = bool(self._steps)
        self._pacer.started(seconds)
        length = self._pacer.length(
            None if self._steps else self._wanted.pace, self._seconds_left()
        )
        crew.send(course.plan(min(length, self._steps or length), seconds, self._stepping))

    def _may_run_ahead(self) -> bool:
        """At full speed the islands get several legs at once, so that none waits for another."""
        under_way = self._course.under_way
        return (
            under_way < self._backend.legs_ahead
            and not (self._paused or self._interruption() or self._stepping or self._wanted.pace)
            and self._seconds_left() > under_way * LEG_SECONDS
            and self._course.can_plan
        )

    def _await_turn(self) -> str | None:
        """Wait out pauses and the pace. Returns a reason if the run should end instead."""
        while not (reason := self._interruption()):
            if self._paused and not self._steps:
                self._clock.hold()
                self._enter(State.PAUSED)
                self._changed.wait()
                continue
            self._clock.run()
            self._enter(State.PAUSED if self._paused else State.RUNNING)
            early = self._pacer.due(self._wanted.pace) - self._clock.seconds
            if self._steps or early <= 0:
                break
            self._changed.wait(min(early, self._seconds_left()))
        return reason

    def _seconds_left(self) -> float:
        return (self._wanted.time_limit or math.inf) - self._clock.seconds

    def _interruption(self) -> str | None:
        if self._stop_asked_at < math.inf:
            return "stopped"
        return "time_limit" if self._seconds_left() <= 0 else None

    def _enter(self, state: State) -> None:
        if state is not self.state or self.at_rest:
            self.state = state
            self._changed.notify_all()
            self._on_state()
