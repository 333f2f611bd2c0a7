"""Everything that is known about a run so far. Views draw it, and the public `Result` wraps it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.declaration import Declaration
from qapviz.model.events import IMPROVEMENT, SETTING_CHANGED, Event
from qapviz.model.history import History
from qapviz.model.instance import Instance
from qapviz.model.island_state import GOOD_MEMBERS, IslandState
from qapviz.model.run_spec import RunSpec
from qapviz.model.settings import SETTINGS, Schedule, Settings

# Each `stop_reason`, and the words that complete "The run ended because".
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
    """A run up to some iteration. It never changes, so any thread may read it."""

    spec: RunSpec  # with the first settings, and the scheduled changes that are still to come
    assignment: Array  # the best layout
    iterations: int
    runtime: float
    stop_reason: str | None
    history: History
    islands: tuple[IslandState, ...]
    optimum: Cost | None = None  # the optimal cost, if exhaustive search has found it
    optimal_layout: Array | None = None  # one with that cost, and with the fewest moves

    @property
    def problem(self) -> Instance:
        return self.spec.problem

    @property
    def settings(self) -> Settings:
        """The settings that the run began with."""
        return self.spec.settings

    @cached_property
    def cost(self) -> Cost:
        return self.problem.cost(self.assignment)

    @property
    def gap(self) -> float | None:
        """The percentage by which the cost exceeds the best known, unless that is None or 0."""
        known = self.problem.best_known
        if not known:
            return None
        return 100 * (self.cost - known) / abs(known)

    @property
    def moved(self) -> Array:
        """The plants that are not where they are today."""
        if self.spec.initial is None:
            return np.zeros(0, np.intp)
        return np.flatnonzero(self.assignment != self.spec.initial)

    @property
    def saving(self) -> Cost | None:
        """How much better the cost is than that of today's layout, if the run has one."""
        if self.spec.initial is None:
            return None
        return self.problem.sign * (self.problem.cost(self.spec.initial) - self.cost)

    @property
    def named_layout(self) -> dict[str, str]:
        return self.problem.named_layout(self.assignment)

    @property
    def good_layouts(self) -> Array:
        """The best few members of each island, a row for each."""
        return np.concatenate([state.members.sites[:GOOD_MEMBERS] for state in self.islands])

    def events(self, kind: str) -> list[Event]:
        return [event for event in self.history.events if event.kind == kind]

    @property
    def last_improvement(self) -> Event:
        return self.events(IMPROVEMENT)[-1]

    @property
    def changes(self) -> Schedule:
        """The changes of settings that the run has had, by iteration."""
        changes: Schedule = {}
        for event in self.events(SETTING_CHANGED):
            name = str(event.setting)
            value = SETTINGS[name].check(name, event.value)
            at_iteration = changes.setdefault(event.iteration, {})
            if event.island is None:
                at_iteration[name] = value
            else:  # A list of values is recorded as one event for each island.
                at_iteration[name] = (*at_iteration.get(name, ()), value)
        return changes

    def changes_before(self, iteration: int) -> Schedule:
        return {at: changes for at, changes in self.changes.items() if at < iteration}

    def settings_at(self, iteration: int | None) -> Settings:
        """The settings that were in force at an iteration, or at the end if it is None."""
        past = self.changes if iteration is None else self.changes_before(iteration)
        return replace(self.settings, **_latest_values(past))

    @property
    def steering(self) -> dict[str, Any]:
        """The last value of each setting that has been changed during the run."""
        return _latest_values(self.changes)

    def checked_island(self, island: Any) -> int:
        """The number of an island that a user asks for. Raises `InputError` if there is none."""
        choice = Declaration("Island", int, 0, "", low=0, high=len(self.islands) - 1)
        return int(choice.check("island", island))


def _latest_values(schedule: Schedule) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for changes in schedule.values():
        values |= changes
    return values
