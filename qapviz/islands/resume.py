"""Island models that go on from a saved run, or through it once more."""

import sys
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qapviz.islands.model import IslandModel
from qapviz.model import InputError, RunRecord, number
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import LIMITS, LIVE, STEERING

# By a run's `stop_reason`, the change that lifts the limit that it reached.
LIFTED: dict[str | None, dict[str, Any]] = {
    "max_iterations": {"max_iterations": None},
    "time_limit": {"time_limit": None},
    "target": {"target": None},
    "converged": {"patience": 10**9},
}


def resumed(saved: RunRecord, changes: Mapping[str, Any]) -> IslandModel:
    """A new limit lifts the one that ended the run, so that the run does go on."""
    before = saved.settings
    steered = replace(before, **saved.steering, pace=None)
    if not changes.keys().isdisjoint(LIMITS):
        steered = steered.updated(LIFTED.get(saved.stop_reason, {}), LIMITS)
    after = steered.updated(changes, (*LIMITS, *LIVE))
    if after.max_iterations is not None and after.max_iterations < saved.iterations:
        raise InputError(
            f"max_iterations is {number(after.max_iterations)}, but the run has had "
            f"{number(saved.iterations)} already. Limits count from the run's beginning."
        )
    opening = replace(after, **{name: getattr(before, name) for name in STEERING})
    now = {name: getattr(after, name) for name in STEERING if name in changes}
    schedule = dict(saved.spec.schedule)
    schedule[saved.iterations] = schedule.get(saved.iterations, {}) | now
    schedule = {at: changes for at, changes in schedule.items() if changes}
    return IslandModel(replace(saved.spec, settings=opening, schedule=schedule), saved)


def warn_if_stuck(saved: RunRecord, run: RunRecord, changes: Mapping[str, Any]) -> None:
    """Whoever changes something expects the run to go on."""
    if changes and run.iterations == saved.iterations and run.stop_reason in LIFTED:
        halted = run.stop_reason == "converged" and not run.settings.second_chance
        advice = "Limits count from the run's beginning, so give a higher one."
        warnings.warn(
            f"The run did not go on, because {STOP_REASONS[str(run.stop_reason)]}. "
            + ("Without a second chance, an island halts for good." if halted else advice),
            stacklevel=3,
        )


class Replay(IslandModel):
    """A run from its beginning to the iteration that it had reached, whatever ended it there."""

    def __init__(self, saved: RunRecord, pace: float | None = None) -> None:
        self._saved = saved
        unlimited: dict[str, Any] = {"time_limit": None, "target": None, "patience": sys.maxsize}
        settings = replace(saved.settings, **unlimited, max_iterations=saved.iterations, pace=pace)
        super().__init__(replace(saved.spec, settings=settings, schedule=saved.changes))

    def stop_reason(self) -> str | None:
        ending = self._saved.stop_reason
        return super().stop_reason() and ("stopped" if ending in (None, "failed") else ending)

    def record(self, runtime: float, stop_reason: str | None) -> RunRecord:
        run = super().record(runtime, stop_reason)
        return replace(run, spec=replace(run.spec, settings=self._saved.settings))
