"""The panel that sweeps around the explorer's settings, and takes over the winner."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from qapviz.display import lines, tables
from qapviz.errors import InputError
from qapviz.experiments.findings import Sweep
from qapviz.experiments.sweeper import Sweeper
from qapviz.experiments.trials import SHARED_ITERATIONS, Design
from qapviz.explorer.buttons import Command, Complaint, button
from qapviz.explorer.cells import reveal
from qapviz.explorer.form import SettingsForm
from qapviz.explorer.session import Session
from qapviz.explorer.tabs import ViewTabs
from qapviz.plots.catalogue import SWEEP_VIEWS
from qapviz.runtime.cluster import backend_for
from qapviz.runtime.crew import COMPILING_NOTICE
from qapviz.settings import LIMITS, SPECS, STEERING
from qapviz.text import number

NOT_SWEPT = ("method", "seed", "pace", "horizon", *LIMITS)
SWEPT = {spec.label: name for name, spec in SPECS.items() if name not in NOT_SWEPT}


def around(name: str, value: Any) -> list[Any]:
    """Values to try: all choices, or numbers on both sides of the current one."""
    spec = SPECS[name]
    if spec.choices or spec.kind is bool:
        return list(spec.choices or (False, True))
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
        self._form, self._suggested = form, ""
        self.name.observe(lambda _: self.suggest(anew=True), "value")
        self.widget = widgets.Box([self.name, self._values]).add_class("qapviz-row")

    def suggest(self, anew: bool = False) -> None:
        """Follow the explorer's own setting, until the user has typed other values."""
        if anew or self._values.value == self._suggested:
            name = self.name.value
            values = around(name, self._form.entered(name)) if name else []
            self._values.value = self._suggested = " ".join(map(str, values))

    def grid(self) -> dict[str, list[Any]]:
        name = self.name.value
        words = [word.rstrip(",") for word in self._values.value.split()]
        return {name: [SPECS[name].parse(SPECS[name].label, w) for w in words]} if name else {}


class SweepPanel:
    def __init__(
        self,
        session: Session,
        form: SettingsForm,
        command: Command,
        redraw: Callable[[], None],
    ) -> None:
        self._session, self._form = session, form
        self._complaint = Complaint(command)
        command = self._complaint.command
        self._sweeper: Sweeper | None = None
        self._findings: Sweep | None = None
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
        self._bar, self._text = widgets.IntProgress(), widgets.HTML()
        self._tabs = ViewTabs(SWEEP_VIEWS, redraw)
        controls = [self._seeds, self._launch, self._stop, self._adopt, self._bar]
        row = widgets.Box(controls).add_class("qapviz-row")
        parts = [
            *(axis.widget for axis in self._axes),
            row,
            self._complaint.widget,
            self._text,
            self._tabs.widget,
        ]
        self.widget = widgets.VBox(parts).add_class("qapviz-sweep")

    @property
    def busy(self) -> bool:
        return bool(self._sweeper and not self._sweeper.ended.is_set())

    def stop(self) -> None:
        if self._sweeper:
            self._sweeper.stop()

    def show(self) -> bool:
        """Says whether the sweep goes on."""
        sweeper, busy = self._sweeper, self.busy
        self._launch.disabled, self._stop.disabled = busy, not busy
        self._adopt.disabled = busy or bool(self._session.running) or not (sweeper and sweeper.done)
        reveal(self._bar, busy)
        reveal(self._tabs.widget, bool(sweeper))
        for axis in self._axes:
            axis.suggest()
        if sweeper is None:
            shared = number(SHARED_ITERATIONS[self._form.method.value])
            self._text.value = f"The islands of each run share {shared} iterations."
            return False
        self._bar.max, self._bar.value = sweeper.total, sweeper.done
        found = self._findings
        if found is None or len(found._runs) != sweeper.done:
            found = self._findings = sweeper.findings()
        told = [f"{found._headline}.", COMPILING_NOTICE * sweeper.compiling, sweeper.error or ""]
        verdict = "" if busy else lines([found._conclusion]) + tables(found._standings)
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
        design = Design.of([self._session.problem], grid, self._seeds.value, fixed)
        self._sweeper, self._findings = Sweeper(design, backend_for(self._session.client)), None

    def _take_over(self) -> None:
        if self._sweeper and self._sweeper.done:
            self._form.change(self._sweeper.findings().best)
