"""The choice of problem."""

from collections.abc import Callable

import ipywidgets as widgets

from qapviz import examples
from qapviz.io.download import local_instances
from qapviz.io.load import as_problem
from qapviz.problem import Problem


class ProblemPicker:
    """Offers the explorer's own problem, the examples, and the user's QAPLIB folder."""

    def __init__(self, first: Problem, on_pick: Callable[[], None]) -> None:
        self.widget = widgets.Dropdown(
            description="Problem",
            tooltip="What to solve. Choosing another problem clears the plots.",
            layout={"width": "220px"},
        )
        self._offering = False
        self.offer(first)
        self.widget.observe(lambda _: None if self._offering else on_pick(), "index")

    def offer(self, own: Problem) -> None:
        """Put a problem at the head of the list, and show it as chosen."""
        label = own.name or "your problem"
        others = [name for name in (*examples.NAMES, *local_instances()) if name != label]
        self._own, self._offering = own, True
        self.widget.options = [label, *others]
        self.widget.index = 0
        self._offering = False

    def problem(self) -> Problem:
        """The chosen problem. Raises `InputError` if its file is bad."""
        return as_problem(self.widget.value) if self.widget.index else self._own
