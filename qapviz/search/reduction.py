"""The one place where maximising, fixed plants and forbidden sites become plain `ProblemData`."""

from dataclasses import dataclass

import numpy as np

from qapviz.model.arrays import Array, cost_bound, cost_type
from qapviz.search.problem_data import GENE, ProblemData


@dataclass(frozen=True)
class Reduction:
    """A problem's free plants on its free sites. Their cost is the problem's, times the sign.

    A plant with only one site leaves the problem, and its flows become linear costs of the rest.
    """

    data: ProblemData
    plants: Array
    sites: Array
    base: Array  # an assignment that is right for the fixed plants

    @classmethod
    def of(
        cls, flow: Array, distance: Array, linear: Array | None, allowed: Array | None, sign: int
    ) -> "Reduction":
        m, n = len(flow), len(distance)
        plants, sites, base = np.arange(m), np.arange(n), np.zeros(m, np.int64)
        if allowed is None and sign == 1:
            return cls(ProblemData.of(flow, distance, linear), plants, sites, base)

        bound = cost_bound(flow, distance, linear)
        dtype = cost_type(bound, flow, distance, linear)
        flow, distance = sign * flow.astype(dtype), distance.astype(dtype)
        linear = np.zeros((m, n), dtype) if linear is None else sign * linear.astype(dtype)
        if allowed is not None:
            base = allowed.argmax(axis=1)
            fixed = np.flatnonzero(allowed.sum(axis=1) == 1)[: m - 1]  # the search needs a plant
            held = base[fixed]
            linear = linear + _product(flow[:, fixed], distance[:, held].T, bound)
            outgoing = _product(flow[fixed].T, distance[held], bound)
            constant = linear[fixed, held].sum()
            plants, sites = np.delete(plants, fixed), np.delete(sites, held)
            linear = (linear + outgoing)[np.ix_(plants, sites)]
            linear[0] += constant
            flow, distance = flow[np.ix_(plants, plants)], distance[np.ix_(sites, sites)]
            allowed = allowed[np.ix_(plants, sites)]
        restricting = None if allowed is None or allowed.all() else allowed
        return cls(ProblemData.of(flow, distance, linear, restricting), plants, sites, base)

    def assignment(self, genes: Array) -> Array:
        """The site of each of the problem's plants, for one solution or for rows of them."""
        sites = np.tile(self.base, (*genes.shape[:-1], 1))
        sites[..., self.plants] = self.sites[genes[..., : len(self.plants)]]
        return sites

    def genes(self, assignment: Array) -> Array:
        """The inverse of `assignment`. A plant on a fixed plant's site gets a spare one."""
        number = {site: index for index, site in enumerate(self.sites.tolist())}
        genes = [number.get(site) for site in assignment[self.plants].tolist()]
        spare = iter(sorted(set(number.values()) - set(genes)))
        return np.array([*(next(spare) if gene is None else gene for gene in genes), *spare], GENE)


def _product(left: Array, right: Array, bound: float) -> Array:
    """NumPy multiplies floats far faster than integers, and below 2**53 just as exactly."""
    product: Array = left.astype(float) @ right.astype(float) if bound < 2**53 else left @ right
    return product.astype(left.dtype)
