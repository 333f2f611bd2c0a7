"""Scripts that run in the browser, for whatever depends on a plot's size or its zoom.

They are a part of the plot's document, so they also work in a report, which has no kernel.
"""

from importlib.resources import files
from typing import Any

from bokeh.models import CustomJS


def browser_script(name: str, **parts: Any) -> Any:
    """A callback that calls the default export of a file in `views/static` with `parts`."""
    code = (files("qapviz") / "views" / "static" / name).read_text(encoding="utf-8")
    return deferred(CustomJS(args=parts, code=code, module=True))


def deferred(callback: Any) -> Any:
    """A callback that runs another, once BokehJS has taken in all of a frame's data.

    A new size or title repaints a plot at once, which fails if it has only half of its new data.
    """
    code = "setTimeout(() => callback.execute(cb_obj))"
    return CustomJS(args={"callback": callback}, code=code)


def on_tap(plot: Any, callback: Any) -> None:
    """Bokeh reports any quick second click as a double tap, even if it is elsewhere."""
    for event in ("tap", "doubletap"):
        plot.js_on_event(event, callback)


def on_range_change(axis_range: Any, callback: Any) -> None:
    axis_range.js_on_change("start", callback)
    axis_range.js_on_change("end", callback)
