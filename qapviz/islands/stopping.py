"""When a run ends by itself. No clock has a say here, so a seed always ends on one iteration."""

from collections.abc import Callable

from qapviz.model import SETTINGS, Settings
from qapviz.parallel.messages import Report

# Iterations between two checks for the target and for convergence.
CHECK_INTERVAL = {"memetic": 50, "paper": 1_000}
OPTIMUM_INTERVAL = 4  # and between two for a proven optimum


def ends_at_optimum(settings: Settings) -> bool:
    """Not if the run itself is of interest: the paper's, a set length, or more patience."""
    hasty = settings.patience <= SETTINGS["patience"].default_for("memetic")
    return settings.method == "memetic" and settings.max_iterations is None and hasty


def stop_reason(
    settings: Settings, reports: list[Report], on_target: Callable[[], bool]
) -> str | None:
    """Why the run ends with these reports, one from each island, if it does."""
    iteration = max(report.latest.iteration for report in reports)
    halted = all(report.halted for report in reports)
    last = iteration == settings.max_iterations
    check = iteration % CHECK_INTERVAL[settings.method] == 0
    if (check or last or halted) and on_target():
        return "target"
    if last:
        return "max_iterations"
    agreed = len({report.latest.best for report in reports}) == 1
    exhausted = all(report.convergences > settings.patience for report in reports)
    return "converged" if halted or (check and agreed and exhausted) else None


def evaluations(reports: list[Report]) -> int:
    return sum(report.latest.evaluations for report in reports)


def next_count(max_evaluations: int, reports: list[Report]) -> int:
    """When to count evaluations again: once half of what is left has gone, at the rate so far."""
    iteration = max(report.latest.iteration for report in reports)
    share = (max_evaluations / max(evaluations(reports), 1) - 1) / 2
    return iteration + max(1, int(min(share, 4) * iteration))
