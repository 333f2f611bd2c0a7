"""The Sweep page, which compares values of one or two settings and can adopt the best."""

import ipywidgets as widgets

from qapviz.explorer.commands import sweeping
from qapviz.explorer.controls.boxes import column, html, row, set_class
from qapviz.explorer.controls.buttons import CommandButton
from qapviz.explorer.controls.inputs import dropdown, text_box
from qapviz.explorer.controls.view_tabs import ViewTabs
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.explorer.session.sweeps import sweepable
from qapviz.model import SETTINGS
from qapviz.parallel.job import COMPILING_NOTICE
from qapviz.views.html import escape, lines, tables
from qapviz.views.notebook import reveal
from qapviz.views.plots.catalogue import SWEEP_VIEWS
from qapviz.views.sweep_text import conclusion, sweep_headline
from qapviz.views.tables import standings

TABS = {
    "gaps": "How far each choice's runs ended from the best cost.",
    "heat_map": "The mean gap for each pair of values of two settings.",
    "time_to_target": "How soon each choice's runs reached a good cost.",
}
INTRODUCTION = (
    "One run proves little. A sweep runs each choice of values with the same random seeds and the "
    "explorer's other settings, and says whether any choice is significantly better."
)


class AxisRow:
    """One setting to vary, and its values."""

    def __init__(self, session: Session, index: int, label: str, values_label: str) -> None:
        self._index = index
        self._name = dropdown(label, "A setting to vary.", session.sender(sweeping.vary, index))
        self._values = text_box(
            values_label,
            "The values to try, separated by spaces.",
            session.sender(sweeping.enter_values, index),
        )
        self.widget = row(self._name.widget, self._values.widget, name="axis")

    def show(self, state: State) -> None:
        name, text = state.sweep.axes[self._index]
        labels = {each: SETTINGS[each].label for each in sweepable(state.form.method)}
        self._name.show({"": "nothing", **labels}, name)
        self._values.show(text, enabled=bool(name))


class SweepPanel:
    def __init__(self, session: Session) -> None:
        self._axes = [AxisRow(session, 0, "Vary", "over"), AxisRow(session, 1, "and", "and over")]
        self._seeds = text_box(
            "Seeds",
            "The number of runs for each combination of values.",
            session.sender(sweeping.enter_seeds),
        )
        self._buttons = [
            CommandButton(session, command, label, tooltip)
            for command, label, tooltip in (
                (sweeping.start_sweep, "Run sweep", "Run every combination with the same seeds."),
                (sweeping.stop_sweep, "Stop sweep", "Stop, and keep the finished runs."),
                (sweeping.use_winner, "Use the winner", "Copy the best values into the settings."),
            )
        ]
        self._outline = html(name="outline")
        self._bar = widgets.IntProgress()
        self._results = html(name="results")
        self._tabs = ViewTabs(SWEEP_VIEWS, TABS, lambda name: session.look(sweep_view=name))

        buttons = row(self._seeds.widget, *(each.widget for each in self._buttons), name="launch")
        parts = [*(axis.widget for axis in self._axes), self._outline, buttons, self._bar]
        self.widget = row(column(*parts, self._results), self._tabs.widget, name="sweep")

    def show(self, state: State) -> None:
        sweep = state.sweep
        for axis in self._axes:
            axis.show(state)
        for button in self._buttons:
            button.show(state)
        self._seeds.show(str(sweep.seeds))
        self._outline.value = escape(sweep.mistake or sweep.outline)
        set_class(self._outline, "qapviz-error", sweep.mistake is not None)

        reveal(self._bar, sweep.is_running)
        if sweep.analysis:
            self._bar.max = len(sweep.analysis.design.trials)
            self._bar.value = len(sweep.analysis.runs)
        self._results.value = _results(state)
        self._tabs.show(state.viewpoint.sweep_view)
        self._tabs.widget.layout.visibility = None if sweep.analysis else "hidden"

    def draw(self, state: State) -> None:
        if analysis := state.sweep.analysis:
            self._tabs.draw(state.viewpoint.sweep_view, analysis)


def _results(state: State) -> str:
    sweep = state.sweep
    if sweep.analysis is None:
        return lines([INTRODUCTION])

    text = f"<p><b>{escape(sweep_headline(sweep.analysis))}</b></p>"
    if not sweeping.OF_THIS_SEARCH.holds(state):
        text += f'<p class="qapviz-warning">{escape(sweeping.OF_THIS_SEARCH.otherwise)}</p>'
    if sweep.error:
        text += f'<p class="qapviz-error">{escape(sweep.error)}</p>'
    if sweep.is_compiling:
        text += lines([COMPILING_NOTICE])
    if not sweep.is_running:
        # The effect size and the verdict have no room. The conclusion sums them up.
        rows = [(*first, p) for *first, _effect, p, _verdict in standings(sweep.analysis)]
        text += lines([conclusion(sweep.analysis)]) + tables(rows)
    return text
