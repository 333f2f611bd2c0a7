"""The dyes of a population's genes. The search never reads them."""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.dyes import DYES, MUTATED, SHARE, WHOLE
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.compiling.rows import copy, make_room, rank_of
from qapviz.search.population import Population
from qapviz.search.problem_data import GENE


class Ancestry(NamedTuple):
    """The member of a rank has `dyes[rows[rank], gene]`. So ranks shift, and no dyes move."""

    dyes: Array
    rows: Array
    parents: Array  # copies of their dyes, as a child may replace one
    newcomer: Array  # the dyes of the next to enter

    @classmethod
    def of(cls, population: Population) -> "Ancestry":
        size, sites = population.genes.shape
        dyes, parents, newcomer = (
            np.zeros(s, np.uint8) for s in ((size, sites), (3, sites), sites)
        )
        return cls(dyes, np.arange(size), parents, newcomer)

    def shares(self, members: Array, plants: int) -> bytes:
        """Of the genes that place a plant."""
        counts = tally(self.dyes, self.rows, members, plants)
        return counts.astype(SHARE).tobytes()


@kernel
def keep_parents(ancestry: Ancestry, ranks: Array) -> None:
    for parent, rank in enumerate(ranks):
        copy(ancestry.dyes[ancestry.rows[rank]], ancestry.parents[parent])


@kernel
def inherit(ancestry: Ancestry, genes: Array, keeper: int, donor: int, child: int) -> None:
    """A child's gene is the keeper's if that has it in the same place, and else the donor's."""
    parents = ancestry.parents
    newcomer = ancestry.newcomer
    kept = genes[keeper]
    made = genes[child]
    for place in range(GENE(len(made))):
        gene = made[place]
        newcomer[gene] = parents[np.uint64(keeper if kept[place] == gene else donor), gene]


@kernel
def mark_mutations(ancestry: Ancestry, rank: int, member: Array, mutant: Array) -> None:
    own = ancestry.dyes[ancestry.rows[rank]]
    for place, gene in enumerate(mutant):
        ancestry.newcomer[gene] = own[gene] if member[place] == gene else MUTATED


@kernel
def enter(ancestry: Ancestry, costs: Array, cost: Any) -> None:
    """The newcomer has just replaced the worst member, and stands last of those of its cost."""
    rows = ancestry.rows
    rank = rank_of(costs, cost) - 1
    row = rows[-1]
    make_room(rows, rank)
    rows[rank] = row
    copy(ancestry.newcomer, ancestry.dyes[row])


@jit
def tally(dyes: Array, rows: Array, members: Array, plants: int) -> Array:
    counts = np.zeros(DYES + 1, np.int64)
    for rank in range(len(members)):
        own = dyes[rows[rank]]
        genes = members[rank]
        for plant in range(plants):
            counts[own[genes[plant]]] += 1
    for dye in range(DYES):
        counts[dye] = counts[dye] * WHOLE // (len(members) * plants)
    return counts[:DYES]
