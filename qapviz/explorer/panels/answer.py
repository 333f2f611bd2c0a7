"""What a planner sees first: the saving, what moves, and other plans to choose from."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import Command, button, row
from qapviz.explorer.panels.files import file_name
from qapviz.explorer.panels.transfer import DownloadButton
from qapviz.explorer.plans import Plans
from qapviz.model import Array, RunRecord, RunSpec, count, number
from qapviz.planning.trade_off import TradeOff
from qapviz.views.canvas import Canvas
from qapviz.views.html import escape, lines, tables
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.notebook import reveal
from qapviz.views.plots.savings import Curve, SavingsView
from qapviz.views.plots.view import Scene
from qapviz.views.tables import answer_tables, heaviest_flows
from qapviz.views.text import answer_lines, saving_headline, wants_answer

ANSWER = "Answer"
SEARCH = "Search"
BEST = "Best layout"
TODAY = "Today's layout"
BY_MOVES = "Chosen plan"
MOST_ROWS = 200
COSTLIEST_FLOWS = 5
CURVE_HEIGHT = 190


class AnswerPanel:
    """Shows the answer to a planner's problem, in place of the search's plots.

    Attributes:
        head: The headline, and the switch between the answer and the search.
        widget: The controls and tables that stand beside the layout.
        picked: The finished run with the layout that the user chose, while the answer is shown.
    """

    def __init__(self, command: Command, on_change: Callable[[], None], client: Any) -> None:
        self.picked: RunRecord | None = None
        self._on_change = on_change
        self._client = client
        self._plans: Plans | None = None
        self._finished: object = None  # identifies the run that the plans belong to

        self.head = self._make_head()
        self._controls = self._make_controls(command)
        self._curve = widgets.VBox()
        self._moves = widgets.IntSlider(
            description="Moves",
            tooltip="The most plants that may move. You can also click on the curve.",
        )
        self._moves.observe(self._pick_moves, "value")
        self._note = widgets.HTML()
        self._text = widgets.HTML().add_class("qapviz-moves")
        parts = [self._controls, self._curve, self._moves, self._note, self._text]
        self.widget = widgets.VBox(parts).add_class("qapviz-answer")

    def _make_head(self) -> Any:
        self._headline = widgets.HTML().add_class("qapviz-headline")
        self._switch = widgets.ToggleButtons(
            options=[ANSWER, SEARCH],
            tooltips=["The layout, its saving and its moves.", "The islands' plots and sliders."],
        )
        self._switch.observe(lambda _: self._on_change(), "value")
        return row(self._headline, self._switch)

    def _make_controls(self, command: Command) -> Any:
        self._choice = widgets.Dropdown(
            description="Show", tooltip="Which layout to show and to download.", options=[BEST]
        )
        self._choice.observe(lambda _: self._on_change(), "value")
        self._fewer = button(
            "Fewer moves",
            "Find the best layout for each number of moves.",
            command(self._find_curve),
        )
        self._others = button(
            "Alternatives",
            "Find good layouts that differ substantially from the best.",
            command(self._find_alternatives),
        )
        download = DownloadButton(
            "Download plan", "Download the layout shown and its moves, as a workbook.", self._file
        )
        return row(self._choice, self._fewer, self._others, download)

    @property
    def trouble(self) -> str | None:
        return self._plans.trouble if self._plans else None

    def open_search(self) -> None:
        self._switch.value = SEARCH

    def show(self, scene: Scene, finished: object) -> Scene:
        """Update the panel, and return the scene for the layout plot.

        While the answer is shown, that scene is `large` and has the layout that the user chose.

        Args:
            scene: The current scene.
            finished: An object that identifies the run if it has ended, and otherwise None.
        """
        if finished != self._finished:
            self._renew_plans(scene.run, finished)

        has_answer = wants_answer(scene.spec)
        is_shown = has_answer and self._switch.value == ANSWER
        reveal(self.head, has_answer)
        reveal(self.widget, is_shown)
        if not is_shown:
            self.picked = None
            self._headline.value = ""
            return scene

        self.picked = self._pick(self._plans) if self._plans else None
        run = self.picked or scene.run
        self._headline.value = _headline(run) if run else ""
        self._show_controls()
        self._text.value = _tables(scene.spec, run)
        title = self._choice.value if self._plans else BEST
        return replace(scene, run=run, moment=None, title=title, large=True)

    def close(self) -> None:
        """Stop the search for plans, and choose the best layout again."""
        if self._plans:
            self._plans.close()
        self._choice.value = BEST

    def _renew_plans(self, run: RunRecord | None, finished: object) -> None:
        self.close()
        self._finished = finished
        if finished and run:
            self._plans = Plans(run, self._client, self._on_change)
        else:
            self._plans = None

    def _pick(self, plans: Plans) -> RunRecord:
        """Return the run with the layout that is chosen under Show."""
        layouts = self._layouts(plans)
        if self._choice.options != tuple(layouts):
            self._offer(tuple(layouts))
        return plans.with_layout(layouts[self._choice.value])

    def _layouts(self, plans: Plans) -> dict[str, Array]:
        """Return the layouts that can be shown now, by their labels."""
        layouts = {BEST: plans.run.assignment}
        if plans.run.spec.initial is not None:
            layouts[TODAY] = plans.run.spec.initial
        if curve := plans.curve:
            layouts[BY_MOVES] = curve.within(self._moves.value).assignment
        alternatives = plans.alternatives or []
        for place, each in enumerate(alternatives[1:], 1):  # The first is the best layout.
            worse = f"{number(each.worse)} worse" if each.worse > 0 else "as good"
            layouts[f"Alternative {place} ({worse})"] = each.assignment
        return layouts

    def _offer(self, labels: tuple[str, ...]) -> None:
        """Replace the choices under Show, and select the first new one, or else the old choice.

        Today's layout is never selected automatically.
        """
        new = [label for label in labels if label not in self._choice.options]
        preferred = [*new, self._choice.value]
        usable = [label for label in preferred if label in labels and label != TODAY]
        self._choice.options = labels
        self._choice.value = usable[0] if usable else BEST

    def _show_controls(self) -> None:
        plans = self._plans
        curve = plans.curve if plans else None
        has_moves = plans is not None and len(plans.run.moved) > 0
        reveal(self._controls, plans is not None)
        reveal(self._fewer, has_moves and not curve)
        reveal(self._others, plans is None or plans.alternatives is None)
        reveal(self._curve, bool(curve))
        reveal(self._moves, bool(curve))
        if curve:
            self._show_curve(curve)
        self._note.value = _progress_note(plans) if plans else ""

    def _show_curve(self, curve: TradeOff) -> None:
        self._moves.max = max(self._moves.max, curve.plans[-1].moves)
        if self._curve.children:
            canvas = self._curve.children[0]
        else:
            canvas = Canvas(SavingsView(CURVE_HEIGHT), self._tap_curve)
        picked = curve.within(self._moves.value) if self._choice.value == BY_MOVES else None
        canvas.show(Curve(curve.plans, picked))
        self._curve.children = [canvas]

    def _tap_curve(self, moves: float, _saving: float) -> None:
        self._moves.value = round(moves)

    def _find_curve(self) -> None:
        if plans := self._plans:
            self._moves.max = len(plans.run.moved)
            self._moves.value = self._moves.max
            plans.find_curve()

    def _find_alternatives(self) -> None:
        if plans := self._plans:
            plans.find_alternatives()

    def _pick_moves(self, _: object) -> None:
        if BY_MOVES in self._choice.options:
            self._choice.value = BY_MOVES
        self._on_change()

    def _file(self) -> tuple[str, bytes] | None:
        run = self.picked
        if run is None:
            return None
        name = "plan"
        if run.spec.initial is not None:
            name += "-" + count(len(run.moved), "move").replace(" ", "-")
        return file_name(run, f"{name}.xlsx"), LAYOUT_FORMATS[".xlsx"](run)


def _headline(run: RunRecord) -> str:
    details = " ".join(answer_lines(run))
    return f"<b>{escape(saving_headline(run))}</b>{lines([details])}"


def _progress_note(plans: Plans) -> str:
    """Say how the searches for the curve and for alternatives are going."""
    notes = []
    if plans.is_improving:
        notes.append("The curve is still improving.")
    alternatives = plans.alternatives
    if alternatives == []:
        notes.append("Looking for alternatives.")
    elif alternatives and len(alternatives) == 1:
        notes.append("No substantially different layout was found.")
    return " ".join(notes)


def _tables(spec: RunSpec, run: RunRecord | None) -> str:
    """Return the answer's tables as HTML. Before a run, list the problem's heaviest flows."""
    if run is None:
        return tables(heaviest_flows(spec.problem))
    return tables(*answer_tables(run, COSTLIEST_FLOWS), most=MOST_ROWS)
