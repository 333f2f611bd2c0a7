"""The drop-down list that selects the problem."""

from collections.abc import Callable

import ipywidgets as widgets

from qapviz import examples
from qapviz.api.arguments import spec_of
from qapviz.api.load import load
from qapviz.io.download import local_instances
from qapviz.model import RunSpec


class ProblemPicker:
    """Offers the explorer's own problem, the examples, and the user's QAPLIB folder."""

    def __init__(self, first: RunSpec, on_pick: Callable[[], None]) -> None:
        self.widget = widgets.Dropdown(
            description="Problem",
            tooltip="The problem to solve. Choosing another problem clears the plots.",
            layout={"width": "220px"},
        )
        self._on_pick = on_pick
        self._offering = False  # True while the code, and not the user, changes the selection
        self.offer(first)
        self.widget.observe(self._selection_changed, "index")

    def offer(self, own: RunSpec) -> None:
        """Put a problem at the head of the list, and show it as chosen."""
        label = own.problem.name or "your problem"
        others = [name for name in (*examples.NAMES, *local_instances()) if name != label]
        self._own = own
        self._offering = True
        self.widget.options = [label, *others]
        self.widget.index = 0
        self._offering = False

    def spec(self) -> RunSpec:
        """Return the chosen problem's spec. Raises an `InputError` if its file is bad."""
        return spec_of(load(self.widget.value)) if self.widget.index else self._own

    def _selection_changed(self, _: object) -> None:
        if not self._offering:
            self._on_pick()
