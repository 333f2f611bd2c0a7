"""Lists of a problem's plants or sites, which are labelled with the user's own nouns."""

from collections.abc import Callable, Mapping

from qapviz.explorer.controls.inputs import dropdown


class NameList:
    """A list whose keys are indices. Its first choice is a prompt, whose key is None."""

    def __init__(self, tooltip: str, on_choose: Callable[[int | None], None]) -> None:
        self._list = dropdown("", tooltip, on_choose)
        self.widget = self._list.widget.add_class("qapviz-names")

    def show(self, label: str, names: Mapping[int, str], index: int | None) -> None:
        """`label` is the list's accessible name, and its prompt."""
        self.widget.description = label
        choices: dict[int | None, str] = {None: f"{label}…"}
        self._list.show(choices | dict(names), index)
