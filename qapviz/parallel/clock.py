"""How long a run has gone on."""

import sys
import threading
import time
from collections.abc import Callable

SUSPENDED_SECONDS = 1.0
TICK_SECONDS = 0.25  # the longest that its owner may wait without reading a running stopwatch


def work_clock(other_thread: bool) -> Callable[[], float]:
    """The clock that times a batch: this thread's processor time, where that can measure it.

    It cannot if another thread does the work, nor on Windows, where it ticks only every 15.6 ms.
    """
    return time.perf_counter if other_thread or sys.platform == "win32" else time.thread_time


class Stopwatch:
    """Counts seconds only while it runs, and not those for which the process is suspended.

    No system tells of Ctrl-Z, a closed lid and a batch system's suspension alike. They show as a
    second or more in which the process has neither computed nor read the stopwatch.
    """

    def __init__(self, seconds: float = 0.0) -> None:
        self._seconds = seconds
        self._running = False
        self._lock = threading.Lock()
        self._read_at = self._computed = 0.0

    @property
    def seconds(self) -> float:
        return self.tick()

    def tick(self) -> float:
        with self._lock:
            now = time.perf_counter()
            computed = time.process_time()
            passed = now - self._read_at
            busy = computed - self._computed
            if self._running:
                self._seconds += passed if passed - busy < SUSPENDED_SECONDS else busy
            self._read_at = now
            self._computed = computed
            return self._seconds

    def run(self, at_least: float = 0.0) -> None:
        self.tick()
        with self._lock:
            self._seconds = max(self._seconds, at_least)
            self._running = True

    def hold(self) -> None:
        self.tick()
        self._running = False
