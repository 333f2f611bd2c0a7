"""The host: the one run loop. It sends the islands their batches, and obeys commands in between."""

import logging
import math
import time
from collections.abc import Callable, Collection, Mapping
from typing import Any

from qapviz.io.run_file import RunFile
from qapviz.islands.checkpoints import Checkpoints
from qapviz.islands.model import Foreseen, IslandModel
from qapviz.islands.pacing import BATCH_SECONDS, Pacer
from qapviz.model import SETTINGS, RunRecord, Settings, count, number
from qapviz.model.events import ISLAND_LOST, Event
from qapviz.model.island_state import EvolveRequest
from qapviz.model.operators import Operator
from qapviz.model.run_record import STOP_REASONS
from qapviz.parallel.backend import Backend
from qapviz.parallel.clock import TICK_SECONDS, Stopwatch
from qapviz.parallel.group import Loss
from qapviz.parallel.job import Abandoned, Job, State
from qapviz.parallel.local import LOCAL
from qapviz.parallel.messages import LookAhead, Prove, Report
from qapviz.parallel.supervisor import SupervisedWorker

# How long a run that should end waits for a batch, and for its first populations.
GRACE_SECONDS = 0.5
FIRST_GRACE_SECONDS = 20
DRAWING_SECONDS = 0.4  # between two reports on first populations
MESSAGE_SECONDS = 0.000_25  # Looking ahead runs each batch twice, so it pays for shorter ones.


