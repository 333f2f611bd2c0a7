"""Sliders with a box that shows the exact value, and that takes a typed one."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.controls.inputs import Input, text_box
from qapviz.explorer.session.typed import as_typed
from qapviz.model import SETTINGS, number

# A count slider's maximum while it has no range. It is huge because the End key goes no further
# than the maximum that the slider had when it was first drawn.
IDLE_MAX = 10**9


def _round_numbers(up_to: int) -> list[int]:
    """Return 1, 2, 5, 10, 20, 50 and so on."""
    numbers = []
    for power in range(len(str(up_to))):
        numbers += [factor * 10**power for factor in (1, 2, 5)]
    return [each for each in numbers if each <= up_to]


# The values at which the slider of each live setting stops. 0 and None stand for infinity.
STOPS: dict[str, list[Any]] = {
    "pollination_interval": [*_round_numbers(up_to=100_000), 0],
    "mutation_rate": [percent / 100 for percent in range(101)],
    "pace": [*_round_numbers(up_to=10_000), None],
}


class SettingSlider:
    """The slider of a live setting. `on_edit` gets the value of a stop, or else typed text."""

    def __init__(self, name: str, on_edit: Callable[[Any], None]) -> None:
        declared = SETTINGS[name]
        self._name = name
        self._stops = STOPS[name]
        track = widgets.SelectionSlider(
            options=[self._text(stop) for stop in self._stops],
            tooltip=declared.help,
            continuous_update=False,
        )
        self._track = Input(track, lambda index: on_edit(self._stops[index]), "index")
        self._box = text_box(declared.label, declared.help, on_edit)
        self.widget = widgets.Box([self._box.widget, track]).add_class("qapviz-slider")

    def show(self, value: Any, enabled: bool) -> None:
        self._box.show(self._text(value), enabled)
        self._track.show(self._nearest_stop(value), enabled)

    def _text(self, value: Any) -> str:
        if isinstance(value, tuple):
            return "by island"
        return as_typed(self._name, value) or SETTINGS[self._name].none

    def _nearest_stop(self, value: Any) -> int:
        if isinstance(value, tuple):
            value = sum(value) / len(value)
        if value in self._stops:
            return self._stops.index(value)
        distances = [abs(stop - value) if stop else math.inf for stop in self._stops]
        return distances.index(min(distances))


class CountSlider:
    """A slider for a whole number from 0 up. `on_edit` gets that number, or else typed text."""

    def __init__(self, label: str, tooltip: str, on_edit: Callable[[int | str], None]) -> None:
        track = widgets.IntSlider(tooltip=tooltip, max=IDLE_MAX, readout=False)
        self._track = Input(track, on_edit)
        self._box = text_box(label, tooltip, on_edit)
        self.widget = widgets.Box([self._box.widget, track])
        self.widget.add_class("qapviz-slider").add_class("qapviz-inline")

    def show(self, value: int, most: int, enabled: bool) -> None:
        self._box.show(number(value), enabled)
        if enabled:
            # The maximum is sent first. In one message, the value would be clipped to the old one.
            self._track.show(value, max=most)
        else:
            at_the_end = IDLE_MAX if value else 0
            self._track.show(at_the_end, enabled=False, max=IDLE_MAX)
