"""The explorer's current run, the iteration of it that is shown, and the runs before it."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from qapviz.explorer.session.rewind import Rewinder
from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import Replay, branched, resumed
from qapviz.model import RunRecord
from qapviz.model.settings import LIMITS, STEERING
from qapviz.parallel.job import State as JobState
from qapviz.parallel.job import WarmUpJob
from qapviz.parallel.local import LOCAL, WARM_WORKERS

EARLIER_RUNS = 5


class Runs:
    """Starts and ends the hosts of runs. A run that is replaced joins the earlier runs.

    Attributes:
        host: The host of the current run, unless that was opened.
        earlier: The last few runs, the oldest first.
        serial: A number that changes whenever the current run is replaced.
        replayed: The run that the host repeats, if it is a replay.
        moment: The earlier iteration to which the user has gone back, or None.
        steering_at_moment: The sliders' values at that moment, which the user may have changed.
        rewinder: Recomputes the run at that moment.
    """

    def __init__(self, client: Any, checkpoint: Any, on_state: Callable[[], None]) -> None:
        self.host: Host | None = None
        self.earlier: deque[RunRecord] = deque(maxlen=EARLIER_RUNS)
        self.serial = 0
        self.replayed: RunRecord | None = None
        self.moment: int | None = None
        self.steering_at_moment: dict[str, Any] = {}
        self.rewinder = Rewinder(client, on_state)
        self._client = client
        self._checkpoint = checkpoint
        self._on_state = on_state
        self._final: RunRecord | None = None  # the run, once it has ended or was opened
        self._steering_host: Host | None = None  # the host that may still move the sliders
        self._checkpointed: Host | None = None  # the last host that wrote the checkpoint
        self._warming: WarmUpJob | None = None

    @property
    def running(self) -> Host | None:
        """The host, unless its run has ended."""
        host = self.host
        return host if host and not host.ended else None

    @property
    def phase(self) -> str:
        """The word that the status line shows, such as "ready" or "running"."""
        if self.rewinder.job:
            return "computing"
        if host := self.host:
            state = host.state
            return "replaying" if self.replayed and state is JobState.RUNNING else state.value
        if self._final:
            return "opened"
        if self._warming and self._warming.state is JobState.COMPILING:
            return "compiling"
        return "ready"

    @property
    def is_busy(self) -> bool:
        """Whether the run, or the warm-up before a first one, can change without a command."""
        if host := self.host:
            return not host.at_rest
        return bool(not self._final and self._warming and not self._warming.ended)

    @property
    def trouble(self) -> str | None:
        """Why the run failed, or else why the user cannot go back in it."""
        return (self.host.trouble if self.host else None) or self.rewinder.trouble

    def record(self) -> RunRecord | None:
        """Return the current run so far. Once it has ended, that is always the same object."""
        host = self.host
        if self._final or host is None:
            return self._final
        has_ended = host.ended
        run = host.record()
        if run:
            self.rewinder.keep(run)
        if has_ended:
            self._final = run
        return run

    def settings_in_force(self) -> dict[str, Any]:
        """Return the settings of a run that is going on, and the sliders after going back."""
        settings = {}
        if host := self.running:
            settings = dict(vars(host.settings))
            if self.replayed:  # A replay lifts the limits, only so that it gets to the same end.
                settings |= {name: getattr(self.replayed.settings, name) for name in LIMITS}
        return settings | self.steering_at_moment

    def new_steering(self) -> dict[str, Any]:
        """Return the host's values of the sliders, for the last time once its run has ended."""
        host = self._steering_host
        if host is None:
            return {}
        if host.ended:
            self._steering_host = None
        return {name: getattr(host.settings, name) for name in STEERING}

    def warm_up(self, model: IslandModel) -> None:
        """Start local workers and compile the search in the background, before they are needed."""
        size = min(model.wanted.islands, WARM_WORKERS)
        self._warming = WarmUpJob(LOCAL, size, model.warm_up_request()).start()

    def start(self, model: IslandModel, paused: bool) -> Host:
        host = self._start_host(model, self._checkpoint, paused)
        self.put_away()
        self._take(host)
        return host

    def go_on(self, run: RunRecord, changes: Mapping[str, Any], paused: bool) -> None:
        """Continue the current run, which has ended, with some changed settings."""
        self._take(self._start_host(resumed(run, changes), self._checkpoint, paused))

    def branch(
        self, run: RunRecord, past: RunRecord, changes: Mapping[str, Any], paused: bool
    ) -> None:
        """Continue the current run from an earlier state of it, with some changed settings."""
        model = branched(run, past.iterations, changes, past if past.iterations else None)
        model.wanted.check_operators()
        self.stop()  # It may be paused, and hold the checkpoint.
        host = self._start_host(model, self._checkpoint, paused)
        self.put_away(same_until=past.iterations)
        self._take(host)

    def replay(self, run: RunRecord, pace: float | None) -> None:
        """Repeat a run. The checkpoint is left alone, as it has the whole run."""
        host = self._start_host(Replay(run, pace), checkpoint=None, paused=False)
        self.put_away()
        self._take(host)
        self.replayed = run

    def open(self, run: RunRecord) -> None:
        """Make a saved run or an earlier one the current run."""
        if run in self.earlier:
            self.earlier.remove(run)
        self.put_away()
        self._final = run

    def go_to(self, run: RunRecord, iteration: int) -> None:
        """Go back to an iteration of the current run, or forward to its end."""
        if iteration < run.iterations:
            self.moment = iteration
            self.steering_at_moment = steering_after(run, iteration)
            self.rewinder.seek(run, iteration)
        else:
            self.return_to_the_end()

    def return_to_the_end(self) -> None:
        self.moment = None
        self.steering_at_moment = {}
        self.rewinder.stop()

    def stop(self) -> None:
        if host := self.running:
            host.stop()

    def put_away(self, same_until: int = 0) -> None:
        """End the current run, and add it to the earlier runs.

        Args:
            same_until: The iteration up to which the next run is the same as this one.
        """
        self.stop()
        if run := self.record():
            self.earlier.append(run if run.stop_reason else replace(run, stop_reason="stopped"))
        self._take(None)
        self.return_to_the_end()
        self.serial += 1
        self.rewinder.forget(since=same_until)

    def _take(self, host: Host | None) -> None:
        self.host = host
        self._steering_host = host
        self._final = None
        self.replayed = None

    def _start_host(self, model: IslandModel, checkpoint: Any, paused: bool) -> Host:
        replaces = None
        if last := self._checkpointed:
            # A run is stopped without waiting, so it may still be writing the checkpoint.
            last.wait_for(lambda: last.ended)
            replaces = last.record()
        host = hosted(
            model, self._client, checkpoint, replaces, paused=paused, on_state=self._on_state
        )
        if checkpoint:
            self._checkpointed = host
        return host


def steering_after(run: RunRecord, iteration: int) -> dict[str, Any]:
    """Return the sliders' values with which a run went on from an iteration."""
    settings = run.settings_at(iteration + 1)
    return {name: getattr(settings, name) for name in STEERING}
