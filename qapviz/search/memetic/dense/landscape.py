"""`ProblemData`, rearranged so that the local searches can move through it quickly."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost, cost_bound, magnitude
from qapviz.search.compiling.simd import padded
from qapviz.search.memetic.dense.smoothing import smoothed
from qapviz.search.memetic.symmetry import symmetries, twins
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE, ProblemData, penalty
from qapviz.search.repair import repair
from qapviz.search.terms import split_into_terms


class Terms(NamedTuple):
    """What the kernels read. With all others in place, plant i on site l adds to the cost

        linear[i, l] + the sum over terms t and plants k of flows[t, k, i] * distances[t, p[k], l].

    There is one term if either matrix is symmetric, otherwise two. Diagonals are zero, their
    costs having moved into `linear`. Plant i is swapped only with plants 0 to `partners[i] - 1`.
    """

    flows: Array
    distances: Array
    linear: Array
    partners: Array
    barred: Any  # more than any swap can cost


@dataclass(frozen=True)
class Landscape:
    """The terms, and the way between their numbering and the problem data's.

    Each empty site gets a plant without flows. Twins, such as those, stand together and are not
    each other's partners. If the distances are the sparser matrix, the two exchange roles,
    because a move skips the plants that have no flow with the two that it swaps.

    A forbidden site costs more than any layout can gain. So a search that starts from an allowed
    layout may pass through others, but its best is always allowed.
    """

    data: ProblemData
    terms: Terms
    forbidden: Array | None  # 1 for each placement that is, if any
    relaxed: Terms  # the same as if none were
    geometric: bool  # whether a matrix is much like distances in a space of few dimensions
    kinds: Array  # equal for twins, and ascending
    symmetries: Array
    order: Array  # the problem data's number for each plant
    exchanged: bool

    @classmethod
    def of(cls, data: ProblemData) -> "Landscape":
        m, n = data.linear.shape
        linear = data.linear + np.outer(data.flow.diagonal(), data.distance.diagonal())
        linear = np.pad(linear, ((0, n - m), (0, 0)))
        plain = linear
        forbidden = np.zeros((n, n), np.int8)
        if data.allowed is not None:
            forbidden[:m] = ~data.allowed
            linear = plain + forbidden * linear.dtype.type(penalty(cost_bound(*data[:3])))
        flow, distance, exchanged = _matrices(data)
        if exchanged:
            linear = linear.T
            plain = plain.T
            forbidden = forbidden.T

        kinds = twins(flow, linear)
        order = np.lexsort((kinds, -np.bincount(kinds)[kinds]))  # the most twins first
        firsts = np.flatnonzero(np.diff(kinds[order], prepend=-1))
        partners = np.repeat(firsts, np.diff(firsts, append=n))
        flow = flow[np.ix_(order, order)]
        linear = linear[order]
        terms = _terms(flow, distance, linear, partners, np.dtype(np.int32))
        relaxed = terms
        if data.allowed is not None:
            relaxed = terms._replace(linear=_packed(plain[order], terms.linear.dtype))
        return cls(
            data,
            terms,
            np.ascontiguousarray(forbidden[order]) if data.allowed is not None else None,
            relaxed,
            _is_geometric(distance) or _is_geometric(flow),
            terms.partners,
            np.ascontiguousarray(symmetries(distance, linear)),
            order,
            exchanged,
        )

    @cached_property
    def smooth(self) -> Terms | None:
        """The terms with smoothed distances and no site costs, if the problem is sparse."""
        flow, distance, _ = _matrices(self.data)
        flow = flow[np.ix_(self.order, self.order)]
        dtype = self.terms.linear.dtype
        if (hops := smoothed(flow, distance)) is None:
            return None
        smooth = _terms(flow, hops, np.zeros_like(flow), self.kinds, dtype)
        return smooth if smooth.linear.dtype == dtype else None

    @property
    def movers(self) -> int:
        """The most sites on which two layouts can differ, given the twins."""
        n = len(self.kinds)
        return min(n, 2 * (n - int(np.count_nonzero(self.kinds == 0))))

    def cost(self, sites: Array) -> Cost:
        cost: Cost = evaluate(self.data, self.genes(sites))
        return cost

    def repaired(self, rng: Array, sites: Array) -> Array:
        """A solution like this one, with every plant where it is allowed."""
        genes = self.genes(sites)
        if self.data.allowed is not None:
            repair(rng, self.data.allowed, genes)
        return self.sites(genes)

    def first_guess(self) -> Array:
        """The plants with most flow on the most central sites: fair, and ready at once."""
        n = len(self.kinds)
        flows, distances = (each.sum(axis=(0, 1), dtype=float)[:n] for each in self.terms[:2])
        sites = np.empty(n, GENE)
        sites[np.argsort(-flows, kind="stable")] = np.argsort(distances, kind="stable")
        return sites

    def sites(self, genes: Array) -> Array:
        """Genes, as the site of each plant here."""
        return np.array((np.argsort(genes) if self.exchanged else genes)[self.order], GENE)

    def genes(self, sites: Array) -> Array:
        """The inverse of `sites`, for one solution or for rows of them."""
        if self.exchanged:
            return np.array(self.order[np.argsort(sites)], GENE)
        genes = np.empty(sites.shape, GENE)
        genes[..., self.order] = sites
        return genes


def _matrices(data: ProblemData) -> tuple[Array, Array, bool]:
    """The flows and distances, of one size and without diagonals, and if they are exchanged."""
    m, n = data.linear.shape
    flow = np.pad(data.flow, (0, n - m))
    distance = data.distance.copy()
    np.fill_diagonal(flow, 0)
    np.fill_diagonal(distance, 0)
    if m == n and np.count_nonzero(distance) < np.count_nonzero(flow):
        return distance, flow, True
    return flow, distance, False


def _terms(flow: Array, distance: Array, linear: Array, partners: Array, narrowest: Any) -> Terms:
    flows, distances = split_into_terms(flow, distance)
    dtype: Any = flow.dtype
    if dtype.kind == "i" and _largest_swap(flows, distances, linear) < np.iinfo(np.int32).max:
        dtype = narrowest  # Sums may wrap around on the way, but a swap's cost cannot.
    barred = dtype.type(np.iinfo(dtype).max if dtype.kind == "i" else np.inf)
    packed = [_packed(each, dtype) for each in (flows, distances, linear)]
    return Terms(packed[0], packed[1], packed[2], partners.astype(GENE), barred)


def _packed(values: Any, dtype: Any) -> Array:
    array = padded((len(values), *values[0].shape), dtype)
    for target, source in zip(array, values, strict=True):
        target[..., : source.shape[-1]] = source
    return array


def _largest_swap(flows: list[Array], distances: list[Array], linear: Array) -> float:
    """A swap changes the flows of two plants, each by no more than the range of the distances."""
    bound = 2 * np.ptp(linear.astype(float), axis=1).max()
    for flow, distance in zip(flows, distances, strict=True):
        bound += np.sort(magnitude(flow).sum(axis=0))[-2:].sum() * np.ptp(distance.astype(float))
    return float(bound)


def _is_geometric(matrix: Array) -> bool:
    """Whether, in a sample of rows and columns, four directions explain most of the variation."""
    stride = -(-len(matrix) // 64)
    sample = matrix[::stride, ::stride].astype(float)
    sample = (sample - sample.mean()) / (np.abs(sample).max() or 1)
    variances = np.linalg.svd(sample, compute_uv=False) ** 2
    return bool(variances[:4].sum() > 0.7 * variances.sum())
