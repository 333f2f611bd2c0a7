from itertools import product

import numpy as np
import pytest
from scipy import stats

from qapviz.experiments.statistics import ALPHA, MOST_EXACT_PAIRS, difference, estimate, holm


def test_the_interval_is_that_of_students_t_test():
    values = np.array([1.0, 4, 2, 8, 5])
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimate(values) == pytest.approx((4, *interval))
    assert np.isnan(estimate(values[:1]).low)


def test_a_difference_worked_by_hand():
    found = difference(np.array([1, 2, 3, 4, 5, 7, np.nan]), np.array([2.0, 4, 6, 8, 0, 7, 1]))
    assert (found.pairs, found.estimate.mean) == (6, pytest.approx(-5 / 6))
    assert (found.effect, found.p) == pytest.approx(((5 - 10) / 15, 20 / 32))
    none = difference(np.ones(9), np.ones(9))
    assert (none.effect, none.p) == (0, 1)


def test_holms_correction_worked_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.5])) == pytest.approx([0.09, 0.04, 0.09, 0.5])


@pytest.mark.slow
@pytest.mark.parametrize("seeds", [10, 30])
def test_equal_settings_are_seldom_found_to_differ_and_unequal_ones_mostly(seeds):
    rng = np.random.default_rng(1)

    def finds(shift):
        gaps = rng.poisson([[2], [2], [2 + shift]], (3, seeds)).astype(float)  # with many ties
        p = [difference(gaps[a], gaps[b]).p for a, b in ((0, 1), (0, 2), (1, 2))]
        return holm(np.array(p)).min() < ALPHA

    assert np.mean([finds(0) for _ in range(300)]) <= 1.3 * ALPHA
    assert np.mean([finds(5) for _ in range(50)]) > 0.9


def test_p_with_ties_is_that_of_enumerating_all_signs():
    assert difference(np.array([-1.0, 1, 1, 2, 3, 3, 3]), np.zeros(7)).p == 0.0625
    rng = np.random.default_rng(1)
    for size in range(1, 17):
        changes = rng.choice([-2.0, -1, 1, 2, 3], size)
        ranks = stats.rankdata(abs(changes))
        sums = np.array(list(product([-1, 1], repeat=size))) @ ranks
        expected = np.mean(abs(sums) >= abs(ranks @ np.sign(changes)))
        assert difference(changes, np.zeros(size)).p == pytest.approx(expected)


@pytest.mark.parametrize("size", [MOST_EXACT_PAIRS, MOST_EXACT_PAIRS + 1])
def test_many_pairs_agree_with_scipy(size):
    changes = np.random.default_rng(1).normal(0.1, 1, size)
    expected = stats.wilcoxon(changes, method="exact").pvalue
    assert difference(changes, np.zeros(size)).p == pytest.approx(expected, rel=0.02)
