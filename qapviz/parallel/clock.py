"""Clocks that measure a run's time and a batch's work."""

import sys
import threading
import time
from collections.abc import Callable

SUSPENDED_SECONDS = 1.0
TICK_SECONDS = 0.25  # A running stopwatch must be read at least this often by a waiting owner.


def work_clock(other_thread: bool) -> Callable[[], float]:
    """The clock that times a batch: normally this thread's processor time.

    Wall time is used if another thread does the work. It is also used on Windows, where processor
    time ticks only every 15.6 ms.
    """
    return time.perf_counter if other_thread or sys.platform == "win32" else time.thread_time


class Stopwatch:
    """Counts the seconds between `run` and `hold`, except while the process is suspended.

    No one signal covers Ctrl-Z, a closed laptop lid and suspension by a batch system. So a second
    or more in which the process neither computes nor reads the stopwatch counts as a suspension.
    """

    def __init__(self, seconds: float = 0.0) -> None:
        self._seconds = seconds
        self._running = False
        self._lock = threading.Lock()
        self._wall_time = 0.0  # at the last reading
        self._processor_time = 0.0  # at the last reading

    @property
    def seconds(self) -> float:
        return self.tick()

    def tick(self) -> float:
        """Add the time since the last reading, and return the total."""
        with self._lock:
            wall_time = time.perf_counter()
            processor_time = time.process_time()
            if self._running:
                passed = wall_time - self._wall_time
                busy = processor_time - self._processor_time
                was_suspended = passed - busy >= SUSPENDED_SECONDS
                self._seconds += busy if was_suspended else passed
            self._wall_time = wall_time
            self._processor_time = processor_time
            return self._seconds

    def run(self, at_least: float = 0.0) -> None:
        """Start counting. If the stopwatch is behind `at_least`, it jumps forward to there."""
        self.tick()
        with self._lock:
            self._seconds = max(self._seconds, at_least)
            self._running = True

    def hold(self) -> None:
        self.tick()
        self._running = False
