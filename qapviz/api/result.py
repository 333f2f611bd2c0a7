"""`Result`."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qapviz.api.keywords import Integer
from qapviz.api.problem import HasLayout, Problem, instance_of, wrapped
from qapviz.io.run_file import save_run
from qapviz.model import Cost, RunRecord
from qapviz.model.events import Event
from qapviz.model.setting_values import as_given
from qapviz.planning.bounds import is_proven, run_bound
from qapviz.views import tables
from qapviz.views.html import run_card
from qapviz.views.layout_files import export_layout
from qapviz.views.text import headline, why_ended

if TYPE_CHECKING:
    import pandas as pd


class Result(HasLayout):
    """The best layout that a run found, with the run's history.

    You get one from `solve`, `Run.result`, `resume`, `replay` or `open_run`.

    Attributes:
        problem: The problem that was solved. If the run had `initial`, another run of this problem
            starts from that layout too.
        assignment: An array in which `assignment[i]` is the site of plant i, counted from 0.
        cost: The cost of the assignment, recomputed from the problem's own matrices.
        gap: The percentage by which the cost exceeds the best known cost. It is None if no best
            cost is known, or if that is 0.
        saving: How much better the cost is than that of `initial`, or None without `initial`.
        iterations: The number of iterations that each island has run.
        runtime: The seconds of search, without start-up and pauses.
        time_to_best: The seconds of search until the best cost was first found.
        stop_reason: Why the run ended: "time_limit", "max_iterations", "target", "converged",
            "stopped" or "failed". It is None while the run goes on.
        seed: The random seed that repeats this run. It is set even if you gave none.
    """

    def __init__(self, run: RunRecord, problem: Problem | None = None) -> None:
        """`problem` is the user's own object, which is kept if the run solved just that."""
        instance = run.spec.problem_with_initial
        if problem is None or instance_of(problem) is not instance:
            problem = wrapped(instance)
        self._run = run
        self.problem = problem
        self.assignment = run.assignment
        self.cost = run.cost
        self.gap = run.gap
        self.saving = run.saving
        self.iterations = run.iterations
        self.runtime = run.runtime
        self.time_to_best = run.last_improvement.seconds
        self.stop_reason = run.stop_reason
        self.seed = run.settings.seed

    def _layout_by_name(self) -> dict[str, str]:
        return self._run.named_layout

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that the run began with, as keywords of `solve`.

        Later changes are listed in `events`.
        """
        return {name: as_given(value) for name, value in self._run.settings.as_dict().items()}

    @property
    def bound(self) -> Cost:
        """A cost that no layout can beat. The optimum may be far from it.

        It is the optimum, if that was proven. Otherwise it is the better of the Gilmore-Lawler
        bound and the projected eigenvalue bound, which take some seconds for thousands of sites.
        """
        return run_bound(self._run)

    @property
    def proven(self) -> bool:
        """Whether the layout is known to be optimal, among those that `max_moves` allows."""
        return is_proven(self._run)

    @property
    def event_counts(self) -> dict[str, int]:
        """The exact number of events of each kind. In a long run, `events` lists only some."""
        return dict(self._run.history.counts)

    @cached_property
    def history(self) -> pd.DataFrame:
        """Samples of each island over the run.

        The columns are island, iteration, seconds, best, worst, evaluations and diversity.
        """
        import pandas as pd

        return pd.DataFrame(self._run.history.samples).drop(columns="ancestry")

    @cached_property
    def events(self) -> pd.DataFrame:
        """What happened in the run, such as improvements, pollinations and second chances.

        Each row has a kind, an island, an iteration, seconds and a cost. The other columns apply
        only to some kinds.
        """
        import pandas as pd

        history = self._run.history
        has_whole_costs = history.samples["best"].dtype.kind == "i"
        types = {
            "island": "Int64",
            "iteration": "int64",
            "seconds": "float64",
            "cost": "Int64" if has_whole_costs else "Float64",
            "value": "float64",
        }
        table = pd.DataFrame(list(history.events), columns=Event._fields, dtype=object)
        return table.astype(types).infer_objects()

    def to_frame(self) -> pd.DataFrame:
        """Return the layout by name, with the columns plant and site.

        If the run started from `initial`, the columns was and moved compare it with that layout.
        """
        return tables.as_frame(tables.layout_rows(self._run))

    def population(self, island: Integer = 0) -> pd.DataFrame:
        """Return the cost and assignment of an island's members, best first.

        Args:
            island: The island, counted from 0.
        """
        return tables.as_frame(tables.population_rows(self._run, island))

    def alternatives(self, most: Integer = 5) -> pd.DataFrame:
        """Return this layout, followed by other good ones that differ from it and from each other.

        Mirror images and swaps of identical plants do not count as different. Each row has a `cost`
        and an `assignment`, and three columns that compare it with the first row: `worse` is the
        difference in cost, `plants_elsewhere` is the number of plants on other sites, and
        `flow_changed` is the share of all flow that travels a different distance.

        Args:
            most: The largest number of rows.
        """
        return tables.as_frame(tables.alternative_rows(self._run, most))

    def costliest_flows(self, most: int = 10) -> pd.DataFrame:
        """Return the flows that add most to the cost: from, to, flow, distance and cost.

        Args:
            most: The largest number of rows.
        """
        return tables.as_frame(tables.costliest_flows(self._run, most))

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the layout as `.xlsx`, `.csv`, `.json` or `.sln`, as the path's ending says."""
        export_layout(self._run, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole run as a `.qaprun` file, for `open_run`, `resume` and `replay`."""
        save_run(self._run, path)

    def report(
        self, path: str | os.PathLike[str], *, title: str | None = None, search: bool = True
    ) -> None:
        """Write the plan and its search as one `.html` page that needs no network.

        The plan has the layout before and after, the moves, the rules, and lists by site and by
        name. The search has the run's plots, and a slider that plays it. The report of a benchmark
        is only about the search, unless that is left out.

        Args:
            path: The file to write.
            title: The heading of the page. By default it is the problem's name.
            search: False leaves out the pages about the search, for a plan to hand over.
        """
        from qapviz.views.report import write_run_report  # here, as it loads bokeh

        write_run_report(self._run, path, title, search)

    def plot(self, view: str = "progress", island: Integer = 0) -> Any:
        """Return one of the explorer's plots, which a notebook shows and its `save` writes.

        Args:
            view: "progress", "map", "layout", "ancestry", "diversity", "population",
                "placements", "origins" or, after `Run.step`, "step".
            island: The island whose population or step to show, counted from 0.
        """
        from qapviz.views.picture import run_picture  # here, as it loads bokeh

        return run_picture(self._run, view, island)

    def __repr__(self) -> str:
        ending = why_ended(self._run) if self.stop_reason else "the run goes on"
        return f"<Result: {headline(self._run)}; {ending}>"

    def _repr_html_(self) -> str:
        return run_card(self._run)


def record_of(result: Result) -> RunRecord:
    return result._run
