"""How the kernel talks to the scripts of our own widgets, however busy the browser is.

If an anywidget's script takes over two seconds to load, its model drops every message from then on.
So an anywidget here is never changed once it is made. What changes is in its `channel`, a plain
ipywidgets model, which has no such limit.
"""

from importlib.resources import files

from anywidget import AnyWidget
from ipywidgets import Widget, widget_serialization
from traitlets import Instance


def static(path: str) -> str:
    return (files("qapviz") / path).read_text(encoding="utf-8")


def script(*paths: str) -> str:
    """A widget's JavaScript, which may call the functions of channel.js."""
    return "".join(map(static, ("views/static/channel.js", *paths)))


class ChannelWidget(AnyWidget):
    """An anywidget whose changing traits and messages are those of its `channel`."""

    channel = Instance(Widget).tag(sync=True, **widget_serialization)

    def close(self) -> None:
        if self.comm is not None:
            self.channel.close()
        super().close()
