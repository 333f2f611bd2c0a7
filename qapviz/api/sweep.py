"""`sweep`."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from qapviz.api.arguments import FilePath, spec_of
from qapviz.api.keywords import Integer, RunSettings, given, lists_settings
from qapviz.api.load import as_problem
from qapviz.api.problem import Problem
from qapviz.api.result import Result
from qapviz.api.sweep_result import Sweep
from qapviz.experiments.checkpoint import SweepCheckpoint
from qapviz.experiments.design import Design
from qapviz.experiments.runner import SweepRunner
from qapviz.model.operators import OperatorError
from qapviz.parallel.choice import backend_for
from qapviz.views.sweep_progress import show_progress


@lists_settings
def sweep(
    problem: Problem | FilePath | Sequence[Problem | FilePath],
    grid: Mapping[str, Any],
    *,
    seeds: Integer | Iterable[Integer] = 10,
    max_evaluations: Integer | None = None,
    checkpoint: FilePath | None = None,
    client: Any = None,
    initial: Any = None,
    learn_from: Result | FilePath | None = None,
    **settings: Unpack[RunSettings],
) -> Sweep:
    """Run every combination of some settings with the same seeds, on one problem or on several.

    Each run uses one core, on which its islands take turns. Ctrl-C returns the finished runs.

    Args:
        problem: A `Problem`, anything that `load` takes, or a list of those.
        grid: The values to try for each setting, such as `{"pollination_interval": [0, 10]}`.
        seeds: How many random seeds to use, or a list of seeds. With `seeds=3`, the seeds are 0, 1
            and 2. If you also give `seed`, they begin at that value.
        max_evaluations: The budget of each run, for all of its islands together. You can use
            `max_iterations` or `time_limit` as the budget instead. docs/sweeps.md has the default.
        checkpoint: A file to which each run is added as it ends. Runs that are already in the file
            are not repeated.
        client: As for `solve`.
        initial: As for `solve`.
        learn_from: As for `solve`.
        **settings: The settings that are the same in all runs, as for `solve`.

    Examples:
        >>> found = sweep("factories", {"mutation_rate": [0, 0.5]}, seeds=3, method="paper")
        >>> len(found.table), list(found.best)
        (6, ['mutation_rate'])
    """
    sources: Any = problem if isinstance(problem, list | tuple) else [problem]
    starts = [spec_of(as_problem(source), initial, learn_from) for source in sources]
    design = Design.of(starts, grid, seeds, given(settings), max_evaluations)
    _warn_of_unequal_budgets(design)
    backend = backend_for(client)
    file = None if checkpoint is None else SweepCheckpoint(checkpoint)

    runner = SweepRunner(design, backend, file)
    try:
        show_progress(runner.start())
    except KeyboardInterrupt:
        runner.stop()
        runner.wait_for(lambda: runner.ended)
    _report_trouble(runner)

    analysis = runner.analysis()
    if analysis.no_effect:
        warnings.warn(analysis.no_effect, stacklevel=2)
    return Sweep(analysis)


def _warn_of_unequal_budgets(design: Design) -> None:
    islands = {trial.key.settings.islands for trial in design.trials}
    if len(islands) > 1 and design.fixed.get("max_iterations") and not design.max_evaluations:
        warnings.warn(
            "With max_iterations, more islands get more evaluations. For equal budgets, give "
            "max_evaluations or time_limit instead.",
            stacklevel=3,
        )


def _report_trouble(runner: SweepRunner) -> None:
    """Raise an error if the sweep failed without a result, and warn if it is incomplete."""
    if isinstance(runner.exception, OperatorError):
        raise OperatorError(runner.error)
    if runner.error and not runner.done:
        raise RuntimeError(runner.error)
    if runner.error or runner.done < runner.total:
        cause = runner.error or "The sweep was interrupted."
        done = f"{runner.done:,} of its {runner.total:,} runs are done."
        warnings.warn(f"{cause} {done}", RuntimeWarning, stacklevel=3)
