"""The explorer: ipywidgets controls around the live plots."""

import os
from contextlib import suppress
from typing import Any, Never

from qapviz.explorer.widget import Explorer
from qapviz.io.layouts import run_spec
from qapviz.io.load import as_problem
from qapviz.io.run_file import run_target
from qapviz.io.saved_run import as_record, is_run
from qapviz.islands.resume import with_operators
from qapviz.model import InputError, Problem, Result
from qapviz.model.settings import OPERATORS
from qapviz.parallel.choice import backend_for
from qapviz.views.notebook import close_with_cell


def explore(
    problem_or_result: Problem | Result | str | os.PathLike[str] | None = None,
    *_: Never,
    initial: Any = None,
    learn_from: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    **settings: Any,
) -> Explorer:
    """The explorer widget. Show it as a cell's last expression, and press Start.

    Args:
        problem_or_result: A `Problem`, or anything that `load` takes. By default, the hospital.
            A result or a `.qaprun` file is shown as it ended, with its own settings.
        initial, learn_from, client: As for `start`.
        checkpoint: As for `start`. Each new run takes the last one's place in the file.
        **settings: What the controls begin with, as for `solve`. The method is "paper"
            unless given, and its run is paced and limited so that it takes about a minute.

    The widget's `result` is the run so far, for other cells to read. Its `close()` ends the
    run, and so does running its cell again.
    """
    source: Any = "hospital" if problem_or_result is None else problem_or_result
    saved = as_record(source) if is_run(source) else None
    if saved and settings.get("method") in (None, saved.settings.method):
        with suppress(InputError):  # Other functions than its own serve only new runs.
            saved = with_operators(saved, {n: settings[n] for n in OPERATORS if n in settings})
        settings = saved.settings.as_dict() | saved.steering | settings
    problem = Result(saved).problem if saved else as_problem(source, *_)
    backend_for(client)  # to refuse a bad one now, not at Start
    spec = run_spec(problem, initial, learn_from)
    path = None if checkpoint is None else run_target(checkpoint, saved.spec if saved else spec)
    explorer = Explorer(spec, saved, settings, client=client, checkpoint=path)
    close_with_cell(explorer.close)
    return explorer
