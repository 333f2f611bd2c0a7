"""How many iterations the next batch should have, and when it may start."""

import math

BATCH_SECONDS = 0.05  # short enough for controls to feel instant, long enough to dwarf messages
MOST_ROUND_TRIP = 0.5  # seconds. A longer one is an outlier, and must not inflate the next batch.


class Pacer:
    """Sizes batches by the islands' speed, and spaces them by the pace.

    The pace is the user's limit in iterations a second. All times are on the run's clock.
    """

    def __init__(self) -> None:
        self._speed = 0.0  # iterations a second
        self._round_trip = 0.0  # seconds from planning the last batch to its reports
        self._last_start = 0.0
        self._last_length = 0

    def length(self, pace: float | None, seconds_left: float) -> int:
        """The number of iterations for the next batch."""
        iterations = self._speed * min(BATCH_SECONDS, seconds_left)
        if pace:  # If messages are slow, it takes longer batches to keep up with the pace.
            iterations = min(iterations, pace * max(BATCH_SECONDS, self._round_trip))
        return max(1, int(iterations))

    def due(self, pace: float | None) -> float:
        """The time at which the next batch may start.

        A long batch from before this pace was set does not cause a long wait.
        """
        if not pace:
            return 0.0
        iterations = min(self._last_length, self.length(pace, math.inf))
        return self._last_start + iterations / pace

    def started(self, seconds: float) -> None:
        self._last_start = seconds

    def finished(self, iterations: int, work: float, seconds: float) -> None:
        """Learn from a batch that has ended. `work` is its computing time, without messages."""
        # A short batch's speed is mostly noise. So the estimate falls at once, but at most doubles.
        measured = iterations / max(work, 1e-6)
        self._speed = min(measured, 2 * max(self._speed, 1 / BATCH_SECONDS))
        self._round_trip = min(seconds - self._last_start, MOST_ROUND_TRIP)
        self._last_length = iterations
