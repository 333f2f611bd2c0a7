"""How many iterations the next batch should have, and when it may start."""

import math

BATCH_SECONDS = 0.05  # short enough for controls to feel instant, long enough to dwarf messages
MOST_ROUND_TRIP = 0.5  # Anything longer is a mishap, which must not make the next batch jump.


class Pacer:
    """Sizes batches by the islands' speed, and spaces them by the pace, on the run's clock."""

    def __init__(self) -> None:
        self._speed = 0.0  # iterations a second
        self._last_start = self._round_trip = 0.0
        self._last_length = 0

    def length(self, pace: float | None, seconds_left: float) -> int:
        """The next batch's iterations. Where messages are slow, fewer batches keep the pace."""
        paced = (pace or math.inf) * max(BATCH_SECONDS, self._round_trip)
        return max(1, int(min(paced, self._speed * min(BATCH_SECONDS, seconds_left))))

    def due(self, pace: float | None) -> float:
        """When the next batch may start. A long batch from before this pace is not made up for."""
        if not pace:
            return 0.0
        return self._last_start + min(self._last_length, self.length(pace, math.inf)) / pace

    def started(self, seconds: float) -> None:
        self._last_start = seconds

    def finished(self, iterations: int, work: float, seconds: float) -> None:
        """`work` is the seconds that a batch took, without its messages' time on the way."""
        # A short batch's speed is mostly noise, so the estimate falls at once but rises in steps.
        self._speed = min(iterations / max(work, 1e-6), 2 * max(self._speed, 1 / BATCH_SECONDS))
        self._round_trip = min(seconds - self._last_start, MOST_ROUND_TRIP)
        self._last_length = iterations
