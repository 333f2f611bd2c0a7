"""What a sweep found, as users see it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from qapviz.experiments.analysis import Comparison, SweepAnalysis
from qapviz.experiments.design import Cell
from qapviz.model import InputError
from qapviz.model.operators import Operator, as_given
from qapviz.model.settings import worded

if TYPE_CHECKING:
    import pandas as pd


class Sweep:
    """The runs of a sweep, and their statistics. `sweep` makes it.

    A gap is in percent, from the problem's best known cost or else from the sweep's best.
    """

    def __init__(self, analysis: SweepAnalysis) -> None:
        self._analysis = analysis
        self._design = analysis.design

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run: problem, the grid's settings, seed, cost, gap, and what it took.

        The memetic method adds `islands` and `horizon`, whose defaults are not those of `solve`,
        and `edition` if that was given or came from the checkpoint.
        """
        import pandas as pd

        design = self._design
        measures = ("iterations", "evaluations", "runtime", "stop_reason")
        memetic = any(trial.key.settings.method == "memetic" for trial in design.trials)
        names = ("islands", "horizon", *{"edition"} & set(design.fixed))
        implied = [name for name in names if memetic and name not in design.grid]
        rows = [
            (
                design.names[trial.problem],
                *_named(design.cells[trial.cell]).values(),
                trial.key.settings.seed,
                result.cost,
                self._analysis.gap(trial.problem, result.cost),
                result.trace[-1][0],
                *(getattr(result, measure) for measure in measures),
                *map(result.settings.as_dict().get, implied),
            )
            for trial, result in self._analysis.runs
        ]
        columns = ["problem", *design.grid, "seed", "cost", "gap", "time_to_best", *measures]
        return pd.DataFrame(rows, columns=columns + implied)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each cell of the grid: runs, mean gap, and its 95% interval, low to high."""
        import pandas as pd

        rows = [
            _named(cell)
            | {"runs": int(np.isfinite(gaps).sum()), "gap": mean, "low": low, "high": high}
            for cell, gaps, (mean, low, high) in zip(
                self._design.cells, self._analysis.gaps, self._analysis.estimates, strict=True
            )
        ]
        return pd.DataFrame(rows)

    @property
    def best(self) -> dict[str, Any]:
        """The cell with the least mean gap. `compare` tells whether it is really better."""
        return {n: as_given(v) for n, v in self._design.cells[self._analysis.winner].items()}

    def compare(self, first: Any = None, second: Any = None) -> pd.DataFrame:
        """Compare cells in pairs: all of them, one with each other, or just two.

        A cell is a dict of the grid's settings or, if the grid has only one, its value. A row has
        the mean `difference` of the gaps with its 95% interval, the rank-biserial `effect` size,
        the `p` of Wilcoxon's signed-rank test, and a `verdict` in words. `p` has Holm's correction
        for all pairs of the sweep, whichever are asked for.
        """
        import pandas as pd

        every = range(len(self._design.cells))
        if first is None and second is None:
            pairs = list(combinations(every, 2))
        else:
            one = self._cell(first)
            others = every if second is None else [self._cell(second)]
            pairs = [(one, other) for other in others if other != one]
        rows = [self._analysis.comparison(*pair) for pair in pairs]
        return pd.DataFrame(rows, columns=Comparison._fields)

    def plot(self, view: str = "gaps") -> Any:
        """A plot for a notebook: "gaps", "heat_map" of two settings, or "time_to_target"."""
        from qapviz.views.picture import sweep_picture

        return sweep_picture(self._analysis, view)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the figures, comparisons and plots as one `.html` page that needs no network."""
        from qapviz.views.report import write_sweep_report

        write_sweep_report(self._analysis, path)

    def __repr__(self) -> str:
        from qapviz.views.text import sweep_headline

        return f"<Sweep: {sweep_headline(self._analysis)}>"

    def _repr_html_(self) -> str:
        from qapviz.views.html import sweep_card

        return sweep_card(self._analysis)

    def _cell(self, named: Any) -> int:
        grid = self._design.grid
        cells = self._design.cells
        cell: Cell = (
            dict(named) if isinstance(named, Mapping) else dict.fromkeys(list(grid)[:1], named)
        )
        wanted = {name: as_given(value) for name, value in cell.items()}
        for index, each in enumerate(cells):
            if cell == _named(each) or wanted == {n: as_given(v) for n, v in each.items()}:
                return index
        raise InputError(f"{named!r} is not a cell of the grid. One of them is {cells[0]!r}.")


def _named(cell: Cell) -> Cell:
    """For a table, which has a function by its name, and a list as text."""
    return {n: worded(n, v) if isinstance(v, Operator | tuple) else v for n, v in cell.items()}


def analysis_of(sweep: Sweep) -> SweepAnalysis:
    return sweep._analysis
