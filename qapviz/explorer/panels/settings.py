"""The Settings page. Each control is made from its setting's declaration."""

from typing import Any, Protocol

from qapviz.explorer.commands import settings as commands
from qapviz.explorer.controls.boxes import column, heading, html, row, set_class
from qapviz.explorer.controls.inputs import checkbox, dropdown, labels_of, text_box
from qapviz.explorer.controls.sliders import SettingSlider
from qapviz.explorer.session.operators import operator_label
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import State
from qapviz.explorer.session.typed import as_typed
from qapviz.model import SETTINGS
from qapviz.model.settings import LIMITS, STEERING
from qapviz.model.topology import TOPOLOGIES, TYPED_PAIRS, Pairs
from qapviz.views.html import lines
from qapviz.views.notebook import reveal

GROUPS = ("The islands", "Limits and pace", "The method")
OWN_PAIRS = "your own pairs"
LOCKED = "These are the settings of the run. Stop it to change them."


class Field(Protocol):
    """The control of one setting."""

    widget: Any

    def show(self, state: State) -> None: ...


class ListField:
    def __init__(self, session: Session, name: str) -> None:
        declared = SETTINGS[name]
        on_choose = session.sender(commands.choose, name)
        self._name = name
        self._list = dropdown(declared.label, declared.help, on_choose)
        self.widget = self._list.widget

    def show(self, state: State) -> None:
        choices = state.operators.get(self._name, SETTINGS[self._name].choices)
        label = operator_label(state.values[self._name])
        self._list.show(labels_of(*choices, label), label, not state.is_running)


class CheckField:
    def __init__(self, session: Session, name: str) -> None:
        declared = SETTINGS[name]
        on_edit = session.sender(commands.choose, name)
        self._name = name
        self._box = checkbox(declared.label, declared.help, on_edit)
        self.widget = self._box.widget

    def show(self, state: State) -> None:
        self._box.show(state.values[self._name], not state.is_running)


class TextField:
    """A bad entry stays in the box, which is then marked."""

    def __init__(self, session: Session, name: str, label: str, tooltip: str, hint: str) -> None:
        self._name = name
        self._box = text_box(label, tooltip, session.sender(commands.enter, name), hint)
        self.widget = self._box.widget

    def show(self, state: State) -> None:
        mistake = None if state.is_running else state.form.mistakes.get(self._name)
        text = mistake.text if mistake else as_typed(self._name, state.values[self._name])
        self._box.show(text, not state.is_running)
        set_class(self.widget, "qapviz-mistaken", mistake is not None)


class TopologyField:
    """A list of the topologies. Its last choice opens a box for the user's own pairs."""

    def __init__(self, session: Session) -> None:
        declared = SETTINGS["topology"]

        def on_choose(choice: str) -> None:
            session.send(commands.enter, "topology", "1>2" if choice == OWN_PAIRS else choice)

        self._list = dropdown(declared.label, declared.help, on_choose)
        tooltip = f"Who sends to whom. With {TYPED_PAIRS}, island 1 sends to 2, and 2 sends to 3."
        self._pairs = TextField(session, "topology", "Pairs", tooltip, TYPED_PAIRS)
        self.widget = column(self._list.widget, self._pairs.widget)

    def show(self, state: State) -> None:
        topology = state.values["topology"]
        has_pairs = isinstance(topology, Pairs)
        choice = OWN_PAIRS if has_pairs else topology or SETTINGS["topology"].default
        self._list.show(labels_of(*TOPOLOGIES, OWN_PAIRS), choice, not state.is_running)
        self._pairs.show(state)
        reveal(self._pairs.widget, has_pairs)


class PaceField:
    def __init__(self, session: Session) -> None:
        self._slider = SettingSlider("pace", session.sender(commands.set_pace))
        self.widget = self._slider.widget

    def show(self, state: State) -> None:
        self._slider.show(state.values["pace"], enabled=True)


class SettingsPanel:
    """All settings except the method and the two sliders, which are on every page."""

    def __init__(self, session: Session) -> None:
        names = [name for name in SETTINGS if name not in ("method", *STEERING)]
        self._fields = {name: _field(session, name) for name in names}
        self._learning = checkbox(
            "Learn from the last run",
            "Bias the first populations towards the last run's good layouts.",
            session.sender(commands.learn),
        )
        self._note = html()

        groups: dict[str, list[Any]] = {title: [heading(title)] for title in GROUPS}
        for name, field in self._fields.items():
            groups[_group_of(name)].append(field.widget)
        groups[GROUPS[0]].append(self._learning.widget)
        columns = row(*(column(*parts) for parts in groups.values()), name="groups")
        self.widget = column(columns, self._note, name="settings")

    def show(self, state: State) -> None:
        for name, field in self._fields.items():
            field.show(state)
            reveal(field.widget, SETTINGS[name].applies_to(state.values["method"]))
        self._learning.show(state.form.learning, not state.is_running)

        mistakes = [mistake.message for mistake in state.form.mistakes.values()]
        self._note.value = lines([LOCKED] if state.is_running else mistakes)
        set_class(self._note, "qapviz-error", bool(mistakes) and not state.is_running)


def _field(session: Session, name: str) -> Field:
    declared = SETTINGS[name]
    if name == "pace":
        return PaceField(session)
    if name == "topology":
        return TopologyField(session)
    if declared.choices:
        return ListField(session, name)
    if declared.kind is bool:
        return CheckField(session, name)
    return TextField(session, name, declared.label, declared.help, declared.none or "automatic")


def _group_of(name: str) -> str:
    islands, limits, method = GROUPS
    if name in (*LIMITS, "max_moves", "pace"):
        return limits
    return method if SETTINGS[name].only else islands
