"""The window of iterations that the lanes show, and that the user moves in the overview."""

from typing import Any

from bokeh.events import RangesUpdate, Reset

from qapviz.model import RunRecord
from qapviz.model.events import SECOND_CHANCE, sample_stride
from qapviz.views.plots.scripts import browser_script
from qapviz.views.plots.style import FAINT, FOR_THE_MOUSE, INK, PAPER, across_frame
from qapviz.views.plots.view import fill, source

LEAST_WIDTH = 4_000  # iterations; a shorter run is shown whole
LEAST_CHANCES = 3  # The window is wide enough for this many second chances of an average island,
LEAST_SAMPLES = 48  # and for this many samples.


class Window:
    """Draws the window into the figure `overview`, and lets it set the x range of `lanes`.

    The kernel sends the whole run and suggests a width. The rest happens in `window.js`.
    """

    def __init__(self, overview: Any, lanes: Any) -> None:
        self._course = source("window_course", "reach width moment")
        box = source(None, "start end")

        height = across_frame(overview, "y")
        overview.quad(
            "start", "end", 1, 0, source=box, fill_color=INK, fill_alpha=0.07, line_color=FAINT,
            **height,
        )  # fmt: skip
        for edge in ("start", "end"):
            overview.rect(
                edge, 0.5, 5, 16, source=box, width_units="screen", height_units="screen",
                fill_color=PAPER, line_color=FAINT, border_radius=2, level="annotation",
                tags=[FOR_THE_MOUSE], **height,
            )  # fmt: skip

        script = browser_script(
            "window.js", overview=overview, lanes=lanes, course=self._course, box=box
        )
        self._course.js_on_change("data", script)
        overview.js_on_change("inner_width", script)
        lanes.reset_policy = "event_only"
        lanes.js_on_event(Reset, script)
        lanes.js_on_event(RangesUpdate, script)

    def update(self, run: RunRecord | None, moment: int | None) -> None:
        if run is None:
            fill(self._course)
            return
        reach = max(10, run.iterations)
        fill(self._course, [(reach, window_width(run), -1 if moment is None else moment)])


def window_width(run: RunRecord) -> int:
    """The window's usual width in iterations. It only doubles, so that the lanes hold still."""
    chances_per_island = run.history.counts[SECOND_CHANCE] / run.settings.islands
    between_chances = run.iterations / max(1, chances_per_island)
    needed = max(LEAST_CHANCES * between_chances, LEAST_SAMPLES * sample_stride(run.iterations))
    width = LEAST_WIDTH
    while width < needed:
        width *= 2
    return width
