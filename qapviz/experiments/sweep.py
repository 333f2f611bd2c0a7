"""`sweep`."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from qapviz.experiments.checkpoint import SweepCheckpoint
from qapviz.experiments.design import Design
from qapviz.experiments.results import Sweep
from qapviz.experiments.runner import SweepRunner
from qapviz.io.layouts import run_spec
from qapviz.io.load import as_problem
from qapviz.model.operators import OperatorError
from qapviz.parallel.choice import backend_for

UNEQUAL = (
    "With max_iterations, more islands get more evaluations. For equal budgets, give "
    "max_evaluations or time_limit instead."
)


def sweep(
    problem: Any,
    grid: Mapping[str, Iterable[Any]],
    *,
    seeds: int | Iterable[int] = 10,
    max_evaluations: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    initial: Any = None,
    learn_from: Any = None,
    **settings: Any,
) -> Sweep:
    """Run every combination of some settings with the same seeds, on one problem or on several.

    Each run has one core, on which its islands take turns. Ctrl-C gives back the finished runs.

    Args:
        problem: A `Problem`, anything that `load` takes, or a list of those.
        grid: The values to try for each setting, such as `{"pollination_interval": [0, 10]}`.
        seeds: How many, counted from `seed` or 0, or a list of them.
        max_evaluations: A run's budget, for all of its islands together. `max_iterations` or
            `time_limit` can be the budget instead. docs/sweeps.md has the default.
        checkpoint: A file that gets each run as it ends. Runs that it has are not done again.
        client, initial, learn_from: As for `start`.
        **settings: Those that do not vary, as for `solve`.

    >>> found = sweep("factories", {"mutation_rate": [0, 0.5]}, seeds=3, method="paper")
    >>> len(found.table), list(found.best)
    (6, ['mutation_rate'])
    """
    sources = problem if isinstance(problem, list | tuple) else [problem]
    starts = [run_spec(as_problem(each), initial, learn_from) for each in sources]
    design = Design.of(starts, grid, seeds, settings, max_evaluations)
    varied = len({trial.key.settings.islands for trial in design.trials}) > 1
    if varied and design.fixed.get("max_iterations") and not max_evaluations:
        warnings.warn(UNEQUAL, stacklevel=2)
    backend = backend_for(client)
    runner = SweepRunner(
        design, backend, None if checkpoint is None else SweepCheckpoint(checkpoint)
    )
    try:
        _watch(runner.start())
    except KeyboardInterrupt:
        runner.stop()
        runner.wait_for(lambda: runner.ended)
    if isinstance(runner.exception, OperatorError):
        raise OperatorError(runner.error)
    if runner.done < runner.total or runner.error:
        cause = runner.error or "The sweep was interrupted."
        if not runner.done and runner.error:
            raise RuntimeError(cause)
        done = f"{runner.done:,} of its {runner.total:,} runs are done."
        warnings.warn(f"{cause} {done}", RuntimeWarning, stacklevel=2)
    analysis = runner.analysis()
    if analysis.no_effect:
        warnings.warn(analysis.no_effect, stacklevel=2)
    return Sweep(analysis)


def _watch(runner: SweepRunner) -> None:
    """Show a progress bar in a terminal or a notebook, and elsewhere a line for each tenth."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    tenths = 0
    if console.is_jupyter:
        _watch_in_notebook(runner)
        return
    live = console.is_terminal
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    options: dict[str, Any] = {"transient": True, "auto_refresh": False, "disable": not live}

    def show() -> None:
        nonlocal tenths
        bar.update(task, completed=runner.done, refresh=True)
        if not live and (now := 10 * runner.done // runner.total) > tenths:
            tenths = now
            print(f"{runner.done:,} of {runner.total:,} runs", file=sys.stderr)

    with Progress(*columns, console=console, **options) as bar:
        task = bar.add_task("Sweeping", total=runner.total, completed=runner.done)
        runner.watch(lambda: runner.ended, show)


def _watch_in_notebook(runner: SweepRunner) -> None:
    """Rich's bar is a widget there, which would leave an error in the saved notebook."""
    from IPython.display import display

    output = display({"text/plain": ""}, raw=True, display_id=True)

    def show() -> None:
        text = f"{runner.done:,} of {runner.total:,} runs"
        bar = f'<progress value="{runner.done}" max="{runner.total}"></progress> {text}'
        output.update({"text/plain": text, "text/html": bar}, raw=True)

    try:
        runner.watch(lambda: runner.ended, show)
    finally:
        output.update({"text/plain": ""}, raw=True)
