"""The stopping criteria. They read no clock, so a seed always ends on the same iteration."""

from collections.abc import Callable

from qapviz.model import SETTINGS, Settings
from qapviz.parallel.messages import Report

# Iterations between two checks for the target and for convergence.
CHECK_INTERVAL = {"memetic": 50, "paper": 1_000}
OPTIMUM_INTERVAL = 4  # iterations between two checks for a proven optimum


def ends_early(settings: Settings) -> bool:
    """Whether a run ends as soon as it reaches a proven optimum, or its answer is settled.

    It does not if the user seems to be interested in the course of the run: with the paper's
    method, with `max_iterations`, or with more than the default `patience`.
    """
    if settings.method != "memetic" or settings.max_iterations is not None:
        return False
    default_patience: int = SETTINGS["patience"].default_for("memetic")
    return settings.patience <= default_patience


def stop_reason(
    settings: Settings, reports: list[Report], on_target: Callable[[], bool]
) -> str | None:
    """Why the run ends after these reports, one from each island, or None if it goes on."""
    iteration = _iteration(reports)
    all_halted = all(report.halted for report in reports)
    is_last = iteration == settings.max_iterations
    check_is_due = iteration % CHECK_INTERVAL[settings.method] == 0

    if (check_is_due or is_last or all_halted) and on_target():
        return "target"
    if is_last:
        return "max_iterations"
    if all_halted or (check_is_due and have_converged(reports, settings.patience)):
        return "converged"
    return None


def evaluations(reports: list[Report]) -> int:
    return sum(report.latest.evaluations for report in reports)


def next_count(max_evaluations: int, reports: list[Report]) -> int:
    """The iteration at which to count the evaluations again.

    That is when half of the remaining evaluations will be spent, at the rate so far. As an early
    rate is unreliable, the wait is at most four times the run's length so far.
    """
    iteration = _iteration(reports)
    remaining_per_spent = max_evaluations / max(evaluations(reports), 1) - 1
    wait = int(min(remaining_per_spent / 2, 4) * iteration)
    return iteration + max(1, wait)


def have_converged(reports: list[Report], patience: int) -> bool:
    """Whether all islands have the same best cost, and each has used up its second chances."""
    best_costs = {report.latest.best for report in reports}
    return len(best_costs) == 1 and all(report.convergences > patience for report in reports)


def _iteration(reports: list[Report]) -> int:
    """The run's iteration. A halted island stays behind the others."""
    return max(report.latest.iteration for report in reports)
