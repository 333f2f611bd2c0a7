"""A single plot, for `Result.plot`, `Sweep.plot`, `compare` and `savings`."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import InputError, RunRecord
from qapviz.planning.trade_off import Plan
from qapviz.views.browser import FORMATS, rendered
from qapviz.views.canvas import Assets, Canvas
from qapviz.views.notebook import close_with_cell, dispose
from qapviz.views.page import embedded, framed, page
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.comparison import ComparisonView
from qapviz.views.plots.savings import Curve, SavingsView
from qapviz.views.plots.view import Scene, View

STYLE = "body { max-width: 900px; margin: 0; background: white; }"


class Picture(widgets.VBox):
    """A plot. A notebook shows it, and `save` writes it to a file.

    You get one from `Result.plot`, `Sweep.plot` or `compare`. A front end that has no widgets
    shows it as plain HTML.
    """

    def __init__(
        self,
        views: Mapping[str, Callable[[], View]],
        name: Any,
        subject: Any,
        inputs: Iterable[Path] = (),
    ) -> None:
        """Show `subject` in the view with a name. No saved file may replace the `inputs`."""
        if not isinstance(name, str) or name not in views:
            raise InputError(f"There is no view {name!r}. The views are {', '.join(views)}.")
        self._name = name
        self._inputs = tuple(inputs)
        self._view = views[name]()
        canvas = Canvas(self._view)
        canvas.show(subject)
        super().__init__([Assets(), canvas])
        self.add_class("qapviz-picture")
        close_with_cell(lambda: dispose(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the plot as `.html`, `.svg`, `.png` or `.pdf`, as the path's ending says.

        The page needs no network. The other three formats are drawn by a Chrome, Chromium or Edge
        on this computer. If none is found, name one in the environment variable `QAPVIZ_BROWSER`.
        """
        file = target(path, (*PAGE_SUFFIXES, *FORMATS), self._inputs)
        suffix = file.suffix.lower()
        write(file, self._page() if suffix in PAGE_SUFFIXES else rendered(self._page(), suffix))

    def _page(self) -> bytes:
        script, (element,) = embedded([self._view])
        return page(f"Plot of the {self._name}", STYLE, element + script)

    def _repr_html_(self) -> str:
        return framed(self._page(), f"Plot of the {self._name}")

    def __repr__(self) -> str:
        return f"<Plot of the {self._name}: shown in JupyterLab once this cell runs>"


def run_picture(run: RunRecord, view: str, island: Any) -> Picture:
    scene = Scene(run.spec, run, run.checked_island(island), large=True)
    return Picture(RUN_VIEWS, view, scene, run.spec.files)


def sweep_picture(sweep: SweepAnalysis, view: str) -> Picture:
    return Picture(SWEEP_VIEWS, view, sweep, sweep.design.files)


def comparison_picture(runs: Mapping[str, RunRecord]) -> Picture:
    views = {"comparison": partial(ComparisonView, len(runs))}
    inputs = [file for run in runs.values() for file in run.spec.files]
    return Picture(views, "comparison", runs, inputs)


def savings_picture(plans: Sequence[Plan]) -> Picture:
    return Picture({"savings": SavingsView}, "savings", Curve(plans))
