"""All that is known of a run so far. Views are drawn from it, and `Result` shows it to users."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.bounds import best_bound, bound_at_hand, is_as_good
from qapviz.model.declaration import Declaration
from qapviz.model.events import IMPROVEMENT, SETTING_CHANGED, Event
from qapviz.model.history import History
from qapviz.model.island_state import GOOD_MEMBERS, IslandState
from qapviz.model.problem import Problem, named_layout, reference, sign_of
from qapviz.model.run_spec import RunSpec
from qapviz.model.settings import SETTINGS, Schedule, Settings

STOP_REASONS = {
    "time_limit": "the time limit was reached",
    "max_iterations": "the iteration limit was reached",
    "max_evaluations": "the evaluations were used up",
    "target": "the target cost was reached",
    "converged": "all islands converged",
    "stopped": "you stopped it",
    "failed": "an island failed",
}


@dataclass(frozen=True, eq=False, repr=False)
class RunRecord:
    """`spec` has the settings that the run began with, and the changes that are still to come."""

    spec: RunSpec
    assignment: Array
    iterations: int
    runtime: float
    stop_reason: str | None
    history: History
    islands: tuple[IslandState, ...]
    optimum: Cost | None = None  # if exhaustive search has proven it

    @property
    def problem(self) -> Problem:
        return self.spec.problem

    @property
    def settings(self) -> Settings:
        return self.spec.settings

    @cached_property
    def cost(self) -> Cost:
        return self.problem.cost(self.assignment)

    @property
    def gap(self) -> float | None:
        known = self.problem.best_known
        return 100 * (self.cost - known) / abs(known) if known else None

    def bound(self, wait: bool = True) -> Cost | None:
        """A cost that no layout betters. None if that is not at hand, and not waited for."""
        if self.optimum is not None:
            return self.optimum
        return best_bound(self.problem) if wait else bound_at_hand(self.problem)

    def proven(self, wait: bool = True) -> bool:
        known = reference(self.problem)
        least = known.cost if known and known.proven else None
        if least is not None and is_as_good(self.problem, self.cost, least):
            return True
        least = self.optimum if known else self.bound(wait)
        return least is not None and is_as_good(self.problem, self.cost, least)

    @property
    def moved(self) -> Array:
        """The plants that are not where they are today."""
        today = self.spec.initial
        return np.flatnonzero(self.assignment != (self.assignment if today is None else today))

    @property
    def saving(self) -> Cost | None:
        if self.spec.initial is None:
            return None
        return sign_of(self.problem) * (self.problem.cost(self.spec.initial) - self.cost)

    @property
    def named_layout(self) -> dict[str, str]:
        return named_layout(self.problem, self.assignment)

    @property
    def good_layouts(self) -> Array:
        return np.concatenate([state.members.sites[:GOOD_MEMBERS] for state in self.islands])

    def events(self, kind: str) -> list[Event]:
        return [event for event in self.history.events if event.kind == kind]

    @property
    def last_improvement(self) -> Event:
        return self.events(IMPROVEMENT)[-1]

    @property
    def changes(self) -> Schedule:
        """The changes of steering that the run has had."""
        changes: Schedule = {}
        for event in self.events(SETTING_CHANGED):
            name = str(event.setting)
            then = changes.setdefault(event.iteration, {})
            value = SETTINGS[name].check(name, event.value)
            then[name] = value if event.island is None else (*then.get(name, ()), value)
        return changes

    def changes_before(self, iteration: int) -> Schedule:
        return {at: changes for at, changes in self.changes.items() if at < iteration}

    def settings_at(self, moment: int | None) -> Settings:
        """Those in force at an iteration, or at the last."""
        past = self.changes if moment is None else self.changes_before(moment)
        return replace(self.settings, **{n: v for each in past.values() for n, v in each.items()})

    def checked_island(self, island: Any) -> int:
        choice = Declaration("Island", int, 0, "", low=0, high=len(self.islands) - 1)
        return int(choice.check("island", island))

    @property
    def steering(self) -> dict[str, Any]:
        """The last value of each setting that has been changed."""
        return {name: value for each in self.changes.values() for name, value in each.items()}
