"""Shows a view in the page, and keeps its data sources in step with the kernel's.

Each source is one synchronised trait that holds all of its thinned data. So a frame is a single
message without the sources that did not change, and a reloaded page gets the whole history.
jupyter_bokeh sends patches instead, which a reloaded page cannot catch up on.
"""

import json
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from anywidget import AnyWidget
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.resources import Resources
from ipywidgets import Widget
from traitlets import Dict, Int, Unicode

from qapviz.views.channel import ChannelWidget, script, static
from qapviz.views.plots.style import THEME_VARIABLES
from qapviz.views.plots.view import View

# A page that is slow, hidden or closed gets a frame only now and then, so that none pile up.
MOST_UNSEEN_FRAMES = 8
UNSEEN_FRAME_SECONDS = 5


class Assets(AnyWidget):
    """Brings BokehJS from the kernel: not from a network, nor the notebook."""

    _esm = static("views/static/assets.js")
    bokeh = Unicode().tag(sync=True)

    def __init__(self) -> None:
        super().__init__(bokeh=Resources("inline", components=["bokeh"]).js_raw[0])


class Frames(Widget):
    """A canvas's channel. It has a trait for each data source, and counts their changes."""

    frame = Int().tag(sync=True)

    def __init__(self, sources: Iterable[str]) -> None:
        self.add_traits(**{name: Dict().tag(sync=True) for name in sources})
        super().__init__()


class Canvas(ChannelWidget):
    """A view in the page. Only one thread may call `show`."""

    _esm = script("views/static/plot_menu.js", "views/static/canvas.js")
    _css = static("views/static/canvas.css")
    file_name = Unicode().tag(sync=True)
    item = Unicode().tag(sync=True)
    theme = Dict(THEME_VARIABLES).tag(sync=True)

    def __init__(self, view: View, on_tap: Callable[[float, float], None] | None = None) -> None:
        self._view = view
        self._on_tap = on_tap
        self._seen = 0
        self._sent_at = 0.0
        if on_tap:
            tell = "cb_obj.origin.document.tapped(cb_obj.x, cb_obj.y)"
            for event in ("tap", "doubletap"):  # to Bokeh, any quick second click is a double one
                view.root.js_on_event(event, CustomJS(code=tell))
        sources = view.root.select({"type": ColumnDataSource})
        self._sources = {f"data_{source.name}": source for source in sources if source.name}
        name = type(view).__name__.removesuffix("View").lower()
        item = json.dumps(json_item(view.root))
        super().__init__(item=item, file_name=name, channel=Frames(self._sources))
        self.channel.on_msg(self._hear)

    def show(self, subject: Any, passing: bool = False) -> None:
        """A `passing` frame will soon be followed by another, and so may be left out."""
        channel = self.channel
        behind = channel.frame - self._seen > MOST_UNSEEN_FRAMES
        if passing and behind and time.monotonic() - self._sent_at < UNSEEN_FRAME_SECONDS:
            return
        self._view.update(subject)
        changed = {
            name: data
            for name, source in self._sources.items()
            if (data := {k: _packed(v) for k, v in source.data.items()}) != getattr(channel, name)
        }
        if changed:
            self._sent_at = time.monotonic()
            with channel.hold_sync():
                channel.frame += 1
                for name, data in changed.items():
                    setattr(channel, name, data)

    def _hear(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        if "seen" in message:
            self._seen = max(self._seen, message["seen"])
        elif self._on_tap:
            self._on_tap(message["x"], message["y"])


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float | np.number) and not isinstance(cell, bool)


def _packed(column: Any) -> Any:
    """Arrays as bytes of float64, which travel as binary buffers; the rest as lists."""
    if isinstance(column, np.ndarray) or (column and _is_number(column[0])):
        return np.asarray(column, "<f8").tobytes()
    return [_packed(cell) if isinstance(cell, np.ndarray) else cell for cell in column]
