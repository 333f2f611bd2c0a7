"""The choice of problem."""

from collections.abc import Callable

import ipywidgets as widgets

from qapviz import examples
from qapviz.formats import as_problem, local_instances
from qapviz.problem import Problem


class ProblemPicker:
    """Offers the explorer's own problem, the examples, and the user's QAPLIB folder."""

    def __init__(self, first: Problem, on_pick: Callable[[], None]) -> None:
        label = first.name or "your problem"
        others = [name for name in (*examples.NAMES, *local_instances()) if name != label]
        self._first = first
        self.widget = widgets.Dropdown(
            description="Problem",
            tooltip="What to solve. Choosing another problem clears the plots.",
            options=[label, *others],
            layout={"width": "220px"},
        )
        self.widget.observe(lambda _: on_pick(), "index")

    def problem(self) -> Problem:
        """The chosen problem. Raises `InputError` if its file is bad."""
        return as_problem(self.widget.value) if self.widget.index else self._first
