"""How long a run has gone on."""

import time


class Stopwatch:
    """Counts seconds only while it runs."""

    def __init__(self, seconds: float = 0.0) -> None:
        self._reading: tuple[float, float | None] = seconds, None  # one, for other threads' sake

    @property
    def seconds(self) -> float:
        banked, since = self._reading
        return banked + (0 if since is None else time.perf_counter() - since)

    def run(self) -> None:
        self._reading = self.seconds, time.perf_counter()

    def hold(self) -> None:
        self._reading = self.seconds, None
