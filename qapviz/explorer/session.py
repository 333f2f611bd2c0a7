"""What an explorer is working on: a problem, and perhaps a run of it. It has no widgets."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from qapviz.io.layouts import learning_from
from qapviz.problem import Problem
from qapviz.result import Result
from qapviz.runtime.course import Course
from qapviz.runtime.crew import COMPILING, warm_up
from qapviz.runtime.host import Host
from qapviz.runtime.pool import POOL, WARM_WORKERS
from qapviz.runtime.reprise import Replay, resumption
from qapviz.runtime.solving import hosted
from qapviz.settings import Settings

EARLIER_RUNS = 5


class Session:
    """Turns the buttons' commands, in whatever order they come, into commands to a host."""

    def __init__(
        self,
        problem: Problem,
        settings: Callable[[], Settings],
        on_state: Callable[[], None],
        client: Any = None,
        checkpoint: Any = None,
    ) -> None:
        self.problem, self.client = problem, client
        self.host: Host | None = None
        self.earlier: deque[Result] = deque(maxlen=EARLIER_RUNS)  # on this problem
        self.learning = False  # whether a new run learns from the last
        self._opened: Result | None = None
        self._settings, self._on_state, self._checkpoint = settings, on_state, checkpoint
        self._checkpoint_is_ours = False
        self._warming = threading.Thread()

    @property
    def running(self) -> Host | None:
        """The host, unless its run has ended."""
        host = self.host
        return host if host and not host.ended else None

    @property
    def state(self) -> str:
        if host := self.host:
            return host.state.value
        return "saved" if self._opened else "compiling" if COMPILING.is_set() else "ready"

    @property
    def busy(self) -> bool:
        """Whether anything can change without a command."""
        host = self.host
        return not host.at_rest if host else self._warming.is_alive()

    @property
    def still(self) -> object:
        """What the run comes from, if it has come to rest."""
        host = self.host
        return (host.at_rest and host) if host else self._opened

    def result(self) -> Result | None:
        host = self.host
        return host.result() if host else self._opened

    def warm_up(self) -> None:
        """Get local workers ready in the background, while the user is still looking."""
        if self.client is None:
            settings = self._settings()
            order = Course(self.problem, settings).preparation()
            arguments = POOL, min(settings.islands, WARM_WORKERS), order
            self._warming = threading.Thread(target=warm_up, args=arguments, daemon=True)
            self._warming.start()

    def start(self, paused: bool = False) -> None:
        if not self.running:
            last = self.result() or (self.earlier[-1] if self.earlier else None)
            problem = learning_from(self.problem, last if self.learning else None)
            self._replace(self._host(Course(problem, self._settings()), self._checkpoint, paused))

    def pause(self) -> None:
        """Pause, or resume if already paused."""
        if host := self.running:
            host.resume() if host.paused else host.pause()

    def step(self) -> None:
        self.start(paused=True)
        if host := self.host:
            host.pause(steps=1)

    def steer(self, changes: Mapping[str, Any]) -> None:
        if host := self.running:
            host.update(changes)

    def pin(self, fixed: dict[int, int]) -> None:
        """Fix these plants, and no others, from the next run on."""
        self.problem = self.problem._with(fixed=fixed)

    def stop(self) -> None:
        if host := self.running:
            host.stop()

    def reset(self, problem: Problem | None = None) -> None:
        self.stop()
        if problem and not _alike(problem, self.problem):
            self.earlier.clear()
        elif (result := self.result()) and result.iterations:
            self.earlier.append(result)
        self.host = self._opened = None
        self.problem = problem or self.problem

    def open(self, saved: Result, problem: Problem | None = None) -> None:
        """Show a saved run. New runs are of its problem, unless another is given."""
        self.reset(problem or saved.problem)
        self._opened = saved

    def go_on(self, changes: Mapping[str, Any]) -> None:
        if not self.running and (result := self.result()):
            self.host = self._host(resumption(result, changes), self._checkpoint)

    def replay(self, pace: float | None) -> None:
        """Without a checkpoint, as that holds the whole of this run already."""
        if not self.running and (result := self.result()):
            self._replace(self._host(Replay(result, pace), checkpoint=None))

    def _host(self, course: Course, checkpoint: Any, paused: bool = False) -> Host:
        manner = {"paused": paused, "on_state": self._on_state}
        host = hosted(course, self.client, checkpoint, self._checkpoint_is_ours, **manner)
        self._checkpoint_is_ours |= checkpoint is not None
        return host

    def _replace(self, host: Host) -> None:
        """The run on show joins the earlier ones."""
        self.reset()
        self.host = host


def _alike(one: Problem, other: Problem) -> bool:
    """Whether a layout of one is a layout of the other, and its flows cost the same."""
    if (one.plants, one.sites, one.maximize) != (other.plants, other.sites, other.maximize):
        return False
    return bool((one.flow == other.flow).all() and (one.distance == other.distance).all())
