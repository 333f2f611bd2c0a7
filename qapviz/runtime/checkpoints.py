"""Saves a run now and then, beside the search."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from qapviz.errors import InputError
from qapviz.io.saved_run import save_run
from qapviz.result import Result
from qapviz.runtime.logs import RunLog

SECONDS_BETWEEN = 2.0
MOST_SHARE = 0.05  # of the time may go into saving, so a large run is saved less often


class Checkpoints:
    """A save that fails is logged, and the run goes on. `error` tells of the last one."""

    def __init__(self, path: Path, result: Callable[[], Result | None], log: RunLog) -> None:
        self.error: str | None = None
        self._path, self._result, self._log = path, result, log
        self._saved_at: int | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._main, name="qapviz-checkpoint", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Save for the last time."""
        self._closed.set()
        self._thread.join()
        if result := self._result():
            self._save(result)

    def _main(self) -> None:
        took = 0.0
        while not self._closed.wait(max(SECONDS_BETWEEN, took / MOST_SHARE)):
            began = time.perf_counter()
            if (result := self._result()) and result.iterations != self._saved_at:
                self._save(result)
            took = time.perf_counter() - began

    def _save(self, result: Result) -> None:
        try:
            save_run(result, self._path)
        except InputError as error:
            if str(error) != self.error:
                self._log.say(f"No checkpoint: {error}", logging.WARNING)
            self.error = str(error)
        else:
            self._saved_at, self.error = result.iterations, None
