"""The interface of a back end, which is the place where workers run."""

import logging
from collections.abc import Callable
from threading import RLock
from typing import Any, Protocol

from qapviz.parallel.messages import Request


class WorkerError(RuntimeError):
    """The workers cannot go on. The message says why."""


class Connection(Protocol):
    """The host's handle on one worker, which answers its requests in the order of sending."""

    def send(self, request: Request) -> None:
        """Send a request. This does not block, even if the worker is dead or frozen."""

    def close(self) -> None:
        """Give up the worker, even if it is busy."""


class Backend(Protocol):
    """Lends workers to a `WorkerGroup`, and takes them back."""

    patience: float  # A worker counts as hung only after at least this many seconds of silence.
    requests_ahead: int  # how many batches may be in flight at full speed
    worker_bytes: int  # the memory that a worker takes, before it has any data
    warming_up: RLock  # held while a group warms up, so that two do not compile the same code

    @property
    def cores(self) -> int:
        """How many workers can search at once."""

    def free_bytes(self) -> float:
        """The memory that all workers have together."""

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> Connection:
        """Provide a worker.

        The listener is called with each of its messages, from any thread. If the worker ends, the
        last message is a `Failure`.
        """

    def release(self, connections: list[Any]) -> None:
        """Take back workers that have answered all of their requests."""
