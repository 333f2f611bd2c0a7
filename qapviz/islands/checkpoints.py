"""Saves a run every few seconds, in a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing

from qapviz.io.run_file import RunFile
from qapviz.io.writing import FileInUse
from qapviz.model import InputError, RunRecord
from qapviz.parallel.logs import RunLog

SECONDS_BETWEEN = 2.0
MOST_SHARE = 0.05  # the largest share of the time spent saving. A large run is saved less often.


class Checkpoints:
    """Keeps saving a run in a file, until `close` is called.

    If a save fails, that is logged and the run goes on. `error` says why the last save failed, and
    is None if it succeeded.
    """

    def __init__(self, file: RunFile, record: Callable[[], RunRecord | None], log: RunLog) -> None:
        self.error: str | None = None
        self._file = file
        self._record = record
        self._log = log
        if file.warning:
            log.say(file.warning, logging.WARNING)
        self._saved_at: int | None = None  # the iteration of the last save
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._main, name="qapviz-checkpoint", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop the thread, save once more, and close the file."""
        self._closed.set()
        self._thread.join()
        with closing(self._file):
            if run := self._record():
                self._save(run, last=True)

    def _main(self) -> None:
        took = 0.0
        while not self._closed.wait(max(SECONDS_BETWEEN, took / MOST_SHARE)):
            began = time.perf_counter()
            run = self._record()
            if run and run.iterations != self._saved_at:
                self._save(run)
            took = time.perf_counter() - began

    def _save(self, run: RunRecord, last: bool = False) -> None:
        try:
            self._write(run, last)
        except InputError as error:
            if str(error) != self.error:
                self._log.say(f"No checkpoint: {error}", logging.WARNING)
            self.error = str(error)
        else:
            self._saved_at = run.iterations
            self.error = None

    def _write(self, run: RunRecord, last: bool) -> None:
        """If the file is in use, the last save goes to another file beside it."""
        try:
            self._file.write(run)
        except FileInUse as error:
            if not last:
                raise
            spare = self._file.write_beside(run)
            raise InputError(f"{error} The run is saved as {spare.name} instead.") from None
