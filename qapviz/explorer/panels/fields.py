"""An input control for each setting, made from the setting's declaration."""

import math
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import set_class
from qapviz.model import SETTINGS, number
from qapviz.model.operators import as_given
from qapviz.model.settings import worded


class Ladder(NamedTuple):
    """The stops of a logarithmic slider. One more stop follows them, which stands for infinity."""

    stops: list[int]
    infinite_value: Any  # the setting's value at that last stop
    infinite_label: str


def _round_numbers(up_to: int) -> list[int]:
    """Return 1, 2, 5, 10, 20, 50 and so on."""
    numbers = []
    for power in range(len(str(up_to))):
        numbers += [factor * 10**power for factor in (1, 2, 5)]
    return [each for each in numbers if each <= up_to]


LADDERS = {
    "pollination_interval": Ladder(_round_numbers(up_to=100_000), 0, "never"),
    "pace": Ladder(_round_numbers(up_to=10_000), None, "full speed"),
}


class Field:
    """A setting's widget. It converts between the widget's value and the setting's."""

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
        """The values to choose from, by their labels. This is empty for a number."""
        return {choice: choice for choice in self._spec.choices}

    @property
    def has_choice(self) -> bool:
        """Whether the setting can take more than one value."""
        return len(self.choices) != 1

    @property
    def value(self) -> Any:
        """The value entered, or None for an empty box. A bad entry raises an `InputError`."""
        return self._get()

    @value.setter
    def value(self, value: Any) -> None:
        self._set(value)

    def _get(self) -> Any:
        if self.name in LADDERS:
            value = self.widget.value
            return LADDERS[self.name].infinite_value if value == math.inf else value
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
        """Return the slider's options as pairs of a label and a value, with any extra values."""
        ladder = LADDERS[self.name]
        finite = [(number(stop), stop) for stop in sorted([*ladder.stops, *extra])]
        return [*finite, (ladder.infinite_label, math.inf)]


class RateField(Field):
    """A slider for a rate that may differ between islands.

    If the islands have rates of their own, it shows their mean. Moving it gives all the same rate.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._island_rates: list[float] = []
        self.widget.observe(lambda _: self._set_island_rates([]), "value")

    def _get(self) -> Any:
        return self._island_rates or self.widget.value

    def _set(self, value: Any) -> None:
        rates = list(value) if isinstance(value, list | tuple) else []
        self.widget.value = sum(rates) / len(rates) if rates else value
        self._set_island_rates(rates)

    def _set_island_rates(self, rates: list[float]) -> None:
        self._island_rates = rates
        set_class(self.widget, "qapviz-by-island", bool(rates))


class OperatorField(Field):
    """A choice of operators that includes the user's own functions.

    If the user defines a function again in the notebook, the next run uses the new definition.
    """

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._own: dict[str, Callable[[], Any]] = {}  # results of `_follow`, by label

    @property
    def choices(self) -> dict[str, Any]:
        return super().choices | {label: latest() for label, latest in self._own.items()}

    def _get(self) -> Any:
        return self.choices[self.widget.value]

    def _set(self, value: Any) -> None:
        # A list gives each island its own operator. Offer each of those, and the whole list.
        offered = [*value, value] if isinstance(value, list | tuple) else [value]
        for each in offered:
            if not isinstance(each, str):
                self._own.setdefault(worded(self.name, each), _follow(as_given(each)))
        self.widget.options = list(self.choices)
        self.widget.value = worded(self.name, value)


def field_for(name: str) -> Field:
    """Return the right kind of field for a setting."""
    spec = SETTINGS[name]
    if spec.arguments:
        return OperatorField(name)
    if spec.per_island:
        return RateField(name)
    return Field(name)


def _follow(operator: Any) -> Callable[[], Any]:
    """Return a function that gives the latest definition of an operator, or of a list of them.

    The latest definition is the current value of the global variable that holds the operator now.
    An operator that no variable holds stays as it is.
    """
    if isinstance(operator, list):
        followed = [_follow(each) for each in operator]
        return lambda: [latest() for latest in followed]
    if not callable(operator):
        return lambda: operator

    namespace = getattr(operator, "__globals__", vars(sys.modules["__main__"]))
    variable = _variable_holding(operator, namespace)
    if variable is None:
        return lambda: operator
    return lambda: namespace.get(variable, operator)


def _variable_holding(function: Any, namespace: dict[str, Any]) -> str | None:
    """Return a public variable that holds a function, preferably the one with its own name."""
    variables = [
        name
        for name, value in list(namespace.items())
        if value is function and not name.startswith("_")
    ]
    own_name = getattr(function, "__name__", "")
    if own_name in variables:
        return own_name
    return variables[0] if variables else None
