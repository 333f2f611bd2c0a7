"""Connects the kernel to the scripts of our widgets, in a way that works in a busy browser.

If an anywidget's script takes over two seconds to load, its model drops all later messages. So our
anywidgets never change after they are made. Whatever changes is kept in their `channel`, a plain
ipywidgets model, which has no such time limit.
"""

from importlib.resources import files

from anywidget import AnyWidget
from ipywidgets import Widget, widget_serialization
from traitlets import Instance


def static(path: str) -> str:
    """The text of a file in the qapviz package."""
    return (files("qapviz") / path).read_text(encoding="utf-8")


def script(*paths: str) -> str:
    """A widget's JavaScript: channel.js, followed by these files, which may call its functions."""
    return "".join(static(path) for path in ("views/static/channel.js", *paths))


class ChannelWidget(AnyWidget):
    """An anywidget that uses its `channel` for all messages and all traits that change."""

    channel = Instance(Widget).tag(sync=True, **widget_serialization)

    def close(self) -> None:
        if self.comm is not None:
            self.channel.close()
        super().close()
