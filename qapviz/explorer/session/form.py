"""The settings of the next run, as the user has entered them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from qapviz.explorer.session.operators import OwnOperators, latest, operator_label
from qapviz.explorer.session.typed import typed_setting
from qapviz.io.functions import with_functions_packed
from qapviz.model import SETTINGS, InputError, RunRecord, Settings
from qapviz.model.settings import LIMITS, LIVE, OPERATORS, check_together

# At full speed, the paper's method is too fast to watch. These settings make a run last a minute.
WATCHABLE = {"pace": 500, "max_iterations": 30_000}
# These stay empty unless the user gives a value. Their defaults are chosen for each run.
AUTOMATIC = ("seed", "horizon", "edition")
# These say what the user wants and not how to search, so they stay when the method changes.
FOR_BOTH_METHODS = ("seed", "target", "max_moves")


class Mistake(NamedTuple):
    """A bad entry. It stays in its box, and no run starts until it is corrected."""

    text: str
    message: str


@dataclass(frozen=True)
class Form:
    """A value for every setting.

    Attributes:
        values: By the setting's name. A function of the user's is an `OwnFunction`.
        mistakes: The bad entries, by the setting's name.
        slow_pace: The pace to return to from full speed.
        learning: Whether a new run learns from the last one.
        other_method: The values that were entered for the other method, if any.
    """

    values: Mapping[str, Any]
    mistakes: Mapping[str, Mistake] = field(default_factory=dict)
    slow_pace: float = WATCHABLE["pace"]
    learning: bool = False
    other_method: Mapping[str, Any] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], own: OwnOperators) -> "Form":
        """Return a form with these settings, and the explorer's defaults for all others."""
        method = given.get("method") or "paper"
        defaults = dict(WATCHABLE) if method == "paper" else {}
        if "time_limit" in given:
            defaults.pop("max_iterations", None)
        settings = Settings.of(with_functions_packed({**defaults, **given, "method": method}))

        values = dict(vars(settings))
        for name in AUTOMATIC:
            if given.get(name) is None:
                values[name] = None
        for name in OPERATORS:
            values[name] = own.hold(name, values[name])
        return cls(values)

    @property
    def method(self) -> str:
        return str(self.values["method"])

    def changed(self, changes: Mapping[str, Any]) -> "Form":
        """Return the form with these values, which also replace any bad entries for them."""
        mistakes = {name: each for name, each in self.mistakes.items() if name not in changes}
        slow_pace = self.values["pace"] or self.slow_pace
        values = {**self.values, **changes}
        return replace(self, values=values, mistakes=mistakes, slow_pace=slow_pace)

    def typed(self, name: str, text: str) -> "Form":
        """Return the form with the text in a setting's box. An empty box has the value None."""
        is_empty = not text.strip() and name != "topology"  # Its box is only for pairs.
        try:
            return self.changed({name: None if is_empty else typed_setting(name, text)})
        except InputError as error:
            return replace(self, mistakes={**self.mistakes, name: Mistake(text, str(error))})

    def with_method(self, method: str, own: OwnOperators) -> "Form":
        """Return the form for a method, with what was last entered for it or else its defaults."""
        if method == self.method:
            return self
        values = self.other_method or Form.of({"method": method}, own).values
        kept = {name: self.values[name] for name in FOR_BOTH_METHODS}
        mistakes = {name: each for name, each in self.mistakes.items() if name in kept}
        return replace(self, values={**values, **kept}, mistakes=mistakes, other_method=self.values)

    def like(self, run: RunRecord, own: OwnOperators) -> "Form":
        """Return the form with a run's last settings. The seed stays as the user entered it."""
        form = self.with_method(run.settings.method, own)
        values = Form.of(settings_to_repeat(run), own).values
        return form.changed({name: values[name] for name in values if name != "seed"})

    def entered(self) -> dict[str, Any]:
        """Return the keywords for a new run. Raises an `InputError` for a bad entry."""
        self.check()
        names = [name for name in SETTINGS if SETTINGS[name].applies_to(self.method)]
        return {name: latest(self.values[name]) for name in names}

    def settings(self) -> Settings:
        """Return the settings for a new run. Raises an `InputError` for a bad entry."""
        return Settings.of(with_functions_packed(self.entered()))

    @cached_property
    def preview(self) -> Settings:
        """The settings to draw before a run. They are the method's defaults if an entry is bad."""
        try:
            return self.settings()
        except InputError:
            return Settings.of({"method": self.method})

    def check(self) -> None:
        if self.mistakes:
            messages = " ".join(mistake.message for mistake in self.mistakes.values())
            raise InputError(f"{messages} Correct that under Settings.")

    def check_with(self, changes: Mapping[str, Any]) -> None:
        """Raise an `InputError` if these values contradict each other or the form's others."""
        entered = {name: value for name, value in self.values.items() if value is not None}
        check_together({**vars(self.preview), **entered, **changes})

    def unchangeable_in(self, run: RunRecord) -> list[str]:
        """Return the labels of the settings that differ from a run's, and that it has to keep."""
        if self.method != run.settings.method:
            return ["method"]
        labels = []
        for name in run.settings.as_dict():
            entered = self.values[name]
            is_automatic = entered is None and not SETTINGS[name].none
            if name in (*LIMITS, *LIVE) or is_automatic:
                continue
            if operator_label(entered) != operator_label(getattr(run.settings, name)):
                labels.append(SETTINGS[name].label.lower())
        return labels

    def limits_to_continue(self, run: RunRecord) -> dict[str, Any]:
        """Return limits under which a run can go on from its last iteration.

        They are the form's, unless that is for the other method. A limit that the run has reached
        is doubled or removed, for this run only.
        """
        self.check()
        values = self.values if self.method == run.settings.method else vars(run.settings)
        limits = {name: values[name] for name in LIMITS}
        for name, spent in (("max_iterations", run.iterations), ("time_limit", run.runtime)):
            if limits[name] is not None and limits[name] <= spent:
                limits[name] = max(1, round(2 * spent))
        if limits["target"] is not None and run.problem.is_as_good(run.cost, limits["target"]):
            limits["target"] = None

        # A lower patience could have ended the run earlier, so it would not repeat.
        patience = run.settings.patience
        if run.stop_reason == "converged":
            patience = 2 * patience + 1
        limits["patience"] = max(limits["patience"] or 0, patience)
        return limits


def settings_to_repeat(run: RunRecord) -> dict[str, Any]:
    """Return a run's last settings, without its seed and without what was chosen automatically."""
    settings = run.settings.as_dict() | run.steering | run.spec.schedule.get(run.iterations, {})
    stated = {name: value for name, value in settings.items() if name not in AUTOMATIC}
    automatic = Settings.of(stated).as_dict()
    for name in ("horizon", "edition"):
        if settings.get(name) != automatic.get(name):
            stated[name] = settings[name]
    return stated
