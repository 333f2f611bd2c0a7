"""One run of a sweep, inside one worker."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from qapviz.experiments.design import Trial, TrialKey
from qapviz.islands.host import Host
from qapviz.islands.model import IslandModel
from qapviz.model import Cost, RunSpec
from qapviz.model.events import IMPROVEMENT
from qapviz.parallel.inline import InlineBackend

TRACE_LENGTH = 100


class TrialResult(NamedTuple):
    key: TrialKey
    cost: Cost
    assignment: list[int]
    iterations: int
    evaluations: int
    runtime: float
    stop_reason: str
    trace: list[tuple[float, Cost]]  # the seconds and the cost of the last improvements


def run_trial(starts: list[RunSpec], trial: Trial, alive: Callable[[], None]) -> TrialResult:
    """The usual host runs it, with islands that take turns."""
    key = trial.key
    spec = replace(
        starts[trial.problem], settings=key.settings, max_evaluations=key.max_evaluations
    )
    host = Host(IslandModel(spec), InlineBackend(alive))
    host.run()
    if host.exception:
        raise host.exception
    run = host.record()
    assert run is not None
    trace = [(event.seconds, event.cost or 0) for event in run.events(IMPROVEMENT)[-TRACE_LENGTH:]]
    spent = run.iterations, int(run.history.latest["evaluations"].sum()), run.runtime
    return TrialResult(key, run.cost, run.assignment.tolist(), *spent, str(run.stop_reason), trace)
