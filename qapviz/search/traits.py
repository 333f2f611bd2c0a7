"""Finds a problem's traits, which decide what operators run and what code is compiled."""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.analysis import TraitParams
from qapviz.search.editions.released import LATEST
from qapviz.search.editions.strategies import Traits
from qapviz.search.problem_data import ProblemData

__all__ = ["Traits", "traits_of"]

NEGLIGIBLE = 1e-9  # relative to a sample's largest value


def traits_of(data: ProblemData, params: TraitParams = LATEST.traits) -> Traits:
    """The traits of a problem, by an edition's thresholds. With limits, it can only be large."""
    plants, sites = data.linear.shape
    length = plants if data.limits else sites  # of a solution
    traits = Traits.LARGE if length >= params.large_sites else Traits.NONE
    if data.limits:
        return traits
    matrices = (data.flow, data.distance)
    spread = max(_spread(matrix, params) for matrix in matrices)

    if data.allowed is not None:
        traits |= Traits.RESTRICTED
    elif spread < params.uniform_spread:
        traits |= _uniform_traits(data, params)
    if spread > params.heavy_spread:
        traits |= Traits.HEAVY_TAILED
    if plants >= params.clustered_plants and all(_is_transitive(m, params) for m in matrices):
        traits |= Traits.CLUSTERED

    sparser, denser = _sparser_and_denser(data)
    if _links(sparser) <= params.sparse_links * sites:
        traits |= Traits.SPARSE
    if _could_be_embedded(data, sparser, params) and _is_transitive(denser, params):
        traits |= _embedding_traits(data, sparser, params)
    return traits


def _uniform_traits(data: ProblemData, params: TraitParams) -> Traits:
    """Which of the two uniform traits a problem has, given that its spread is small."""
    matrices = (data.flow, data.distance)
    if max(_kurtosis(matrix, params) for matrix in matrices) >= params.uniform_kurtosis:
        return Traits.NONE
    if len(data.flow) < params.large_uniform_plants:
        return Traits.UNIFORM

    # A candidate list needs a cost of one term, and does not suit points in space.
    has_one_term = any(np.array_equal(matrix, matrix.T) for matrix in matrices)
    if has_one_term and not any(_is_transitive(matrix, params) for matrix in matrices):
        return Traits.UNIFORM | Traits.LARGE_AND_UNIFORM
    return Traits.UNIFORM


def _sparser_and_denser(data: ProblemData) -> tuple[Array, Array]:
    """The flows and the distances. They can exchange roles only if no site is left empty."""
    if len(data.flow) == len(data.distance) and _links(data.distance) < _links(data.flow):
        return data.distance, data.flow
    return data.flow, data.distance


def _could_be_embedded(data: ProblemData, flow: Array, params: TraitParams) -> bool:
    """Whether most sites are allowed, and most flows are positive."""
    if data.allowed is not None and data.allowed.mean() < params.large_sparse_allowed:
        return False
    return _links(flow > 0) > params.large_sparse_attracting * _links(flow)


def _embedding_traits(data: ProblemData, flow: Array, params: TraitParams) -> Traits:
    """Whether an embedding could give a good first layout, and whether the sparse search suits."""
    plants, sites = data.linear.shape
    links = _links(flow > 0)
    traits = Traits.NONE
    is_large = sites >= params.large_sparse_sites and plants >= params.large_sparse_plants
    if is_large or links <= params.embeddable_density * plants**2:
        traits |= Traits.EMBEDDABLE
    if is_large and links <= params.large_sparse_density * plants * sites:
        traits |= Traits.LARGE_AND_SPARSE
    return traits


def _is_transitive(matrix: Array, params: TraitParams) -> bool:
    return transitivity(matrix, params) > params.transitivity


def transitivity(matrix: Array, params: TraitParams) -> float:
    """How well the likeness of two rows predicts the entry between them, from 0 to 1."""
    rows = _sampled_rows(matrix, params)
    sample = matrix[rows].astype(float) + matrix[:, rows].T
    sample /= np.abs(sample).max() or 1

    # Centre each row, leaving out the diagonal.
    diagonal = np.arange(len(rows)), rows
    sample[diagonal] = 0
    sample -= sample.sum(axis=1, keepdims=True) / max(1, len(matrix) - 1)
    sample[diagonal] = 0

    entries = sample[:, rows]
    likeness = np.einsum("ik,jk->ij", sample, sample)
    np.fill_diagonal(likeness, 0)
    scale = np.sqrt((entries**2).sum() * (likeness**2).sum())
    return float(abs((entries * likeness).sum()) / scale) if scale > NEGLIGIBLE else 0.0


def _spread(matrix: Array, params: TraitParams) -> float:
    """The coefficient of variation."""
    sample = matrix[_sampled_rows(matrix, params)].astype(float)
    sample /= np.abs(sample).max() or 1
    return float(sample.std() / (abs(sample.mean()) + NEGLIGIBLE))


def _kurtosis(matrix: Array, params: TraitParams) -> float:
    """The kurtosis off the diagonal: 3 for a normal distribution, and more with outliers."""
    rows = _sampled_rows(matrix, params)
    off_diagonal = rows[:, None] != np.arange(len(matrix))
    values = matrix[rows][off_diagonal].astype(float)
    if not values.size or not np.ptp(values):
        return 0.0
    values = (values - values.mean()) / np.ptp(values)
    return float((values**4).mean() / (values**2).mean() ** 2)


def _sampled_rows(matrix: Array, params: TraitParams) -> Array:
    stride = math.ceil(len(matrix) / params.sampled_rows)
    return np.arange(0, len(matrix), stride)


def _links(matrix: Array) -> int:
    """The number of entries off the diagonal that are not 0."""
    return int(np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()))
