"""The gaps of a sweep's runs, and how its cells compare."""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qapviz.experiments import statistics
from qapviz.experiments.design import Design, TrialKey
from qapviz.experiments.trial import TrialResult
from qapviz.model import Array, Cost, sign_of
from qapviz.model.bounds import random_cost
from qapviz.model.settings import described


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
    """Views are drawn from it, and `Sweep` shows it to users. Cells go by their index."""

    def __init__(self, design: Design, results: Mapping[TrialKey, TrialResult]) -> None:
        self.design = design
        trials = sorted(design.trials, key=lambda trial: (trial.problem, trial.cell))
        self.runs = [(trial, results[trial.key]) for trial in trials if trial.key in results]
        self.labels = [described(cell) or "the given settings" for cell in design.cells]

    def gap(self, index: int, cost: Cost) -> float:
        """Of a cost of this problem. From a reference of 0, it is a share of a random layout's."""
        problem, reference = self.design.starts[index].problem, self._references[index]
        scale = abs(reference) or abs(random_cost(problem)) or 1
        return 100 * sign_of(problem) * (cost - reference) / scale + 0.0

    @cached_property
    def gaps(self) -> Array:
        """By cell, problem and seed."""
        design = self.design
        place = {seed: index for index, seed in enumerate(design.seeds)}
        gaps = np.full((len(design.cells), len(design.starts), len(place)), np.nan)
        for trial, result in self.runs:
            where = trial.cell, trial.problem, place[trial.key.settings.seed]
            gaps[where] = self.gap(trial.problem, result.cost)
        return gaps

    @cached_property
    def estimates(self) -> list[statistics.Estimate]:
        return [statistics.estimate(gaps[np.isfinite(gaps)]) for gaps in self.gaps]

    @property
    def winner(self) -> int:
        return int(np.nan_to_num([each.mean for each in self.estimates], nan=np.inf).argmin())

    @property
    def pairs_needed(self) -> int:
        return statistics.pairs_needed(len(self._differences))

    def comparison(self, one: int, other: int) -> Comparison:
        pairs, (mean, low, high), effect, p = self._differences[min(one, other), max(one, other)]
        if one > other:
            mean, low, high, effect = -mean, -high, -low, -effect
        if p < statistics.ALPHA:
            verdict = f"{self.labels[one if effect < 0 else other]} is better"
        else:
            few = pairs < self.pairs_needed
            verdict = "no evidence of a difference" + "; too few seeds to find any" * few
        names = self.labels[one], self.labels[other]
        return Comparison(*names, pairs, mean, low, high, effect, p, verdict)

    @cached_property
    def _references(self) -> dict[int, Cost]:
        references: dict[int, Cost] = {}
        for trial, result in self.runs:
            problem = self.design.starts[trial.problem].problem
            costs = result.cost, references.get(trial.problem, result.cost)
            best = max(costs) if problem.maximize else min(costs)
            references[trial.problem] = best if problem.best_known is None else problem.best_known
        return references

    @cached_property
    def _differences(self) -> dict[tuple[int, int], statistics.Difference]:
        pairs = list(combinations(range(len(self.gaps)), 2))
        found = [statistics.difference(*self.gaps[list(pair)].reshape(2, -1)) for pair in pairs]
        corrected = statistics.holm(np.array([each.p for each in found])).tolist()
        return {pair: d._replace(p=p) for pair, d, p in zip(pairs, found, corrected, strict=True)}
