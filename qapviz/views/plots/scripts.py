"""Scripts that run in the browser, for whatever depends on a plot's size or its zoom.

They are a part of the plot's document, so they also work in a report, which has no kernel.
"""

from importlib.resources import files
from typing import Any

from bokeh.models import CustomJS


def browser_script(name: str, **parts: Any) -> Any:
    """A callback that calls the default export of a file in `views/static` with `parts`."""
    code = (files("qapviz") / "views" / "static" / name).read_text(encoding="utf-8")
    return CustomJS(args=parts, code=code, module=True)


def on_range_change(axis_range: Any, callback: Any) -> None:
    axis_range.js_on_change("start", callback)
    axis_range.js_on_change("end", callback)
