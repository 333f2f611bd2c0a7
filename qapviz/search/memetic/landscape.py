"""`ProblemData`, rearranged so that the local searches can move through it quickly."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost, cost_bound, magnitude
from qapviz.search.compiling.simd import padded
from qapviz.search.editions.analysis import GeometryParams, LandscapeParams
from qapviz.search.memetic.smoothing import smoothed
from qapviz.search.memetic.symmetry import symmetries, twins
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, ProblemData, penalty
from qapviz.search.repair import repair
from qapviz.search.terms import split_into_terms


class Terms(NamedTuple):
    """The cost as the kernels read it. With the others on their sites p, plant i on site l adds

        linear[i, l] + the sum over terms t and plants k of flows[t, k, i] * distances[t, p[k], l].

    There is one term if either matrix is symmetric, and otherwise there are two. The diagonals are
    zero, because their costs are part of `linear`. Plant i is swapped only with its *partners*,
    the plants 0 to `partners[i] - 1`.
    """

    flows: Array
    distances: Array
    linear: Array
    partners: Array
    barred: Any  # more than any swap can cost


@dataclass(frozen=True)
class Landscape:
    """A problem's `Terms`, and the conversion between their numbering and the problem data's.

    Each empty site gets a dummy plant without flows. Twins, such as those dummies, have consecutive
    numbers and are not each other's partners. If the distances are the sparser matrix, plants and
    sites exchange roles, because a move skips the plants that have no flow with the two that swap.

    A forbidden site costs more than any layout can gain. So a search that starts from an allowed
    layout may pass through forbidden ones, but its best layout is always allowed.
    """

    data: ProblemData
    params: LandscapeParams
    terms: Terms
    forbidden: Array | None  # [plant, site]: 1 if forbidden. None if everything is allowed.
    relaxed: Terms  # the terms without the cost of forbidden sites
    geometric: bool  # whether a matrix is much like distances in a space of few dimensions
    kinds: Array  # for each plant, the first of its twins
    symmetries: Array
    order: Array  # the problem data's number for each plant
    exchanged: bool  # whether plants and sites have exchanged roles

    @classmethod
    def of(cls, data: ProblemData, params: LandscapeParams) -> "Landscape":
        flow, distance, exchanged = _matrices(data)
        linear, relaxed_linear, forbidden = _site_costs(data)
        if exchanged:
            linear = linear.T
            relaxed_linear = relaxed_linear.T
            forbidden = forbidden.T

        order, partners = _twins_together(twins(flow, linear, params.symmetry))
        flow = flow[np.ix_(order, order)]
        linear = linear[order]
        terms = _terms(flow, distance, linear, partners, np.dtype(np.int32))
        relaxed = terms
        if data.allowed is not None:
            relaxed = terms._replace(linear=_packed(relaxed_linear[order], terms.linear.dtype))

        return cls(
            data=data,
            params=params,
            terms=terms,
            forbidden=None if data.allowed is None else np.ascontiguousarray(forbidden[order]),
            relaxed=relaxed,
            geometric=any(is_geometric(matrix, params.geometry) for matrix in (distance, flow)),
            kinds=terms.partners,
            symmetries=np.ascontiguousarray(symmetries(distance, linear, params.symmetry)),
            order=order,
            exchanged=exchanged,
        )

    @cached_property
    def smooth(self) -> Terms | None:
        """The terms with smoothed distances and no site costs, or None if that does not apply."""
        flow, distance, _ = _matrices(self.data)
        flow = flow[np.ix_(self.order, self.order)]
        hops = smoothed(flow, distance, self.params.smoothing)
        if hops is None:
            return None
        dtype = self.terms.linear.dtype
        smooth = _terms(flow, hops, np.zeros_like(flow), self.kinds, dtype)
        return smooth if smooth.linear.dtype == dtype else None

    @property
    def movers(self) -> int:
        """The most sites on which two layouts can differ, given that twins count as the same."""
        n = len(self.kinds)
        return min(n, 2 * (n - int(np.count_nonzero(self.kinds == 0))))

    def cost(self, sites: Array) -> Cost:
        cost: Cost = evaluate(self.data, self.genes(sites))
        return cost

    def repaired(self, rng: Array, sites: Array) -> Array:
        """A similar solution, with every plant on an allowed site."""
        genes = self.genes(sites)
        if self.data.allowed is not None:
            repair(rng, self.data.allowed, genes)
        return self.sites(genes)

    def first_guess(self) -> Array:
        """A fair layout that needs no search: the busiest plants on the most central sites."""
        n = len(self.kinds)
        flows = self.terms.flows.sum(axis=(0, 1), dtype=float)[:n]
        distances = self.terms.distances.sum(axis=(0, 1), dtype=float)[:n]
        sites = np.empty(n, GENE)
        sites[np.argsort(-flows, kind="stable")] = np.argsort(distances, kind="stable")
        return sites

    def sites(self, genes: Array) -> Array:
        """A solution of the problem data, in the landscape's numbering."""
        if self.exchanged:
            genes = np.argsort(genes)
        return np.array(genes[self.order], GENE)

    def genes(self, sites: Array) -> Array:
        """The inverse of `sites`, for one solution or for rows of them."""
        if self.exchanged:
            return np.array(self.order[np.argsort(sites)], GENE)
        genes = np.empty(sites.shape, GENE)
        genes[..., self.order] = sites
        return genes


