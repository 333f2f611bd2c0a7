"""The one thread that redraws an explorer, and how often it does."""

import threading
import time
from collections.abc import Callable

from qapviz.explorer.session.state import Page, State
from qapviz.parallel.logs import LOGGER

# Seconds between two frames. At full speed frames are rare, to leave the cores to the search.
PACED_FRAME = 0.25
SWEEP_FRAME = 1.0
FIRST_FULL_SPEED_FRAME = 2.0
FULL_SPEED_FRAME = 4.0
# The pause after a frame is at least this many times as long as the frame took to draw.
REST_FACTOR = 3


def seconds_to_next_frame(state: State) -> float | None:
    """Return when to draw again, or None if nothing will change without waking the thread."""
    if not state.is_busy:
        shows_sweep = state.sweep.is_running and state.viewpoint.page is Page.SWEEP
        return SWEEP_FRAME if shows_sweep else None
    if state.run is None or state.values["pace"]:
        return PACED_FRAME
    # At full speed, the second frame comes sooner, while the costs still fall quickly.
    return min(FULL_SPEED_FRAME, FIRST_FULL_SPEED_FRAME + state.run.runtime)


class RedrawThread:
    """Calls `draw` whenever it is woken.

    Args:
        await_news: Called before each frame. Any wakes meanwhile are served by that same frame.
        draw: Returns the seconds until the next frame, or None if none is due until the next wake.
        on_error: Called with any error that `draw` raises.
    """

    def __init__(
        self,
        await_news: Callable[[], None],
        draw: Callable[[], float | None],
        on_error: Callable[[Exception], None],
    ) -> None:
        self._await_news = await_news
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
            self._await_news()
            self._woken.clear()
            if self._closed:
                return
            delay = self._draw_frame()

    def _draw_frame(self) -> float | None:
        """Draw once, and return the seconds to wait, or None to wait until woken."""
        began = time.perf_counter()
        try:
            delay = self._draw()
        except Exception as error:
            LOGGER.exception("The explorer could not be drawn.")
            self._on_error(error)
            return None
        if delay:
            delay = max(delay, REST_FACTOR * (time.perf_counter() - began))
        return delay
