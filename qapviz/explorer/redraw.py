"""The one thread that redraws an explorer."""

import threading
import time
from collections.abc import Callable

from qapviz.parallel.logs import LOGGER

REST_FACTOR = 3  # A frame that was slow to draw is followed by a rest so many times as long.


class RedrawThread:
    """Calls `draw` when woken, and again after the seconds that it returns, if any."""

    def __init__(
        self, draw: Callable[[], float | None], on_error: Callable[[Exception], None]
    ) -> None:
        self._draw = draw
        self._on_error = on_error
        self._woken = threading.Event()
        self._closed = False
        self._thread = threading.Thread(target=self._main, name="qapviz-redraw", daemon=True)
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
                delay = self._draw()
                delay = delay and max(delay, REST_FACTOR * (time.perf_counter() - began))
            except Exception as error:
                LOGGER.exception("The explorer could not be drawn.")
                self._on_error(error)
                delay = None
