"""What a `WorkerGroup` needs of the place where its workers run."""

import logging
from collections.abc import Callable
from threading import RLock
from typing import Any, Protocol

from qapviz.parallel.messages import Request


class WorkerError(RuntimeError):
    """The workers cannot go on. The message says why."""


class Connection(Protocol):
    """The host's handle on one worker, which answers its requests in turn."""

    def send(self, request: Request) -> None:
        """Returns at once, even if the worker is dead or frozen."""

    def close(self) -> None:
        """Be done with the worker, whatever it is doing."""


class Backend(Protocol):
    patience: float  # the least seconds of silence after which a worker counts as hung
    requests_ahead: int  # how many an island may hold at once, so that it never waits
    worker_bytes: int  # the memory that a worker takes, before it has any data
    warming_up: RLock  # held while a group gets ready, so that two do not compile the same code

    @property
    def cores(self) -> int:
        """How many workers can search at once."""

    def free_bytes(self) -> float:
        """The memory that all workers have together."""

    def connect(self, listener: Callable[[Any], None], log: logging.Handler) -> Connection:
        """A worker whose messages go to the listener, from any thread. Its end is a `Failure`."""

    def release(self, connections: list[Any]) -> None:
        """Take back workers that have answered all of their requests."""
