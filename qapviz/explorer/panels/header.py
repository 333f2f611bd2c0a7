"""The top row: the tabs of the pages, the problem and the method."""

from qapviz.explorer.commands.problem import choose_problem
from qapviz.explorer.commands.settings import choose
from qapviz.explorer.controls.boxes import row
from qapviz.explorer.controls.inputs import dropdown, labels_of, tab_bar
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import Page, State
from qapviz.model import SETTINGS

PAGES = {
    Page.SEARCH: "Watch the islands search, and steer them.",
    Page.ANSWER: "See the layout, what it achieves and what moves, and hand it over.",
    Page.TABLES: "Upload or paste your own tables.",
    Page.SETTINGS: "Change any setting of the next run.",
    Page.SWEEP: "Compare values of one or two settings over many seeds.",
    Page.SAVING: "Save, open or replay a run, get its report or call, or bring back another.",
    Page.LOG: "Read what the host and the islands have written.",
}


class Header:
    def __init__(self, session: Session) -> None:
        self._pages = tab_bar(list(PAGES.values()), lambda page: session.look(page=page))
        self._problem = dropdown(
            "Problem",
            "The problem to solve. Choosing another one clears the plots.",
            session.sender(choose_problem),
        )
        method = SETTINGS["method"]
        self._method = dropdown(method.label, method.help, session.sender(choose, "method"))
        self._problem.widget.add_class("qapviz-problem")
        self.widget = row(
            self._pages.widget, self._problem.widget, self._method.widget, name="header"
        )

    def show(self, state: State) -> None:
        is_idle = not state.is_running
        self._pages.show(labels_of(*PAGES), state.viewpoint.page)
        self._problem.show(state.problems, state.problem_key, is_idle)
        self._method.show(labels_of(*SETTINGS["method"].choices), state.values["method"], is_idle)
