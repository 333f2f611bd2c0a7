"""The explorer widget: wires the controls to a session, and the session to the plots."""

import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.errors import InputError
from qapviz.explorer import status
from qapviz.explorer.buttons import Buttons
from qapviz.explorer.canvas import Assets, Canvas
from qapviz.explorer.files import FilesPanel
from qapviz.explorer.form import SettingsForm
from qapviz.explorer.painter import Painter
from qapviz.explorer.picker import ProblemPicker
from qapviz.explorer.session import Session
from qapviz.explorer.what_if import WhatIfPanel
from qapviz.plots.layout import LayoutView
from qapviz.plots.progress import ProgressView
from qapviz.problem import Problem
from qapviz.result import Result

# Seconds between two frames. At full speed, drawing gives way to the search.
PACED_FRAME, FULL_SPEED_FRAME = 0.25, 2.0
# Warm islands report within this time. Drawing "Starting" first would only delay their points.
QUICK_START = 0.1


class Explorer(widgets.VBox):
    """Controls, status and live plots for one run at a time. `explore` makes it."""

    _painter: Painter | None = None

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        command = self._command
        self._commanding = threading.RLock()
        self._complaint: str | None = None
        self._form = SettingsForm(settings, command(lambda: session.steer(self._form.live())))
        session = self._session = Session(problem, self._form.settings, self._redraw)
        self._picker = ProblemPicker(
            problem, command(lambda: session.reset(self._picker.problem()))
        )
        self._buttons = Buttons(
            start=command(session.start),
            pause=command(session.pause),
            step=command(session.step),
            stop=command(session.stop),
            reset=command(session.reset),
        )
        self._files = FilesPanel(command(self._open_upload), session.result)
        self._what_if = WhatIfPanel(
            on_pick=lambda _: self._redraw(),
            pin=command(lambda: session.pin(self._what_if.pins(session.problem, pinning=True))),
            unpin=command(lambda: session.pin(self._what_if.pins(session.problem, pinning=False))),
        )
        self._layout = LayoutView()
        self._canvases = [
            Canvas(ProgressView()),
            Canvas(self._layout, lambda x, y: self._what_if.tap(self._layout.plant_near(x, y))),
        ]
        self._status, self._log = widgets.HTML(), widgets.HTML()
        super().__init__(self._arranged())
        self.add_class("qapviz")
        self._paint()
        session.warm_up()
        self._painter = Painter(self._paint)
        self._redraw()

    @property
    def result(self) -> Result | None:
        """The current run so far, or None before Start."""
        return self._session.result()

    def close(self) -> None:
        """Stop the run and remove the widget. `result` stays readable."""
        painter, self._painter = self._painter, None
        if painter:
            self._session.stop()
            painter.close()
            for part in list(_parts(self)):
                part.close()
        super().close()

    def __repr__(self) -> str:
        return f"<Explorer of {self._session.problem!r}: shown in JupyterLab once this cell runs>"

    def _arranged(self) -> list[Any]:
        form, (progress, layout) = self._form, self._canvases
        panels = {"Your own problem": self._files.widget, "Settings": form.others, "Log": self._log}
        self._folded = widgets.Accordion(list(panels.values()), titles=list(panels))
        self._folded.observe(lambda _: self._redraw(), "selected_index")
        buttons = widgets.Box([*self._buttons.widgets, form.full_speed]).add_class("qapviz-buttons")
        beside = widgets.VBox([layout, self._what_if.widget]).add_class("qapviz-layout")
        return [
            Assets(),
            _row(self._picker.widget, form.method, buttons),
            _row(*form.sliders),
            self._status,
            _row(progress.add_class("qapviz-progress"), beside),
            self._folded,
        ]

    def _open_upload(self) -> None:
        """Whoever brings a problem wants its best layout, so the memetic method is chosen."""
        problem = self._files.problem()
        self._session.reset(problem)
        self._picker.offer(problem)
        self._form.method.value = "memetic"

    def _command(self, action: Callable[[], None]) -> Callable[..., None]:
        """A callback that acts, shows bad input in the status line, and redraws."""

        def callback(*_: object) -> None:
            with self._commanding:
                try:
                    action()
                    self._complaint = None
                except InputError as error:
                    self._complaint = str(error)
            self._redraw()

        return callback

    def _redraw(self) -> None:
        if painter := self._painter:
            painter.wake()

    def _paint(self) -> float | None:
        """Draw one frame, the plots first, and say when the next is due."""
        session = self._session
        if starting := session.running:
            starting.wait_for(lambda: starting.state != "starting", QUICK_START)
        with self._commanding:
            host, problem, running = session.host, session.problem, session.running
            busy, state, result = session.busy, session.state, session.result()
            self._what_if.show(problem, result.assignment if result else problem._initial)
        self._layout.picked = self._what_if.picked
        for canvas in self._canvases:
            canvas.show(problem, result)
        self._buttons.show(bool(host), bool(running), bool(running and running.paused))
        self._form.lock(bool(running))
        self._picker.widget.disabled = self._files.upload.disabled = bool(running)
        self._files.download.disabled = result is None
        error = self._complaint or (host.error if host else None)
        self._status.value = status.status(state, problem, result, error)
        if self._folded.selected_index == self._folded.children.index(self._log):
            self._log.value = status.log(host.log.records() if host else [])
        if not busy:
            return None
        if result is None or self._form.live()["pace"]:
            return PACED_FRAME
        return min(FULL_SPEED_FRAME, 2 * PACED_FRAME + result.runtime)


def _row(*children: Any) -> Any:
    return widgets.Box(children).add_class("qapviz-row")


def _parts(widget: Any) -> Iterator[Any]:
    """The widgets inside one. ipywidgets keeps each of them alive until it is closed."""
    for name in ("layout", "style"):
        if part := getattr(widget, name, None):
            yield part
    for child in getattr(widget, "children", ()):
        yield from _parts(child)
        yield child
