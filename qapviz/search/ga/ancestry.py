"""Tracks where each gene of each member came from, as a dye. See `model/dyes.py`.

The dyes are only for display. The search never reads them.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.dyes import DYES, MUTATED, SHARE, WHOLE
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.compiling.rows import copy, make_room, rank_of
from qapviz.search.population import Population
from qapviz.search.problem_data import GENE


class Ancestry(NamedTuple):
    """The dyes of a population. In the member of a rank, a gene has `dyes[rows[rank], gene]`.

    When ranks shift, only `rows` changes, so no dyes have to be moved.
    """

    dyes: Array
    rows: Array
    parents: Array  # copies of the three parents' dyes, because a child may replace a parent
    newcomer: Array  # the dyes of the next member to enter

    @classmethod
    def of(cls, population: Population) -> "Ancestry":
        size, sites = population.genes.shape
        return cls(
            dyes=np.zeros((size, sites), np.uint8),
            rows=np.arange(size),
            parents=np.zeros((3, sites), np.uint8),
            newcomer=np.zeros(sites, np.uint8),
        )

    def shares(self, members: Array, plants: int) -> bytes:
        """Each dye's share of the genes that place a plant, encoded for a `Sample`."""
        return dye_shares(self.dyes, self.rows, members, plants).astype(SHARE).tobytes()


@kernel
def keep_parents(ancestry: Ancestry, ranks: Array) -> None:
    """Copy the dyes of the parents, which have these ranks."""
    for parent, rank in enumerate(ranks):
        copy(ancestry.dyes[ancestry.rows[rank]], ancestry.parents[parent])


@kernel
def inherit(ancestry: Ancestry, genes: Array, keeper: int, donor: int, child: int) -> None:
    """Give the newcomer a child's dyes. `keeper`, `donor` and `child` are rows of `genes`.

    A gene has the keeper's dye if the keeper has it in the same place, and otherwise the donor's.
    """
    parents = ancestry.parents
    newcomer = ancestry.newcomer
    kept = genes[keeper]
    made = genes[child]
    for place in range(GENE(len(made))):
        gene = made[place]
        parent = keeper if kept[place] == gene else donor
        newcomer[gene] = parents[np.uint64(parent), gene]


@kernel
def mark_mutations(ancestry: Ancestry, rank: int, member: Array, mutant: Array) -> None:
    """Give the newcomer a mutant's dyes: the member's, but `MUTATED` for each gene that moved."""
    own = ancestry.dyes[ancestry.rows[rank]]
    for place, gene in enumerate(mutant):
        ancestry.newcomer[gene] = own[gene] if member[place] == gene else MUTATED


@kernel
def enter(ancestry: Ancestry, costs: Array, cost: Any) -> None:
    """Store the dyes of the newcomer, which has just entered the population with this cost."""
    rows = ancestry.rows
    rank = rank_of(costs, cost) - 1  # It is ranked after all members of equal cost.
    row = rows[-1]  # The row of the member that it replaced is free.
    make_room(rows, rank)
    rows[rank] = row
    copy(ancestry.newcomer, ancestry.dyes[row])


@jit
def dye_shares(dyes: Array, rows: Array, members: Array, plants: int) -> Array:
    """Each dye's share of the genes that place a plant, in parts of `WHOLE`."""
    counts = np.zeros(DYES + 1, np.int64)  # The last one counts genes of unknown dye.
    for rank in range(len(members)):
        own = dyes[rows[rank]]
        genes = members[rank]
        for plant in range(plants):
            counts[own[genes[plant]]] += 1
    for dye in range(DYES):
        counts[dye] = counts[dye] * WHOLE // (len(members) * plants)
    return counts[:DYES]
