"""Courses that go on from a result, or through it once more."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qapviz.errors import InputError
from qapviz.result import Result
from qapviz.runtime.course import Course
from qapviz.settings import LIMITS, LIVE, STEERING
from qapviz.text import number


def resumption(saved: Result, changes: Mapping[str, Any]) -> Course:
    """A new limit lifts the one that ended the run, so that the run does go on."""
    before = saved._settings
    steered = replace(before, **saved._steering, pace=None)
    if saved.stop_reason in LIMITS and not changes.keys().isdisjoint(LIMITS):
        steered = steered.updated({saved.stop_reason: None}, LIMITS)
    after = steered.updated(changes, (*LIMITS, *LIVE))
    if after.max_iterations is not None and after.max_iterations < saved.iterations:
        raise InputError(
            f"max_iterations is {number(after.max_iterations)}, but the run has had "
            f"{number(saved.iterations)} already. Limits count from the run's beginning."
        )
    opening = replace(after, **{name: getattr(before, name) for name in STEERING})
    now = {name: getattr(after, name) for name in STEERING if name in changes}
    schedule = dict(saved._schedule)
    schedule[saved.iterations] = schedule.get(saved.iterations, {}) | now
    return Course(saved.problem, opening, {at: c for at, c in schedule.items() if c}, saved)


class Replay(Course):
    """A run from its beginning to the iteration that it had reached, whatever ended it there."""

    def __init__(self, saved: Result, pace: float | None = None) -> None:
        self._saved = saved
        unlimited: dict[str, Any] = {"time_limit": None, "target": None, "patience": sys.maxsize}
        settings = replace(saved._settings, **unlimited, max_iterations=saved.iterations, pace=pace)
        super().__init__(saved.problem, settings, saved._changes)

    def stop_reason(self) -> str | None:
        ending = self._saved.stop_reason
        return super().stop_reason() and ("stopped" if ending in (None, "failed") else ending)

    def result(self, runtime: float, stop_reason: str | None) -> Result:
        return replace(super().result(runtime, stop_reason), _settings=self._saved._settings)
