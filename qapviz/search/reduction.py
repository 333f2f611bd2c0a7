"""The one place where maximising, fixed plants and forbidden sites become plain `ProblemData`."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array, cost_bound, cost_type
from qapviz.search.problem_data import GENE, Limits, ProblemData


class GeneMap(NamedTuple):
    """Between the search's genes, which lack the fixed plants, and those that a user's operator
    gets: every plant's site in the problem's own numbers, and then the empty sites.
    """

    whole: Array  # such genes, right for the fixed plants
    places: Array  # in those, of each of the search's places
    sites: Array  # of each of the search's genes

    @classmethod
    def identity(cls, sites: int) -> "GeneMap":
        return cls(*[np.arange(sites)] * 3)

    def expanded(self, genes: Array) -> Array:
        if len(self.sites) == len(self.whole):
            return genes.astype(np.int64)
        whole = self.whole.copy()
        whole[self.places] = self.sites[genes]
        return whole

    def reduced(self, whole: Array) -> Array:
        """A plant on a fixed plant's site gets one of those that the fixed plants had gone to."""
        if len(self.sites) == len(self.whole):
            return whole
        number = np.full(len(whole), -1)
        number[self.sites] = np.arange(len(self.sites))
        genes = number[whole[self.places]]
        strays = number[np.delete(whole, self.places)]
        genes[genes < 0] = strays[strays >= 0]
        return np.asarray(genes)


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
        m = len(flow)
        n = len(distance)
        plants = np.arange(m)
        sites = np.arange(n)
        base = np.zeros(m, np.int64)
        if allowed is None and sign == 1:
            return cls(ProblemData.of(flow, distance, linear), plants, sites, base)

        bound = cost_bound(flow, distance, linear)
        dtype = cost_type(bound, flow, distance, linear)
        flow = sign * flow.astype(dtype)
        distance = distance.astype(dtype)
        linear = np.zeros((m, n), dtype) if linear is None else sign * linear.astype(dtype)
        if allowed is not None:
            base = allowed.argmax(axis=1)
            fixed = np.flatnonzero(allowed.sum(axis=1) == 1)[: m - 1]  # the search needs a plant
            held = base[fixed]
            linear = linear + _product(flow[:, fixed], distance[:, held].T, bound)
            outgoing = _product(flow[fixed].T, distance[held], bound)
            constant = linear[fixed, held].sum()
            plants = np.delete(plants, fixed)
            sites = np.delete(sites, held)
            linear = (linear + outgoing)[np.ix_(plants, sites)]
            linear[0] += constant
            flow = flow[np.ix_(plants, plants)]
            distance = distance[np.ix_(sites, sites)]
            allowed = allowed[np.ix_(plants, sites)]
        restricting = None if allowed is None or allowed.all() else allowed
        return cls(ProblemData.of(flow, distance, linear, restricting), plants, sites, base)

    @classmethod
    def with_limits(
        cls,
        flow: Array,
        distance: Array,
        linear: Array | None,
        allowed: Array | None,
        sign: int,
        limits: Limits,
    ) -> "Reduction":
        """Fixed plants stay in, with one allowed site."""
        plain = cls.of(flow, distance, linear, None, sign)
        allowed = plain.data.mask if allowed is None else allowed
        return replace(plain, data=ProblemData.of(*plain.data[:3], allowed)._replace(limits=limits))

    @property
    def gene_map(self) -> GeneMap:
        if limits := self.data.limits:
            return GeneMap.identity(len(self.sites) * int(limits.seats.max()))
        empty = len(self.sites) - len(self.plants)
        whole = np.concatenate([self.base, np.zeros(empty, np.int64)])
        places = np.concatenate([self.plants, len(self.base) + np.arange(empty)])
        return GeneMap(whole, places, self.sites)

    def assignment(self, genes: Array) -> Array:
        """The site of each of the problem's plants, for one solution or for rows of them."""
        sites = np.tile(self.base, (*genes.shape[:-1], 1))
        sites[..., self.plants] = self.sites_of(genes[..., : len(self.plants)])
        return sites

    def sites_of(self, genes: Array) -> Array:
        return np.asarray(self.sites[genes % len(self.sites)])

    def genes(self, assignment: Array) -> Array:
        """The inverse of `assignment`. A plant on a fixed plant's site gets a spare one."""
        if self.data.limits:
            return np.array(assignment, GENE)
        number = {site: index for index, site in enumerate(self.sites.tolist())}
        genes = [number.get(site) for site in assignment[self.plants].tolist()]
        spare = iter(sorted(set(number.values()) - set(genes)))
        return np.array([*(next(spare) if gene is None else gene for gene in genes), *spare], GENE)


def _product(left: Array, right: Array, bound: float) -> Array:
    """NumPy multiplies floats far faster than integers, and below 2**53 just as exactly."""
    product: Array = left.astype(float) @ right.astype(float) if bound < 2**53 else left @ right
    return product.astype(left.dtype)