def _matrices(data: ProblemData) -> tuple[Array, Array, bool]:
    """The flows and distances as n x n without diagonals, and whether they exchanged roles."""
    m, n = data.linear.shape
    flow = np.pad(data.flow, (0, n - m))
    distance = data.distance.copy()
    np.fill_diagonal(flow, 0)
    np.fill_diagonal(distance, 0)
    if m == n and np.count_nonzero(distance) < np.count_nonzero(flow):
        return distance, flow, True
    return flow, distance, False


def _site_costs(data: ProblemData) -> tuple[Array, Array, Array]:
    """The n x n site costs with and without a penalty on forbidden sites, and which those are."""
    m, n = data.linear.shape
    relaxed = data.linear + np.outer(data.flow.diagonal(), data.distance.diagonal())
    relaxed = np.pad(relaxed, ((0, n - m), (0, 0)))
    forbidden = np.zeros((n, n), np.int8)
    if data.allowed is None:
        return relaxed, relaxed, forbidden

    forbidden[:m] = ~data.allowed
    price = relaxed.dtype.type(penalty(cost_bound(data.flow, data.distance, data.linear)))
    return relaxed + forbidden * price, relaxed, forbidden


def _twins_together(kinds: Array) -> tuple[Array, Array]:
    """The plants in order of kind, largest kind first, and where each one's kind then begins."""
    order = np.lexsort((kinds, -np.bincount(kinds)[kinds]))
    firsts = np.flatnonzero(np.diff(kinds[order], prepend=-1))
    return order, np.repeat(firsts, np.diff(firsts, append=len(kinds)))


def _terms(flow: Array, distance: Array, linear: Array, partners: Array, narrowest: Any) -> Terms:
    """The terms, in the narrowest type if every swap's cost fits in 32 bits."""
    flows, distances = split_into_terms(flow, distance)
    dtype: Any = flow.dtype
    if dtype.kind == "i" and _largest_swap(flows, distances, linear) < np.iinfo(np.int32).max:
        dtype = narrowest  # Partial sums may wrap around, but a swap's cost comes out right.
    return Terms(
        flows=_packed(flows, dtype),
        distances=_packed(distances, dtype),
        linear=_packed(linear, dtype),
        partners=partners.astype(GENE),
        barred=dtype.type(np.iinfo(dtype).max if dtype.kind == "i" else np.inf),
    )


def _packed(values: Any, dtype: Any) -> Array:
    """A `padded` copy of a matrix, or of a list of matrices."""
    array = padded((len(values), *values[0].shape), dtype)
    for target, source in zip(array, values, strict=True):
        target[..., : source.shape[-1]] = source
    return array


def _largest_swap(flows: list[Array], distances: list[Array], linear: Array) -> float:
    """An upper bound on a swap's cost.

    A swap changes how far the flows of two plants travel, by at most the range of the distances.
    """
    bound = 2 * np.ptp(linear.astype(float), axis=1).max()
    for flow, distance in zip(flows, distances, strict=True):
        two_busiest = np.sort(magnitude(flow).sum(axis=0))[-2:].sum()
        bound += two_busiest * np.ptp(distance.astype(float))
    return float(bound)


def is_geometric(matrix: Array, params: GeometryParams) -> bool:
    """Whether a few directions explain most of the variance in a sample of rows and columns."""
    stride = math.ceil(len(matrix) / params.sample_size)
    sample = matrix[::stride, ::stride].astype(float)
    sample = (sample - sample.mean()) / (np.abs(sample).max() or 1)
    variances = np.linalg.svd(sample, compute_uv=False) ** 2
    return bool(variances[: params.directions].sum() > params.explained * variances.sum())
