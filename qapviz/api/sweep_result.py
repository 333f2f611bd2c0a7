"""`Sweep`."""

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
from qapviz.model.operators import Operator
from qapviz.model.setting_values import as_given
from qapviz.model.settings import worded
from qapviz.model.topology import Pairs
from qapviz.views.html import sweep_card
from qapviz.views.sweep_text import sweep_headline

if TYPE_CHECKING:
    import pandas as pd


class Sweep:
    """The runs of a sweep, with their statistics. You get one from `sweep`.

    A *cell* is one combination of the grid's values. A *gap* is the percentage by which a cost is
    worse than the problem's best known cost or, if none is known, than the sweep's best cost.
    """

    def __init__(self, analysis: SweepAnalysis) -> None:
        self._analysis = analysis
        self._design = analysis.design

    @cached_property
    def table(self) -> pd.DataFrame:
        """A table with a row for each run.

        The columns are problem, the grid's settings, seed, cost, gap, time_to_best, iterations,
        evaluations, runtime and stop_reason. The memetic method adds `islands` and `horizon`, whose
        defaults differ from those of `solve`, and `edition` if it was given or came from the
        checkpoint.
        """
        import pandas as pd

        design = self._design
        measures = ("iterations", "evaluations", "runtime", "stop_reason")
        implied = self._implied_settings()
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
        """A table with a row for each cell.

        The columns are the grid's settings, the number of runs, their mean gap, and the ends of its
        95% confidence interval, low and high.
        """
        import pandas as pd

        analysis = self._analysis
        rows = []
        for index, cell in enumerate(self._design.cells):
            mean, low, high = analysis.estimates[index]
            runs = int(np.isfinite(analysis.gaps[index]).sum())
            rows.append(_named(cell) | {"runs": runs, "gap": mean, "low": low, "high": high})
        return pd.DataFrame(rows)

    @property
    def best(self) -> dict[str, Any]:
        """The settings of the cell with the least mean gap.

        Use `compare` to find out whether it is significantly better than the others.
        """
        return _as_given(self._design.cells[self._analysis.winner])

    def compare(self, first: Any = None, second: Any = None) -> pd.DataFrame:
        """Compare cells in pairs, on the same problems and seeds.

        Each row has the mean `difference` of the gaps with its 95% confidence interval, the
        rank-biserial `effect` size, the `p` value of Wilcoxon's signed-rank test, and a `verdict`
        in words. `p` has Holm's correction for all pairs, even if you ask for only some of them.

        Args:
            first: A cell, as a dict of the grid's settings. If the grid has only one setting, its
                value is enough. By default, all pairs are compared.
            second: Another cell. By default, `first` is compared with each of the others.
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
        """Return a plot, which a notebook shows and its `save` writes.

        Args:
            view: "gaps", "time_to_target" or, for a grid of two settings, "heat_map".
        """
        from qapviz.views.picture import sweep_picture  # here, as it loads bokeh

        return sweep_picture(self._analysis, view)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the figures, comparisons and plots as one `.html` page that needs no network."""
        from qapviz.views.report import write_sweep_report  # here, as it loads bokeh

        write_sweep_report(self._analysis, path)

    def __repr__(self) -> str:
        return f"<Sweep: {sweep_headline(self._analysis)}>"

    def _repr_html_(self) -> str:
        return sweep_card(self._analysis)

    def _implied_settings(self) -> list[str]:
        """The settings outside the grid that are needed to repeat a memetic run with `solve`."""
        design = self._design
        if all(trial.key.settings.method != "memetic" for trial in design.trials):
            return []
        names = ["islands", "horizon"]
        if "edition" in design.fixed:
            names.append("edition")
        return [name for name in names if name not in design.grid]

    def _cell(self, given: Any) -> int:
        """The index of the cell that a user means, by its values or by their names in a table."""
        cells = self._design.cells
        if isinstance(given, Mapping):
            wanted = dict(given)
        else:
            wanted = dict.fromkeys(list(self._design.grid)[:1], given)
        for index, cell in enumerate(cells):
            if wanted == _named(cell) or _as_lists(wanted) == _as_lists(cell):
                return index
        raise InputError(f"{given!r} is not a cell of the grid. One of them is {cells[0]!r}.")


def _as_given(cell: Cell) -> Cell:
    return {name: as_given(value) for name, value in cell.items()}


def _as_lists(cell: Cell) -> Cell:
    """Like `_as_given`, but even a topology's pairs are lists, so that equal values are equal."""
    return {name: as_given(value) for name, value in _as_given(cell).items()}


def _named(cell: Cell) -> Cell:
    """A cell as a table shows it: a function by its name, and a list as text."""
    return {
        name: worded(name, value) if isinstance(value, Operator | Pairs | tuple) else value
        for name, value in cell.items()
    }


def analysis_of(sweep: Sweep) -> SweepAnalysis:
    return sweep._analysis
