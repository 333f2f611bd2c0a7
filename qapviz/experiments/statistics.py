"""Confidence intervals, and paired comparisons of settings."""

import math
from typing import NamedTuple

import numpy as np

from qapviz.model import Array

ALPHA = 0.05
MOST_EXACT_PAIRS = 200  # With more, the normal approximation is close, and much faster.


class Estimate(NamedTuple):
    """A mean, with the ends of its confidence interval."""

    mean: float
    low: float
    high: float


class Difference(NamedTuple):
    """The first sample minus the second, over pairs of runs with the same problem and seed."""

    pairs: int
    estimate: Estimate
    effect: float  # the rank-biserial correlation: -1 if the first always wins, 1 if it never does
    p: float

    def reversed(self) -> "Difference":
        """The second sample minus the first."""
        mean, low, high = self.estimate
        return self._replace(estimate=Estimate(-mean, -high, -low), effect=-self.effect)


def estimate(values: Array) -> Estimate:
    """The mean, with its 95% confidence interval by Student's t distribution."""
    from scipy.stats import t

    mean = float(values.mean()) if len(values) else math.nan
    if len(values) < 2:
        return Estimate(mean, math.nan, math.nan)
    error = float(values.std(ddof=1)) / math.sqrt(len(values))
    margin = float(t.ppf(1 - ALPHA / 2, len(values) - 1)) * error
    return Estimate(mean, mean - margin, mean + margin)


def difference(first: Array, second: Array) -> Difference:
    """Compare paired samples. NaN stands for a missing run.

    The test is Wilcoxon's signed-rank test, because gaps are skewed.
    """
    from scipy.stats import rankdata, wilcoxon

    changes = np.round(first - second, 10)  # so that equal differences tie
    changes = changes[~np.isnan(changes)]
    unequal = changes[changes != 0]
    if not len(unequal):
        return Difference(len(changes), estimate(changes), 0.0, 1.0)

    ranks = rankdata(np.abs(unequal))
    effect = float(ranks @ np.sign(unequal) / ranks.sum())
    if len(unequal) <= MOST_EXACT_PAIRS:
        p = _exact_p(ranks, unequal > 0)
    else:
        p = float(wilcoxon(unequal, method="asymptotic").pvalue)
    return Difference(len(changes), estimate(changes), effect, p)


def _exact_p(ranks: Array, positive: Array) -> float:
    """The exact two-sided p value of the signed-rank test, also with ties.

    It is the chance that random signs give a sum of ranks at least as far from 0 as these signs do.
    SciPy's exact method assumes that no ranks are tied, and with ties its p can be too small.
    """
    whole = np.rint(2 * ranks).astype(int)  # Tied ranks can end in .5, so all are doubled.
    smaller = min(whole[positive].sum(), whole[~positive].sum())
    chances = np.zeros(smaller + 1)  # for each sum of the positive ranks, up to `smaller`
    chances[0] = 1
    for rank in whole:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return min(1.0, 2 * float(chances.sum()))


def holm(p_values: Array) -> Array:
    """Holm's correction, after which the chance of any false finding is at most ALPHA."""
    order = np.argsort(p_values, kind="stable")
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(corrected, 1)


def pairs_needed(comparisons: int) -> int:
    """The fewest pairs of runs with which one of so many comparisons can be significant.

    If the same setting wins all of k pairs, then p = 2 / 2**k. Holm's correction multiplies that by
    the number of comparisons, and the product must be below ALPHA.
    """
    return math.floor(math.log2(comparisons / ALPHA)) + 2
