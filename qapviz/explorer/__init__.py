"""The explorer: ipywidgets controls around the live plots."""

from typing import Any, Never, Unpack

from qapviz.api.arguments import FilePath, saved_record, spec_of, unwrapped
from qapviz.api.keywords import RunSettings, given, lists_settings
from qapviz.api.load import as_problem
from qapviz.api.problem import Problem, wrapped
from qapviz.api.result import Result
from qapviz.explorer.cells import explorer_for_cell
from qapviz.explorer.session.form import settings_to_repeat
from qapviz.explorer.widget import Explorer
from qapviz.io.functions import with_functions_packed
from qapviz.io.problem_document import problem_digest
from qapviz.io.run_file import run_target
from qapviz.io.saved_run import is_run
from qapviz.model.settings import checked
from qapviz.parallel.choice import backend_for


@lists_settings
def explore(
    problem_or_result: Problem | Result | FilePath | None = None,
    *_: Never,
    initial: Any = None,
    learn_from: Result | FilePath | None = None,
    checkpoint: FilePath | None = None,
    client: Any = None,
    **settings: Unpack[RunSettings],
) -> Explorer:
    """Return the explorer widget. Make it the last expression of a cell, and press Start.

    Other cells can read the run so far from the widget's `result`. To end the run, call the
    widget's `close()` or run its cell again.

    Args:
        problem_or_result: A `Problem`, or anything that `load` takes. The default is the hospital
            example. A result or a `.qaprun` file is shown as it ended. New runs have its settings,
            but not its seed.
        initial: As for `solve`.
        learn_from: As for `solve`.
        checkpoint: As for `solve`. Each new run replaces the last one in the file.
        client: As for `solve`.
        **settings: The initial values of the controls, as for `solve`. Here the default method is
            "paper", with a pace and an iteration limit that make a run last about a minute.
    """
    source: Any = "hospital" if problem_or_result is None else problem_or_result
    entered = given(settings)
    saved = None
    if is_run(unwrapped(source)):
        saved = saved_record(source)
        if entered.get("method") in (None, saved.settings.method):
            entered = settings_to_repeat(saved) | entered
        problem = wrapped(saved.spec.problem_with_initial)
    else:
        problem = as_problem(source, *_)

    backend_for(client)  # This reports an unusable client now, rather than at Start.
    spec = spec_of(problem, initial, learn_from)
    path = None
    if checkpoint is not None:
        path = run_target(checkpoint, saved.spec if saved else spec)

    def arguments() -> object:
        shown = (saved.settings, saved.iterations) if saved else None
        return problem_digest(spec), shown, checked(with_functions_packed(entered)), client, path

    return explorer_for_cell(lambda: Explorer(spec, saved, entered, client, path), arguments)
