"""What a problem's matrices show. That decides which operators run, and which code is compiled."""

from enum import Flag, auto

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.problem_data import ProblemData

MOST_FLOWS = 8  # for each plant, on average, in a problem that counts as sparse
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
    (m, n), matrices = data.linear.shape, (data.flow, data.distance)
    sparser, denser = sorted(matrices, key=_off_diagonal) if m == n else matrices
    links, attracting = _off_diagonal(sparser), _off_diagonal(sparser > 0)
    large = n >= FEWEST_LARGE and (not data.allowed.size or data.allowed.mean() >= 0.5)
    few = links / 2 < attracting <= LARGE_DENSITY * m * n
    spread, transitive = (
        max(map(_spread, matrices)),
        [transitivity(each) > TRANSITIVE for each in (sparser, denser)],
    )
    uniform = not data.allowed.size and spread < NARROW and max(map(_kurtosis, matrices)) < PEAKED
    symmetric = any(np.array_equal(each, each.T) for each in matrices)
    holds = {
        Traits.RESTRICTED: data.allowed.size,
        Traits.SPARSE: links <= MOST_FLOWS * n,
        Traits.UNIFORM: uniform,
        Traits.LARGE_AND_UNIFORM: uniform
        and m >= FEWEST_UNIFORM
        and symmetric
        and not any(transitive),
        Traits.HEAVY_TAILED: spread > WIDE,
        Traits.CLUSTERED: m >= FEWEST_CLUSTERED and all(transitive),
        Traits.LARGE_AND_SPARSE: large and few and transitive[1],
    }
    return Traits(sum(trait.value for trait, held in holds.items() if held))


def transitivity(matrix: Array) -> float:
    """From 0 to 1: how well the likeness of two rows foretells the entry between them."""
    stride = -(-len(matrix) // 32)
    sample = matrix[::stride].astype(float) + matrix[:, ::stride].T
    sample /= np.abs(sample).max() or 1
    diagonal = np.arange(len(sample)), np.arange(0, len(matrix), stride)
    sample[diagonal] = 0
    sample -= sample.sum(axis=1, keepdims=True) / max(1, len(matrix) - 1)
    sample[diagonal] = 0
    entries, likeness = sample[:, ::stride], np.einsum("ik,jk->ij", sample, sample)
    np.fill_diagonal(likeness, 0)
    scale = np.sqrt((entries**2).sum() * (likeness**2).sum())
    return float(abs((entries * likeness).sum()) / scale) if scale > 1e-9 else 0.0


def _spread(matrix: Array) -> float:
    """The coefficient of variation, in a sample of rows."""
    rows = matrix[:: -(-len(matrix) // 32)].astype(float)
    rows /= np.abs(rows).max() or 1
    return float(rows.std() / (abs(rows.mean()) + 1e-9))


def _kurtosis(matrix: Array) -> float:
    """In a sample of rows. It is 3 for a normal distribution, and more if few values stand out."""
    stride = -(-len(matrix) // 32)
    own = np.arange(0, len(matrix), stride)[:, None] == np.arange(len(matrix))
    values = matrix[::stride][~own].astype(float)
    if not values.size or not np.ptp(values):
        return 0.0
    values = (values - values.mean()) / np.ptp(values)
    return float((values**4).mean() / (values**2).mean() ** 2)


def _off_diagonal(matrix: Array) -> int:
    return int(np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()))
