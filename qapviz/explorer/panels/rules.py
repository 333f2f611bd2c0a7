"""The problem's rules, which take the place of the answer while they are open."""

from typing import Any

import ipywidgets as widgets

from qapviz.explorer.commands import editing, rules, saving
from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.buttons import CommandButton, DownloadButton
from qapviz.explorer.controls.inputs import Selection, dropdown, text_box
from qapviz.explorer.controls.lists import NameList
from qapviz.explorer.session.rule_kinds import rule_kinds
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.model import Instance, count, number
from qapviz.views.html import escape
from qapviz.views.notebook import reveal

KEPT = "✓ Kept: "
BROKEN = "✗ Broken: "


class RulesPanel:
    """A form that reads like the rule that it adds, and the list of all rules."""

    def __init__(self, session: Session) -> None:
        self._summary = html(name="tally")
        self._close = CommandButton(session, rules.toggle_rules, "Close", "Show the answer again.")
        self._one = NameList(
            "The first of the two. You can also click it.", session.sender(editing.pick_plant)
        )
        self._other = NameList(
            "The second of the two. You can also click it.", session.sender(editing.pick_other)
        )
        self._kind = dropdown(
            "Kind of rule", "What the two must do.", lambda kind: session.look(rule_kind=kind)
        )
        self._distance = text_box(
            "Distance", "The distance, both ways.", lambda text: session.look(distance=text)
        )
        self._distance.widget.continuous_update = True  # It must arrive before a click on Add.
        self._unit = html(name="unit")
        self._add = CommandButton(session, rules.add_rule, "Add", "Keep this rule in new runs.")
        self._min_load = text_box(
            "Empty, or at least",
            "The least that each must hold unless it is empty. Leave the box empty for no minimum.",
            session.sender(rules.set_min_load),
        )
        self._load_unit = html(name="unit")

        listbox = widgets.Select(description="All rules", tooltip="Choose a rule to see or remove.")
        self._list = Selection(listbox, lambda rule: session.look(rule=rule))
        self._remove = CommandButton(session, rules.remove_rule, "Remove", "Remove the rule.")
        self._download = DownloadButton(
            session,
            saving.download_problem,
            "Download problem",
            "Download the tables with these rules, as a workbook that can be uploaded again.",
        )

        self._form = column(
            row(self._one.widget, self._kind.widget, self._distance.widget, self._unit),
            row(self._other.widget, self._add.widget),
            name="rule-form",
        )
        self._loads = row(self._min_load.widget, self._load_unit, name="min-load")
        self.widget = column(
            row(self._summary, self._close.widget),
            self._form,
            self._loads,
            listbox,
            row(self._remove.widget, self._download, name="foot"),
            name="rules",
        )

    def show(self, state: State) -> None:
        self._show_form(state)
        self._show_min_load(state.spec.problem)
        self._show_list(state)
        for button in (self._close, self._add, self._remove, self._download):
            button.show(state)

    def _show_form(self, state: State) -> None:
        problem = state.spec.problem
        picks = state.viewpoint.picks
        names = dict(enumerate(problem.plants))
        self._one.show(f"First {problem.nouns.plant}", names, picks.plant)
        self._other.show(f"Second {problem.nouns.plant}", names, picks.other)

        kind = state.rule_kind
        reveal(self._form, kind is not None)
        self._kind.show({each: each.label for each in rule_kinds(problem)}, kind)
        self._distance.show(state.viewpoint.distance)
        self._unit.value = escape(f"{problem.nouns.unit} from")
        for widget in (self._distance.widget, self._unit):
            reveal(widget, bool(kind and kind.has_distance))

    def _show_min_load(self, problem: Instance) -> None:
        reveal(self._loads, problem.shares_sites)
        stated = problem.values["min_load"]
        loads = set() if stated is None else set(stated.tolist())
        text = ""
        if len(loads) == 1 and any(loads):
            text = number(*loads)
        self._min_load.show(text, placeholder="varies" if len(loads) > 1 else "any")
        unit = problem.nouns.plants if problem.values["sizes"] is None else "in size"
        self._load_unit.value = escape(f"{unit} per {problem.nouns.site}")

    def _show_list(self, state: State) -> None:
        """List the rules that the layout on show breaks, and then the others."""
        layout = state.layout_scene.layout
        broken: dict[Any, str] = {}
        others: dict[Any, str] = {}
        for rule in state.rules:
            key = (rule.part, rule.entry)
            if layout is None:
                others[key] = rule.text
            elif rule.is_kept(layout):
                others[key] = KEPT + rule.text
            else:
                broken[key] = BROKEN + rule.text
        self._list.show(broken | others, state.viewpoint.rule)
        self._summary.value = escape(_tally(state, len(broken)))


def _tally(state: State, broken: int) -> str:
    total = count(len(state.rules), "rule")
    if not state.rules:
        return "There are no rules yet. New runs keep every rule that you add."
    if state.layout_scene.layout is None:
        return f"New runs keep {total}."
    if broken:
        return f"{state.title}: {number(broken)} of {total} broken."
    return f"{state.title}: {total}, none broken."
