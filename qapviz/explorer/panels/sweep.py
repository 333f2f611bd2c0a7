"""The panel that runs a sweep around the explorer's settings, and can adopt the best values."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from qapviz.api.sweep_result import Sweep
from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.design import SHARED_ITERATIONS, Design
from qapviz.experiments.runner import SweepRunner
from qapviz.explorer.panels.buttons import Command, ErrorLine, button, row
from qapviz.explorer.panels.settings import SettingsForm
from qapviz.explorer.panels.view_controls import ViewTabs
from qapviz.explorer.session import Session
from qapviz.model import SETTINGS, InputError, number
from qapviz.model.settings import LIMITS, STEERING
from qapviz.parallel.choice import backend_for
from qapviz.parallel.job import COMPILING_NOTICE, State
from qapviz.views.html import lines, tables
from qapviz.views.notebook import reveal
from qapviz.views.plots.catalogue import SWEEP_VIEWS
from qapviz.views.sweep_text import conclusion, sweep_headline
from qapviz.views.tables import standings

# A sweep does not take these settings from the form. It has its own seeds and budget.
NOT_COPIED = ("seed", "pace", "horizon", "edition", *LIMITS)
# The settings that can be varied, by their labels.
SWEPT = {spec.label: name for name, spec in SETTINGS.items() if name not in ("method", *NOT_COPIED)}


def values_to_try(name: str, value: Any) -> list[Any]:
    """Suggest values for a setting: the islands' own values, or numbers near the current one."""
    spec = SETTINGS[name]
    if spec.kind is bool:
        return [False, True]
    if isinstance(value, list):
        return sorted(set(value))
    if name == "pollination_interval":
        value = value or spec.default
        return sorted({0, max(1, value // 100), max(1, value // 10), value})

    value = value or spec.default_for("paper") or 1
    values = set()
    for factor in (1 / 3, 1, 3):
        allowed = min(max(factor * value, spec.low), spec.high)
        values.add(round(allowed) if spec.kind is int else float(f"{allowed:.3g}"))
    return sorted(values)


class Axis:
    """One setting to vary, and its values."""

    def __init__(self, label: str, name: str, form: SettingsForm) -> None:
        self._form = form
        self._suggested = ""
        self.name = widgets.Dropdown(
            description=label,
            tooltip="A setting to vary.",
            value=name,
            options=[("nothing", ""), *SWEPT.items()],
        )
        self.name.observe(lambda _: self.suggest(overwrite=True), "value")
        self._values = widgets.Text(
            description="over", tooltip="The values to try, separated by spaces."
        )
        self.widget = row(self.name, self._values)

    def suggest(self, overwrite: bool = False) -> None:
        """Fill in suggested values. Those that the user has typed stay, unless `overwrite`."""
        if overwrite or self._values.value == self._suggested:
            self._suggested = " ".join(map(str, self._suggestions()))
            self._values.value = self._suggested

    def grid(self) -> dict[str, list[Any]]:
        """Return the setting's name with its values, or nothing if no setting is selected."""
        name = self.name.value
        if not name:
            return {}
        spec = SETTINGS[name]
        choices = self._choices()
        words = [word.rstrip(",") for word in self._values.value.split()]
        return {name: [choices.get(word) or spec.parse(spec.label, word) for word in words]}

    def _suggestions(self) -> list[Any]:
        name = self.name.value
        if not name:
            return []
        if choices := self._choices():
            return list(choices)
        return values_to_try(name, self._form.entered(name))

    def _choices(self) -> dict[str, Any]:
        """Return the setting's choices by label, without the lists of one operator per island."""
        choices = self._form.choices(self.name.value)
        return {label: value for label, value in choices.items() if not isinstance(value, list)}


class SweepPanel:
    """Runs a sweep over one or two settings in the background, and shows its results."""

    def __init__(
        self, session: Session, form: SettingsForm, command: Command, redraw: Callable[[], None]
    ) -> None:
        self._session = session
        self._form = form
        self._runner: SweepRunner | None = None
        self._analysis: SweepAnalysis | None = None

        self._axes = [Axis("Vary", STEERING[0], form), Axis("and", "", form)]
        error_line = ErrorLine(command)
        controls = self._make_controls(error_line.command)
        self._text = widgets.HTML()
        self._tabs = ViewTabs(SWEEP_VIEWS, redraw)
        parts = [axis.widget for axis in self._axes]
        parts += [controls, error_line.widget, self._text, self._tabs.widget]
        self.widget = widgets.VBox(parts).add_class("qapviz-sweep")

    def _make_controls(self, command: Command) -> Any:
        self._seeds = widgets.BoundedIntText(
            10,
            min=1,
            max=1_000,
            description="Seeds",
            tooltip="The number of runs for each combination of values.",
        )
        self._launch = button(
            "Sweep", "Run every combination with the same random seeds.", command(self._start)
        )
        self._stop = button("Stop sweep", "Stop, and keep the finished runs.", command(self.stop))
        self._adopt = button(
            "Use the winner", "Copy the best values into the settings.", command(self._adopt_best)
        )
        self._bar = widgets.IntProgress()
        return row(self._seeds, self._launch, self._stop, self._adopt, self._bar)

    @property
    def busy(self) -> bool:
        return bool(self._runner and not self._runner.ended)

    def stop(self) -> None:
        if self._runner:
            self._runner.stop()

    def show(self) -> bool:
        """Update the panel, and return whether a sweep is running."""
        runner = self._runner
        busy = self.busy
        has_results = bool(runner and runner.done)
        self._launch.disabled = busy
        self._stop.disabled = not busy
        self._adopt.disabled = busy or bool(self._session.running) or not has_results
        reveal(self._bar, busy)
        reveal(self._tabs.widget, bool(runner))
        for axis in self._axes:
            axis.suggest()

        if runner is None:
            shared = number(SHARED_ITERATIONS[self._form.method.value])
            self._text.value = f"The islands of each run share {shared} iterations."
            return False
        self._show_results(runner, busy)
        return busy

    def _show_results(self, runner: SweepRunner, busy: bool) -> None:
        self._bar.max = runner.total
        self._bar.value = runner.done
        analysis = self._analysis
        if analysis is None or len(analysis.runs) != runner.done:
            analysis = runner.analysis()
            self._analysis = analysis

        notice = COMPILING_NOTICE if runner.state is State.COMPILING else ""
        text = lines([f"{sweep_headline(analysis)}.", notice, runner.error or ""])
        if not busy:
            text += lines([conclusion(analysis)]) + tables(standings(analysis))
        self._text.value = text
        self._tabs.show(analysis)

    def _start(self) -> None:
        if self.busy:
            return
        grid = self._grid()
        settings = self._form.settings().as_dict()
        skipped = (*grid, *NOT_COPIED)
        fixed = {name: value for name, value in settings.items() if name not in skipped}
        design = Design.of([self._session.spec], grid, self._seeds.value, fixed)
        self._analysis = None
        self._runner = SweepRunner(design, backend_for(self._session.client)).start()

    def _grid(self) -> dict[str, list[Any]]:
        first = self._axes[0].grid()
        second = self._axes[1].grid()
        if first.keys() == second.keys():  # Both are empty, or both have the same setting.
            raise InputError("Choose a setting to vary, or two different ones.")
        return first | second

    def _adopt_best(self) -> None:
        if self._runner and self._runner.done:
            self._form.change(Sweep(self._runner.analysis()).best)
