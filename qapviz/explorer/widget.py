"""The explorer widget: connects the controls to a session, and the session to the plots."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import ipywidgets as widgets

from qapviz.api.problem import wrapped
from qapviz.api.result import Result
from qapviz.explorer.page import PageExtras
from qapviz.explorer.panels import status, table_card
from qapviz.explorer.panels.answer import AnswerPanel
from qapviz.explorer.panels.buttons import Buttons, row, set_class
from qapviz.explorer.panels.files import FilesPanel
from qapviz.explorer.panels.picker import ProblemPicker
from qapviz.explorer.panels.saving import SavingPanel
from qapviz.explorer.panels.settings import SettingsForm
from qapviz.explorer.panels.sweep import SweepPanel
from qapviz.explorer.panels.view_controls import ViewControls, ViewTabs
from qapviz.explorer.panels.what_if import WhatIfPanel
from qapviz.explorer.redraw import RedrawThread
from qapviz.explorer.session import Session
from qapviz.io.layouts import run_spec
from qapviz.islands.host import Host
from qapviz.model import InputError, RunRecord, RunSpec
from qapviz.parallel.logs import LOGGER
from qapviz.views.canvas import Assets, Canvas
from qapviz.views.notebook import dispose, reveal
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene

# Seconds between two frames. At full speed frames are rare, to leave the cores to the search.
PACED_FRAME = 0.25
SWEEP_FRAME = 1.0
FULL_SPEED_FRAME = 2.0
# Warmed-up islands report within this many seconds. A frame waits that long for them, as drawing
# "Starting" first would only delay their first points.
QUICK_START = 0.1


class _Snapshot(NamedTuple):
    """The session's attributes at one moment, so that all parts of a frame agree."""

    host: Host | None
    running: Host | None
    resting: object
    busy: bool
    state: str
    run: RunRecord | None

    @classmethod
    def of(cls, session: Session) -> "_Snapshot":
        # The run is read last. If it is no longer busy, its record is therefore the final one.
        return cls(
            host=session.host,
            running=session.running,
            resting=session.resting,
            busy=session.busy,
            state=session.state,
            run=session.record(),
        )


