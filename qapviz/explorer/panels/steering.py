"""The second row: the buttons that control a run, and the sliders that steer it."""

import ipywidgets as widgets

from qapviz.explorer.commands import running
from qapviz.explorer.commands.settings import run_at_full_speed, steer
from qapviz.explorer.controls.boxes import html, row
from qapviz.explorer.controls.buttons import CommandButton
from qapviz.explorer.controls.inputs import Input
from qapviz.explorer.controls.sliders import SettingSlider
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import Page, State
from qapviz.model.settings import STEERING
from qapviz.views.html import escape
from qapviz.views.notebook import reveal
from qapviz.views.text import saving_headline

# The command, the tooltip and the icon of each button.
BUTTONS = {
    "Start": (running.start, "Begin a new run from random populations.", "play"),
    "Pause": (running.pause, "Pause the islands and the clock.", "pause"),
    "Step": (running.step, "Show the next iteration of each island, and pause.", "step-forward"),
    "Stop": (running.stop, "End the run, and keep its best layout.", "stop"),
    "Reset": (running.reset, "End the run, and clear the plots. The settings stay.", "undo"),
}
# What the Pause button turns into when the run stands still.
PAUSE_FACES = {
    "Pause": BUTTONS["Pause"],
    "Resume": (running.pause, "Let the paused run go on.", "play-circle"),
    "Continue": (
        running.go_on,
        "Continue the run as if it had never ended. A limit that it reached is doubled.",
        "play-circle",
    ),
}


class Steering:
    """On the Answer page, the saving takes the place of the sliders."""

    def __init__(self, session: Session) -> None:
        self._buttons = {
            label: CommandButton(session, command, label, tooltip, icon)
            for label, (command, tooltip, icon) in BUTTONS.items()
        }
        self._buttons["Start"].widget.button_style = "primary"
        self._buttons["Pause"].widget.add_class("qapviz-pause")
        toggle = widgets.ToggleButton(
            description="Full speed",
            icon="forward",
            tooltip="Run as fast as the computer can. The search gives the same result.",
        )
        self._full_speed = Input(toggle, session.sender(run_at_full_speed))
        self._sliders = {
            name: SettingSlider(name, session.sender(steer, name)) for name in STEERING
        }
        self._headline = html(name="headline")

        buttons = row(*(each.widget for each in self._buttons.values()), toggle, name="buttons")
        sliders = [slider.widget for slider in self._sliders.values()]
        self.widget = row(buttons, *sliders, self._headline, name="steering")

    def show(self, state: State) -> None:
        self._show_pause_face(state)
        for button in self._buttons.values():
            button.show(state)
        self._full_speed.show(state.values["pace"] is None)

        is_answering = state.viewpoint.page is Page.ANSWER
        for name, slider in self._sliders.items():
            slider.show(state.values[name], enabled=steer.why_not(state) is None)
            reveal(slider.widget, not is_answering)
        reveal(self._headline, is_answering)
        shown = state.shown if is_answering else None
        self._headline.value = escape(saving_headline(shown)) if shown else ""

    def _show_pause_face(self, state: State) -> None:
        label = "Pause"
        if state.is_paused:
            label = "Resume"
        elif state.run and not state.is_running:
            label = "Continue"
        button = self._buttons["Pause"]
        button.command, button.tooltip, button.widget.icon = PAUSE_FACES[label]
        button.widget.description = label
