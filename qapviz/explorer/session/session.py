"""The one owner of an explorer's jobs and entries."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from qapviz.explorer.session.command import Command
from qapviz.explorer.session.state import Message, State
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import InputError, RunRecord
from qapviz.parallel.logs import LOGGER

# Warmed-up islands report within this many seconds. A frame waits that long for them, as drawing
# "Starting" or "Computing" first would only delay their first points.
QUICK_JOB = 0.15


class Session:
    """Carries out commands one at a time, and publishes a `State`. Any thread may call it."""

    def __init__(self, work: Workspace) -> None:
        self._work = work
        self._lock = threading.RLock()
        self._is_closed = False

    def send(self, command: Command, *arguments: Any) -> None:
        """Carry out a command. If it is refused or fails, the reason becomes the message."""
        with self._lock:
            if self._is_closed:
                return
            work = self._work
            work.message = None
            try:
                if reason := command.why_not(self.publish()):
                    raise InputError(reason)
                command.act(work, *arguments)
            except InputError as error:
                work.message = Message(str(error), is_error=True)
            except Exception as error:
                LOGGER.exception("A command failed.")
                work.message = Message(f"That failed with {error!r}.", is_error=True)
        work.changed()

    def sender(self, command: Command, *first: Any) -> Callable[..., None]:
        """Return a function that sends a command with these arguments, followed by its own."""
        return partial(self.send, command, *first)

    def look(self, **changes: Any) -> None:
        """Change fields of the `Viewpoint`. The last command's message stays."""
        with self._lock:
            self._work.look(**changes)
        self._work.changed()

    def publish(self) -> State:
        """Take in what the jobs have done, start any job that follows, and return the state."""
        with self._lock:
            if not self._is_closed:
                self._work.advance()
            return self._work.state()

    def subscribe(self, on_change: Callable[[], None]) -> None:
        """Have a function called, from any thread, after each command and when a job has news."""
        self._work.on_change = on_change

    def await_quick_jobs(self) -> None:
        """Wait a moment for a run that is starting, or for an iteration that is recomputed."""
        runs = self._work.runs
        if host := runs.running:
            host.wait_for(lambda: host.state != "starting", QUICK_JOB)
        if replay := runs.rewinder.job:
            replay.wait_for(lambda: replay.ended, QUICK_JOB)

    def record(self) -> RunRecord | None:
        """Return the current run so far, if there is one."""
        with self._lock:
            return self._work.runs.record()

    def close(self) -> None:
        """Stop all jobs, and ignore further commands."""
        with self._lock:
            self._is_closed = True
            self._work.stop_jobs()
