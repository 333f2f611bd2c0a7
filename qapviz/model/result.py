"""What a run found, as users see it."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from qapviz.model.arrays import Cost
from qapviz.model.events import Event
from qapviz.model.operators import as_given
from qapviz.model.provenance import provenance_of, with_provenance
from qapviz.model.run_record import RunRecord

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The best layout of a run, with the run's history. `solve` and `Run.result` make it.

    Attributes:
        problem: The problem that was solved, with today's layout if the run had one.
        assignment: `assignment[i]` is the site of plant i, counted from 0.
        cost: The assignment's cost, recomputed from the problem's own matrices.
        gap: Percent above the best known cost. None if there is none, or if it is 0.
        saving: By how much the cost is better than that of `initial`. None without one.
        iterations: How many iterations the run has had.
        runtime: Seconds of search, without start-up and pauses.
        time_to_best: Seconds of search until the best cost was first found.
        stop_reason: "time_limit", "max_iterations", "target", "converged", "stopped" or
            "failed". None while the run goes on.
        seed: The seed that repeats this run, also when none was given.
    """

    def __init__(self, run: RunRecord) -> None:
        self._run = run
        self.problem = run.problem
        if run.spec.initial is not provenance_of(run.problem).initial:
            self.problem = with_provenance(run.problem, initial=run.spec.initial)
        self.assignment = run.assignment
        self.cost = run.cost
        self.gap = run.gap
        self.saving = run.saving
        self.iterations = run.iterations
        self.runtime = run.runtime
        self.time_to_best = run.last_improvement.seconds
        self.stop_reason = run.stop_reason
        self.seed = run.settings.seed

    @property
    def _named_layout(self) -> dict[str, str]:
        """What `Problem.cost` reads."""
        return self._run.named_layout

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the run began with, as `solve` takes them. Changes are in `events`."""
        return {name: as_given(value) for name, value in self._run.settings.as_dict().items()}

    @property
    def bound(self) -> Cost:
        """No layout is better than this, though none need come near it.

        It is the optimum, if that was proven, or else the better of the Gilmore-Lawler bound and
        the projected eigenvalue bound. With thousands of sites, those take some seconds.
        """
        return cast(Cost, self._run.bound())

    @property
    def proven(self) -> bool:
        """Whether the layout is known to be optimal, within any `max_moves`."""
        return self._run.proven()

    @property
    def event_counts(self) -> dict[str, int]:
        """The exact number of events of each kind, even when `events` has been thinned."""
        return dict(self._run.history.counts)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Samples: island, iteration, seconds, best, worst, evaluations and diversity."""
        import pandas as pd

        return pd.DataFrame(self._run.history.samples).drop(columns="ancestry")

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happened: kind, island, iteration, seconds, cost, and what else fits its kind."""
        import pandas as pd

        history = self._run.history
        costs = "Int64" if history.samples["best"].dtype.kind == "i" else "Float64"
        table = pd.DataFrame(list(history.events), columns=Event._fields, dtype=object)
        types = {"island": "Int64", "iteration": "int64", "seconds": "float64", "value": "float64"}
        return table.astype(types | {"cost": costs}).infer_objects()

    def to_frame(self) -> pd.DataFrame:
        """The layout by name: plant and site and, after a start from `initial`, was and moved."""
        from qapviz.views.tables import as_frame, layout_rows

        return as_frame(layout_rows(self._run))

    def population(self, island: int = 0) -> pd.DataFrame:
        """The members of an island, counted from 0, with the best first: cost and assignment."""
        from qapviz.views.tables import as_frame, population_rows

        return as_frame(population_rows(self._run, island))

    def alternatives(self, most: int = 5) -> pd.DataFrame:
        """This layout, and then other good ones that really differ from it and from each other.

        Beside `cost` and `assignment`, each has how it differs from the first: by how much it is
        `worse`, how many `plants_elsewhere` it has, and the share of all flow that goes another
        distance in it, `flow_changed`. Mirror images and swaps of identical plants change none.
        """
        from qapviz.views.tables import alternative_rows, as_frame

        return as_frame(alternative_rows(self._run, most))

    def costliest_flows(self, most: int = 10) -> pd.DataFrame:
        """The flows that add most to the cost: from, to, flow, distance and cost."""
        from qapviz.views.tables import as_frame, costliest_flows

        return as_frame(costliest_flows(self._run, most))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as `.xlsx`, `.csv`, `.json` or `.sln`, by the path's ending."""
        from qapviz.views.layout_files import export_layout

        export_layout(self._run, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run as a `.qaprun` file, for `open_run`, `resume` and `replay`."""
        from qapviz.io.run_file import save_run

        save_run(self._run, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the run's figures and plots as one `.html` page that needs no network."""
        from qapviz.views.report import write_run_report

        write_run_report(self._run, path)

    def plot(self, view: str = "progress", island: int = 0) -> Any:
        """One of the explorer's plots, for a notebook to show.

        Args:
            view: "progress", "layout", "ancestry", "diversity", "population", "placements",
                "origins" or, after `Run.step`, "step".
            island: Whose population or step to show, from 0.
        """
        from qapviz.views.picture import run_picture

        return run_picture(self._run, view, island)

    def __repr__(self) -> str:
        from qapviz.views.text import headline, why_ended

        ending = why_ended(self._run) if self.stop_reason else "the run goes on"
        return f"<Result: {headline(self._run)}; {ending}>"

    def _repr_html_(self) -> str:
        from qapviz.views.html import run_card

        return run_card(self._run)


def record_of(result: Result) -> RunRecord:
    return result._run
