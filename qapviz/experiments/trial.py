"""One run of a sweep, inside one worker."""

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
PILOT = Settings.of(
    {"seed": 0, "islands": 1, "max_iterations": 50, "time_limit": None, "horizon": 0.05}
)


class TrialResult(NamedTuple):
    key: TrialKey
    cost: Cost
    assignment: list[int]
    iterations: int
    evaluations: int
    runtime: float
    stop_reason: str
    trace: list[tuple[float, Cost]]  # the seconds and the cost of the last improvements
    horizon: float | None = None  # if that was fitted to the evaluations

    @property
    def settings(self) -> Settings:
        """Those with which `solve` gives this run."""
        return replace(self.key.settings, horizon=self.horizon or self.key.settings.horizon)


def run_trial(
    starts: list[RunSpec], trial: Trial, alive: Callable[[], None], log: Any
) -> TrialResult:
    key = trial.key
    horizon = None
    spec = replace(
        starts[trial.problem], settings=key.settings, max_evaluations=key.max_evaluations
    )
    if key.fit_horizon:
        horizon = min(key.settings.horizon, _seconds_for_evaluations(spec, alive))
        spec = replace(spec, settings=replace(key.settings, horizon=horizon))
    run = _run(spec, alive, log)
    trace = [(event.seconds, event.cost or 0) for event in run.events(IMPROVEMENT)[-TRACE_LENGTH:]]
    spent = run.iterations, _evaluations(run), run.runtime, str(run.stop_reason)
    return TrialResult(key, run.cost, run.assignment.tolist(), *spent, trace, horizon)


def _run(spec: RunSpec, alive: Callable[[], None], log: Any = None) -> RunRecord:
    """The usual host runs it, with islands that take turns."""
    host = Host(IslandModel(spec), InlineBackend(alive))
    host.log.on_print = log
    host.run()
    if host.exception:
        raise host.exception
    run = host.record()
    assert run is not None
    return run


def _seconds_for_evaluations(spec: RunSpec, alive: Callable[[], None]) -> float:
    """How long an island's share lasts, by a short run that is the same for all of a problem's."""
    pilot = _run(_piloted(spec), alive)
    share = (spec.max_evaluations or 0) / spec.settings.islands
    iterations = share * pilot.iterations / max(_evaluations(pilot), 1)
    return as_horizon(float(f"{iterations / iterations_a_second(reduced(spec).data):.2g}"))


def _piloted(spec: RunSpec) -> RunSpec:
    """Limits change what an evaluation is, and may hold only from today's layout."""
    limited = spec.max_moves is not None or spec.problem.shares_sites
    settings = replace(PILOT, max_moves=spec.max_moves, edition=spec.settings.edition)
    return RunSpec(spec.problem, settings, spec.initial if limited else None)


def _evaluations(run: RunRecord) -> int:
    return int(run.history.latest["evaluations"].sum())
