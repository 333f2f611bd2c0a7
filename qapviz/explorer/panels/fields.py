"""An input for each setting, made from its declaration."""

import math
import sys
from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets as widgets

from qapviz.model import SETTINGS, number
from qapviz.model.operators import as_given
from qapviz.model.settings import worded

_ROUND = [factor * 10**power for power in range(6) for factor in (1, 2, 5)]

# The stops of the logarithmic sliders, and the value and name of the stop beyond them.
LADDERS: dict[str, tuple[list[int], Any, str]] = {
    "pollination_interval": (_ROUND[:-2], 0, "never"),
    "pace": (_ROUND[:-5], None, "full speed"),
}


class Field:
    """A setting's widget, and the way between the widget's value and the setting's."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._spec = SETTINGS[name]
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
    def choices(self) -> dict[str, Any]:
        return {choice: choice for choice in self._spec.choices}

    @property
    def has_choice(self) -> bool:
        return len(self.choices) != 1

    @property
    def value(self) -> Any:
        """What the user has entered, checked. None for an empty box."""
        return self._get()

    @value.setter
    def value(self, value: Any) -> None:
        self._set(value)

    def _get(self) -> Any:
        if self.name in LADDERS:
            value = self.widget.value
            return LADDERS[self.name][1] if value == math.inf else value
        if not isinstance(self.widget, widgets.Text):
            return self.widget.value
        text = self.widget.value.strip()
        return self._spec.parse(self._spec.label, text) if text else None

    def _set(self, value: Any) -> None:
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


class RateField(Field):
    """It shows the mean of the islands' own rates, until a move of the slider gives all one."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._each: list[float] = []
        self.widget.observe(lambda _: self._hold([]), "value")

    def _get(self) -> Any:
        return self._each or self.widget.value

    def _set(self, value: Any) -> None:
        each = list(value) if isinstance(value, list | tuple) else []
        self.widget.value = sum(each) / len(each) if each else value
        self._hold(each)

    def _hold(self, each: list[float]) -> None:
        self._each = each
        (self.widget.add_class if each else self.widget.remove_class)("qapviz-by-island")


class OperatorField(Field):
    """Its choices include the user's functions, each as the notebook has last defined it."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._own: dict[str, Callable[[], Any]] = {}

    @property
    def choices(self) -> dict[str, Any]:
        return super().choices | {label: latest() for label, latest in self._own.items()}

    def _get(self) -> Any:
        return self.choices[self.widget.value]

    def _set(self, value: Any) -> None:
        for each in [*value, value] if isinstance(value, list | tuple) else [value]:
            if not isinstance(each, str):
                self._own.setdefault(worded(self.name, each), _following(as_given(each)))
        self.widget.options = list(self.choices)
        self.widget.value = worded(self.name, value)


def field_for(name: str) -> Field:
    spec = SETTINGS[name]
    return (OperatorField if spec.arguments else RateField if spec.per_island else Field)(name)


def _following(value: Any) -> Callable[[], Any]:
    """What gives the function that the variable of this one holds by then."""
    if isinstance(value, list):
        parts = [_following(each) for each in value]
        return lambda: [latest() for latest in parts]
    names = getattr(value, "__globals__", vars(sys.modules["__main__"])) if callable(value) else {}
    holders = [name for name, each in list(names.items()) if each is value and name[0] != "_"]
    if not holders:
        return lambda: value
    variable = min(holders, key=lambda name: name != getattr(value, "__name__", ""))
    return lambda: names.get(variable, value)
