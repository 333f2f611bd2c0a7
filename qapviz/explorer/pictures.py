"""One view on its own in a notebook, for `Result.plot` and `Sweep.plot`."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.errors import InputError
from qapviz.experiments.findings import Sweep
from qapviz.explorer.canvas import Assets, Canvas
from qapviz.explorer.cells import close_with_cell, dispose
from qapviz.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.plots.view import Scene, View
from qapviz.result import Result
from qapviz.settings import Spec


class Picture(widgets.VBox):
    def __init__(self, views: Mapping[str, Callable[[], View]], name: Any, subject: Any) -> None:
        if not isinstance(name, str) or name not in views:
            raise InputError(f"There is no view {name!r}. The views are {', '.join(views)}.")
        self._name, canvas = name, Canvas(views[name]())
        canvas.show(subject)
        super().__init__([Assets(), canvas], layout={"max_width": "900px"})
        close_with_cell(lambda: dispose(self))

    def __repr__(self) -> str:
        return f"<Plot of the {self._name}: shown in JupyterLab once this cell runs>"


def run_picture(result: Result, view: str, island: int) -> Picture:
    choice = Spec("Island", int, 0, "", low=0, high=len(result._islands) - 1)
    return Picture(RUN_VIEWS, view, Scene(result.problem, result, choice.check("island", island)))


def sweep_picture(sweep: Sweep, view: str) -> Picture:
    return Picture(SWEEP_VIEWS, view, sweep)
