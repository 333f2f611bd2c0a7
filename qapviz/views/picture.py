"""Shows a single plot in a notebook, for `Result.plot`, `Sweep.plot` and `savings`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.model import InputError, RunRecord
from qapviz.planning.trade_off import Plan
from qapviz.views.canvas import Assets, Canvas
from qapviz.views.notebook import close_with_cell, dispose
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.savings import Curve, SavingsView
from qapviz.views.plots.view import Scene, View
from qapviz.views.text import wants_answer


class Picture(widgets.VBox):
    """A widget that shows `subject` in the view called `name`, which is one of `views`."""

    def __init__(self, views: Mapping[str, Callable[[], View]], name: Any, subject: Any) -> None:
        if not isinstance(name, str) or name not in views:
            raise InputError(f"There is no view {name!r}. The views are {', '.join(views)}.")
        self._name = name
        canvas = Canvas(views[name]())
        canvas.show(subject)
        super().__init__([Assets(), canvas])
        self.add_class("qapviz-picture")
        close_with_cell(lambda: dispose(self))

    def __repr__(self) -> str:
        return f"<Plot of the {self._name}: shown in JupyterLab once this cell runs>"


def run_picture(run: RunRecord, view: str, island: Any) -> Picture:
    scene = Scene(run.spec, run, run.checked_island(island), large=wants_answer(run.spec))
    return Picture(RUN_VIEWS, view, scene)


def sweep_picture(sweep: SweepAnalysis, view: str) -> Picture:
    return Picture(SWEEP_VIEWS, view, sweep)


def savings_picture(plans: Sequence[Plan]) -> Picture:
    return Picture({"savings": SavingsView}, "savings", Curve(plans))
