"""The picture of the layout, and the controls that move and pin its plants."""

from qapviz.explorer.commands import editing, rules, running
from qapviz.explorer.controls.boxes import column, html, row
from qapviz.explorer.controls.buttons import CommandButton
from qapviz.explorer.controls.drag_canvas import DragCanvas
from qapviz.explorer.controls.lists import NameList
from qapviz.explorer.panels.verdict import verdict
from qapviz.explorer.session.edits import in_the_way
from qapviz.explorer.session.plans import BY_HAND
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.model import number
from qapviz.model.nouns import Nouns
from qapviz.model.wording import capitalised
from qapviz.views.html import escape
from qapviz.views.notebook import reveal

# The command and the tooltip of each button.
BUTTONS = {
    "Move": (editing.move, f"Make this move, in the plan {BY_HAND}."),
    "Pin": (rules.pin, "Keep it there in new runs, or free it."),
    "Undo": (editing.undo, "Take back the last move."),
    "Solve from here": (running.start_from_edits, "Start a new run from this layout."),
    "Rules": (rules.toggle_rules, "See which rules are kept, and add or remove rules."),
}


class LayoutPanel:
    """Dragging, the keys and the lists all edit the same picks."""

    def __init__(self, session: Session) -> None:
        actions = {
            "tap": session.sender(editing.tap),
            "pick": session.sender(editing.pick_plant),
            "aim": session.sender(editing.aim),
            "drop": session.sender(editing.drop),
        }
        self._canvas = DragCanvas(actions, lambda *room: session.look(room=room))
        self._verdict = html(name="verdict")
        self._plant = NameList("What to move or to pin.", session.sender(editing.pick_plant))
        self._site = NameList("Where to move it or to pin it.", session.sender(editing.pick_site))
        self._partner = NameList(
            "There is no room. Choose which one leaves.", session.sender(editing.pick_other)
        )
        self._buttons = {
            label: CommandButton(session, command, label, tooltip)
            for label, (command, tooltip) in BUTTONS.items()
        }
        self._buttons["Rules"].widget.add_class("qapviz-open-rules")
        lists = [each.widget for each in (self._plant, self._site, self._partner)]
        foot = row(*lists, *(button.widget for button in self._buttons.values()), name="foot")
        foot.add_class("qapviz-what-if")
        self.widget = column(self._canvas, self._verdict, foot, name="layout")

    def show(self, state: State) -> None:
        self._show_lists(state)
        self._show_buttons(state)
        sentence, warning, aside = map(escape, verdict(state))
        self._verdict.value = f"{sentence} <b>{warning}</b> <small>{aside}</small>"
        self._canvas.show_hand(
            _instructions(state.spec.problem.nouns),
            can_move=editing.drop.why_not(state) is None,
            plant=state.viewpoint.picks.plant,
            site=state.proposal.site if state.proposal else None,
        )

    def draw(self, state: State) -> None:
        self._canvas.show(state.layout_scene, passing=state.is_busy)

    def _show_lists(self, state: State) -> None:
        problem = state.spec.problem
        picks = state.viewpoint.picks
        nouns = problem.nouns
        self._plant.show(capitalised(nouns.plant), dict(enumerate(problem.plants)), picks.plant)
        self._site.show(capitalised(nouns.site), dict(enumerate(problem.sites)), picks.site)
        reveal(self._site.widget, picks.plant is not None)

        edit = state.proposal
        occupants = in_the_way(problem, edit.before, edit.plant, edit.site) if edit else []
        reveal(self._partner.widget, len(occupants) > 1)
        names = {plant: problem.plants[plant] for plant in occupants}
        self._partner.show("Swap with", names, edit.partner if edit else None)

    def _show_buttons(self, state: State) -> None:
        plant, _, site = state.viewpoint.picks
        is_pinned = plant is not None and (plant, site) in state.spec.problem.fixed.items()
        self._buttons["Pin"].widget.description = "Unpin" if is_pinned else "Pin"
        total = f" ({number(len(state.rules))})" if state.rules else ""
        self._buttons["Rules"].widget.description = f"Rules{total}"

        is_edited = state.title == BY_HAND and state.proposal is None
        shown = {
            "Move": state.proposal is not None,
            "Pin": plant is not None,
            "Undo": is_edited,
            "Solve from here": is_edited,
        }
        for label, button in self._buttons.items():
            reveal(button.widget, shown.get(label, True))
            button.show(state)


def _instructions(nouns: Nouns) -> str:
    return (
        f"The layout. The arrow keys pick any {nouns.plant}, and Enter lifts it. Then the arrow "
        f"keys choose its {nouns.site}, Space chooses one there to swap with, Enter drops it, and "
        "Escape cancels."
    )
