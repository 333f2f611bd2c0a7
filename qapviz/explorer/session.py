"""What an explorer is working on: a problem, and perhaps a run of it. It has no widgets."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from qapviz.explorer.rewind import Rewinder
from qapviz.io.layouts import run_spec
from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import Replay, branched, resumed
from qapviz.model import InputError, Instance, RunRecord, RunSpec, Settings
from qapviz.model.constraints.fixed import Fixed
from qapviz.parallel.job import State, WarmUpJob
from qapviz.parallel.local import LOCAL, WARM_WORKERS

EARLIER_RUNS = 5


class Session:
    """Turns the buttons' commands into commands to a host. They may come in any order.

    Attributes:
        spec: The spec of the next run, except for its settings, which come from the form.
        client: The user's Dask client, or None to run in local processes.
        host: The host of the current run, if that run was started here.
        earlier: The last few runs on this problem.
        learning: Whether a new run learns from the last one.
        rewinder: Goes back in the current run.
    """

    def __init__(
        self,
        spec: RunSpec,
        settings: Callable[[], Settings],
        on_state: Callable[[], None],
        client: Any = None,
        checkpoint: Any = None,
    ) -> None:
        self.spec = spec
        self.client = client
        self.host: Host | None = None
        self.earlier: deque[RunRecord] = deque(maxlen=EARLIER_RUNS)
        self.learning = False
        self.rewinder = Rewinder(client, on_state)
        self._opened: RunRecord | None = None  # a saved run that is being shown
        self._settings = settings
        self._on_state = on_state
        self._checkpoint = checkpoint
        self._checkpointed: Host | None = None  # the last host that wrote the checkpoint
        self._warming: WarmUpJob | None = None

    @property
    def problem(self) -> Instance:
        return self.spec.problem

    @property
    def running(self) -> Host | None:
        """The host, unless its run has ended."""
        host = self.host
        return host if host and not host.ended else None

    @property
    def state(self) -> str:
        """The word that the status line shows, such as "ready" or "running"."""
        if host := self.host:
            return host.state.value
        if self._opened:
            return "saved"
        if self._warming and self._warming.state is State.COMPILING:
            return "compiling"
        return "ready"

    @property
    def busy(self) -> bool:
        """Whether anything can change without a command."""
        if host := self.host:
            return not host.at_rest
        return bool(self._warming and not self._warming.ended)

    @property
    def resting(self) -> Host | RunRecord | None:
        """An object that identifies the run, if that is paused, has ended or was opened."""
        if host := self.host:
            return host if host.at_rest else None
        return self._opened

    def record(self) -> RunRecord | None:
        """Return the current run so far, if there is one."""
        host = self.host
        return host.record() if host else self._opened

    def warm_up(self, settings: Settings | None = None) -> None:
        """Start local workers and compile the search in the background, before they are needed."""
        if self.client is not None:
            return
        with suppress(InputError):  # Start will report the bad entry.
            spec = replace(self.spec, settings=settings or self._settings())
            model = IslandModel(spec, prove=True)
            size = min(model.wanted.islands, WARM_WORKERS)
            self._warming = WarmUpJob(LOCAL, size, model.warm_up_request()).start()

    def start(self, paused: bool = False) -> None:
        """Start a new run, unless one is running."""
        if self.running:
            return
        spec = replace(self.spec, settings=self._settings())
        last = self._last_run()
        if last and self.learning:
            spec = replace(spec, learn_from=last.good_layouts)
        self._switch_to(self._start_host(IslandModel(spec, prove=True), self._checkpoint, paused))

    def pause(self) -> None:
        """Pause, or resume if already paused."""
        host = self.running
        if host is None:
            return
        if host.paused:
            host.resume()
        else:
            host.pause()

        run = host.record() if host.paused else None
        if run:
            # A paused run keeps its workers, so going back in it needs others.
            self.warm_up(run.settings)

    def step(self) -> None:
        """Run one iteration and pause. If nothing is running, start a run first."""
        self.start(paused=True)
        if host := self.host:
            host.pause(steps=1)

    def steer(self, changes: Mapping[str, Any]) -> None:
        if host := self.running:
            host.update(changes)

    def pin(self, fixed: dict[int, int]) -> None:
        """Fix these plants, and no others, from the next run on."""
        plants = self.problem.plants
        sites = self.problem.sites
        by_name = {plants[plant]: sites[site] for plant, site in fixed.items()}
        self.spec = replace(self.spec, problem=self.problem.with_constraint(Fixed, fixed=by_name))

    def stop(self) -> None:
        if host := self.running:
            host.stop()

    def reset(self, spec: RunSpec | None = None) -> None:
        """Stop and clear the current run. If a spec is given, new runs use it."""
        self.stop()
        if spec and not _comparable(spec.problem, self.problem):
            self.earlier.clear()
        else:
            run = self.record()
            if run and run.iterations:
                self.earlier.append(run)
        self.host = None
        self._opened = None
        self.rewinder.forget()
        self.spec = spec or self.spec

    def open(self, saved: RunRecord, spec: RunSpec | None = None) -> None:
        """Show a saved run. New runs solve its problem, unless another spec is given."""
        self.reset(spec or run_spec(saved.spec.problem_with_initial))
        self._opened = saved

    def go_on(self, changes: Mapping[str, Any]) -> None:
        """Resume a run that has ended, with some changed settings."""
        if run := self._ended_run():
            self.host = self._start_host(resumed(run, changes), self._checkpoint)

    def branch(self, iteration: int, changes: Mapping[str, Any]) -> None:
        """Resume from an earlier iteration. The original run is added to the earlier runs."""
        if run := self.record():
            model = branched(run, iteration, changes, self.rewinder.before(iteration))
            model.wanted.check_operators()
            self.stop()
            self.host = self._start_host(model, self._checkpoint)
            self.earlier.append(run)
            self.rewinder.forget(since=iteration)

    def replay(self, pace: float | None) -> None:
        """Repeat a run that has ended. The checkpoint is left alone, as it has the whole run."""
        if run := self._ended_run():
            self._switch_to(self._start_host(Replay(run, pace), checkpoint=None))

    def _ended_run(self) -> RunRecord | None:
        return None if self.running else self.record()

    def _last_run(self) -> RunRecord | None:
        """Return the current run or, after a reset, the one before it."""
        if run := self.record():
            return run
        return self.earlier[-1] if self.earlier else None

    def _start_host(self, model: IslandModel, checkpoint: Any, paused: bool = False) -> Host:
        replaces = None
        if last := self._checkpointed:
            # Reset stops a run without waiting, so it may still be writing the checkpoint.
            last.wait_for(lambda: last.ended)
            replaces = last.record()
        host = hosted(
            model, self.client, checkpoint, replaces, paused=paused, on_state=self._on_state
        )
        if checkpoint:
            self._checkpointed = host
        return host

    def _switch_to(self, host: Host) -> None:
        """Make a host's run the current one, and add the previous run to the earlier runs."""
        self.reset()
        self.host = host


def _comparable(one: Instance, other: Instance) -> bool:
    """Return whether two problems have the same plants and sites, and price flows the same."""
    if (one.plants, one.sites, one.maximize) != (other.plants, other.sites, other.maximize):
        return False
    parts = ("flow", "distance", "sizes", "capacities")
    return all(np.array_equal(one.values[part], other.values[part]) for part in parts)
