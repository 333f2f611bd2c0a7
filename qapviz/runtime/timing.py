"""How long a run has gone on, and how long its next leg should be."""

import math
import time
from collections import deque

LEG_SECONDS = 0.05  # short enough for controls to feel instant, long enough to dwarf messages


class Stopwatch:
    """Counts seconds only while it runs."""

    def __init__(self, seconds: float = 0.0) -> None:
        self._banked = seconds
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        return self._banked + (0 if self._since is None else time.perf_counter() - self._since)

    def run(self) -> None:
        if self._since is None:
            self._since = time.perf_counter()

    def hold(self) -> None:
        self._banked, self._since = self.seconds, None


class Pacer:
    """Sizes legs by the measured speed, and spaces them by the pace. Times are the run's."""

    def __init__(self, window: int) -> None:
        """The speed is taken over `window` legs, as that many reports can come all at once."""
        self._legs: deque[tuple[int, float]] = deque(maxlen=window)
        self._speed = 0.0  # iterations a second
        self._last_start = self._busy_since = 0.0
        self._last_length = 0

    def length(self, pace: float | None, seconds_left: float) -> int:
        """The iterations for the next leg."""
        speed = min(self._speed, pace or math.inf)
        return max(1, int(speed * min(LEG_SECONDS, seconds_left)))

    def due(self, pace: float | None) -> float:
        """When the next leg may start. A long leg from before this pace is not made up for."""
        if not pace:
            return 0.0
        return self._last_start + min(self._last_length, max(1, pace * LEG_SECONDS)) / pace

    def started(self, seconds: float) -> None:
        """Islands that stood still have been sent on."""
        self._last_start = self._busy_since = seconds

    def finished(self, iterations: int, seconds: float) -> None:
        if iterations:
            self._legs.append((iterations, seconds - self._busy_since))
        speed = sum(done for done, _ in self._legs) / max(sum(took for _, took in self._legs), 1e-6)
        # Short legs' speed is mostly noise, so the estimate may fall at once but rises in steps.
        self._speed = min(speed, 2 * max(self._speed, 1 / LEG_SECONDS))
        self._busy_since, self._last_length = seconds, iterations
