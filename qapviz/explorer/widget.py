"""The explorer widget. It arranges the panels, and shows each state of its session in them."""

from collections.abc import Mapping
from typing import Any, Protocol

import ipywidgets as widgets

from qapviz.api.problem import wrapped
from qapviz.api.result import Result
from qapviz.explorer.call import Call, call_for, notebook_variables
from qapviz.explorer.controls.boxes import html, row, set_class
from qapviz.explorer.controls.inputs import UPDATING
from qapviz.explorer.controls.page import PageExtras
from qapviz.explorer.panels import table_card
from qapviz.explorer.panels.answer import AnswerPanel
from qapviz.explorer.panels.header import Header
from qapviz.explorer.panels.log import LogPanel
from qapviz.explorer.panels.rules import RulesPanel
from qapviz.explorer.panels.saving import SavingPanel
from qapviz.explorer.panels.search import SearchPanel
from qapviz.explorer.panels.settings import SettingsPanel
from qapviz.explorer.panels.side import SidePanel
from qapviz.explorer.panels.status import Status
from qapviz.explorer.panels.steering import Steering
from qapviz.explorer.panels.sweep import SweepPanel
from qapviz.explorer.panels.tables import TablesPanel
from qapviz.explorer.redraw import RedrawThread, seconds_to_next_frame
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import Page, State
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import RunRecord, RunSpec
from qapviz.parallel.logs import LOGGER
from qapviz.views.canvas import Assets
from qapviz.views.notebook import dispose, reveal

NO_PROBLEM = f"There is nothing to show until your tables can be read. Open {Page.TABLES}."


class Panel(Protocol):
    """A part of a page. One that has plots also has a `draw(state)`, which may take longer."""

    widget: Any

    def show(self, state: State) -> None:
        """Update the controls and the text."""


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
        work = Workspace(spec, saved, settings, client, checkpoint)
        session = Session(work)
        self._session = session
        self._bars: list[Panel] = [Header(session), Steering(session)]
        self._status = Status()
        search = SearchPanel(session)
        side = SidePanel(session)
        self._pages: dict[Page, list[Panel]] = {
            Page.SEARCH: [search, side],
            Page.ANSWER: [side, AnswerPanel(session)],
            Page.TABLES: [TablesPanel(session)],
            Page.SETTINGS: [SettingsPanel(session)],
            Page.SWEEP: [SweepPanel(session)],
            Page.SAVING: [SavingPanel(session, self._call_for)],
            Page.LOG: [LogPanel()],
        }
        self._with_rules: list[Panel] = [side, RulesPanel(session)]
        pages = [*self._pages.values(), self._with_rules]
        self._panels = list(dict.fromkeys(each for page in pages for each in page))
        self._placeholder = html(NO_PROBLEM, name="placeholder")
        page = row(*(panel.widget for panel in self._panels), self._placeholder, name="page")

        parts = [*(bar.widget for bar in self._bars), self._status.widget, page]
        self._extras = PageExtras(parts, table_card.TOOLTIPS)
        super().__init__([Assets(), self._extras, *parts])
        self.add_class("qapviz")

        self._frame()
        work.warm_up()
        self._redraws = RedrawThread(
            session.await_quick_jobs, self._frame, self._status.show_failure
        )
        session.subscribe(self._redraws.wake)
        self._redraws.wake()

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
            self._session.close()
            redraws.close()
            dispose(self)
        super().close()

    def __repr__(self) -> str:
        problem = wrapped(self._session.publish().spec.problem)
        return f"<Explorer of {problem!r}: shown in JupyterLab once this cell runs>"

    def _call_for(self, run: RunRecord) -> Call:
        return call_for(run, self, notebook_variables())

    def _frame(self) -> float | None:
        """Show the session's state. Return the seconds until the next frame, if one is due."""
        with UPDATING:
            state = self._session.publish()
            panels = self._open_panels(state)
            for panel in (*self._bars, *panels):
                panel.show(state)
        self._extras.refresh()

        errors = [_draw_plots(panel, state) for panel in panels]
        for panel in self._panels:
            reveal(panel.widget, panel in panels)
        reveal(self._placeholder, not panels)
        set_class(self, "qapviz-answering", state.viewpoint.page is Page.ANSWER)
        self._status.show(state, next(filter(None, errors), None))
        return seconds_to_next_frame(state)

    def _open_panels(self, state: State) -> list[Panel]:
        page = state.viewpoint.page
        if state.unread and page in (Page.SEARCH, Page.ANSWER):
            return []
        return self._with_rules if state.shows_rules else self._pages[page]


def _draw_plots(panel: Panel, state: State) -> str | None:
    """Draw a panel's plots, if it has any. Return an error message if that fails."""
    try:
        if draw := getattr(panel, "draw", None):
            draw(state)
    except Exception as error:  # The controls and the other plots must keep working.
        LOGGER.exception("A plot could not be drawn.")
        return f"A plot could not be drawn: {error!r}."
    return None
