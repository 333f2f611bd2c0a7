"""The gaps of a sweep's runs, and how its cells compare."""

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
OF_POLLINATION = ("pollination_interval", "topology")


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
        problem = self.design.starts[index].problem
        reference = self._references[index]
        scale = abs(reference) or abs(random_cost(problem)) or 1
        return 100 * problem.sign * (cost - reference) / scale + 0.0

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
        by_ranks, rest = (self.labels[cell] for cell in (one, other)[:: 1 if effect < 0 else -1])
        if self._are_identical(one, other):
            verdict = IDENTICAL
        elif p < statistics.ALPHA and mean * effect > 0:
            verdict = f"{by_ranks} is better"
        elif p < statistics.ALPHA:
            verdict = f"{by_ranks} wins by ranks, but {rest} has the lower mean gap"
        else:
            verdict = "no evidence of a difference"
            if pairs < self.pairs_needed:
                verdict += "; too few seeds to find any"
        names = self.labels[one], self.labels[other]
        return Comparison(*names, pairs, mean, low, high, effect, p, verdict)

    @cached_property
    def without_effect(self) -> list[str]:
        """The varied settings whose values all gave the same runs, so that no seeds can help."""
        cells = self.design.cells
        found: dict[str, list[bool]] = {}
        for one, other in combinations({trial.cell for trial, _ in self.runs}, 2):
            varied = [name for name, value in cells[one].items() if value != cells[other][name]]
            if len(varied) == 1:
                found.setdefault(varied[0], []).append(self._are_identical(one, other))
        idle = () if self._pollinated else OF_POLLINATION  # even where the clock ends the runs
        return [name for name, same in found.items() if all(same) or name in idle]

    @property
    def no_effect(self) -> str:
        """A sentence on those settings, with the cause where that is known."""
        if not (names := self.without_effect):
            return ""
        cause = "all values gave the same runs, so more seeds will not help."
        if not self._pollinated and set(names) & set(OF_POLLINATION):
            cause = (
                "no run had a pollination. That takes two islands, and a pollination_interval "
                f"below their {max(result.iterations for _, result in self.runs):,} iterations."
            )
        return f"Varying {' and '.join(names)} had no effect: {cause}"

    @cached_property
    def _pollinated(self) -> bool:
        return any(
            0 < trial.key.settings.pollination_interval < result.iterations
            for trial, result in self.runs
            if trial.key.settings.islands > 1
        )

    def _are_identical(self, one: int, other: int) -> bool:
        first = self._outcomes[one]
        second = self._outcomes[other]
        shared = first.keys() & second.keys()
        return bool(shared) and all(first[pair] == second[pair] for pair in shared)

    @cached_property
    def _outcomes(self) -> list[dict[tuple[int, int], object]]:
        """For each cell, by problem and seed, what tells one run from another."""
        outcomes: list[dict[tuple[int, int], object]] = [{} for _ in self.labels]
        for trial, result in self.runs:
            outcome = result.assignment, result.iterations, result.evaluations
            outcomes[trial.cell][trial.problem, trial.key.settings.seed] = outcome
        return outcomes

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
