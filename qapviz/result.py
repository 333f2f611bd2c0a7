"""What a run found, and how it got there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from qapviz.arrays import Array, Cost
from qapviz.events import IMPROVEMENT, Event
from qapviz.problem import Problem
from qapviz.record import Record
from qapviz.settings import Settings
from qapviz.text import number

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
        settings: The settings that the run began with. Later changes are in `events`.
        assignment: `assignment[i]` is the site of plant i, counted from 0.
        iterations: How many iterations the run has had.
        runtime: Seconds of search, without start-up and pauses.
        stop_reason: "time_limit", "max_iterations", "target", "converged", "stopped" or
            "failed". None while the run goes on.
    """

    problem: Problem
    settings: Settings
    assignment: Array
    iterations: int
    runtime: float
    stop_reason: str | None
    _record: Record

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
    def seed(self) -> int:
        """The seed that repeats this run, also when none was given."""
        return self.settings.seed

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
        """Samples of each island: island, iteration, seconds, best, worst, evaluations."""
        import pandas as pd

        return pd.DataFrame(self._record.samples)

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happened: kind, island, iteration, seconds, cost, gained, setting, value."""
        import pandas as pd

        events = self._record.events
        costs = "Int64" if self._record.samples["best"].dtype.kind == "i" else "Float64"
        table = pd.DataFrame(list(events), columns=Event._fields, dtype=object)
        types = {"island": "Int64", "iteration": "int64", "seconds": "float64", "value": "float64"}
        return table.astype(types | {"cost": costs}).infer_objects()

    def to_frame(self) -> pd.DataFrame:
        """The layout by name: a row for each plant, with its site."""
        import pandas as pd

        return pd.DataFrame(list(self._layout.items()), columns=["plant", "site"])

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
    def _standing(self) -> str | None:
        """How the cost compares with the best known one, in words."""
        known = self.problem._known
        if known is None:
            return None
        reference = f"the {'optimum' if known.proven else 'best known'} {number(known.cost)}"
        excess = self.cost - known.cost
        if self.gap is None or excess == 0:
            return f"{number(excess)} above {reference}" if excess else f"gap 0 to {reference}"
        size = f"{abs(self.gap):.2f}" if abs(self.gap) >= 0.01 else f"{abs(self.gap):.1g}"
        return f"gap {size}% {'above' if excess > 0 else 'below'} {reference}"

    def __repr__(self) -> str:
        standing = f", {self._standing}" if self._standing else ""
        ending = STOP_REASONS[self.stop_reason] if self.stop_reason else "the run goes on"
        return f"<Result: cost {number(self.cost)}{standing}; {ending}>"