class Explorer(widgets.VBox):
    """Controls, status and live plots for one run at a time. You get one from `explore`."""

    _redraws: RedrawThread | None = None

    def __init__(
        self,
        spec: RunSpec,
        saved: RunRecord | None,
        settings: Mapping[str, Any],
        client: Any = None,
        checkpoint: Any = None,
    ) -> None:
        self._command_lock = threading.RLock()
        self._command_error: str | None = None
        self._form = SettingsForm(settings, self._steer)
        self._form.learning.observe(self._set_learning, "value")
        self._session = Session(spec, self._form.settings, self._redraw, client, checkpoint)
        self._make_run_controls(spec)
        self._make_folded_panels()
        self._make_views()
        super().__init__(self._arrange())
        self.add_class("qapviz")

        if saved:
            self._session.open(saved, spec)
        self._draw()
        self._session.warm_up()
        self._redraws = RedrawThread(self._draw, self._show_drawing_error)
        self._redraw()

    @property
    def result(self) -> Result | None:
        """The current run so far, or None before Start."""
        run = self._session.record()
        return Result(run) if run else None

    def close(self) -> None:
        """Stop the run and remove the widget. `result` stays readable."""
        redraws = self._redraws
        self._redraws = None
        if redraws:
            self._session.stop()
            self._sweep.stop()
            redraws.close()
            self._answer.close()
            self._session.rewinder.forget()
            dispose(self)
        super().close()

    def __repr__(self) -> str:
        problem = wrapped(self._session.problem)
        return f"<Explorer of {problem!r}: shown in JupyterLab once this cell runs>"

    # Building the widget

    def _make_run_controls(self, spec: RunSpec) -> None:
        self._picker = ProblemPicker(spec, self._command(self._pick_problem))
        self._buttons = Buttons(
            start=self._command(self._start),
            pause=self._command(self._pause),
            step=self._command(self._step),
            stop=self._command(self._session.stop),
            reset=self._command(self._session.reset),
        )
        self._status = widgets.HTML()

    def _make_folded_panels(self) -> None:
        self._files = FilesPanel(self._command(self._open_upload), self._run_to_download)
        self._saving = SavingPanel(
            self._session.record, self._command, self._open_run, self._continue, self._replay
        )
        self._sweep = SweepPanel(self._session, self._form, self._command, self._redraw)
        self._log = widgets.HTML()
        panels = {
            "Your own problem": self._files.widget,
            "Settings": self._form.others,
            "Save, replay and reproduce": self._saving.widget,
            "Sweep": self._sweep.widget,
            "Log": self._log,
        }
        self._folded = widgets.Accordion(list(panels.values()), titles=list(panels))
        self._folded.observe(lambda _: self._redraw(), "selected_index")

    def _make_views(self) -> None:
        self._answer = AnswerPanel(self._command, self._redraw, self._session.client)
        self._what_if = WhatIfPanel(
            on_pick=lambda _: self._redraw(),
            pin=self._command(lambda: self._pin(pinning=True)),
            unpin=self._command(lambda: self._pin(pinning=False)),
        )
        tab_views = {name: view for name, view in RUN_VIEWS.items() if name != "layout"}
        self._tabs = ViewTabs(tab_views, self._redraw)
        self._view_controls = ViewControls(self._redraw, self._command(self._branch))
        layout = LayoutView()
        self._layout = Canvas(layout, lambda x, y: self._what_if.tap(layout.plant_near(x, y)))

    def _arrange(self) -> list[Any]:
        """Return the widget's children, from top to bottom."""
        form = self._form
        buttons = widgets.Box([*self._buttons.widgets, form.full_speed]).add_class("qapviz-buttons")
        sliders = row(*form.sliders)
        tabs = widgets.VBox([self._tabs.widget, self._view_controls.widget])
        tabs.add_class("qapviz-progress")
        layout = widgets.VBox([self._layout, self._what_if.widget]).add_class("qapviz-layout")
        self._plots = row(tabs, layout, self._answer.widget).add_class("qapviz-plots")
        self._search_parts = (sliders, tabs)  # hidden while the answer is shown

        parts = [
            row(self._picker.widget, form.method, buttons),
            self._answer.head,
            sliders,
            self._status,
            self._plots,
            self._folded,
        ]
        return [Assets(), PageExtras(parts, table_card.TOOLTIPS), *parts]

    # Commands

    def _command(self, action: Callable[[], None]) -> Callable[..., None]:
        """Return a callback that runs an action, notes any error for the status, and redraws."""

        def callback(*_: object) -> None:
            with self._command_lock:
                try:
                    action()
                    self._command_error = None
                except InputError as error:
                    self._command_error = str(error)
                except Exception as error:
                    LOGGER.exception("A command failed.")
                    self._command_error = f"That failed with {error!r}."
            self._redraw()

        return callback

    def _start(self) -> None:
        self._check_tables()
        self._session.start()
        self._leave_step_tab()

    def _pause(self) -> None:
        self._session.pause()
        self._leave_step_tab()

    def _step(self) -> None:
        self._check_tables()
        self._session.step()
        self._answer.open_search()
        if self._form.method.value == "paper" and self._tabs.current == "progress":
            self._tabs.open("step")

    def _continue(self) -> None:
        run = None if self._session.running else self._session.record()
        if run:
            self._session.go_on(self._form.continuing(run))
            self._leave_step_tab()

    def _branch(self) -> None:
        iteration = self._view_controls.iteration
        run = self._session.record()
        if run and iteration is not None:
            self._session.branch(iteration, self._form.continuing(run, iteration))
            self._leave_step_tab()
            self._view_controls.show_earlier()

    def _replay(self) -> None:
        self._session.replay(self._form.live()["pace"])
        self._leave_step_tab()

    def _steer(self, changes: Mapping[str, Any]) -> None:
        steer = self._command(lambda: self._session.steer(changes))
        steer()

    def _set_learning(self, change: Any) -> None:
        self._session.learning = change.new

    def _pin(self, pinning: bool) -> None:
        self._session.pin(self._what_if.pins(self._session.problem, pinning))

    def _pick_problem(self) -> None:
        self._session.reset(self._picker.spec())
        self._files.trouble = None

    def _open_upload(self) -> None:
        if problem := self._files.problem():
            self._session.reset(run_spec(problem))
            self._picker.offer(self._session.spec)
            self._form.method.value = "memetic"  # Someone who brings data wants the best layout.

    def _open_run(self, saved: RunRecord) -> None:
        self._session.open(saved)
        self._files.trouble = None
        self._picker.offer(self._session.spec)
        self._form.enter(saved.settings.as_dict() | saved.steering)

    def _run_to_download(self) -> RunRecord | None:
        return self._answer.picked or self._session.record()

    def _check_tables(self) -> None:
        """Refuse to start if an upload is unreadable, as that would solve the previous problem."""
        if self._files.trouble:
            raise InputError(f"{self._files.trouble} Or press Clear, to solve the problem shown.")

    def _leave_step_tab(self) -> None:
        """Switch from the Step tab to Progress if the run is moving, as Step would be empty."""
        host = self._session.running
        if host and not host.paused and self._tabs.current == "step":
            self._tabs.open("progress")

    # Drawing

    def _redraw(self) -> None:
        if redraws := self._redraws:
            redraws.wake()

    def _draw(self) -> float | None:
        """Draw one frame, plots first. Return the seconds until the next frame, if one is due."""
        if host := self._session.running:
            host.wait_for(lambda: host.state != "starting", QUICK_START)
        with self._command_lock:
            now = _Snapshot.of(self._session)
            scene = self._scene(now)
            self._what_if.show(scene.problem, scene.layout)
        scene = replace(scene, picked=self._what_if.picked)

        plot_error = self._draw_plots(scene, now.busy)
        self._enable_controls(now)
        error = self._first_error(now, plot_error)
        self._status.value = status.status(now.state, replace(scene, run=now.run), error)
        sweeping = self._draw_open_panel(now)
        return self._seconds_to_next_frame(now, sweeping)

    def _scene(self, now: _Snapshot) -> Scene:
        """Update the view controls and the answer panel, and return what the plots should show."""
        session = self._session
        scene = self._view_controls.scene(
            session.spec, now.run, list(session.earlier), self._tabs.current, now.resting
        )
        scene = self._with_past(scene)
        return self._answer.show(scene, None if now.running else now.resting)

    def _with_past(self, scene: Scene) -> Scene:
        """Add the state of the run at the iteration that the user has gone back to.

        Until that is recomputed, the scene shows the preceding sample from the run's history.
        """
        rewinder = self._session.rewinder
        iteration = self._view_controls.iteration
        if scene.run:
            rewinder.keep(scene.run)
        past = rewinder.at(scene.run, iteration)
        is_ready = past is not None and past.iterations == iteration
        return replace(scene, past=past, moment=iteration if is_ready else scene.moment)

    def _draw_plots(self, scene: Scene, busy: bool) -> str | None:
        """Draw the visible plots. Return an error message if one of them failed."""
        for part in self._search_parts:
            reveal(part, not scene.large)
        set_class(self._plots, "qapviz-answering", scene.large)

        message = None
        plots = (self._layout,) if scene.large else (self._tabs, self._layout)
        for plot in plots:
            try:
                plot.show(scene, passing=busy)
            except Exception as error:  # The controls and the other plot must keep working.
                LOGGER.exception("A plot could not be drawn.")
                message = f"A plot could not be drawn: {error!r}."
        return message

    def _enable_controls(self, now: _Snapshot) -> None:
        running = now.running is not None
        paused = now.running is not None and now.running.paused
        self._buttons.show(begun=bool(now.host or now.run), running=running, paused=paused)
        self._form.lock(running)
        self._picker.widget.disabled = running
        self._files.lock(running)
        self._files.download.disabled = now.run is None

    def _first_error(self, now: _Snapshot, plot_error: str | None) -> str | None:
        """Return the most important error, as the status line has room for only one."""
        run_error = now.host.trouble if now.host else None
        for error in (self._command_error, run_error, self._session.rewinder.trouble, plot_error):
            if error is not None:
                return error
        return self._answer.trouble

    def _draw_open_panel(self, now: _Snapshot) -> bool:
        """Update the panel that is unfolded. Return whether it shows a running sweep."""
        if self._is_unfolded(self._log):
            self._log.value = status.log(now.host.log.records() if now.host else [])
        if self._is_unfolded(self._saving.widget):
            self._saving.show(now.run, running=now.running is not None)
        if self._is_unfolded(self._sweep.widget):
            return self._sweep.show()
        return False

    def _is_unfolded(self, panel: Any) -> bool:
        return bool(self._folded.selected_index == self._folded.children.index(panel))

    def _seconds_to_next_frame(self, now: _Snapshot, sweeping: bool) -> float | None:
        if not now.busy:
            return SWEEP_FRAME if sweeping else None
        if now.run is None or self._form.live()["pace"]:
            return PACED_FRAME
        # At full speed, the first frames come sooner, while the costs still fall quickly.
        return min(FULL_SPEED_FRAME, 2 * PACED_FRAME + now.run.runtime)

    def _show_drawing_error(self, error: Exception) -> None:
        self._status.value = status.alert(
            f"The explorer could not be drawn: {error!r}. The run is not affected, and you can "
            "still read it from the widget's `result`."
        )
