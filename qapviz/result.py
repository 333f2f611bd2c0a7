"""What a run found, and how it got there."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qapviz import display, summary
from qapviz.arrays import Array, Cost
from qapviz.events import IMPROVEMENT, SETTING_CHANGED, Event
from qapviz.islands import GOOD_MEMBERS, IslandState
from qapviz.problem import Problem
from qapviz.record import Record
from qapviz.settings import SPECS, Schedule, Settings
from qapviz.text import count, number

if TYPE_CHECKING:
    import pandas as pd

STOP_REASONS = {
    "time_limit": "the time limit was reached",
    "max_iterations": "the iteration limit was reached",
    "target": "the target cost was reached",
    "converged": "all islands converged",
    "stopped": "you stopped it",
    "failed": "an island failed",
}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The best layout of a run, with the run's history. `solve` and `Run.result` make it.

    Attributes:
        problem: The problem that was solved.
        assignment: `assignment[i]` is the site of plant i, counted from 0.
        iterations: How many iterations the run has had.
        runtime: Seconds of search, without start-up and pauses.
        stop_reason: "time_limit", "max_iterations", "target", "converged", "stopped" or
            "failed". None while the run goes on.
    """

    problem: Problem
    assignment: Array
    iterations: int
    runtime: float
    stop_reason: str | None
    _settings: Settings
    _record: Record
    _islands: tuple[IslandState, ...]
    _schedule: Schedule  # the changes that are still to come

    @cached_property
    def cost(self) -> Cost:
        """The assignment's cost, recomputed from the problem's own matrices."""
        return self.problem.cost(self.assignment)

    @property
    def gap(self) -> float | None:
        """Percent above the best known cost. None if there is none, or if it is 0."""
        known = self.problem.best_known
        return 100 * (self.cost - known) / abs(known) if known else None

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the run began with, as `solve` takes them. Changes are in `events`."""
        return self._settings.as_dict()

    @property
    def seed(self) -> int:
        """The seed that repeats this run, also when none was given."""
        return self._settings.seed

    @property
    def time_to_best(self) -> float:
        """Seconds of search until the best cost was first found."""
        return self._last_improvement.seconds

    @property
    def event_counts(self) -> dict[str, int]:
        """The exact number of events of each kind, even when `events` has been thinned."""
        return dict(self._record.counts)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Samples: island, iteration, seconds, best, worst, evaluations and diversity."""
        import pandas as pd

        return pd.DataFrame(self._record.samples)

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happened: kind, island, iteration, seconds, cost, and what else fits its kind."""
        import pandas as pd

        events = self._record.events
        costs = "Int64" if self._record.samples["best"].dtype.kind == "i" else "Float64"
        table = pd.DataFrame(list(events), columns=Event._fields, dtype=object)
        types = {"island": "Int64", "iteration": "int64", "seconds": "float64", "value": "float64"}
        return table.astype(types | {"cost": costs}).infer_objects()

    @property
    def bound(self) -> Cost:
        """The Gilmore-Lawler bound: no layout is better, though none need come near it."""
        return self.problem._bound

    @property
    def saving(self) -> Cost | None:
        """By how much the cost is better than that of `initial`. None without one."""
        problem = self.problem
        if problem._initial is None:
            return None
        return problem._sign * (problem.cost(problem._initial) - self.cost)

    def to_frame(self) -> pd.DataFrame:
        """The layout by name: plant and site and, after a start from `initial`, was and moved."""
        return _frame(summary.layout(self.problem, self.assignment))

    def costliest_flows(self, most: int = 10) -> pd.DataFrame:
        """The flows that add most to the cost: from, to, flow, distance and cost."""
        return _frame(summary.costliest_flows(self.problem, self.assignment, most))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as `.xlsx`, `.csv`, `.json` or `.sln`, by the path's ending."""
        from qapviz.io.export import export_result

        export_result(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run as a `.qaprun` file, for `open_run`, `resume` and `replay`."""
        from qapviz.io.saved_run import save_run

        save_run(self, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the run's figures and plots as one `.html` page that needs no network."""
        from qapviz.reports import write_run_report

        write_run_report(self, path)

    def plot(self, view: str = "progress", island: int = 0) -> Any:
        """One of the explorer's plots, for a notebook to show.

        Args:
            view: "progress", "layout", "diversity", "population", "placements", "origins" or,
                after `Run.step`, "step".
            island: Whose population or step to show, from 0.
        """
        from qapviz.explorer.pictures import run_picture

        return run_picture(self, view, island)

    @property
    def _changes(self) -> Schedule:
        """The changes of steering that the run has had."""
        changes: Schedule = {}
        for event in self._of_kind(SETTING_CHANGED):
            name = str(event.setting)
            changes.setdefault(event.iteration, {})[name] = SPECS[name].check(name, event.value)
        return changes

    @property
    def _steering(self) -> dict[str, Any]:
        """The last value of each setting that has been changed."""
        return {name: value for each in self._changes.values() for name, value in each.items()}

    @property
    def _good_layouts(self) -> Array:
        return np.concatenate([state.members.sites[:GOOD_MEMBERS] for state in self._islands])

    @property
    def _layout(self) -> dict[str, str]:
        sites = (self.problem.sites[site] for site in self.assignment)
        return dict(zip(self.problem.plants, sites, strict=True))

    @property
    def _last_improvement(self) -> Event:
        return self._of_kind(IMPROVEMENT)[-1]

    def _of_kind(self, kind: str) -> list[Event]:
        return [event for event in self._record.events if event.kind == kind]

    @property
    def _headline(self) -> str:
        """The cost, and how it compares with the best known one."""
        standing = summary.standing(self.problem, self.cost)
        return f"cost {number(self.cost)}" + (f", {standing}" if standing else "")

    @property
    def _comparisons(self) -> list[str]:
        return summary.comparisons(self.problem, self.assignment, self.cost)

    @property
    def _story(self) -> str:
        """When the best was found, and why the run ended."""
        ending = f" Ended because {STOP_REASONS[self.stop_reason]}." if self.stop_reason else ""
        return (
            f"First found after {self.time_to_best:,.2f} s of {self.runtime:,.2f} s and "
            f"{count(self.iterations, 'iteration')}, with seed {self.seed}.{ending}"
        )

    def __repr__(self) -> str:
        ending = STOP_REASONS[self.stop_reason] if self.stop_reason else "the run goes on"
        return f"<Result: {self._headline}; {ending}>"

    @property
    def _tables(self) -> tuple[summary.Rows, summary.Rows]:
        """The layout, and its costliest flows."""
        header, *flows = summary.costliest_flows(self.problem, self.assignment, 10)
        titled = ("costliest flows: from", *header[1:])
        return summary.layout(self.problem, self.assignment), [titled, *flows]

    def _repr_html_(self) -> str:
        title = f"{self.problem.name or 'Result'}: {self._headline}"
        return display.card(title, [*self._comparisons, self._story], *self._tables)


def _frame(rows: summary.Rows) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows[1:], columns=list(rows[0]))
