"""The working arrays of one iteration, and the trace that can be read from them afterwards."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.island_state import (
    DONOR,
    KEEPER,
    NEITHER,
    PAIRINGS,
    Fate,
    IterationTrace,
    Members,
)
from qapviz.search.ga.crossover import ORDER, OWN, PMX, cross
from qapviz.search.population import Population

# The rows of `Offspring` hold three parents, six children, the mutant, and the mutant's original.
FIRST_CHILD = 3
MUTANT = 9
ORIGINAL = 10

# The values of `Offspring.entries`.
NOT_MADE, REFUSED, ENTERED = range(3)


class Offspring(NamedTuple):
    """The parents, children and mutant of the current iteration, with a row for each."""

    ranks: Array  # of the parents
    original: Array  # one cell: the rank of the member of which the mutant is a copy
    bits: Array  # the crossover's bit string
    genes: Array
    drafts: Array  # the genes before they were repaired
    costs: Array
    thresholds: Array  # the cost that each row had to beat
    entries: Array  # whether each row entered the population
    scratch: Array  # working space for the crossover

    @classmethod
    def of(cls, population: Population) -> "Offspring":
        sites = population.genes.shape[1]
        rows = ORIGINAL + 1
        return cls(
            ranks=np.zeros(FIRST_CHILD, np.int64),
            original=np.zeros(1, np.int64),
            bits=np.zeros(sites, bool),
            genes=np.tile(population.genes[0], (rows, 1)),
            drafts=np.tile(population.genes[0], (rows, 1)),
            costs=np.zeros(rows, population.costs.dtype),
            thresholds=np.zeros(rows, population.costs.dtype),
            entries=np.zeros(rows, np.int64),
            scratch=np.zeros((2, sites + 1), population.genes.dtype),
        )

    def trace(self, population: Population, crossover: int) -> IterationTrace:
        """The last iteration in detail."""
        has_mutant = self.entries[MUTANT] != NOT_MADE
        rows = MUTANT + 1 if has_mutant else MUTANT
        children = range(len(PAIRINGS))
        if crossover != OWN:  # The compiled loop keeps no drafts of children, so make them again.
            for child in children:
                keeper, donor = self.genes[list(PAIRINGS[child])]
                draft = self.drafts[FIRST_CHILD + child]
                cross(crossover, keeper, donor, self.bits, child % 2 == 0, draft, self.scratch)
        sources, places = zip(*(self._descent(child, crossover) for child in children), strict=True)

        original = Members(self.original.copy(), self.costs[[ORIGINAL]], self.genes[[ORIGINAL]])
        return IterationTrace(
            plants=np.arange(population.plants),
            ranks=self.ranks.copy(),
            bits=self.bits.copy(),
            genes=self.genes[:rows].copy(),
            costs=self.costs[:rows].copy(),
            fates=np.array([self._fate(row, population) for row in range(FIRST_CHILD, rows)]),
            drafts=self.drafts[FIRST_CHILD:rows].copy(),
            thresholds=self.thresholds[FIRST_CHILD:MUTANT].copy(),
            sources=np.array(sources),
            places=np.array(places),
            original=original if has_mutant else None,
        )

    def _descent(self, child: int, crossover: int) -> tuple[Array, Array]:
        """For each gene of a child's draft, the parent that it came from and its place there."""
        keeper, donor = self.genes[list(PAIRINGS[child])]
        draft = self.drafts[FIRST_CHILD + child]
        kept = self.bits == (child % 2 == 0)
        like_keeper = draft == keeper
        like_donor = draft == donor

        if crossover == OWN:
            sources = np.select([like_keeper, like_donor], [KEEPER, DONOR], NEITHER)
        elif crossover in (ORDER, PMX):
            sources = np.where(kept, KEEPER, DONOR)
        else:
            sources = np.where(like_keeper & (kept | ~like_donor), KEEPER, DONOR)
        place_in_donor = np.argsort(donor)[draft]
        return sources, np.where(sources == DONOR, place_in_donor, np.arange(len(draft)))

    def _fate(self, row: int, population: Population) -> int:
        """What became of a child or the mutant by the end of the iteration."""
        if self.entries[row] == ENTERED:
            stayed = (population.genes == self.genes[row]).all(axis=1).any()
            return Fate.SURVIVED if stayed else Fate.OUSTED
        good_enough = row == MUTANT or self.costs[row] < self.thresholds[row]
        return Fate.DUPLICATE if good_enough else Fate.TOO_COSTLY
