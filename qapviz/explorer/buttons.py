"""The buttons that drive a run."""

from collections.abc import Callable

import ipywidgets as widgets

BUTTONS = {
    "Start": ("play", "Begin a new run from random populations."),
    "Pause": ("pause", "Hold the islands and the clock, or let them go on."),
    "Step": ("step-forward", "Run one iteration on each island, then pause."),
    "Stop": ("stop", "End the run, and keep its best layout."),
    "Reset": ("undo", "End the run, and clear the plots. The settings stay."),
}


class Buttons:
    def __init__(self, **actions: Callable[..., None]) -> None:
        self._buttons = {}
        for name, (icon, tooltip) in BUTTONS.items():
            button = self._buttons[name] = widgets.Button(
                description=name, icon=icon, tooltip=tooltip
            )
            button.on_click(actions[name.lower()])
        self._buttons["Start"].button_style = "primary"
        self.widgets = list(self._buttons.values())

    def show(self, begun: bool, running: bool, paused: bool) -> None:
        """Enable the buttons that can act now."""
        enabled = {"Start": not running, "Pause": running, "Stop": running, "Reset": begun}
        for name, button in self._buttons.items():
            button.disabled = not enabled.get(name, True)
        pause = self._buttons["Pause"]
        pause.description, pause.icon = ("Resume", "play") if paused else ("Pause", "pause")
