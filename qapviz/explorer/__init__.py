"""The explorer: ipywidgets controls around the live plots."""

import os
from typing import Any

from qapviz.explorer.cells import close_with_cell
from qapviz.explorer.widget import Explorer
from qapviz.formats import as_problem
from qapviz.formats.layouts import starting_from
from qapviz.problem import Problem


def explore(
    problem_or_result: Problem | str | os.PathLike[str] | None = None,
    *,
    initial: Any = None,
    **settings: Any,
) -> Explorer:
    """The explorer widget. Show it as a cell's last expression, and press Start.

    Args:
        problem_or_result: A `Problem`, or anything that `load` takes. By default, the hospital.
        initial: Today's layout, as for `solve`.
        **settings: What the controls begin with, as for `solve`. The method is "paper"
            unless given, and its run is paced and limited so that it takes about a minute.

    The widget's `result` is the run so far, for other cells to read. Its `close()` ends the
    run, and so does running its cell again.
    """
    source = "hospital" if problem_or_result is None else problem_or_result
    explorer = Explorer(starting_from(as_problem(source), initial), settings)
    close_with_cell(explorer.close)
    return explorer
