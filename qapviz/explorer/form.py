"""The explorer's inputs for all settings."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.fields import Field
from qapviz.runtime.course import STEERING
from qapviz.settings import LIVE, SPECS, Settings

# The paper's method would be over in a blink. These make its run last a minute.
WATCHABLE = {"pace": 500, "max_iterations": 30_000}
# Left empty unless given, as their defaults follow from the moment or from other settings.
AUTOMATIC = ("seed", "horizon")


class SettingsForm:
    """`sliders` steer a run, `full_speed` overrides its pace, and `others` holds the rest."""

    def __init__(self, given: Mapping[str, Any], on_steer: Callable[[], None]) -> None:
        self._fields = {name: Field(name) for name in SPECS}
        self.full_speed = widgets.ToggleButton(
            description="Full speed",
            icon="forward",
            tooltip="Run as fast as the computer can. The search takes the same course.",
        )
        self.sliders = [self._fields[name].widget for name in STEERING]
        self.method = self._fields["method"].widget
        self.method.layout.width = "160px"
        folded = (
            field for name, field in self._fields.items() if name not in (*STEERING, "method")
        )
        self.others = widgets.Box([field.widget for field in folded])
        self.others.add_class("qapviz-settings")
        self.enter(given)
        for widget in (self.full_speed, *(self._fields[name].widget for name in LIVE)):
            widget.observe(lambda _: on_steer(), "value")
        self.method.observe(self._switch_method, "value")

    def _switch_method(self, change: Any) -> None:
        """Each method has its own defaults. The seed and the target mean the same to both."""
        kept = {name: self._fields[name].widget.value for name in ("seed", "target")}
        self.enter({"method": change.new})
        for name, text in kept.items():
            self._fields[name].widget.value = text

    def enter(self, given: Mapping[str, Any]) -> None:
        """Fill in these settings, and watchable defaults for the others."""
        method = given.get("method") or "paper"
        chosen = {**given, "method": method}
        watchable = dict(WATCHABLE) if method == "paper" else {}
        if "time_limit" in given:
            watchable.pop("max_iterations", None)
        values = asdict(Settings.of(watchable | chosen))
        values |= {name: None for name in AUTOMATIC if given.get(name) is None}
        for name, field in self._fields.items():
            field.value = values[name]
            field.widget.layout.display = None if SPECS[name].applies_to(method) else "none"

    def settings(self) -> Settings:
        """All that has been entered. Raises `InputError` for a bad entry."""
        method = self._fields["method"].value
        entered = {n: f.value for n, f in self._fields.items() if SPECS[n].applies_to(method)}
        return Settings.of(entered | self.live())

    def live(self) -> dict[str, Any]:
        """The settings that act on a running search."""
        values = {name: self._fields[name].value for name in LIVE}
        return values | {"pace": None} if self.full_speed.value else values

    def lock(self, running: bool) -> None:
        for name, field in self._fields.items():
            field.widget.disabled = running and name not in LIVE
