"""One run of a sweep, inside one worker. Its islands take turns, and go the usual course."""

import logging
import math
import time

from qapviz.events import IMPROVEMENT
from qapviz.experiments.trials import Outcome, Trial
from qapviz.problem import Problem
from qapviz.runtime.course import Course
from qapviz.runtime.messages import Report, Stock
from qapviz.runtime.timing import LEG_SECONDS

TRACE_LENGTH = 100
SILENT = logging.Logger("qapviz", logging.CRITICAL)


def conduct(problems: list[Problem], trial: Trial) -> Outcome:
    from qapviz.runtime.worker import Worker  # here, so that only workers load numba

    course = Course(problems[trial.problem], trial.key.settings)
    workers = [Worker(SILENT) for _ in range(trial.key.settings.islands)]
    for worker in workers:
        worker.obey(Stock(course.matrices))
    budget = _Budget(trial)
    orders = zip(workers, course.beginnings(), strict=True)
    reports = [worker.obey(order._replace(seconds=budget.seconds)) for worker, order in orders]
    course.absorb(reports)
    while not (reason := course.stop_reason() or budget.exhausted(reports)):
        legs = zip(workers, course.plan(budget.leg(course.ledger.iteration), 0), strict=True)
        reports = [worker.obey(leg._replace(seconds=budget.seconds)) for worker, leg in legs]
        course.absorb(reports)
    result = course.result(budget.seconds, reason)
    trace = [(e.seconds, e.cost or 0) for e in result._of_kind(IMPROVEMENT)[-TRACE_LENGTH:]]
    done = result.iterations, _evaluations(reports), result.runtime
    return Outcome(trial.key, result.cost, result.assignment.tolist(), *done, reason, trace)


def _evaluations(reports: list[Report]) -> int:
    return sum(report.latest.evaluations for report in reports)


class _Budget:
    """Cuts legs so that a run ends on the first iteration that uses up its time or evaluations."""

    def __init__(self, trial: Trial) -> None:
        self._evaluations = 0
        self._began = time.perf_counter()
        self._most_seconds = trial.key.settings.time_limit or math.inf
        self._most_evaluations = trial.key.max_evaluations or math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def exhausted(self, reports: list[Report]) -> str | None:
        self._evaluations = _evaluations(reports)
        if self._evaluations >= self._most_evaluations:
            return "max_evaluations"
        return "time_limit" if self.seconds >= self._most_seconds else None

    def leg(self, iterations: int) -> int:
        """Half of what is left, at the rate so far. Only a time limit lets the clock decide."""
        share = (self._most_evaluations / max(self._evaluations, 1) - 1) / 2
        if self._most_seconds < math.inf:
            left = self._most_seconds - self.seconds
            share = min(share, min(left / 2, LEG_SECONDS) / self.seconds)
        return max(1, int(min(share, 4) * iterations)) if share < math.inf else 2**62
