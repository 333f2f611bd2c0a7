"""Carries workers' log records to the host, and keeps each run's own lines."""

import logging
import threading
from collections import deque
from collections.abc import Callable

from multiprocessing_logging import MultiProcessingHandler

from qapviz.parallel.queues import Queue

LOGGER = logging.getLogger("qapviz")
LOGGER.addHandler(logging.NullHandler())

KEPT_LINES = 200
LAST_LINE_SECONDS = 5  # the longest wait for a worker's lines, in case a user's handler blocks
PRINTED = "printed"  # marks the record of a line that a user's function has printed


class LogBridge(MultiProcessingHandler):
    """multiprocessing-logging's handler, on one end of a worker's own log queue.

    The library expects a fork to copy one handler into every process, and its constructor makes
    a queue that no spawned process can share. So each side builds its own handler around the given
    queue. The worker's handler writes records to it, and the host's passes them to `sub_handler`.
    """

    def __init__(self, queue: Queue, sub_handler: logging.Handler | None = None) -> None:
        logging.Handler.__init__(self)
        self.queue = queue
        self.sub_handler = sub_handler
        self._is_closed = sub_handler is None  # the worker's side has nothing to close
        if sub_handler is not None:
            self._receive_thread = threading.Thread(
                target=self._receive, name="qapviz-log", daemon=True
            )
            self._receive_thread.start()

    def end_run(self) -> None:
        """Tell the other side's `LogRelay` that this run has no more lines."""
        self.queue.put(None)


class LogRelay(logging.Handler):
    """Passes a worker's lines to the log of the run that it serves."""

    def __init__(self, log: logging.Handler) -> None:
        super().__init__()
        self.log = log
        self._ends = threading.Semaphore(0)

    def emit(self, record: logging.LogRecord | None) -> None:
        if record is None:
            self._ends.release()
        else:
            self.log.emit(record)

    def await_last_line(self) -> None:
        """Wait for the end of the run's log. It has its own queue, and may lag behind reports."""
        self._ends.acquire(timeout=LAST_LINE_SECONDS)


class RunLog(logging.Handler):
    """A run's latest lines. They also go to the "qapviz" logger, if its level lets them through."""

    def __init__(self) -> None:
        super().__init__()
        self._records: deque[logging.LogRecord] = deque(maxlen=KEPT_LINES)
        # If set, it gets the lines printed by a user's function, in place of the logger.
        self.on_print: Callable[[logging.LogRecord], None] | None = None

    def emit(self, record: logging.LogRecord) -> None:
        self._records.append(record)
        if self.on_print and hasattr(record, PRINTED):
            self.on_print(record)
        elif LOGGER.isEnabledFor(record.levelno):
            LOGGER.handle(record)

    def say(self, message: str, level: int = logging.INFO) -> None:
        """Add a line of the host's own."""
        self.emit(LOGGER.makeRecord(LOGGER.name, level, __file__, 0, message, (), None))

    def records(self) -> list[logging.LogRecord]:
        return list(self._records.copy())
