"""The panel that sweeps around the explorer's settings, and takes over the winner."""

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
from qapviz.views.tables import standings
from qapviz.views.text import conclusion, sweep_headline

NOT_SWEPT = ("method", "seed", "pace", "horizon", "edition", *LIMITS)
SWEPT = {spec.label: name for name, spec in SETTINGS.items() if name not in NOT_SWEPT}


def around(name: str, value: Any) -> list[Any]:
    """Values to try: those of the islands, or numbers on both sides of the current one."""
    spec = SETTINGS[name]
    if spec.kind is bool:
        return [False, True]
    if isinstance(value, list):
        return sorted(set(value))
    if name == "pollination_interval":
        value = value or spec.default
        return sorted({0, max(1, value // 100), max(1, value // 10), value})
    value = value or spec.default_for("paper") or 1
    near = (min(max(factor * value, spec.low), spec.high) for factor in (1 / 3, 1, 3))
    return sorted({round(each) if spec.kind is int else float(f"{each:.3g}") for each in near})


class Axis:
    """One setting to vary, and its values."""

    def __init__(self, label: str, name: str, form: SettingsForm) -> None:
        self.name = widgets.Dropdown(
            description=label, tooltip="A setting to vary.", value=name,
            options=[("nothing", ""), *SWEPT.items()],
        )  # fmt: skip
        self._values = widgets.Text(description="over", tooltip="Its values, with spaces between.")
        self._form = form
        self._suggested = ""
        self.name.observe(lambda _: self.suggest(anew=True), "value")
        self.widget = row(self.name, self._values)

    def suggest(self, anew: bool = False) -> None:
        """Follow the explorer's own setting, until the user has typed other values."""
        if anew or self._values.value == self._suggested:
            name = self.name.value
            values = [*self._choices()] or (around(name, self._form.entered(name)) if name else [])
            self._values.value = self._suggested = " ".join(map(str, values))

    def grid(self) -> dict[str, list[Any]]:
        name = self.name.value
        words = (word.rstrip(",") for word in self._values.value.split())
        if not name:
            return {}
        spec = SETTINGS[name]
        choices = self._choices()
        return {name: [choices.get(word) or spec.parse(spec.label, word) for word in words]}

    def _choices(self) -> dict[str, Any]:
        choices = self._form.choices(self.name.value) if self.name.value else {}
        return {label: value for label, value in choices.items() if not isinstance(value, list)}


class SweepPanel:
    def __init__(
        self, session: Session, form: SettingsForm, command: Command, redraw: Callable[[], None]
    ) -> None:
        self._session = session
        self._form = form
        error_line = ErrorLine(command)
        command = error_line.command
        self._runner: SweepRunner | None = None
        self._analysis: SweepAnalysis | None = None
        self._axes = [Axis("Vary", STEERING[0], form), Axis("and", "", form)]
        self._seeds = widgets.BoundedIntText(
            10, min=1, max=1_000, description="Seeds", tooltip="Runs for each choice of values."
        )
        self._launch = button(
            "Sweep", "Run every choice with the same seeds.", command(self._start)
        )
        self._stop = button("Stop sweep", "Keep the runs that are done.", command(self.stop))
        self._adopt = button(
            "Use the winner", "Take the best choice into the settings.", command(self._take_over)
        )
        self._bar = widgets.IntProgress()
        self._text = widgets.HTML()
        self._tabs = ViewTabs(SWEEP_VIEWS, redraw)
        parts = [axis.widget for axis in self._axes]
        parts.append(row(self._seeds, self._launch, self._stop, self._adopt, self._bar))
        parts += [error_line.widget, self._text, self._tabs.widget]
        self.widget = widgets.VBox(parts).add_class("qapviz-sweep")

    @property
    def busy(self) -> bool:
        return bool(self._runner and not self._runner.ended)

    def stop(self) -> None:
        if self._runner:
            self._runner.stop()

    def show(self) -> bool:
        """Says whether the sweep goes on."""
        runner = self._runner
        busy = self.busy
        self._launch.disabled = busy
        self._stop.disabled = not busy
        self._adopt.disabled = busy or bool(self._session.running) or not (runner and runner.done)
        reveal(self._bar, busy)
        reveal(self._tabs.widget, bool(runner))
        for axis in self._axes:
            axis.suggest()
        if runner is None:
            shared = number(SHARED_ITERATIONS[self._form.method.value])
            self._text.value = f"The islands of each run share {shared} iterations."
            return False
        self._bar.max = runner.total
        self._bar.value = runner.done
        found = self._analysis
        if found is None or len(found.runs) != runner.done:
            found = self._analysis = runner.analysis()
        compiling = COMPILING_NOTICE if runner.state is State.COMPILING else ""
        told = [f"{sweep_headline(found)}.", compiling, runner.error or ""]
        verdict = "" if busy else lines([conclusion(found)]) + tables(standings(found))
        self._text.value = lines(told) + verdict
        self._tabs.show(found)
        return busy

    def _start(self) -> None:
        if self.busy:
            return
        first, second = (axis.grid() for axis in self._axes)
        if not (grid := first | second) or first.keys() & second.keys():
            raise InputError("Choose a setting to vary, or two different ones.")
        settings = self._form.settings().as_dict()
        fixed = {n: v for n, v in settings.items() if n not in (*grid, *NOT_SWEPT[1:])}
        design = Design.of([self._session.spec], grid, self._seeds.value, fixed)
        self._analysis = None
        self._runner = SweepRunner(design, backend_for(self._session.client)).start()

    def _take_over(self) -> None:
        if self._runner and self._runner.done:
            self._form.change(Sweep(self._runner.analysis()).best)
