"""The one thread that redraws an explorer."""

import threading
import time
from collections.abc import Callable

from qapviz.runtime.logs import LOGGER

REST_FACTOR = 3  # A frame that was slow to draw is followed by a rest so many times as long.


class Painter:
    """Calls `paint` when woken, and again after the seconds that it returns, if any."""

    def __init__(self, paint: Callable[[], float | None]) -> None:
        self._paint = paint
        self._woken = threading.Event()
        self._closed = False
        self._thread = threading.Thread(target=self._main, name="qapviz-painter", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def close(self) -> None:
        self._closed = True
        self.wake()
        if threading.current_thread() is not self._thread:
            self._thread.join()

    def _main(self) -> None:
        delay = None
        while True:
            self._woken.wait(delay)
            self._woken.clear()
            if self._closed:
                return
            try:
                began = time.perf_counter()
                delay = self._paint()
                delay = delay and max(delay, REST_FACTOR * (time.perf_counter() - began))
            except Exception:
                LOGGER.exception("The explorer could not be drawn.")
                delay = None
