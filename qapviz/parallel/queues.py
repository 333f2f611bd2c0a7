"""A queue from one process to one other.

`multiprocessing.Queue` is made to be shared: both sides hold both of its ends, behind locks. If
its writer is killed, its reader can wait for ever on a lock or on half a message. Here each side
holds one end only, so the death of either raises `EOFError` or `OSError` in the other.
"""

from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from queue import Empty
from typing import Any

import loky.backend.reduction  # noqa: F401 - lets a connection travel to a loky process


@dataclass(frozen=True)
class Queue:
    """One end of a queue, with the methods of `multiprocessing.Queue` that its users call."""

    connection: Connection

    @classmethod
    def ends(cls) -> tuple["Queue", "Queue"]:
        """A new queue, as its reading end and its writing end."""
        reader, writer = Pipe(duplex=False)
        return cls(reader), cls(writer)

    def put(self, message: Any) -> None:
        self.connection.send(message)

    put_nowait = put

    def get(self, timeout: float | None = None) -> Any:
        if timeout is not None and not self.connection.poll(timeout):
            raise Empty
        return self.connection.recv()

    def qsize(self) -> int:
        """1 if a message is waiting, otherwise 0."""
        return int(self.connection.poll())

    def close(self) -> None:
        self.connection.close()

    def join_thread(self) -> None:
        """Returns at once, because `put` does not use a thread."""
