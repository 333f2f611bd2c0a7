"""The explorer's inputs for all settings."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.fields import field_for
from qapviz.io.functions import with_functions_packed
from qapviz.model import SETTINGS, InputError, RunRecord, Settings
from qapviz.model.settings import LIMITS, LIVE, STEERING
from qapviz.views.notebook import reveal

# The paper's method would be over in a blink. These make its run last a minute.
WATCHABLE = {"pace": 500, "max_iterations": 30_000}
# Left empty unless given, as their defaults follow from the moment or from other settings.
AUTOMATIC = ("seed", "horizon", "edition")


class SettingsForm:
    """`sliders` steer a run, `full_speed` overrides its pace, and `others` holds the rest."""

    def __init__(
        self, given: Mapping[str, Any], on_steer: Callable[[dict[str, Any]], None]
    ) -> None:
        self._fields = {name: field_for(name) for name in SETTINGS}
        self.full_speed = widgets.ToggleButton(
            description="Full speed",
            icon="forward",
            tooltip="Run as fast as the computer can. The search gives the same result.",
        )
        self.sliders = [self._fields[name].widget for name in STEERING]
        self.method = self._fields["method"].widget
        self.method.layout.width = "160px"
        folded = (
            field for name, field in self._fields.items() if name not in (*STEERING, "method")
        )
        self.learning = widgets.Checkbox(
            description="Learn from the last run",
            tooltip="Bias the first populations by the placements that its good layouts share.",
            indent=False,
        )
        self.others = widgets.Box([*(field.widget for field in folded), self.learning])
        self.others.add_class("qapviz-settings")
        self.enter(given)
        steering = [(self._fields[name].widget, name) for name in LIVE]
        for widget, name in (*steering, (self.full_speed, "pace")):
            widget.observe(lambda _, name=name: on_steer({name: self.live()[name]}), "value")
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
        values = dict(vars(Settings.of(with_functions_packed(watchable | chosen))))
        values |= {name: None for name in AUTOMATIC if given.get(name) is None}
        self.change(values)
        for name, field in self._fields.items():
            wanted = field.has_choice and (name != "edition" or name in given)
            reveal(field.widget, SETTINGS[name].applies_to(method) and wanted)

    def change(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self._fields[name].value = value

    def choices(self, name: str) -> dict[str, Any]:
        """A setting's values by their labels, with the user's own functions."""
        return self._fields[name].choices

    def entered(self, name: str) -> Any:
        """One setting, or None if its entry is empty or bad."""
        with suppress(InputError):
            return self._fields[name].value
        return None

    def continuing(self, run: RunRecord, iteration: int | None = None) -> dict[str, Any]:
        """Show a run's settings, with limits that let it go on from its end or from an iteration.

        Returns what may differ.
        """
        if self.method.value != run.settings.method:
            self.enter(run.settings.as_dict() | run.steering)
        free = (*LIMITS, *LIVE, "seed")
        self.change(
            {n: v for n, v in run.settings.as_dict().items() if n not in (*free, *AUTOMATIC)}
        )
        limits = {name: self._fields[name].value for name in LIMITS}
        used = (run.iterations, run.runtime) if iteration is None else (iteration, 0)
        for name, spent in zip(("max_iterations", "time_limit"), used, strict=True):
            if limits[name] is not None and limits[name] <= spent:
                limits[name] = max(1, round(2 * spent))
        ending = run.stop_reason if iteration is None else None
        if ending == "target" and limits["target"] == run.settings.target:
            limits["target"] = None
        if ending == "converged":
            limits["patience"] = max(limits["patience"] or 0, 2 * run.settings.patience + 1)
        self.change(limits)
        return limits | self.live()

    def settings(self) -> Settings:
        """All that has been entered. Raises `InputError` for a bad entry."""
        method = self._fields["method"].value
        entered = {n: f.value for n, f in self._fields.items() if SETTINGS[n].applies_to(method)}
        return Settings.of(with_functions_packed(entered | self.live()))

    def live(self) -> dict[str, Any]:
        """The settings that act on a running search."""
        values = {name: self._fields[name].value for name in LIVE}
        return values | {"pace": None} if self.full_speed.value else values

    def lock(self, running: bool) -> None:
        for name, field in self._fields.items():
            field.widget.disabled = running and name not in LIVE
