"""What a problem's matrices show. That decides which operators run, and which code is compiled."""

from enum import Flag, auto

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.problem_data import ProblemData

MOST_FLOWS = 8  # for each plant, on average, in a problem that counts as sparse
SAMPLED_ROWS = 32  # at most, for each statistic of a matrix
NARROW, WIDE = 0.8, 2.2  # see `_spread`
PEAKED = 4  # see `_kurtosis`
FEWEST_CLUSTERED, TRANSITIVE = 30, 0.3  # plants, and see `transitivity`
FEWEST_UNIFORM = 36  # plants, in a uniform problem that counts as large
FEWEST_LARGE, LARGE_DENSITY = 300, 0.06  # sites, and the share of flows that are not 0


class Traits(Flag):
    NONE = 0
    RESTRICTED = auto()  # some placements are forbidden
    SPARSE = auto()
    UNIFORM = auto()  # no flow or distance is far from the rest, and no placement is forbidden
    LARGE_AND_UNIFORM = auto()  # and a matrix is symmetric, but neither is of points in space
    HEAVY_TAILED = auto()  # a few are far above the rest
    CLUSTERED = auto()  # plants with flows to the same others tend to have one between them
    LARGE_AND_SPARSE = auto()  # many plants with few flows each, on sites in space


def traits_of(data: ProblemData) -> Traits:
    if data.limits:
        return Traits.NONE
    m, n = data.linear.shape
    matrices = (data.flow, data.distance)
    sparser, denser = sorted(matrices, key=_off_diagonal) if m == n else matrices
    links = _off_diagonal(sparser)
    attracting = _off_diagonal(sparser > 0)
    large = n >= FEWEST_LARGE and (data.allowed is None or data.allowed.mean() >= 0.5)
    few = links / 2 < attracting <= LARGE_DENSITY * m * n
    spread = max(map(_spread, matrices))
    uniform = data.allowed is None and spread < NARROW and max(map(_kurtosis, matrices)) < PEAKED
    holds = {
        Traits.RESTRICTED: data.allowed is not None,
        Traits.SPARSE: links <= MOST_FLOWS * n,
        Traits.UNIFORM: uniform,
        Traits.LARGE_AND_UNIFORM: uniform and m >= FEWEST_UNIFORM and _suits_candidates(matrices),
        Traits.HEAVY_TAILED: spread > WIDE,
        Traits.CLUSTERED: m >= FEWEST_CLUSTERED and all(map(_is_transitive, matrices)),
        Traits.LARGE_AND_SPARSE: large and few and _is_transitive(denser),
    }
    return Traits(sum(trait.value for trait, held in holds.items() if held))


def transitivity(matrix: Array) -> float:
    """From 0 to 1: how well the likeness of two rows foretells the entry between them."""
    rows = _sampled_rows(matrix)
    sample = matrix[rows].astype(float) + matrix[:, rows].T
    sample /= np.abs(sample).max() or 1
    diagonal = np.arange(len(rows)), rows
    sample[diagonal] = 0
    sample -= sample.sum(axis=1, keepdims=True) / max(1, len(matrix) - 1)
    sample[diagonal] = 0
    entries = sample[:, rows]
    likeness = np.einsum("ik,jk->ij", sample, sample)
    np.fill_diagonal(likeness, 0)
    scale = np.sqrt((entries**2).sum() * (likeness**2).sum())
    return float(abs((entries * likeness).sum()) / scale) if scale > 1e-9 else 0.0


def _is_transitive(matrix: Array) -> bool:
    return transitivity(matrix) > TRANSITIVE


def _suits_candidates(matrices: tuple[Array, Array]) -> bool:
    """Whether the cost is a single term, and neither matrix is of points in space."""
    symmetric = any(np.array_equal(each, each.T) for each in matrices)
    return symmetric and not any(map(_is_transitive, matrices))


def _spread(matrix: Array) -> float:
    """The coefficient of variation."""
    sample = matrix[_sampled_rows(matrix)].astype(float)
    sample /= np.abs(sample).max() or 1
    return float(sample.std() / (abs(sample.mean()) + 1e-9))


def _kurtosis(matrix: Array) -> float:
    """It is 3 for a normal distribution, and more if few values stand out."""
    rows = _sampled_rows(matrix)
    values = matrix[rows][rows[:, None] != np.arange(len(matrix))].astype(float)
    if not values.size or not np.ptp(values):
        return 0.0
    values = (values - values.mean()) / np.ptp(values)
    return float((values**4).mean() / (values**2).mean() ** 2)


def _sampled_rows(matrix: Array) -> Array:
    return np.arange(0, len(matrix), -(-len(matrix) // SAMPLED_ROWS))


def _off_diagonal(matrix: Array) -> int:
    return int(np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()))
