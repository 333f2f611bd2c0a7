"""The gaps of a sweep's runs, and how its cells compare."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qapviz.experiments import statistics
from qapviz.experiments.design import Design, TrialKey
from qapviz.experiments.trial import TrialResult
from qapviz.model import Array, Cost
from qapviz.model.settings import described
from qapviz.planning.bounds import random_cost

IDENTICAL = "the runs are identical"
POLLINATION_SETTINGS = ("pollination_interval", "topology", "migrants", "emigrants")


class Comparison(NamedTuple):
    """A row of `Sweep.compare`."""

    first: str
    second: str
    pairs: int
    difference: float
    low: float
    high: float
    effect: float
    p: float
    verdict: str


class SweepAnalysis:
    """The statistics of a sweep's finished runs. The public `Sweep` wraps one.

    Cells and problems are referred to by their indices in the design.

    Attributes:
        runs: Each finished trial with its result, sorted by problem and then by cell.
        labels: A description of each cell.
    """

    def __init__(self, design: Design, results: Mapping[TrialKey, TrialResult]) -> None:
        self.design = design
        trials = sorted(design.trials, key=lambda trial: (trial.problem, trial.cell))
        self.runs = [(trial, results[trial.key]) for trial in trials if trial.key in results]
        self.labels = [described(cell) or "the given settings" for cell in design.cells]

    # Gaps

    def gap(self, index: int, cost: Cost) -> float:
        """The percentage by which a cost is worse than the reference cost of problem `index`.

        If the reference cost is 0, it is a percentage of a random layout's mean cost instead.
        """
        problem = self.design.starts[index].problem
        reference = self._references[index]
        scale = abs(reference)
        if scale == 0:
            scale = abs(random_cost(problem)) or 1
        return 100 * problem.sign * (cost - reference) / scale + 0.0  # This turns -0.0 into 0.0.

    @cached_property
    def gaps(self) -> Array:
        """The gap of each run, indexed by cell, problem and seed. A missing run has NaN."""
        design = self.design
        seed_index = {seed: index for index, seed in enumerate(design.seeds)}
        gaps = np.full((len(design.cells), len(design.starts), len(design.seeds)), np.nan)
        for trial, result in self.runs:
            seed = seed_index[trial.key.settings.seed]
            gaps[trial.cell, trial.problem, seed] = self.gap(trial.problem, result.cost)
        return gaps

    @cached_property
    def estimates(self) -> list[statistics.Estimate]:
        """The mean gap of each cell, with its confidence interval."""
        return [statistics.estimate(gaps[np.isfinite(gaps)]) for gaps in self.gaps]

    @property
    def winner(self) -> int:
        """The cell with the least mean gap."""
        means = [estimate.mean for estimate in self.estimates]
        return int(np.nan_to_num(means, nan=np.inf).argmin())

    @cached_property
    def _references(self) -> dict[int, Cost]:
        """For each problem, its best known cost, or else the best cost in this sweep."""
        costs: dict[int, list[Cost]] = defaultdict(list)
        for trial, result in self.runs:
            costs[trial.problem].append(result.cost)

        references = {}
        for index, found in costs.items():
            problem = self.design.starts[index].problem
            if problem.best_known is not None:
                references[index] = problem.best_known
            else:
                references[index] = max(found) if problem.maximize else min(found)
        return references

    # Comparisons

    @property
    def pairs_needed(self) -> int:
        """The fewest pairs of runs with which a comparison in this sweep can be significant."""
        return statistics.pairs_needed(len(self._differences))

    def comparison(self, one: int, other: int) -> Comparison:
        """Compare two cells."""
        if one < other:
            difference = self._differences[one, other]
        else:
            difference = self._differences[other, one].reversed()
        return Comparison(
            first=self.labels[one],
            second=self.labels[other],
            pairs=difference.pairs,
            difference=difference.estimate.mean,
            low=difference.estimate.low,
            high=difference.estimate.high,
            effect=difference.effect,
            p=difference.p,
            verdict=self._verdict(one, other, difference),
        )

    def _verdict(self, one: int, other: int, difference: statistics.Difference) -> str:
        if self._are_identical(one, other):
            return IDENTICAL
        if difference.p < statistics.ALPHA:
            winner, loser = (one, other) if difference.effect < 0 else (other, one)
            means_agree_with_ranks = difference.estimate.mean * difference.effect > 0
            if means_agree_with_ranks:
                return f"{self.labels[winner]} is better"
            return (
                f"{self.labels[winner]} wins by ranks, "
                f"but {self.labels[loser]} has the lower mean gap"
            )
        if difference.pairs < self.pairs_needed:
            return "no evidence of a difference; too few seeds to find any"
        return "no evidence of a difference"

    @cached_property
    def _differences(self) -> dict[tuple[int, int], statistics.Difference]:
        """The difference for each pair of cells, lower index first, with Holm's correction."""
        differences = {
            (one, other): statistics.difference(self.gaps[one].ravel(), self.gaps[other].ravel())
            for one, other in combinations(range(len(self.gaps)), 2)
        }
        corrected = statistics.holm(np.array([each.p for each in differences.values()]))
        for pair, p in zip(list(differences), corrected.tolist(), strict=True):
            differences[pair] = differences[pair]._replace(p=p)
        return differences

    # Settings that had no effect

    @cached_property
    def without_effect(self) -> list[str]:
        """The varied settings whose values all gave the same runs. More seeds would not help."""
        cells = self.design.cells
        identical: dict[str, list[bool]] = defaultdict(list)
        for one, other in combinations({trial.cell for trial, _ in self.runs}, 2):
            varied = [name for name, value in cells[one].items() if value != cells[other][name]]
            if len(varied) == 1:
                identical[varied[0]].append(self._are_identical(one, other))
        # Runs with a time limit are never quite identical, so the second test is needed too.
        return [name for name, same in identical.items() if all(same) or self._is_unused(name)]

    @property
    def no_effect(self) -> str:
        """A sentence that names the settings without effect, and the cause if it is known."""
        names = self.without_effect
        if not names:
            return ""
        if any(self._is_unused(name) for name in names):
            iterations = max(result.iterations for _, result in self.runs)
            cause = (
                "no run had a pollination. A pollination needs at least two islands, and a "
                f"pollination_interval below the runs' {iterations:,} iterations."
            )
        else:
            cause = "all values gave the same runs, so more seeds will not help."
        return f"Varying {' and '.join(names)} had no effect: {cause}"

    def _is_unused(self, setting: str) -> bool:
        """Whether a setting concerns pollination, in a sweep in which none took place."""
        return setting in POLLINATION_SETTINGS and not self.cells_with_pollination

    @cached_property
    def cells_with_pollination(self) -> set[int]:
        """The cells in which at least one run lasted long enough for a pollination."""
        cells = set()
        for trial, result in self.runs:
            settings = trial.key.settings
            if settings.islands > 1 and 0 < settings.pollination_interval < result.iterations:
                cells.add(trial.cell)
        return cells

    def _are_identical(self, one: int, other: int) -> bool:
        """Whether two cells gave the same run for every problem and seed that both have done."""
        first = self._outcomes[one]
        second = self._outcomes[other]
        shared = first.keys() & second.keys()
        return bool(shared) and all(first[pair] == second[pair] for pair in shared)

    @cached_property
    def _outcomes(self) -> list[dict[tuple[int, int], object]]:
        """For each cell, by problem and seed, the values that distinguish one run from another."""
        outcomes: list[dict[tuple[int, int], object]] = [{} for _ in self.labels]
        for trial, result in self.runs:
            outcome = (result.assignment, result.iterations, result.evaluations)
            outcomes[trial.cell][trial.problem, trial.key.settings.seed] = outcome
        return outcomes
