"""Workers without processes: the thread that sends a request carries it out."""

import logging
import math
import threading
from collections.abc import Callable
from typing import Any

from qapviz.parallel.messages import Request


class InlineBackend:
    """A `Backend` on which a run's islands take turns. An exception in one reaches the sender."""

    patience, requests_ahead, cores = math.inf, 1, 1

    def __init__(self) -> None:
        self.warming_up = threading.RLock()

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> "InlineConnection":
        return InlineConnection(listener, log)

    def release(self, connections: list[Any]) -> None:
        """There is nothing to keep warm."""


class InlineConnection:
    def __init__(self, listener: Callable[[Any], None], log: logging.Handler) -> None:
        from qapviz.parallel.worker import Worker  # here, as it loads numba

        self._listener, self._worker = listener, Worker(log)

    def send(self, request: Request) -> None:
        self._listener(self._worker.carry_out(request))

    def close(self) -> None:
        """There is nothing to end."""
