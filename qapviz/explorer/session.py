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
    """Turns the buttons' commands, in whatever order they come, into commands to a host."""

    def __init__(
        self,
        spec: RunSpec,
        settings: Callable[[], Settings],
        on_state: Callable[[], None],
        client: Any = None,
        checkpoint: Any = None,
    ) -> None:
        self.spec, self.client = spec, client  # A new run has this spec, but for the settings.
        self.host: Host | None = None
        self.earlier: deque[RunRecord] = deque(maxlen=EARLIER_RUNS)  # on this problem
        self.learning = False  # whether a new run learns from the last
        self.rewinder = Rewinder(client, on_state)  # of the run on show
        self._opened: RunRecord | None = None
        self._settings = settings
        self._on_state = on_state
        self._checkpoint = checkpoint
        self._checkpointed: Host | None = None  # the last run that had the checkpoint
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
        if host := self.host:
            return host.state.value
        compiling = self._warming and self._warming.state is State.COMPILING
        return "saved" if self._opened else "compiling" if compiling else "ready"

    @property
    def busy(self) -> bool:
        """Whether anything can change without a command."""
        host = self.host
        return not host.at_rest if host else bool(self._warming and not self._warming.ended)

    @property
    def still(self) -> object:
        """What the run comes from, if it has come to rest."""
        host = self.host
        return (host.at_rest and host) if host else self._opened

    def record(self) -> RunRecord | None:
        host = self.host
        return host.record() if host else self._opened

    def warm_up(self, settings: Settings | None = None) -> None:
        """Get local workers ready in the background, while the user is still looking."""
        if self.client is not None:
            return
        with suppress(InputError):  # which Start will show
            spec = replace(self.spec, settings=settings or self._settings())
            model = IslandModel(spec, prove=True)
            size = min(model.wanted.islands, WARM_WORKERS)
            self._warming = WarmUpJob(LOCAL, size, model.warm_up_request()).start()

    def start(self, paused: bool = False) -> None:
        if not self.running:
            spec = replace(self.spec, settings=self._settings())
            last = self.record() or (self.earlier[-1] if self.earlier else None)
            if last and self.learning:
                spec = replace(spec, learn_from=last.good_layouts)
            self._replace(self._host(IslandModel(spec, prove=True), self._checkpoint, paused))

    def pause(self) -> None:
        """Pause, or resume if already paused."""
        if host := self.running:
            host.resume() if host.paused else host.pause()
            if host.paused and (run := host.record()):
                self.warm_up(run.settings)  # to go back with, as the run keeps its own

    def step(self) -> None:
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
        self.stop()
        if spec and not _alike(spec.problem, self.problem):
            self.earlier.clear()
        elif (run := self.record()) and run.iterations:
            self.earlier.append(run)
        self.host = self._opened = None
        self.rewinder.forget()
        self.spec = spec or self.spec

    def open(self, saved: RunRecord, spec: RunSpec | None = None) -> None:
        """Show a saved run. New runs are of its problem, unless another spec is given."""
        self.reset(spec or run_spec(saved.spec.problem_with_initial))
        self._opened = saved

    def go_on(self, changes: Mapping[str, Any]) -> None:
        if not self.running and (run := self.record()):
            self.host = self._host(resumed(run, changes), self._checkpoint)

    def branch(self, iteration: int, changes: Mapping[str, Any]) -> None:
        """Go on from an earlier iteration. The run as it went joins the earlier ones."""
        if run := self.record():
            model = branched(run, iteration, changes, self.rewinder.before(iteration))
            model.wanted.check_operators()
            self.stop()
            self.host = self._host(model, self._checkpoint)
            self.earlier.append(run)
            self.rewinder.forget(since=iteration)

    def replay(self, pace: float | None) -> None:
        """Without a checkpoint, as that holds the whole of this run already."""
        if not self.running and (run := self.record()):
            self._replace(self._host(Replay(run, pace), checkpoint=None))

    def _host(self, model: IslandModel, checkpoint: Any, paused: bool = False) -> Host:
        options = {"paused": paused, "on_state": self._on_state}
        if last := self._checkpointed:
            last.wait_for(lambda: last.ended)  # Reset does not wait for that.
        host = hosted(model, self.client, checkpoint, last.record() if last else None, **options)
        self._checkpointed = host if checkpoint else last
        return host

    def _replace(self, host: Host) -> None:
        """The run on show joins the earlier ones."""
        self.reset()
        self.host = host


def _alike(one: Instance, other: Instance) -> bool:
    """Whether a layout of one is a layout of the other, and its flows cost the same."""
    if (one.plants, one.sites, one.maximize) != (other.plants, other.sites, other.maximize):
        return False
    parts = ("flow", "distance", "sizes", "capacities")
    return all(np.array_equal(one.values[part], other.values[part]) for part in parts)
