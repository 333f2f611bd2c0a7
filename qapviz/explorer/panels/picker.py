"""The choice of problem."""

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
            tooltip="What to solve. Choosing another problem clears the plots.",
            layout={"width": "220px"},
        )
        self._offering = False
        self.offer(first)
        self.widget.observe(lambda _: None if self._offering else on_pick(), "index")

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
        """The chosen problem. Raises `InputError` if its file is bad."""
        return spec_of(load(self.widget.value)) if self.widget.index else self._own
