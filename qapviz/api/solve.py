"""`solve`, `start`, `resume` and `replay`."""

from dataclasses import replace
from typing import Any, Never, Unpack

from qapviz.api.arguments import FilePath, saved_record, spec_of
from qapviz.api.keywords import (
    Integer,
    ResumeSettings,
    RunSettings,
    describes_settings,
    given,
    lists_settings,
)
from qapviz.api.load import as_problem
from qapviz.api.problem import Problem
from qapviz.api.result import Result, record_of
from qapviz.api.run import Run
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import Replay, going_on, warn_if_different, warn_if_stuck, with_operators
from qapviz.model.settings import Schedule, checked_schedule


@describes_settings
@lists_settings
def solve(
    problem: Problem | FilePath,
    *_: Never,
    initial: Any = None,
    learn_from: Result | FilePath | None = None,
    schedule: Schedule | None = None,
    checkpoint: FilePath | None = None,
    client: Any = None,
    **settings: Unpack[RunSettings],
) -> Result:
    """Search for the layout of least cost. Ctrl-C stops the search and returns the best so far.

    By default the memetic method runs on every core for up to 10 seconds.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        initial: Today's layout. It must satisfy the constraints. The search starts from it, and
            the result is never worse. It can be an assignment, a dict from plant to site, an
            earlier result, or a table or file of plants and sites.
        learn_from: An earlier result or saved run. The first populations are biased towards the
            placements that its good layouts have in common.
        schedule: Changes of `pollination_interval` and `mutation_rate` at given iterations, such as
            `{2000: {"mutation_rate": 0.5}}`.
        checkpoint: A `.qaprun` file in which to save the run, every few seconds and at its end.
        client: A `dask.distributed.Client`, to run the islands on its cluster.
        **settings: Settings such as `method`, `seed`, `islands`, `pollination_interval` and
            `time_limit`. `help(qapviz.solve)` lists them all, with their defaults. For the paper's
            method, `selection`, `crossover` and `mutation` may be functions of your own. A list of
            operators or mutation rates gives each island its own.

    Examples:
        >>> result = solve("paper", seed=1)
        >>> result.cost, result.assignment.tolist()
        (32, [0, 2])
    """
    run = start(
        problem,
        *_,
        initial=initial,
        learn_from=learn_from,
        schedule=schedule,
        checkpoint=checkpoint,
        client=client,
        **settings,
    )
    return _finished(run)


@lists_settings
def start(
    problem: Problem | FilePath,
    *_: Never,
    initial: Any = None,
    learn_from: Result | FilePath | None = None,
    schedule: Schedule | None = None,
    checkpoint: FilePath | None = None,
    client: Any = None,
    **settings: Unpack[RunSettings],
) -> Run:
    """Start a search in the background, and return at once. The arguments are those of `solve`.

    Examples:
        >>> with start("hospital", method="paper", seed=1) as run:
        ...     run.update(pollination_interval=50)
        ...     run.pause()
        ...     run.state
        'paused'
    """
    problem = as_problem(problem, *_)
    spec = spec_of(problem, initial, learn_from, given(settings))
    if schedule is not None:
        spec = replace(spec, schedule=checked_schedule(schedule))
    return Run(hosted(IslandModel(spec, prove=True), client, checkpoint), problem)


@lists_settings
def resume(
    saved: Result | FilePath,
    *,
    from_iteration: Integer | None = None,
    checkpoint: FilePath | None = None,
    client: Any = None,
    **changes: Unpack[ResumeSettings],
) -> Result:
    """Continue a run, exactly as if it had never stopped.

    Args:
        saved: A result, or the path of a saved run.
        from_iteration: Go back to this iteration and continue from there, with the `changes` made
            at that point. Any changes that the run had after it are dropped.
        checkpoint: As for `solve`.
        client: As for `solve`.
        **changes: New values of `pollination_interval`, `mutation_rate` and `pace`, or of the
            limits `max_iterations`, `time_limit`, `target` and `patience`. Limits count from the
            beginning of the run. If you give a new limit, the one that ended the run no longer
            applies. If a saved run had functions of your own, give them again, because a file holds
            no code.

    Examples:
        >>> half = solve("hospital", method="paper", seed=1, max_iterations=500)
        >>> resume(half, max_iterations=1_000).iterations
        1000
    """
    entered = given(changes)
    model = going_on(saved_record(saved), from_iteration, entered)
    result = _finished(Run(hosted(model, client, checkpoint), _problem_of(saved)))
    warn_if_stuck(model.earlier, record_of(result), entered)
    return result


def replay(
    saved: Result | FilePath,
    *,
    client: Any = None,
    selection: Any = None,
    crossover: Any = None,
    mutation: Any = None,
) -> Result:
    """Compute a run again from its seed, with the changes that it had, up to where it ended.

    Args:
        saved: A result, or the path of a saved run.
        client: As for `solve`.
        selection: Your own function, if the saved run had one. A file holds no code.
        crossover: Likewise.
        mutation: Likewise.

    Examples:
        >>> first = solve("hospital", method="paper", time_limit=0.1)
        >>> replay(first).cost == first.cost
        True
    """
    operators = {"selection": selection, "crossover": crossover, "mutation": mutation}
    own = {name: function for name, function in operators.items() if function is not None}
    record = with_operators(saved_record(saved), own)
    result = _finished(Run(hosted(Replay(record), client), _problem_of(saved)))
    if record.settings.own_operators:
        warn_if_different(record, record_of(result))
    return result


def _problem_of(saved: Result | FilePath) -> Problem | None:
    return saved.problem if isinstance(saved, Result) else None


def _finished(run: Run) -> Result:
    with run:
        return run.result()