class Host(Job):
    """One run. `on_state` is called when its state changes, or it comes to rest."""

    noun = "Island"
    after_loss = " A new worker goes on from its last state."

    def __init__(
        self,
        model: IslandModel,
        backend: Backend = LOCAL,
        checkpoint: RunFile | None = None,
        paused: bool = False,
        on_state: Callable[[], None] = lambda: None,
    ) -> None:
        super().__init__(backend, on_state)
        self._model = model
        self._pacer = Pacer()
        self._clock = Stopwatch(model.history.earlier_seconds)
        self._stop_reason: str | None = None
        self._paused, self._steps = paused, 0  # what the user has asked for
        self._stepping = False  # whether the batch under way counts towards those steps
        self._checkpoints = Checkpoints(checkpoint, self.record, self.log) if checkpoint else None

    @property
    def paused(self) -> bool:
        """Whether a pause has been asked for, even if the islands are still finishing a batch."""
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
            self._model.wanted = self._wanted.updated(changes)
            self._changed.notify_all()

    def pause(self, steps: int = 0) -> None:
        """Pause, after so many more iterations."""
        with self._changed:
            self._paused = True
            self._steps += steps
            self._changed.notify_all()

    def resume(self) -> None:
        with self._changed:
            self._paused = False
            self._steps = 0
            if self.state is State.PAUSED:
                self.state = State.RUNNING
            self._changed.notify_all()

    def record(self) -> RunRecord | None:
        """The run so far, once the islands have reported."""
        with self._changed:
            if not self._model.history.begun:
                return None
            return self._model.record(self._clock.seconds, self._stop_reason)

    def _work(self) -> None:
        model = self._model
        settings = self._wanted
        group = self._group
        self.log.say(f"Starting {count(settings.islands, 'island')} with seed {settings.seed}.")
        data = model.reduction.data
        sites = len(model.reduction.sites)
        self._start_workers(settings.islands, model.warm_up_request(), data, sites)
        cores = self._backend.cores
        self._populate(cores)
        if model.proves:
            self._prove()
        while True:
            with self._changed:
                if reason := model.stop_reason() or (not model.under_way and self._await_turn()):
                    self._clock.hold()
                    self._stop_reason = reason
                    return
                foreseen = [] if model.under_way else self._foresee()
                batches = [] if model.under_way or foreseen else [self._plan()]
                while not foreseen and self._may_run_ahead():
                    batches.append(self._plan())
            if foreseen:
                batches.append(self._look_ahead(foreseen))
            for requests in batches:  # not under the lock, as a back end may search right here
                group.send(requests)
            reports = self._answers(group.workers)
            with self._changed:
                self._absorb(reports, cores)

    def _populate(self, cores: int) -> None:
        """Bring the islands back, or have their first populations drawn, in pieces if need be."""
        model = self._model
        workers = self._group.workers
        pending = dict(zip(workers, model.start_requests(), strict=True))
        reports: dict[SupervisedWorker, Report] = {}
        drawing = DRAWING_SECONDS * min(1, cores / len(workers))
        told = False
        if not model.history.iteration:  # To bring islands back is not yet to search.
            self._clock.run()
            pending = {worker: each._replace(drawing=drawing) for worker, each in pending.items()}
        while pending:
            for worker, request in pending.items():
                worker.send(request._replace(goes_on=worker in reports))
            reports |= zip(pending, self._answers(pending), strict=True)
            pending = {each: pending[each] for each in pending if not reports[each].drawn}
            with self._changed:
                model.begin(list(reports.values()))
            if pending and self._interruption():
                raise Abandoned(self)
            if pending and not told:
                told = True
                self.log.say("The first populations take a while to draw.", logging.WARNING)

    def _prove(self) -> None:
        """The islands are not told the outcome. It only says how good their answer is."""
        model = self._model
        worker = self._group.workers[0]
        worker.send(Prove(self._seconds_left() / 2))
        genes = self._answers([worker])[0].genes
        if genes is not None:
            with self._changed:
                model.optimum = model.spec.problem.cost(model.reduction.assignment(genes))
            self.log.say(f"Exhaustive search has proven the optimum, {number(model.optimum)}.")

    def _answers(self, workers: Collection[SupervisedWorker]) -> list[Any]:
        while not all(worker.answers for worker in workers):
            self._poll()
        return [worker.answers.popleft() for worker in workers]

    def _absorb(self, reports: list[Report], cores: int) -> None:
        before = self._model.history.iteration
        for event in self._model.absorb(reports):
            if event.setting:
                label = SETTINGS[event.setting].label
                value = number(event.value or 0)
                where = "" if event.island is None else f" on island {event.island + 1}"
                self.log.say(f"{label} is {value}{where} from iteration {number(event.iteration)}.")
        done = self._model.history.iteration - before
        work = [report.work for report in reports]
        self._pacer.finished(done, max(*work, sum(work) / cores), self._clock.seconds)
        if self._stepping:
            self._steps = max(0, self._steps - done)

    def _plan(self) -> list[EvolveRequest]:
        seconds = self._clock.seconds
        steps = self._steps
        self._stepping = bool(steps)
        self._pacer.started(seconds)
        length = self._pacer.length(None if steps else self._pace, self._seconds_left())
        return self._model.plan(min(length, steps or length), seconds, self._stepping)

    def _foresee(self) -> list[Foreseen]:
        """Only at full speed, and where pollinations come too quickly for the messages."""
        length = self._pacer.length(None, self._seconds_left())
        quick = self._wanted.pollination_interval * BATCH_SECONDS <= length * MESSAGE_SECONDS
        return self._model.foresee(length) if quick and not (self._steps or self._pace) else []

    def _look_ahead(self, foreseen: list[Foreseen]) -> list[EvolveRequest]:
        """The batches up to the first in which any island would gain or converge."""
        by_island = zip(*(each.requests for each in foreseen), strict=True)
        self._group.send([LookAhead(requests) for requests in by_island])
        certain = min(self._answers(self._group.workers))
        with self._changed:
            self._stepping = False
            self._pacer.started(seconds := self._clock.seconds)
            return self._model.plan_foreseen(foreseen[:certain], seconds)

    def _may_run_ahead(self) -> bool:
        """At full speed the islands get several batches at once, so that none waits for another."""
        under_way = self._model.under_way
        return (
            under_way < self._backend.requests_ahead
            and not (self._paused or self._interruption() or self._stepping or self._pace)
            and self._seconds_left() > under_way * BATCH_SECONDS
            and self._model.can_plan
            and self._model.optimum is None  # or the end is near, and would wait for them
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
            early = self._pacer.due(self._pace) - self._clock.seconds
            if self._steps or early <= 0:
                break
            self._changed.wait(min(early, self._seconds_left(), TICK_SECONDS))
        return reason

    def _gives_up(self) -> bool:
        since_stop = time.perf_counter() - self._stop_asked_at
        if self._model.history.begun:
            return max(since_stop, -self._seconds_left()) > GRACE_SECONDS
        # There is no result yet, so wait for one, unless that means sitting out a compilation.
        return since_stop > (
            GRACE_SECONDS if self.state is State.COMPILING else FIRST_GRACE_SECONDS
        )

    def _on_loss(self, loss: Loss) -> None:
        with self._changed:
            history = self._model.history
            seconds = self._clock.seconds
            history.add_event(
                Event(ISLAND_LOST, loss.worker, history.iteration, seconds, cause=loss.cause)
            )
        super()._on_loss(loss)

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        return self._wanted.of_island(worker).own_operators

    def _finish(self) -> None:
        reason = "failed" if self.exception else self._stop_reason or self._interruption()
        self._stop_reason = reason
        self.log.say(f"The run ended because {STOP_REASONS[str(reason)]}.")
        if self._checkpoints:
            self._checkpoints.close()

    @property
    def _wanted(self) -> Settings:
        return self._model.wanted

    @property
    def _pace(self) -> float | None:
        return None if self._model.catching_up else self._wanted.pace

    def _seconds_left(self) -> float:
        limit = None if self._model.catching_up else self._wanted.time_limit
        return (limit or math.inf) - self._clock.seconds

    def _interruption(self) -> str | None:
        if self._stop_asked_at < math.inf:
            return "stopped"
        return "time_limit" if self._seconds_left() <= 0 else None
