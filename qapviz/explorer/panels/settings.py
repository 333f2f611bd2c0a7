"""The explorer's inputs for all settings."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.fields import field_for
from qapviz.io.functions import with_functions_packed
from qapviz.model import SETTINGS, InputError, RunRecord, Settings
from qapviz.model.settings import LIMITS, LIVE, STEERING
from qapviz.views.notebook import reveal

# At full speed, the paper's method is too fast to watch. These settings make a run last a minute.
WATCHABLE = {"pace": 500, "max_iterations": 30_000}
# These fields stay empty unless the user gives a value. Their defaults are chosen for each run.
AUTOMATIC = ("seed", "horizon", "edition")


class SettingsForm:
    """The controls for all settings, in groups that the explorer arranges.

    Args:
        given: The settings to begin with.
        on_steer: Called with the change when the user changes a setting that acts during a run.

    Attributes:
        method: The choice of method.
        sliders: The sliders that steer a run.
        full_speed: The button that overrides the pace.
        learning: The checkbox that makes a run learn from the last one.
        others: A box with that checkbox and all remaining settings.
    """

    def __init__(
        self, given: Mapping[str, Any], on_steer: Callable[[dict[str, Any]], None]
    ) -> None:
        self._on_steer = on_steer
        self._fields = {name: field_for(name) for name in SETTINGS}
        self.method = self._fields["method"].widget
        self.method.layout.width = "160px"
        self.sliders = [self._fields[name].widget for name in STEERING]
        self.full_speed = widgets.ToggleButton(
            description="Full speed",
            icon="forward",
            tooltip="Run as fast as the computer can. The search gives the same result.",
        )
        self.learning = widgets.Checkbox(
            description="Learn from the last run",
            tooltip="Bias the first populations towards the last run's good layouts.",
            indent=False,
        )
        remaining = [name for name in SETTINGS if name not in (*STEERING, "method")]
        self.others = widgets.Box(
            [*(self._fields[name].widget for name in remaining), self.learning]
        )
        self.others.add_class("qapviz-settings")
        self.enter(given)

        for name in LIVE:
            self._steer_with(self._fields[name].widget, name)
        self._steer_with(self.full_speed, "pace")
        self.method.observe(self._switch_method, "value")

    def enter(self, given: Mapping[str, Any]) -> None:
        """Fill in these settings, and the explorer's defaults for all others."""
        method = given.get("method") or "paper"
        self.change(_with_defaults(given, method))
        for name, field in self._fields.items():
            is_offered = field.has_choice and (name != "edition" or name in given)
            reveal(field.widget, SETTINGS[name].applies_to(method) and is_offered)

    def change(self, values: Mapping[str, Any]) -> None:
        """Fill in these settings, and leave the others as they are."""
        for name, value in values.items():
            self._fields[name].value = value

    def choices(self, name: str) -> dict[str, Any]:
        """Return a setting's possible values by their labels, including the user's functions."""
        return self._fields[name].choices

    def entered(self, name: str) -> Any:
        """Return one setting, or None if its entry is empty or bad."""
        try:
            return self._fields[name].value
        except InputError:
            return None

    def settings(self) -> Settings:
        """Return the settings for a new run. Raises an `InputError` for a bad entry."""
        method = self._fields["method"].value
        names = [name for name, spec in SETTINGS.items() if spec.applies_to(method)]
        entered = {name: self._fields[name].value for name in names}
        return Settings.of(with_functions_packed(entered | self.live()))

    def live(self) -> dict[str, Any]:
        """Return the settings that act on a running search."""
        values = {name: self._fields[name].value for name in LIVE}
        if self.full_speed.value:
            values["pace"] = None
        return values

    def lock(self, running: bool) -> None:
        """During a run, disable the settings that cannot change."""
        for name, field in self._fields.items():
            field.widget.disabled = running and name not in LIVE

    def continuing(self, run: RunRecord, iteration: int | None = None) -> dict[str, Any]:
        """Prepare the form for resuming a run, from its end or from an earlier iteration.

        The form gets the run's settings, and limits that do not stop it again at once.

        Returns:
            The settings that a resumed run may change: the limits and the live settings.
        """
        self._enter_unchangeable(run)
        limits = {name: self._fields[name].value for name in LIMITS}
        if iteration is None:
            _extend_used_up(limits, run.iterations, run.runtime)
            _lift_stop_reason(limits, run)
        else:
            _extend_used_up(limits, iteration, seconds=0)
        self.change(limits)
        return limits | self.live()

    def _enter_unchangeable(self, run: RunRecord) -> None:
        """Fill in the settings that a resumed run must keep."""
        settings = run.settings.as_dict()
        if self.method.value != run.settings.method:
            self.enter(settings | run.steering)
        skipped = (*LIMITS, *LIVE, *AUTOMATIC)
        self.change({name: value for name, value in settings.items() if name not in skipped})

    def _steer_with(self, widget: Any, name: str) -> None:
        widget.observe(lambda _: self._on_steer({name: self.live()[name]}), "value")

    def _switch_method(self, change: Any) -> None:
        """Fill in the new method's defaults. The seed and the target suit both, so they stay."""
        kept = {name: self._fields[name].widget.value for name in ("seed", "target")}
        self.enter({"method": change.new})
        for name, text in kept.items():
            self._fields[name].widget.value = text


def _with_defaults(given: Mapping[str, Any], method: str) -> dict[str, Any]:
    """Return a value for every setting: the given one, or else the explorer's default."""
    defaults = dict(WATCHABLE) if method == "paper" else {}
    if "time_limit" in given:
        defaults.pop("max_iterations", None)
    settings = Settings.of(with_functions_packed({**defaults, **given, "method": method}))

    values = dict(vars(settings))
    for name in AUTOMATIC:
        if given.get(name) is None:
            values[name] = None
    return values


def _extend_used_up(limits: dict[str, Any], iterations: int, seconds: float) -> None:
    """Raise a limit on iterations or time that is used up to twice the amount spent."""
    for name, spent in (("max_iterations", iterations), ("time_limit", seconds)):
        if limits[name] is not None and limits[name] <= spent:
            limits[name] = max(1, round(2 * spent))


def _lift_stop_reason(limits: dict[str, Any], run: RunRecord) -> None:
    """Remove a target that the run reached, or raise the patience if the run converged."""
    if run.stop_reason == "target" and limits["target"] == run.settings.target:
        limits["target"] = None
    if run.stop_reason == "converged":
        limits["patience"] = max(limits["patience"] or 0, 2 * run.settings.patience + 1)
