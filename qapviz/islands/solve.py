"""`solve`, `start`, `resume` and `replay`."""

import os
from dataclasses import replace
from typing import Any, Never

from qapviz.io.layouts import run_spec
from qapviz.io.load import as_problem
from qapviz.io.run_file import RunFile
from qapviz.io.saved_run import as_record
from qapviz.islands.host import Host
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import Replay, going_on, warn_if_different, warn_if_stuck, with_operators
from qapviz.islands.run import Run
from qapviz.model import Problem, Result, RunRecord
from qapviz.model.result import record_of
from qapviz.model.settings import Schedule, checked_schedule
from qapviz.parallel.choice import backend_for
from qapviz.parallel.memory import room_for


def solve(problem: Problem | str | os.PathLike[str], *_: Never, **options: Any) -> Result:
    """Search for the assignment of least cost. Ctrl-C gives back the best so far.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        **options: Settings such as `method`, `seed`, `islands`, `population_size`,
            `pollination_interval`, `mutation_rate`, `second_chance`, `max_iterations`,
            `time_limit` and `target`. docs/settings.md has them all, with their defaults.
            With none, the memetic method runs on every core for up to 10 seconds.
            The paper's `selection`, `crossover` and `mutation` may be functions of your own, and
            a list of those or of mutation rates gives each island its own: see docs/operators.md.
            Also `initial`, `learn_from`, `schedule`, `checkpoint` and `client`, as for `start`.

    >>> result = solve("paper", seed=1)
    >>> result.cost, result.assignment.tolist()
    (32, [0, 2])
    """
    return _finished(start(problem, *_, **options))


def start(
    problem: Problem | str | os.PathLike[str],
    *_: Never,
    initial: Any = None,
    learn_from: Result | str | os.PathLike[str] | None = None,
    schedule: Schedule | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    **settings: Any,
) -> Run:
    """Start a search and return at once.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        initial: Today's layout, to start from. The result is never worse. It is an assignment,
            a dict from plant to site, an earlier result, or a table or file of plants and sites.
        learn_from: An earlier result or saved run. The placements that its good layouts share
            bias the first populations.
        schedule: Changes of `pollination_interval` and `mutation_rate` by iteration, such as
            `{2000: {"mutation_rate": 0.5}}`.
        checkpoint: A `.qaprun` file to save the run in, every few seconds and at its end.
        client: A `dask.distributed.Client`, to run the islands on its cluster.
        **settings: As for `solve`.

    >>> with start("hospital", method="paper", seed=1) as run:
    ...     run.update(pollination_interval=50)
    ...     run.pause()
    ...     run.state
    'paused'
    """
    spec = run_spec(as_problem(problem, *_), initial, learn_from, settings)
    if schedule is not None:
        spec = replace(spec, schedule=checked_schedule(schedule))
    return Run(hosted(IslandModel(spec, prove=True), client, checkpoint))


def resume(
    saved: Result | str | os.PathLike[str],
    *,
    from_iteration: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    **changes: Any,
) -> Result:
    """Go on with a run, as if it had never stopped.

    Args:
        saved: A result, or the path of a saved run.
        from_iteration: Go back to this iteration, and on from there, as if the changes had been
            made then. Those that the run had from there on are dropped.
        checkpoint, client: As for `start`.
        **changes: New limits, which count from the run's beginning: `max_iterations`,
            `time_limit`, `target` and `patience`. Any of them lifts the limit that ended the run.
            Also `pollination_interval`, `mutation_rate` and `pace`; and the functions of your own
            that a saved run had, as a file holds no code.

    >>> half = solve("hospital", method="paper", seed=1, max_iterations=500)
    >>> resume(half, max_iterations=1_000).iterations
    1000
    """
    model = going_on(as_record(saved), from_iteration, changes)
    result = _finished(Run(hosted(model, client, checkpoint)))
    warn_if_stuck(model.earlier, record_of(result), changes)
    return result


def replay(
    saved: Result | str | os.PathLike[str],
    *,
    client: Any = None,
    selection: Any = None,
    crossover: Any = None,
    mutation: Any = None,
) -> Result:
    """Compute a run again from its seed, with the recorded changes, up to where it ended.

    A saved run that had functions of your own needs them again.

    >>> first = solve("hospital", method="paper", time_limit=0.1)
    >>> replay(first).cost == first.cost
    True
    """
    given = {"selection": selection, "crossover": crossover, "mutation": mutation}
    run = with_operators(as_record(saved), {n: f for n, f in given.items() if f is not None})
    result = _finished(Run(hosted(Replay(run), client)))
    if run.settings.own_operators:
        warn_if_different(run, record_of(result))
    return result


def hosted(
    model: IslandModel,
    client: Any = None,
    checkpoint: Any = None,
    replaces: RunRecord | None = None,
    **options: Any,
) -> Host:
    """A host that has begun this run, once the user's client and checkpoint are checked.

    `replaces` is a run that need not be kept if it is in the checkpoint.
    """
    backend = backend_for(client)
    model.wanted.check_operators()
    room_for(model.spec.problem, model.wanted, backend, workers=model.wanted.islands)
    file = None if checkpoint is None else RunFile(checkpoint, model.spec, model.earlier, replaces)
    return Host(model, backend, file, **options).start()


def _finished(run: Run) -> Result:
    with run:
        return run.result()
