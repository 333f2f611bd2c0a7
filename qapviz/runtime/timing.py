"""How long a run has gone on, and how long its next leg should be."""

import math
import time

LEG_SECONDS = 0.05  # short enough for controls to feel instant, long enough to dwarf messages
MOST_ROUND_TRIP = 0.5  # Anything longer is a mishap, which must not make the next leg jump.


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
    """Sizes legs by the islands' speed, and spaces them by the pace. Times are the run's."""

    def __init__(self) -> None:
        self._speed = 0.0  # iterations a second
        self._last_start = self._round_trip = 0.0
        self._last_length = 0

    def length(self, pace: float | None, seconds_left: float) -> int:
        """The iterations for the next leg. Where messages are slow, fewer legs keep the pace."""
        paced = (pace or math.inf) * max(LEG_SECONDS, self._round_trip)
        return max(1, int(min(paced, self._speed * min(LEG_SECONDS, seconds_left))))

    def due(self, pace: float | None) -> float:
        """When the next leg may start. A long leg from before this pace is not made up for."""
        if not pace:
            return 0.0
        return self._last_start + min(self._last_length, self.length(pace, math.inf)) / pace

    def started(self, seconds: float) -> None:
        self._last_start = seconds

    def finished(self, iterations: int, work: float, seconds: float) -> None:
        """`work` is the seconds that a leg took, without its messages' time on the way."""
        # A short leg's speed is mostly noise, so the estimate may fall at once but rises in steps.
        self._speed = min(iterations / max(work, 1e-6), 2 * max(self._speed, 1 / LEG_SECONDS))
        self._round_trip = min(seconds - self._last_start, MOST_ROUND_TRIP)
        self._last_length = iterations
