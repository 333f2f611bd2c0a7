"""Buttons that send a command. One that cannot act is disabled, and its tooltip says why."""

from typing import Any

import ipywidgets as widgets
from anywidget import AnyWidget
from traitlets import Bool, Unicode

from qapviz.explorer.session.command import Command
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.views.channel import ChannelWidget, script, static


class CommandButton:
    """A button that sends `command` with `arguments`. Both may be replaced when it is shown."""

    def __init__(
        self, session: Session, command: Command, label: str, tooltip: str, icon: str = ""
    ) -> None:
        self.command = command
        self.arguments: tuple[Any, ...] = ()
        self.tooltip = tooltip
        self.widget = widgets.Button(description=label, tooltip=tooltip, icon=icon)
        self.widget.on_click(lambda _: session.send(self.command, *self.arguments))

    def show(self, state: State) -> None:
        reason = self.command.why_not(state)
        self.widget.disabled = reason is not None
        self.widget.tooltip = f"{self.tooltip} {reason}" if reason else self.tooltip


class _DownloadChannel(widgets.Widget):
    disabled = Bool().tag(sync=True)
    title = Unicode().tag(sync=True)


class DownloadButton(ChannelWidget):
    """A button whose command delivers a file, which the browser then saves."""

    _esm = script("explorer/static/download.js")
    description = Unicode().tag(sync=True)

    def __init__(self, session: Session, command: Command, label: str, tooltip: str) -> None:
        channel = _DownloadChannel(title=tooltip)
        super().__init__(description=label, tooltip=tooltip, channel=channel)
        self._command = command
        channel.on_msg(lambda *_: session.send(command, self._deliver))

    def show(self, state: State) -> None:
        reason = self._command.why_not(state)
        self.channel.disabled = reason is not None
        self.channel.title = f"{self.tooltip} {reason}" if reason else self.tooltip

    def _deliver(self, name: str, content: bytes) -> None:
        self.channel.send({"name": name}, [content])


class CopyButton(AnyWidget):
    """A button that copies the explorer's call, as the page shows it, to the clipboard."""

    _esm = static("explorer/static/copy.js")
