"""Controls that show a value of the state, and report what the user enters instead."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as widgets

# Held while a state is put into the controls, and while an entry is reported. A frame can therefore
# never overwrite an entry with a state from before it.
UPDATING = threading.RLock()

_UNKNOWN = object()


class Input:
    """A widget with a value. It keeps no entry of its own: after one, it shows the state again.

    Args:
        widget: The widget.
        on_edit: Called with each value that the user enters, and not with those that are shown.
        trait: The widget's trait that holds the value.
    """

    def __init__(self, widget: Any, on_edit: Callable[[Any], None], trait: str = "value") -> None:
        self.widget = widget
        self._on_edit = on_edit
        self._trait = trait
        self._shown: Any = _UNKNOWN
        self._is_showing = False
        widget.observe(self._edited, trait)

    def show(self, value: Any, enabled: bool = True, **traits: Any) -> None:
        """Show a value, after setting any other traits, such as the options of a list.

        The widget is touched only if something has changed, as the user may be typing in it.
        """
        with UPDATING:
            self.widget.disabled = not enabled
            if (value, traits) == self._shown:
                return
            self._shown = (value, traits)
            self._is_showing = True
            try:
                for name, each in {**traits, self._trait: value}.items():
                    setattr(self.widget, name, each)
            finally:
                self._is_showing = False

    def _edited(self, change: Any) -> None:
        with UPDATING:
            if not self._is_showing:
                self._shown = _UNKNOWN
                self._on_edit(change.new)


class Selection:
    """A list or a row of buttons, in which each choice has a key and a label."""

    def __init__(self, widget: Any, on_choose: Callable[[Any], None]) -> None:
        self.widget = widget
        self._keys: list[Any] = []
        self._on_choose = on_choose
        self._input = Input(widget, self._chosen, "index")

    def show(self, labels: Mapping[Any, str], key: Any, enabled: bool = True) -> None:
        with UPDATING:
            self._keys = list(labels)
            options = tuple((label, index) for index, label in enumerate(labels.values()))
            index = self._keys.index(key) if key in labels else None
            self._input.show(index, enabled, options=options)

    def _chosen(self, index: int | None) -> None:
        if index is not None and index < len(self._keys):
            self._on_choose(self._keys[index])


def text_box(label: str, tooltip: str, on_edit: Callable[[str], None], hint: str = "") -> Input:
    """Return a box that reports its text when the user presses Enter or leaves it."""
    box = widgets.Text(
        description=label, tooltip=tooltip, placeholder=hint, continuous_update=False
    )
    return Input(box, on_edit)


def combo_box(label: str, tooltip: str, on_edit: Callable[[str], None], hint: str = "") -> Input:
    """Return a `text_box` that suggests its `options`."""
    box = widgets.Combobox(
        description=label, tooltip=tooltip, placeholder=hint, continuous_update=False
    )
    return Input(box, on_edit)


def checkbox(label: str, tooltip: str, on_edit: Callable[[bool], None]) -> Input:
    return Input(widgets.Checkbox(description=label, tooltip=tooltip, indent=False), on_edit)


def dropdown(label: str, tooltip: str, on_choose: Callable[[Any], None]) -> Selection:
    return Selection(widgets.Dropdown(description=label, tooltip=tooltip), on_choose)


def tab_bar(tooltips: list[str], on_choose: Callable[[Any], None]) -> Selection:
    """Return a row of tabs. They are real buttons, so the keyboard reaches each of them."""
    return Selection(widgets.ToggleButtons(tooltips=tooltips).add_class("qapviz-tabs"), on_choose)


def labels_of(*keys: Any) -> dict[Any, str]:
    """Return choices whose labels are their keys."""
    return {key: str(key) for key in keys}
