"""An input for each setting, made from its declaration."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets

from qapviz.model import SETTINGS, number

_ROUND = [factor * 10**power for power in range(6) for factor in (1, 2, 5)]

# The stops of the logarithmic sliders, and the value and name of the stop beyond them.
LADDERS: dict[str, tuple[list[int], Any, str]] = {
    "pollination_interval": (_ROUND[:-2], 0, "never"),
    "pace": (_ROUND[:-5], None, "full speed"),
}


class Field:
    """A setting's widget, and the way between the widget's value and the setting's."""

    def __init__(self, name: str) -> None:
        self.name, self._spec = name, SETTINGS[name]
        self.widget = self._make()

    def _make(self) -> Any:
        spec = self._spec
        common = {"description": spec.label, "tooltip": spec.help}
        if self.name in LADDERS:
            return widgets.SelectionSlider(options=self._stops(), continuous_update=False, **common)
        if spec.live:
            return widgets.FloatSlider(
                min=spec.low, max=spec.high, step=0.01, continuous_update=False, **common
            )
        if spec.choices:
            return widgets.Dropdown(options=spec.choices, **common)
        if spec.kind is bool:
            return widgets.Checkbox(indent=False, **common)
        return widgets.Text(placeholder=spec.none or "automatic", **common)

    @property
    def value(self) -> Any:
        """What the user has entered, checked. None for an empty box."""
        if self.name in LADDERS:
            value = self.widget.value
            return LADDERS[self.name][1] if value == math.inf else value
        if not isinstance(self.widget, widgets.Text):
            return self.widget.value
        text = self.widget.value.strip()
        return self._spec.parse(self._spec.label, text) if text else None

    @value.setter
    def value(self, value: Any) -> None:
        if self.name in LADDERS:
            value = value or math.inf
            if value not in dict(self.widget.options).values():
                self.widget.options = self._stops([value])
        elif isinstance(self.widget, widgets.Text):
            value = "" if value is None else f"{value:,}"
        self.widget.value = value

    def _stops(self, extra: Iterable[float] = ()) -> list[tuple[str, float]]:
        stops, _, last = LADDERS[self.name]
        return [*((number(stop), stop) for stop in sorted([*stops, *extra])), (last, math.inf)]
