"""Shows a view in the browser, and keeps the browser's data in step with the kernel's.

Each data source is one synchronised trait that holds all of its thinned data. A frame is a single
message with the sources that changed, and a reloaded page gets the whole history. jupyter_bokeh
sends patches instead, and a reloaded page cannot catch up on those.
"""

import json
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from anywidget import AnyWidget
from bokeh.embed import json_item
from bokeh.models import Column, LayoutDOM
from bokeh.resources import Resources
from ipywidgets import Widget
from traitlets import Bool, Dict, Int, Unicode

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.views.channel import ChannelWidget, script, static
from qapviz.views.plots.savings import Curve
from qapviz.views.plots.style import FIXED, THEME_VARIABLES
from qapviz.views.plots.view import Scene, View, named_sources

# A page that is slow, hidden or closed stops acknowledging frames. Once it is this many frames
# behind, it gets a frame only every few seconds, so that messages do not pile up.
MOST_UNSEEN_FRAMES = 8
UNSEEN_FRAME_SECONDS = 5
CANVAS_SCRIPTS = ("views/static/picture.js", "views/static/plot_menu.js", "views/static/canvas.js")
FAILURE = "This plot could not be drawn."


class Assets(AnyWidget):
    """Sends BokehJS to the page, so that it needs no network and is not saved in the notebook."""

    _esm = static("views/static/assets.js")
    bokeh = Unicode().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(bokeh=Resources("inline", components=["bokeh"]).js_raw[0])


class Frames(Widget):
    """A canvas's channel. It has a trait for each data source, and any that a subclass adds.

    Attributes:
        frame: Counts the updates.
        serial: Changes with the run or the sweep. The page then ends any zoom.
        failure: A message that replaces the picture, or "".
    """

    frame = Int().tag(sync=True)
    serial = Int().tag(sync=True)
    failure = Unicode().tag(sync=True)

    def __init__(self, dicts: Iterable[str]) -> None:
        self.add_traits(**{name: Dict().tag(sync=True) for name in dicts})
        super().__init__()


class Canvas(ChannelWidget):
    """A widget that shows a view. Only one thread may call `show`.

    Args:
        view: The view to show.
        on_tap: A function that is called with the values that the view's script gives
            to `document.tapped` for a click.
        on_resize: A function that is called with the element's width and height in pixels, once
            it has appeared and whenever its size has changed.
        fills: Whether the view takes the height of its element, instead of its own. If that is
            less than the view needs, the element scrolls.
    """

    _esm = script(*CANVAS_SCRIPTS)
    _css = static("views/static/canvas.css")
    fills = Bool().tag(sync=True)
    file_name = Unicode().tag(sync=True)
    item = Unicode().tag(sync=True)
    theme = Dict(THEME_VARIABLES).tag(sync=True)
    _more_traits: tuple[str, ...] = ()  # of the channel, for a subclass's script. Each is a dict.

    def __init__(
        self,
        view: View,
        on_tap: Callable[..., None] | None = None,
        on_resize: Callable[[int, int], None] | None = None,
        fills: bool = False,
    ) -> None:
        self._view = view
        self._on_tap = on_tap
        self._on_resize = on_resize
        self._subject: Any = None
        self._last_seen_frame = 0
        self._sent_at = 0.0

        if fills:
            _stretch(view.root)

        self._sources = {f"data_{source.name}": source for source in named_sources(view)}
        name = type(view).__name__.removesuffix("View").lower()
        item = json.dumps(json_item(view.root))
        channel = Frames([*self._sources, *self._more_traits])
        super().__init__(item=item, file_name=name, fills=fills, channel=channel)
        self.channel.on_msg(self._hear)

    def show(self, subject: Any, passing: bool = False) -> None:
        """Update the view, and send the page the data that changed.

        If the view raises an error, a message replaces the picture until the next update.

        Args:
            subject: What the view's `update` takes.
            passing: Whether another frame will follow soon. If so, this one may be skipped.
        """
        if passing and self._should_skip_frame():
            return
        try:
            self._view.update(subject)
            changed: dict[str, Any] = self._changed_data()
        except Exception:
            self.channel.failure = FAILURE
            raise

        if self.channel.failure:
            changed["failure"] = ""
        if _is_another(subject, self._subject):
            changed["serial"] = self.channel.serial + 1
        self._subject = subject
        if changed:
            self._sent_at = time.monotonic()
            with self.channel.hold_sync():
                self.channel.frame += 1
                for name, value in changed.items():
                    setattr(self.channel, name, value)

    def _should_skip_frame(self) -> bool:
        page_is_behind = self.channel.frame - self._last_seen_frame > MOST_UNSEEN_FRAMES
        sent_recently = time.monotonic() - self._sent_at < UNSEEN_FRAME_SECONDS
        return bool(page_is_behind and sent_recently)

    def _changed_data(self) -> dict[str, dict[str, Any]]:
        """The packed data of each source that differs from what was last sent."""
        changed = {}
        for name, source in self._sources.items():
            data = {heading: _packed(column) for heading, column in source.data.items()}
            if data != getattr(self.channel, name):
                changed[name] = data
        return changed

    def _hear(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        """Handle a message from the page: an acknowledged frame, a new size or a click."""
        if "seen" in message:
            self._last_seen_frame = max(self._last_seen_frame, message["seen"])
        elif "width" in message and self._on_resize:
            self._on_resize(message["width"], message["height"])
        elif "tapped" in message and self._on_tap:
            self._on_tap(*message["tapped"])


def _stretch(part: LayoutDOM) -> None:
    """Make a figure, or a row or column of them, fill its place, down to its `min_height`."""
    if FIXED in part.tags:
        return
    part.sizing_mode = "stretch_both"
    for child in getattr(part, "children", ()):
        _stretch(child)
        part.styles = {"min-height": "min-content"}
        if isinstance(part, Column) and FIXED not in child.tags:
            # The figures share the height in the proportions of their own heights.
            child.styles = {**child.styles, "flex": f"{child.height or 1} 0 0px"}


def _is_another(subject: Any, previous: Any) -> bool:
    """Whether a view's subject is another run, sweep or curve than the previous one."""
    match subject, previous:
        case Scene(), Scene():
            return bool(subject.serial != previous.serial)
        case SweepAnalysis(), SweepAnalysis():
            return subject.design is not previous.design
        case Curve(), Curve():
            return [plan.cost for plan in subject.plans] != [plan.cost for plan in previous.plans]
    return False


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool)


def _packed(column: Any) -> Any:
    """A column ready to send. Numbers become float64 bytes, which travel as a binary buffer."""
    if isinstance(column, np.ndarray) or (column and _is_number(column[0])):
        return np.asarray(column, "<f8").tobytes()
    return [_packed(cell) if isinstance(cell, np.ndarray) else cell for cell in column]
