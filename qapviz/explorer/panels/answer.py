"""What a planner sees first: the saving, what moves, and other plans to choose from."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import Command, button, row
from qapviz.explorer.panels.files import file_name
from qapviz.explorer.panels.transfer import DownloadButton
from qapviz.explorer.plans import Plans
from qapviz.model import RunRecord, RunSpec, count, number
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


class AnswerPanel:
    """`head` has the headline and the switch to the search; `widget` stands beside the layout."""

    def __init__(self, command: Command, on_change: Callable[[], None], client: Any) -> None:
        self._on_change = on_change
        self._client = client
        self._plans: Plans | None = None
        self._still: object = None
        self.picked: RunRecord | None = None  # the finished run, with the plan that is on show
        self._switch = widgets.ToggleButtons(
            options=[ANSWER, SEARCH],
            tooltips=["The layout, its saving and its moves.", "The islands' plots and sliders."],
        )
        self._choice = widgets.Dropdown(
            description="Show", tooltip="Which layout to show and to download.", options=[BEST]
        )
        self._moves = widgets.IntSlider(
            description="Moves", tooltip="The most plants that may move. Or click on the curve."
        )
        self._fewer = button(
            "Fewer moves",
            "Find the best layout for each number of moves.",
            command(self._find_curve),
        )
        self._others = button(
            "Alternatives",
            "Find good layouts that really differ from the best.",
            command(lambda: self._plans.find_alternatives() if self._plans else None),
        )
        self._download = DownloadButton(
            "Download plan", "The layout on show and its moves, as a workbook.", self._file
        )
        self._switch.observe(lambda _: on_change(), "value")
        self._choice.observe(lambda _: on_change(), "value")
        self._moves.observe(self._pick_moves, "value")
        self._headline = widgets.HTML().add_class("qapviz-headline")
        self._text = widgets.HTML().add_class("qapviz-moves")
        self._curve = widgets.VBox()
        self._note = widgets.HTML()
        self._controls = row(self._choice, self._fewer, self._others, self._download)
        self.head = row(self._headline, self._switch)
        parts = [self._controls, self._curve, self._moves, self._note, self._text]
        self.widget = widgets.VBox(parts).add_class("qapviz-answer")

    @property
    def trouble(self) -> str | None:
        return self._plans.trouble if self._plans else None

    def open_search(self) -> None:
        self._switch.value = SEARCH

    def show(self, scene: Scene, still: object) -> Scene:
        """Gives the scene for the layout, which is `large` if the answer is on show.

        `still` identifies the run, if that has ended.
        """
        if still != self._still:
            self.close()
            self._still = still
            self._plans = (
                Plans(scene.run, self._client, self._on_change) if still and scene.run else None
            )
        wanted = wants_answer(scene.spec)
        answering = wanted and self._switch.value == ANSWER
        reveal(self.head, wanted)
        reveal(self.widget, answering)
        self.picked = self._pick(self._plans) if answering and self._plans else None
        run = self.picked or scene.run
        self._headline.value = _headline(run) if answering and run else ""
        if not answering:
            return scene
        self._show_controls()
        self._text.value = _listed(scene.spec, run)
        title = self._choice.value if self._plans else BEST
        return replace(scene, run=run, moment=None, title=title, large=True)

    def close(self) -> None:
        if self._plans:
            self._plans.close()
        self._choice.value = BEST

    def _pick(self, plans: Plans) -> RunRecord:
        layouts = {BEST: plans.run.assignment}
        if (today := plans.run.spec.initial) is not None:
            layouts[TODAY] = today
        if curve := plans.curve:
            layouts[BY_MOVES] = curve.within(self._moves.value).assignment
        for place, each in enumerate((plans.alternatives or [])[1:], 1):
            worse = f"{number(each.worse)} worse" if each.worse > 0 else "as good"
            layouts[f"Alternative {place} ({worse})"] = each.assignment
        if self._choice.options != tuple(layouts):
            kept = self._choice.value
            added = [n for n in layouts if n not in self._choice.options]
            self._choice.options = tuple(layouts)
            self._choice.value = next(
                (n for n in (*added, kept) if n in layouts and n != TODAY), BEST
            )
        return plans.with_layout(layouts[self._choice.value])

    def _show_controls(self) -> None:
        plans = self._plans
        curve, others = (plans.curve, plans.alternatives) if plans else (None, None)
        reveal(self._controls, bool(plans))
        reveal(self._fewer, bool(plans and len(plans.run.moved) and not curve))
        reveal(self._others, others is None)
        for part in (self._curve, self._moves):
            reveal(part, bool(curve))
        if curve:
            self._moves.max = max(self._moves.max, curve.plans[-1].moves)
            canvas = self._curve.children[0] if self._curve.children else self._canvas()
            picked = curve.within(self._moves.value) if self._choice.value == BY_MOVES else None
            canvas.show(Curve(curve.plans, picked))
            self._curve.children = [canvas]
        notes = []
        if plans and plans.is_improving:
            notes.append("The curve is still improving.")
        if others == []:
            notes.append("Looking for alternatives.")
        elif others and len(others) == 1:
            notes.append("No other layout really differs.")
        self._note.value = " ".join(notes)

    def _canvas(self) -> Canvas:
        return Canvas(SavingsView(190), lambda x, _: setattr(self._moves, "value", round(x)))

    def _find_curve(self) -> None:
        if plans := self._plans:
            self._moves.max = len(plans.run.moved)
            self._moves.value = self._moves.max
            plans.find_curve()

    def _pick_moves(self, _: object) -> None:
        if BY_MOVES in self._choice.options:
            self._choice.value = BY_MOVES
        self._on_change()

    def _file(self) -> tuple[str, bytes] | None:
        if (run := self.picked) is None:
            return None
        moves = "" if run.spec.initial is None else f"-{count(len(run.moved), 'move')}"
        return file_name(run, f"plan{moves.replace(' ', '-')}.xlsx"), LAYOUT_FORMATS[".xlsx"](run)


def _headline(run: RunRecord) -> str:
    return f"<b>{escape(saving_headline(run))}</b>{lines([' '.join(answer_lines(run))])}"


def _listed(spec: RunSpec, run: RunRecord | None) -> str:
    if run is None:
        return tables(heaviest_flows(spec.problem))
    return tables(*answer_tables(run, 5), most=MOST_ROWS)
