"""What a sweep found."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from qapviz import display
from qapviz.arrays import Array, Cost
from qapviz.errors import InputError
from qapviz.experiments import statistics
from qapviz.experiments.trials import Cell, Design, Identity, Outcome
from qapviz.settings import described
from qapviz.summary import Rows
from qapviz.text import count

if TYPE_CHECKING:
    import pandas as pd


class Sweep:
    """The runs of a sweep, and their statistics. `sweep` makes it.

    A gap is in percent, from the problem's best known cost or else from the sweep's best.
    """

    def __init__(self, design: Design, outcomes: Mapping[Identity, Outcome]) -> None:
        self._design = design
        trials = sorted(design.trials, key=lambda trial: (trial.problem, trial.cell))
        self._runs = [(trial, outcomes[trial.key]) for trial in trials if trial.key in outcomes]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each run: problem, the grid's settings, seed, cost, gap, and what it took."""
        import pandas as pd

        design, measures = self._design, ("iterations", "evaluations", "runtime", "stop_reason")
        rows = [
            (
                design.names[trial.problem],
                *design.cells[trial.cell].values(),
                trial.key.settings.seed,
                outcome.cost,
                self._gap(trial.problem, outcome.cost),
                outcome.trace[-1][0],
                *(getattr(outcome, measure) for measure in measures),
            )
            for trial, outcome in self._runs
        ]
        columns = ["problem", *design.grid, "seed", "cost", "gap", "time_to_best", *measures]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each cell of the grid: runs, mean gap, and its 95% interval, low to high."""
        import pandas as pd

        rows = [
            cell | {"runs": int(np.isfinite(gaps).sum()), "gap": mean, "low": low, "high": high}
            for cell, gaps, (mean, low, high) in zip(
                self._design.cells, self._gaps, self._estimates, strict=True
            )
        ]
        return pd.DataFrame(rows)

    @property
    def best(self) -> dict[str, Any]:
        """The cell with the least mean gap. `compare` tells whether it is really better."""
        return dict(self._design.cells[self._winner])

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
        columns = "first second pairs difference low high effect p verdict".split()  # noqa: SIM905
        return pd.DataFrame([self._comparison(*pair) for pair in pairs], columns=columns)

    def plot(self, view: str = "gaps") -> Any:
        """A plot for a notebook: "gaps", "heat_map" of two settings, or "time_to_target"."""
        from qapviz.explorer.pictures import sweep_picture

        return sweep_picture(self, view)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the figures, comparisons and plots as one `.html` page that needs no network."""
        from qapviz.reports import write_sweep_report

        write_sweep_report(self, path)

    def __repr__(self) -> str:
        return f"<Sweep: {self._headline}>"

    def _repr_html_(self) -> str:
        return display.card(f"Sweep: {self._headline}", [self._conclusion], self._standings)

    @property
    def _headline(self) -> str:
        design, done = self._design, len(self._runs)
        share = "" if done == len(design.trials) else f"{done:,} of "
        return f"{share}{count(len(design.trials), 'run')} on {', '.join(design.names)}"

    @cached_property
    def _labels(self) -> list[str]:
        return [described(cell) or "the given settings" for cell in self._design.cells]

    @cached_property
    def _references(self) -> dict[int, Cost]:
        references: dict[int, Cost] = {}
        for trial, outcome in self._runs:
            problem = self._design.problems[trial.problem]
            best = (max if problem.maximize else min)(
                outcome.cost, references.get(trial.problem, outcome.cost)
            )
            references[trial.problem] = best if problem.best_known is None else problem.best_known
        return references

    def _gap(self, index: int, cost: Cost) -> float:
        """From a reference of 0, a gap is a share of a random layout's mean cost."""
        problem, reference = self._design.problems[index], self._references[index]
        scale = abs(reference) or abs(problem._random_cost) or 1
        return 100 * problem._sign * (cost - reference) / scale + 0.0

    @cached_property
    def _gaps(self) -> Array:
        """By cell, problem and seed."""
        design = self._design
        place = {seed: index for index, seed in enumerate(design.seeds)}
        gaps = np.full((len(design.cells), len(design.problems), len(place)), np.nan)
        for trial, outcome in self._runs:
            where = trial.cell, trial.problem, place[trial.key.settings.seed]
            gaps[where] = self._gap(trial.problem, outcome.cost)
        return gaps

    @cached_property
    def _estimates(self) -> list[statistics.Estimate]:
        return [statistics.estimate(gaps[np.isfinite(gaps)]) for gaps in self._gaps]

    @property
    def _winner(self) -> int:
        return int(np.nan_to_num([each.mean for each in self._estimates], nan=np.inf).argmin())

    @cached_property
    def _differences(self) -> dict[tuple[int, int], statistics.Difference]:
        pairs = list(combinations(range(len(self._gaps)), 2))
        found = [statistics.difference(*self._gaps[list(pair)].reshape(2, -1)) for pair in pairs]
        corrected = statistics.holm(np.array([each.p for each in found])).tolist()
        return {pair: d._replace(p=p) for pair, d, p in zip(pairs, found, corrected, strict=True)}

    def _comparison(self, one: int, other: int) -> tuple[Any, ...]:
        pairs, (mean, low, high), effect, p = self._differences[min(one, other), max(one, other)]
        if one > other:
            mean, low, high, effect = -mean, -high, -low, -effect
        if p < statistics.ALPHA:
            verdict = f"{self._labels[one if effect < 0 else other]} is better"
        else:
            few = pairs < statistics.pairs_needed(len(self._differences))
            verdict = "no evidence of a difference" + "; too few seeds to find any" * few
        return self._labels[one], self._labels[other], pairs, mean, low, high, effect, p, verdict

    @property
    def _conclusion(self) -> str:
        """Whether the winner is really better, in words."""
        others = len(self._labels) - 1
        if not others or not self._runs:
            return ""
        winner = self._winner
        verdicts = [self._comparison(winner, i)[-1] for i in range(others + 1) if i != winner]
        beaten = verdicts.count(f"{self._labels[winner]} is better")
        opening = f"{self._labels[winner]} has the least mean gap"
        if beaten == others:
            return f"{opening}, and is better than every other choice."
        if beaten:
            rest = "For the rest there is no evidence of a difference."
            return f"{opening}, and is better than {beaten} of the {others} other choices. {rest}"
        needed = -(-statistics.pairs_needed(len(self._differences)) // len(self._design.problems))
        few = f" To find any takes at least {needed} seeds." * (len(self._design.seeds) < needed)
        return f"{opening}, but there is no evidence of a difference from any other choice.{few}"

    @property
    def _standings(self) -> Rows:
        """Each cell's mean gap, and how it compares with the winner's."""
        rows: Rows = [
            ("choice", "mean gap", "95% interval", "effect size", "p", "against the best")
        ]
        for cell, (mean, low, high) in enumerate(self._estimates):
            against = ("", "", "")
            if cell != self._winner:
                *_, effect, p, verdict = self._comparison(cell, self._winner)
                against = (f"{effect:.2f}", f"{p:.2g}", verdict)
            interval = f"{low:.2f} to {high:.2f}" if np.isfinite(low) else ""
            if np.isfinite(mean):
                rows.append((self._labels[cell], f"{mean:.2f}%", interval, *against))
        return rows

    def _cell(self, named: Any) -> int:
        grid, cells = self._design.grid, self._design.cells
        cell: Cell = (
            dict(named) if isinstance(named, Mapping) else dict.fromkeys(list(grid)[:1], named)
        )
        if cell not in cells:
            raise InputError(f"{named!r} is not a cell of the grid. One of them is {cells[0]!r}.")
        return cells.index(cell)
