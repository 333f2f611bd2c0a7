"""Reduces a problem that maximises, or has fixed plants or forbidden sites, to `ProblemData`."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array, cost_bound, cost_type
from qapviz.search.problem_data import GENE, Limits, ProblemData


class GeneMap(NamedTuple):
    """Translates between the search's genes and the genes that a user's operator gets.

    The search's genes leave out the fixed plants and their sites. An operator gets *whole* genes:
    every plant's site in the problem's own numbering, and then the empty sites.
    """

    whole: Array  # a template for whole genes, with the fixed plants on their sites
    places: Array  # for each place in the search's genes, its place in whole genes
    sites: Array  # for each of the search's genes, the problem's site

    @classmethod
    def identity(cls, sites: int) -> "GeneMap":
        """The map for a problem without fixed plants."""
        numbers = np.arange(sites)
        return cls(numbers, numbers, numbers)

    def expanded(self, genes: Array) -> Array:
        """The whole genes for the search's genes."""
        if len(self.sites) == len(self.whole):
            return genes.astype(np.int64)
        whole = self.whole.copy()
        whole[self.places] = self.sites[genes]
        return whole

    def reduced(self, whole: Array) -> Array:
        """The search's genes for whole genes.

        An operator may have moved fixed plants. Whatever took a fixed plant's site then gets one of
        the free sites to which the fixed plants were moved.
        """
        if len(self.sites) == len(self.whole):
            return whole
        gene_of_site = np.full(len(whole), -1)  # -1 for the site of a fixed plant
        gene_of_site[self.sites] = np.arange(len(self.sites))
        genes = gene_of_site[whole[self.places]]
        of_fixed_plants = gene_of_site[np.delete(whole, self.places)]
        genes[genes < 0] = of_fixed_plants[of_fixed_plants >= 0]
        return np.asarray(genes)


@dataclass(frozen=True)
class Reduction:
    """The problem of placing the free plants on the free sites.

    A plant with only one allowed site is taken out, and its flows become linear costs of the other
    plants. A layout's cost in `data` is its true cost times the sign, which is -1 to maximise.
    """

    data: ProblemData
    plants: Array  # the problem's number for each free plant
    sites: Array  # the problem's number for each free site
    base: Array  # an assignment that has the fixed plants on their sites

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
            # If all plants are fixed, the last stays in, as the search needs at least one.
            fixed = np.flatnonzero(allowed.sum(axis=1) == 1)[: m - 1]
            held = base[fixed]

            # Flows to and from the fixed plants become linear costs. The costs among the fixed
            # plants are a constant, which is charged to the first free plant on every site.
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
            if allowed.all():
                allowed = None
        return cls(ProblemData.of(flow, distance, linear, allowed), plants, sites, base)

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
        """The reduction for capacities or a limit on moves. It keeps the fixed plants in."""
        plain = cls.of(flow, distance, linear, None, sign)
        if allowed is None:
            allowed = plain.data.mask
        data = ProblemData.of(plain.data.flow, plain.data.distance, plain.data.linear, allowed)
        return replace(plain, data=data._replace(limits=limits))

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
        """The problem's site for each gene, also where genes are seats."""
        return np.asarray(self.sites[genes % len(self.sites)])

    def sites_today(self, today: Array | None) -> Array | None:
        """The search's site for each free plant today. It is -1 where a fixed plant takes that."""
        if today is None:
            return None
        theirs = today[self.plants]
        return np.where(np.isin(theirs, self.sites), self.sites.searchsorted(theirs), -1)

    def genes(self, assignment: Array) -> Array:
        """The inverse of `assignment`. A plant on a site that is taken gets a spare one."""
        if self.data.limits:
            return np.array(assignment, GENE)
        gene_of_site = {site: gene for gene, site in enumerate(self.sites.tolist())}
        wanted = [gene_of_site.pop(site, None) for site in assignment[self.plants].tolist()]
        spare = iter(gene_of_site.values())
        genes = [next(spare) if gene is None else gene for gene in wanted]
        genes.extend(spare)  # the empty sites
        return np.array(genes, GENE)


def _product(left: Array, right: Array, bound: float) -> Array:
    """The matrix product, given a bound on its entries."""
    if bound < 2**53:  # Floats are exact in this range, and NumPy multiplies them far faster.
        product: Array = left.astype(float) @ right.astype(float)
    else:
        product = left @ right
    return product.astype(left.dtype)
