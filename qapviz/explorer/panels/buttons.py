"""The buttons that control a run, and small helpers that all panels use."""

from collections.abc import Callable
from typing import Any, TypeAlias

import ipywidgets as widgets

from qapviz.model import InputError
from qapviz.views.html import escape
from qapviz.views.notebook import reveal

# Wraps an action as a widget's callback that shows any error and redraws the explorer.
Command: TypeAlias = Callable[[Callable[[], None]], Callable[..., None]]

# The icon and the tooltip of each button.
BUTTONS = {
    "Start": ("play", "Begin a new run from random populations."),
    "Pause": ("pause", "Pause or resume the islands and the clock."),
    "Step": ("step-forward", "Run one iteration on each island, show it, and pause."),
    "Stop": ("stop", "End the run, and keep its best layout."),
    "Reset": ("undo", "End the run, and clear the plots. The settings are kept."),
}


def button(name: str, tooltip: str, action: Callable[..., None], icon: str = "") -> Any:
    made = widgets.Button(description=name, tooltip=tooltip, icon=icon)
    made.on_click(action)
    return made


def row(*children: Any) -> Any:
    return widgets.Box(children).add_class("qapviz-row")


def set_class(widget: Any, css_class: str, present: bool) -> None:
    if present:
        widget.add_class(css_class)
    else:
        widget.remove_class(css_class)


class ErrorLine:
    """Shows bad input beside a panel's own buttons too, as the status line may be out of sight."""

    def __init__(self, command: Command) -> None:
        self._command = command
        self.widget = widgets.HTML(layout={"display": "none"}).add_class("qapviz-error")

    def command(self, action: Callable[[], None]) -> Callable[..., None]:
        """Wrap an action like a `Command`, and also show its bad input on this line."""

        def showing_errors() -> None:
            reveal(self.widget, False)
            try:
                action()
            except InputError as error:
                self.widget.value = escape(str(error))
                reveal(self.widget, True)
                raise

        return self._command(showing_errors)


class Buttons:
    """The row of `BUTTONS`. Each keyword is a button's name in lower case, with its callback."""

    def __init__(self, **actions: Callable[..., None]) -> None:
        self._buttons = {
            name: button(name, tooltip, actions[name.lower()], icon)
            for name, (icon, tooltip) in BUTTONS.items()
        }
        self._buttons["Start"].button_style = "primary"
        self.widgets = list(self._buttons.values())

    def show(self, begun: bool, running: bool, paused: bool) -> None:
        """Enable the buttons that can act now."""
        enabled = {
            "Start": not running,
            "Pause": running,
            "Step": True,
            "Stop": running,
            "Reset": begun,
        }
        for name, each in self._buttons.items():
            each.disabled = not enabled[name]

        pause = self._buttons["Pause"]
        pause.description = "Resume" if paused else "Pause"
        pause.icon = "play" if paused else "pause"
