"""The right part of the Answer page: what moves, other plans to choose from, and the downloads."""

from qapviz.explorer.commands import planning, saving
from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.buttons import CommandButton, DownloadButton
from qapviz.explorer.controls.inputs import dropdown, labels_of
from qapviz.explorer.controls.sliders import CountSlider
from qapviz.explorer.session.plans import BY_MOVES
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.views.canvas import Canvas
from qapviz.views.html import escape, tables
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.notebook import reveal
from qapviz.views.planner_tables import plan_tables, problem_tables
from qapviz.views.planner_text import plan_warning
from qapviz.views.plots.savings import Curve, SavingsView
from qapviz.views.text import answer_lines

MOST_ROWS = 200
COSTLIEST_FLOWS = 5


def report_button(session: Session) -> DownloadButton:
    return DownloadButton(
        session,
        saving.download_report,
        "Download report",
        "Download the layout on show as one HTML page, to print or to hand over.",
    )


class AnswerPanel:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._choice = dropdown(
            "Show",
            "Which layout to show and to download.",
            session.sender(planning.choose_plan),
        )
        self._fewer = CommandButton(
            session,
            planning.find_curve,
            "Fewer moves",
            "Find the best layout for each number of moves.",
        )
        self._others = CommandButton(
            session,
            planning.find_alternatives,
            "Alternatives",
            "Find good layouts that differ substantially from the best.",
        )
        self._curve = column(name="curve")
        self._moves = CountSlider(
            "Moves",
            "The most plants that may move. You can also click on the curve.",
            session.sender(planning.choose_moves),
        )
        self._text = html(name="moves")

        self._plan = DownloadButton(
            session, saving.download_plan, "Download plan", "Download the layout on show."
        )
        self._format = dropdown(
            "Format",
            "The plan's file format. A workbook also lists the moves, rules and costliest flows.",
            lambda suffix: session.look(layout_format=suffix),
        )
        self._report = report_button(session)

        choices = row(self._choice.widget, self._fewer.widget, self._others.widget, name="choices")
        foot = row(self._plan, self._format.widget, self._report, name="foot")
        parts = [choices, self._curve, self._moves.widget, self._text, foot]
        self.widget = column(*parts, name="answer")

    def show(self, state: State) -> None:
        plans = state.plans
        can_choose = planning.choose_plan.why_not(state) is None
        labels = plans.layouts if plans and can_choose else [state.title]
        self._choice.show(labels_of(*labels), state.title, can_choose)
        for button in (self._fewer, self._others, self._plan, self._report):
            button.show(state)
        reveal(
            self._fewer.widget, state.spec.initial is not None and not (plans and plans.has_curve)
        )
        reveal(self._others.widget, not (plans and plans.has_alternatives))
        self._format.show(labels_of(*LAYOUT_FORMATS), state.viewpoint.layout_format)

        has_curve = bool(plans and plans.curve and can_choose)
        reveal(self._curve, has_curve)
        reveal(self._moves.widget, has_curve)
        if plans and plans.curve:
            most = max(plans.moves, plans.curve.plans[-1].moves)
            self._moves.show(plans.moves, most, can_choose)
        self._text.value = _summary(state) + _tables(state)

    def draw(self, state: State) -> None:
        plans = state.plans
        if not (plans and plans.curve):
            return
        if not self._curve.children:
            self._curve.children = [Canvas(SavingsView(), on_tap=self._tap_curve, fills=True)]
        picked = plans.curve.within(plans.moves) if plans.choice == BY_MOVES else None
        self._curve.children[0].show(Curve(plans.curve.plans, picked))

    def _tap_curve(self, moves: float, _saving: float) -> None:
        self._session.send(planning.choose_moves, round(moves))


def _summary(state: State) -> str:
    """Return the cost of the layout on show, with a warning if it breaks a rule, as HTML."""
    run = state.shown
    if run is None:
        return ""
    sentences = answer_lines(run)
    if state.plans:
        sentences.append(state.plans.note)
    summary = f"<p>{escape(' '.join(sentences))}</p>"

    warning = plan_warning(run)
    if warning and state.has_new_rules:
        warning += " Press Start to search with the new rules."
    if warning:
        summary += f'<p class="qapviz-warning">{escape(warning)}</p>'
    return summary


def _tables(state: State) -> str:
    """Return the answer's tables as HTML. Before a run, list the rules and the heaviest flows."""
    if state.shown is None:
        return tables(*problem_tables(state.spec.problem), most=MOST_ROWS)
    return tables(*plan_tables(state.shown, COSTLIEST_FLOWS), most=MOST_ROWS)
