"""The explorer widget: wires the controls to a session, and the session to the plots."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from qapviz.api.result import Result
from qapviz.explorer.page import PageExtras
from qapviz.explorer.panels import status, table_card
from qapviz.explorer.panels.answer import AnswerPanel
from qapviz.explorer.panels.buttons import Buttons, row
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
from qapviz.model import InputError, RunRecord, RunSpec
from qapviz.parallel.logs import LOGGER
from qapviz.views.canvas import Assets, Canvas
from qapviz.views.notebook import dispose, reveal
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene

# Seconds between two frames. At full speed, drawing gives way to the search.
PACED_FRAME = 0.25
SWEEP_FRAME = 1.0
FULL_SPEED_FRAME = 2.0
# Warm islands report within this time. Drawing "Starting" first would only delay their points.
QUICK_START = 0.1


class Explorer(widgets.VBox):
    """Controls, status and live plots for one run at a time. `explore` makes it."""

    _redraws: RedrawThread | None = None

    def __init__(
        self, spec: RunSpec, saved: RunRecord | None, settings: Mapping[str, Any], **places: Any
    ) -> None:
        command = self._command
        redraw = self._redraw
        self._commanding = threading.RLock()
        self._bad_input: str | None = None
        form = self._form = SettingsForm(
            settings, lambda changes: command(lambda: session.steer(changes))()
        )
        session = self._session = Session(spec, form.settings, redraw, **places)
        form.learning.observe(lambda change: setattr(session, "learning", change.new), "value")
        self._picker = ProblemPicker(spec, command(self._pick_problem))
        self._buttons = Buttons(
            start=command(self._start),
            pause=command(lambda: self._run_on(session.pause)),
            step=command(self._step),
            stop=command(session.stop),
            reset=command(session.reset),
        )
        self._files = FilesPanel(
            command(self._open_upload), lambda: self._answer.picked or session.record()
        )
        self._saving = SavingPanel(
            session.record, command, self._open_run, self._continue, self._replay
        )
        self._sweep = SweepPanel(session, form, command, redraw)
        self._answer = AnswerPanel(command, redraw, session.client)
        self._what_if = WhatIfPanel(
            on_pick=lambda _: redraw(),
            pin=command(lambda: session.pin(self._what_if.pins(session.problem, pinning=True))),
            unpin=command(lambda: session.pin(self._what_if.pins(session.problem, pinning=False))),
        )
        self._tabs = ViewTabs({n: v for n, v in RUN_VIEWS.items() if n != "layout"}, redraw)
        self._view_controls = ViewControls(redraw, command(self._branch))
        layout = LayoutView()
        self._layout = Canvas(layout, lambda x, y: self._what_if.tap(layout.plant_near(x, y)))
        self._status = widgets.HTML()
        self._log = widgets.HTML()
        super().__init__(self._arranged())
        self.add_class("qapviz")
        if saved:
            session.open(saved, spec)
        self._draw()
        session.warm_up()
        self._redraws = RedrawThread(self._draw, self._show_fault)
        redraw()

    @property
    def result(self) -> Result | None:
        """The current run so far, or None before Start."""
        return Result(run) if (run := self._session.record()) else None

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
        return f"<Explorer of {self._session.problem!r}: shown in JupyterLab once this cell runs>"

    def _arranged(self) -> list[Any]:
        form = self._form
        panels = {
            "Your own problem": self._files.widget,
            "Settings": form.others,
            "Save, replay and reproduce": self._saving.widget,
            "Sweep": self._sweep.widget,
            "Log": self._log,
        }
        self._folded = widgets.Accordion(list(panels.values()), titles=list(panels))
        self._folded.observe(lambda _: self._redraw(), "selected_index")
        buttons = widgets.Box([*self._buttons.widgets, form.full_speed]).add_class("qapviz-buttons")
        views = widgets.VBox([self._tabs.widget, self._view_controls.widget])
        beside = widgets.VBox([self._layout, self._what_if.widget])
        views.add_class("qapviz-progress"), beside.add_class("qapviz-layout")
        plots = self._plots = row(views, beside, self._answer.widget).add_class("qapviz-plots")
        self._of_search = sliders, _ = row(*form.sliders), views
        parts = [
            row(self._picker.widget, form.method, buttons),
            self._answer.head,
            sliders,
            self._status,
            plots,
            self._folded,
        ]
        return [Assets(), PageExtras(parts, table_card.TOOLTIPS), *parts]

    def _step(self) -> None:
        self._check_tables()
        self._session.step()
        self._answer.open_search()
        if self._form.method.value == "paper" and self._tabs.current == "progress":
            self._tabs.open("step")

    def _run_on(self, action: Callable[[], None]) -> None:
        """The Step tab has nothing to show of a run that goes on."""
        action()
        host = self._session.running
        if host and not host.paused and self._tabs.current == "step":
            self._tabs.open("progress")

    def _open_upload(self) -> None:
        """Whoever brings a problem wants its best layout, so the memetic method is chosen."""
        if problem := self._files.problem():
            self._session.reset(run_spec(problem))
            self._picker.offer(self._session.spec)
            self._form.method.value = "memetic"

    def _pick_problem(self) -> None:
        self._session.reset(self._picker.spec())
        self._files.trouble = None

    def _check_tables(self) -> None:
        """While the user's tables are in doubt, a run would be of the problem before them."""
        if self._files.trouble:
            raise InputError(f"{self._files.trouble} Or press Clear, to solve the problem shown.")

    def _start(self) -> None:
        self._check_tables()
        self._run_on(self._session.start)

    def _open_run(self, saved: RunRecord) -> None:
        self._session.open(saved)
        self._files.trouble = None
        self._picker.offer(self._session.spec)
        self._form.enter(saved.settings.as_dict() | saved.steering)

    def _continue(self) -> None:
        if not self._session.running and (run := self._session.record()):
            changes = self._form.continuing(run)
            self._run_on(lambda: self._session.go_on(changes))

    def _branch(self) -> None:
        if (at := self._view_controls.iteration) is not None and (run := self._session.record()):
            changes = self._form.continuing(run, at)
            self._run_on(lambda: self._session.branch(at, changes))
            self._view_controls.show_earlier()

    def _gone_back(self, scene: Scene) -> Scene:
        """The history has only sampled iterations. Any other is shown once it is computed again."""
        rewinder = self._session.rewinder
        at = self._view_controls.iteration
        if scene.run:
            rewinder.keep(scene.run)
        past = rewinder.at(scene.run, at)
        return replace(
            scene, past=past, moment=at if past and past.iterations == at else scene.moment
        )

    def _replay(self) -> None:
        self._run_on(lambda: self._session.replay(self._form.live()["pace"]))

    def _command(self, action: Callable[[], None]) -> Callable[..., None]:
        """A callback that acts, shows bad input in the status line, and redraws."""

        def callback(*_: object) -> None:
            with self._commanding:
                try:
                    action()
                    self._bad_input = None
                except InputError as error:
                    self._bad_input = str(error)
                except Exception as error:
                    LOGGER.exception("A command failed.")
                    self._bad_input = f"That failed with {error!r}."
            self._redraw()

        return callback

    def _redraw(self) -> None:
        if redraws := self._redraws:
            redraws.wake()

    def _draw(self) -> float | None:
        """Draw one frame, the plots first, and say when the next is due."""
        session = self._session
        if starting := session.running:
            starting.wait_for(lambda: starting.state != "starting", QUICK_START)
        with self._commanding:
            host = session.host
            running = session.running
            still = session.still
            busy = session.busy
            state = session.state
            run = session.record()
            earlier = list(session.earlier)
            view = self._tabs.current
            scene = self._view_controls.scene(session.spec, run, earlier, view, still)
            scene = self._gone_back(scene)
            scene = self._answer.show(scene, None if running else still)
            self._what_if.show(scene.problem, scene.layout)
        for part in self._of_search:
            reveal(part, not scene.large)
        (self._plots.add_class if scene.large else self._plots.remove_class)("qapviz-answering")
        scene = replace(scene, picked=self._what_if.picked)
        fault = None
        for plot in (self._layout,) if scene.large else (self._tabs, self._layout):
            try:
                plot.show(scene, passing=busy)
            except Exception as error:  # The controls and the other plot must go on working.
                LOGGER.exception("A plot could not be drawn.")
                fault = f"A plot could not be drawn: {error!r}."
        self._buttons.show(bool(host or run), bool(running), bool(running and running.paused))
        self._form.lock(bool(running))
        self._picker.widget.disabled = bool(running)
        self._files.lock(bool(running))
        self._files.download.disabled = run is None
        troubles = self._bad_input, host and host.trouble, session.rewinder.trouble, fault
        trouble = next((each for each in troubles if isinstance(each, str)), self._answer.trouble)
        self._status.value = status.status(state, replace(scene, run=run), trouble)
        if self._unfolded(self._log):
            self._log.value = status.log(host.log.records() if host else [])
        if self._unfolded(self._saving.widget):
            self._saving.show(run, bool(running))
        sweeping = self._unfolded(self._sweep.widget) and self._sweep.show()
        if not busy:
            return SWEEP_FRAME if sweeping else None
        if run is None or self._form.live()["pace"]:
            return PACED_FRAME
        return min(FULL_SPEED_FRAME, 2 * PACED_FRAME + run.runtime)

    def _show_fault(self, error: Exception) -> None:
        self._status.value = status.alert(
            f"The explorer could not be drawn: {error!r}. The run is unharmed, and the widget's "
            "`result` has it."
        )

    def _unfolded(self, panel: Any) -> bool:
        return bool(self._folded.selected_index == self._folded.children.index(panel))
