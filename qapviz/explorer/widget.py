"""The explorer widget: wires the controls to a session, and the session to the plots."""

import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import ipywidgets as widgets

from qapviz.errors import InputError
from qapviz.explorer import status
from qapviz.explorer.buttons import Buttons
from qapviz.explorer.canvas import Assets, Canvas
from qapviz.explorer.form import SettingsForm
from qapviz.explorer.painter import Painter
from qapviz.explorer.picker import ProblemPicker
from qapviz.explorer.session import Session
from qapviz.plots.layout import LayoutView
from qapviz.plots.progress import ProgressView
from qapviz.problem import Problem
from qapviz.result import Result

# Seconds between two frames. At full speed, drawing gives way to the search.
PACED_FRAME, FULL_SPEED_FRAME = 0.25, 2.0


class Explorer(widgets.VBox):
    """Controls, status and live plots for one run at a time. `explore` makes it."""

    _painter: Painter | None = None

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        self._commanding = threading.RLock()
        self._complaint: str | None = None
        self._form = SettingsForm(settings, self._command(lambda: session.steer(self._form.live())))
        session = self._session = Session(problem, self._form.settings, self._redraw)
        self._picker = ProblemPicker(
            problem, self._command(lambda: session.reset(self._picker.problem()))
        )
        self._buttons = Buttons(
            start=self._command(session.start),
            pause=self._command(session.pause),
            step=self._command(session.step),
            stop=self._command(session.stop),
            reset=self._command(session.reset),
        )
        self._status, self._log = widgets.HTML(), widgets.HTML()
        self._canvases = [
            Canvas(ProgressView()).add_class("qapviz-progress"),
            Canvas(LayoutView()).add_class("qapviz-layout"),
        ]
        self._folded = widgets.Accordion([self._form.others, self._log], titles=["Settings", "Log"])
        self._folded.observe(self._command(lambda: None), "selected_index")
        buttons = widgets.Box([*self._buttons.widgets, self._form.full_speed])
        super().__init__(
            [
                Assets(),
                _row(self._picker.widget, self._form.method, buttons.add_class("qapviz-buttons")),
                _row(*self._form.sliders),
                self._status,
                _row(*self._canvases),
                self._folded,
            ]
        )
        self.add_class("qapviz")
        self._paint()
        session.warm_up()
        self._painter = Painter(self._paint)
        self._painter.wake()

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
        """Draw one frame, and say when the next is due."""
        with self._commanding:
            session = self._session
            host, problem, running = session.host, session.problem, session.running
            busy, state, result = session.busy, session.state, session.result()
            self._buttons.show(bool(host), bool(running), bool(running and running.paused))
            self._form.lock(bool(running))
            self._picker.widget.disabled = bool(running)
        for canvas in self._canvases:
            canvas.show(problem, result)
        error = self._complaint or (host.error if host else None)
        self._status.value = status.status(state, problem, result, error)
        if self._folded.selected_index == 1:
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
