"""The host, which directs a run: it sends the islands their batches and obeys the user's commands.

A batch is some iterations of every island, and lasts about 50 ms. It is *in flight* from the moment
that it is planned until all islands have reported on it. `Host._search` is the run loop.
"""

import logging
import math
import time
from collections.abc import Callable, Collection, Mapping
from typing import Any

from qapviz.io.run_file import RunFile
from qapviz.islands.checkpoints import Checkpoints
from qapviz.islands.model import IslandModel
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
from qapviz.parallel.messages import Prove, Report
from qapviz.parallel.supervisor import SupervisedWorker

GRACE_SECONDS = 0.5  # how long a run that should end still waits for the islands' reports
FIRST_GRACE_SECONDS = 20  # the same, while the run has no result yet
DRAWING_SECONDS = 0.4  # between two reports on the first populations


class Host(Job):
    """Directs one run. `on_state` is called when the state changes and when a step has ended."""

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
        self._paused = paused
        self._steps = 0  # the iterations still to run before the pause takes effect
        self._stepping = False  # whether the batch in flight counts towards `_steps`
        self._checkpoints = Checkpoints(checkpoint, self.record, self.log) if checkpoint else None

    # Commands and queries. Any thread may call these.

    @property
    def paused(self) -> bool:
        """Whether a pause has been asked for, even if the islands are still finishing a batch."""
        return self._paused

    @property
    def settings(self) -> Settings:
        """The settings from the next batch on."""
        return self._model.wanted

    @property
    def at_rest(self) -> bool:
        """Whether nothing more will happen without a command."""
        waiting = self._paused and not self._steps and not self._stop_asked
        return self.ended or (self.state is State.PAUSED and waiting)

    @property
    def trouble(self) -> str | None:
        """Why the run failed, or else why its last checkpoint could not be saved."""
        if self.error:
            return self.error
        if self._checkpoints and self._checkpoints.error:
            return f"No checkpoint: {self._checkpoints.error}"
        return None

    def update(self, changes: Mapping[str, Any]) -> None:
        """Change settings, from the next batch that is planned."""
        with self._changed:
            self._model.wanted = self._model.wanted.updated(changes)
            self._changed.notify_all()

    def pause(self, steps: int = 0) -> None:
        """Pause after `steps` more iterations. Batches sent before the pause do not count."""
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
        """The run so far, or None if the islands have not reported yet."""
        with self._changed:
            if not self._model.history.begun:
                return None
            return self._model.record(self._clock.seconds, self._stop_reason)

    # The run, in the host's own thread.

    def _work(self) -> None:
        model = self._model
        islands = model.wanted.islands
        self.log.say(f"Starting {count(islands, 'island')} with seed {model.wanted.seed}.")
        sites = len(model.reduction.sites)
        self._start_workers(islands, model.warm_up_request(), model.reduction.data, sites)

        cores = self._backend.cores  # asked once, since a cluster has to ask its scheduler
        self._start_islands(cores)
        if model.proves:
            self._prove_optimum()
        self._search(cores)

    def _search(self, cores: int) -> None:
        """Until the run ends: top up the batches in flight, then record the oldest batch."""
        while True:
            with self._changed:
                self._stop_reason = self._model.stop_reason() or self._await_turn()
                if self._stop_reason:
                    self._clock.hold()
                    return
                batches = []
                while self._model.in_flight < self._most_in_flight():
                    batches.append(self._plan_batch())

            # The lock is released here, because the inline back end searches inside `send`.
            for requests in batches:
                self._group.send(requests)
            reports = self._await_answers(self._group.workers)

            with self._changed:
                self._absorb(reports, cores)

    def _most_in_flight(self) -> float:
        """How many batches may be in flight.

        At full speed there are several, so that no island waits for the host or for a slower
        island. There is only one if the user is in control, if the run is about to end, or if the
        next batch depends on the islands' reports, as it does at a pollination.
        """
        controlled = self._paused or self._pace  # A run that is stepping counts as paused.
        # A problem with a proven optimum is so small that the search may reach it at any moment.
        ending = self._stop_asked or self._model.optimum is not None
        if controlled or ending or not self._model.can_plan_ahead:
            return 1
        batches_left = self._seconds_left() / BATCH_SECONDS
        return max(1, min(self._backend.requests_ahead, batches_left))

    def _await_turn(self) -> str | None:
        """Wait while the run is paused or ahead of its pace. Return a reason if it must end."""
        if self._model.in_flight:  # Those batches are recorded first.
            return None
        while True:
            if reason := self._interruption():
                return reason
            if self._paused and not self._steps:
                self._clock.hold()
                self._enter(State.PAUSED)
                self._changed.wait()
                continue

            self._clock.run()
            self._enter(State.PAUSED if self._paused else State.RUNNING)
            seconds_early = self._pacer.due(self._pace) - self._clock.seconds
            if self._steps or seconds_early <= 0:
                return None
            self._changed.wait(min(seconds_early, self._seconds_left(), TICK_SECONDS))

    def _plan_batch(self) -> list[EvolveRequest]:
        """The next batch, as one request for each island. Steps ignore the pace."""
        seconds = self._clock.seconds
        self._pacer.started(seconds)
        self._stepping = self._steps > 0
        if self._stepping:
            length = min(self._steps, self._pacer.length(None, self._seconds_left()))
        else:
            length = self._pacer.length(self._pace, self._seconds_left())
        return self._model.plan(length, seconds, traced=self._stepping)

    def _await_answers(self, workers: Collection[SupervisedWorker]) -> list[Any]:
        """Each worker's answer to its oldest request."""
        while not all(worker.answers for worker in workers):
            self._poll()
        return [worker.answers.popleft() for worker in workers]

    def _absorb(self, reports: list[Report], cores: int) -> None:
        """Record the reports on one batch, and learn the islands' speed from them."""
        before = self._model.history.iteration
        for event in self._model.absorb(reports):
            if event.setting:
                self.log.say(_described_change(event.setting, event))
        iterations = self._model.history.iteration - before

        # A batch lasts as long as its slowest island, or longer if islands share cores.
        work = [report.work for report in reports]
        self._pacer.finished(iterations, max(*work, sum(work) / cores), self._clock.seconds)
        if self._stepping:
            self._steps = max(0, self._steps - iterations)

    # Before the first batch.

    def _start_islands(self, cores: int) -> None:
        """Restore the islands from their snapshots, or have them draw their first populations.

        A large population is drawn in several rounds, so that a stop or the time limit can end
        the run in between.
        """
        workers = self._group.workers
        requests = dict(zip(workers, self._model.start_requests(), strict=True))
        drawing = math.inf
        if self._model.history.iteration == 0:  # Restoring does not count as search time.
            self._clock.run()
            drawing = DRAWING_SECONDS * min(1, cores / len(workers))

        reports: dict[SupervisedWorker, Report] = {}
        unfinished = workers
        first_round = True
        while True:
            for worker in unfinished:
                worker.send(requests[worker]._replace(drawing=drawing, goes_on=not first_round))
            reports.update(zip(unfinished, self._await_answers(unfinished), strict=True))
            with self._changed:
                self._model.begin(list(reports.values()))

            unfinished = [worker for worker in unfinished if not reports[worker].drawn]
            if not unfinished:
                return
            if self._interruption():
                raise Abandoned(self)
            if first_round:
                self.log.say("The first populations take a while to draw.", logging.WARNING)
            first_round = False

    def _prove_optimum(self) -> None:
        """Have one worker search exhaustively, for at most half of the time that is left.

        The islands are not told the optimum. It only serves to judge their result.
        """
        model = self._model
        worker = self._group.workers[0]
        worker.send(
            Prove(self._seconds_left() / 2, model.reduction.sites_today(model.spec.initial))
        )
        (proof,) = self._await_answers([worker])
        if proof.genes is not None:
            with self._changed:
                model.optimal_layout = model.reduction.assignment(proof.genes)
                model.optimum = model.spec.problem.cost(model.optimal_layout)
            self.log.say(f"Exhaustive search has proven the optimum, {number(model.optimum)}.")

    # Limits, lost workers and the end.

    @property
    def _pace(self) -> float | None:
        return None if self._model.catching_up else self._model.wanted.pace

    def _seconds_left(self) -> float:
        limit = None if self._model.catching_up else self._model.wanted.time_limit
        return (limit or math.inf) - self._clock.seconds

    def _interruption(self) -> str | None:
        """The stop reason, if the user or the time limit ends the run."""
        if self._stop_asked:
            return "stopped"
        if self._seconds_left() <= 0:
            return "time_limit"
        return None

    def _gives_up(self) -> bool:
        since_stop = time.perf_counter() - self._stop_asked_at
        if self._model.history.begun:
            since_time_limit = -self._seconds_left()
            return max(since_stop, since_time_limit) > GRACE_SECONDS
        # There is no result yet. One is worth waiting for, but not for a whole compilation.
        if self.state is State.COMPILING:
            return since_stop > GRACE_SECONDS
        return since_stop > FIRST_GRACE_SECONDS

    def _on_loss(self, loss: Loss) -> None:
        with self._changed:
            history = self._model.history
            seconds = self._clock.seconds
            history.add_event(
                Event(ISLAND_LOST, loss.worker, history.iteration, seconds, cause=loss.cause)
            )
        super()._on_loss(loss)

    def _suspects(self, worker: int) -> list[tuple[str, Operator]]:
        return self._model.wanted.of_island(worker).own_operators

    def _finish(self) -> None:
        if self.exception:
            self._stop_reason = "failed"
        elif self._stop_reason is None:  # The run gave up waiting for its islands.
            self._stop_reason = self._interruption()
        self.log.say(f"The run ended because {STOP_REASONS[str(self._stop_reason)]}.")
        if self._checkpoints:
            self._checkpoints.close()


def _described_change(setting: str, event: Event) -> str:
    """The log's line for a `setting_changed` event."""
    change = f"{SETTINGS[setting].label} is {number(event.value or 0)}"
    if event.island is not None:
        change += f" on island {event.island + 1}"
    return f"{change} from iteration {number(event.iteration)}."
