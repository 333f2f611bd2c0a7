"""What a crew needs of the place where its workers run."""

import logging
from collections.abc import Callable
from threading import RLock
from typing import Any, Protocol

from qapviz.runtime.messages import Order


class Link(Protocol):
    """The host's handle on one worker, which answers its orders in turn."""

    def send(self, order: Order) -> None:
        """Returns at once, even if the worker is dead or frozen."""

    def dismiss(self) -> None:
        """Be done with the worker, whatever it is doing."""


class Backend(Protocol):
    patience: float  # the least seconds of silence after which a worker counts as hung
    legs_ahead: int  # how many an island may be given at once, so that it never waits for the next
    assembling: RLock  # held while a crew gets ready, so that two do not compile the same code

    @property
    def cores(self) -> int:
        """How many workers can search at once."""

    def hire(self, listener: Callable[[Any], None], log: logging.Handler) -> Link:
        """A worker whose messages go to the listener, from any thread. Its end is a `Failure`."""

    def release(self, links: list[Any]) -> None:
        """Take back workers that have answered all of their orders."""
