"""Workers without processes: the thread that sends a request carries it out."""

import logging
import math
import threading
from collections.abc import Callable
from typing import Any

from qapviz.model.island_state import EvolveRequest
from qapviz.parallel.memory import free_bytes
from qapviz.parallel.messages import Request, StartIsland


class InlineBackend:
    """A `Backend` on which a run's islands take turns. A worker's exception reaches the sender.

    The sender cannot check for a stop while it does a worker's work. So the worker calls the
    `watchers` regularly, and they may raise an exception to interrupt it.
    """

    patience = math.inf
    requests_ahead = 1
    cores = 1
    worker_bytes = 0

    def __init__(self, *watchers: Callable[[], None]) -> None:
        self.warming_up = threading.RLock()
        self.watchers = list(watchers)

    def free_bytes(self) -> float:
        return free_bytes()

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> "InlineConnection":
        return InlineConnection(listener, log, self._alive)

    def release(self, connections: list[Any]) -> None:
        """There is nothing to keep warm."""

    def _alive(self) -> None:
        for watcher in self.watchers:
            watcher()


class InlineConnection:
    """A `Connection` whose `send` carries out the request before it returns."""

    def __init__(
        self, listener: Callable[[Any], None], log: logging.Handler, alive: Callable[[], None]
    ) -> None:
        from qapviz.parallel.worker import Worker  # imported here, because it loads numba

        self._listener = listener
        self._worker = Worker(log, alive)
        self._alive = alive

    def send(self, request: Request) -> None:
        self._listener(self._worker.carry_out(request))
        if isinstance(request, StartIsland | EvolveRequest):
            self._alive()

    def close(self) -> None:
        """There is nothing to end."""
