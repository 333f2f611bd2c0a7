"""Carries out one run of a sweep, inside one worker."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from qapviz.experiments.design import Trial, TrialKey, as_horizon
from qapviz.islands.host import Host
from qapviz.islands.model import IslandModel
from qapviz.islands.reducing import reduced
from qapviz.model import Cost, RunRecord, RunSpec, Settings
from qapviz.model.events import IMPROVEMENT
from qapviz.parallel.inline import InlineBackend
from qapviz.search.problem_data import iterations_a_second

TRACE_LENGTH = 100

# The settings of the short run that measures how many evaluations an iteration has.
PILOT = Settings.of(
    {"seed": 0, "islands": 1, "max_iterations": 50, "time_limit": None, "horizon": 0.05}
)


class TrialResult(NamedTuple):
    """What a sweep keeps of a run."""

    key: TrialKey
    cost: Cost
    assignment: list[int]
    iterations: int
    evaluations: int
    runtime: float
    stop_reason: str
    trace: list[tuple[float, Cost]]  # the seconds and the cost of the last improvements
    horizon: float | None = None  # set only if it was fitted to `max_evaluations`

    @property
    def settings(self) -> Settings:
        """The settings with which `solve` repeats this run."""
        return replace(self.key.settings, horizon=self.horizon or self.key.settings.horizon)


def run_trial(
    starts: list[RunSpec], trial: Trial, alive: Callable[[], None], log: Any
) -> TrialResult:
    """Run one trial. `alive` is called regularly, to show that the worker does not hang."""
    key = trial.key
    start = starts[trial.problem]
    spec = replace(start, settings=key.settings, max_evaluations=key.max_evaluations)
    horizon = None
    if key.fit_horizon:
        horizon = min(key.settings.horizon, _seconds_for_evaluations(spec, alive))
        spec = replace(spec, settings=replace(key.settings, horizon=horizon))

    run = _run(spec, alive, log)
    improvements = run.events(IMPROVEMENT)[-TRACE_LENGTH:]
    return TrialResult(
        key=key,
        cost=run.cost,
        assignment=run.assignment.tolist(),
        iterations=run.iterations,
        evaluations=_evaluations(run),
        runtime=run.runtime,
        stop_reason=str(run.stop_reason),
        trace=[(event.seconds, event.cost or 0) for event in improvements],
        horizon=horizon,
    )


def _run(spec: RunSpec, alive: Callable[[], None], log: Any = None) -> RunRecord:
    """Run the usual host in this thread, with islands that take turns."""
    model = IslandModel(spec)
    model.history.keeps_portraits = False
    host = Host(model, InlineBackend(alive))
    host.log.on_print = log
    host.run()
    if host.exception:
        raise host.exception
    run = host.record()
    assert run is not None
    return run


def _seconds_for_evaluations(spec: RunSpec, alive: Callable[[], None]) -> float:
    """The horizon in which one island uses up its share of the evaluations, to two digits.

    The estimate comes from a short pilot run, which does not depend on the trial's seed.
    """
    pilot = _run(_pilot_spec(spec), alive)
    share = (spec.max_evaluations or 0) / spec.settings.islands
    iterations = share * pilot.iterations / max(_evaluations(pilot), 1)
    seconds = iterations / iterations_a_second(reduced(spec).data, spec.settings.edition)
    return as_horizon(float(f"{seconds:.2g}"))


def _pilot_spec(spec: RunSpec) -> RunSpec:
    """The pilot run for a trial.

    It keeps `max_moves`, which changes what an evaluation is. With that or any other limit
    it also keeps today's layout, which may be the only feasible start that is known.
    """
    limited = spec.max_moves is not None or spec.problem.needs_limits
    settings = replace(PILOT, max_moves=spec.max_moves, edition=spec.settings.edition)
    return RunSpec(spec.problem, settings, spec.initial if limited else None)


def _evaluations(run: RunRecord) -> int:
    return int(run.history.latest["evaluations"].sum())
