"""The Log page."""

import logging
import time

from qapviz.explorer.controls.boxes import html
from qapviz.explorer.session.state import State
from qapviz.views.html import escape

EMPTY = "The host and the islands write here during a run."


class LogPanel:
    """The log of the current run, with its newest line first."""

    def __init__(self) -> None:
        self.widget = html(name="log")

    def show(self, state: State) -> None:
        lines = [_line(record) for record in reversed(state.log)]
        self.widget.value = escape("\n".join(lines) or EMPTY)


def _line(record: logging.LogRecord) -> str:
    clock = time.strftime("%H:%M:%S", time.localtime(record.created))
    return f"{clock}  {record.getMessage()}"
