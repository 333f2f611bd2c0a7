"""What an explorer is working on: a problem, and perhaps a run of it. It has no widgets."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from qapviz.problem import Problem
from qapviz.result import Result
from qapviz.runtime.course import Course
from qapviz.runtime.crew import COMPILING, warm_up
from qapviz.runtime.host import Host
from qapviz.settings import Settings


class Session:
    """Turns the buttons' commands, in whatever order they come, into commands to a host."""

    def __init__(
        self, problem: Problem, settings: Callable[[], Settings], on_state: Callable[[], None]
    ) -> None:
        self.problem = problem
        self.host: Host | None = None
        self._settings, self._on_state = settings, on_state
        self._warming = threading.Thread()

    @property
    def running(self) -> Host | None:
        """The host, unless its run has ended."""
        host = self.host
        return host if host and not host.ended else None

    @property
    def state(self) -> str:
        host = self.host
        return host.state.value if host else "compiling" if COMPILING.is_set() else "ready"

    @property
    def busy(self) -> bool:
        """Whether anything can change without a command."""
        host = self.host
        return not host.at_rest if host else self._warming.is_alive()

    def result(self) -> Result | None:
        host = self.host
        return host.result() if host else None

    def warm_up(self) -> None:
        """Get workers ready in the background, while the user is still looking."""
        settings = self._settings()
        order = Course(self.problem, settings).preparation()
        self._warming = threading.Thread(
            target=warm_up, args=(settings.islands, order), daemon=True
        )
        self._warming.start()

    def start(self) -> None:
        if not self.running:
            self.host = self._new_host(paused=False)

    def pause(self) -> None:
        """Pause, or resume if already paused."""
        if host := self.running:
            host.resume() if host.paused else host.pause()

    def step(self) -> None:
        self.host = self.running or self._new_host(paused=True)
        self.host.pause(steps=1)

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
        self.host = None
        self.problem = problem or self.problem

    def _new_host(self, paused: bool) -> Host:
        return Host(self.problem, self._settings(), paused=paused, on_state=self._on_state)
