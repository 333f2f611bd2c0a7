"""The working arrays of one iteration, and the trace that can be read from them afterwards."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.island_state import DONOR, KEEPER, NEITHER, PAIRINGS, Fate, IterationTrace
from qapviz.search.ga.crossover import ORDER, OWN, cross
from qapviz.search.population import Population

# The rows of `Offspring` hold three parents, six children and the mutant.
FIRST_CHILD = 3
MUTANT = 9

# The values of `Offspring.entries`.
NOT_MADE, REFUSED, ENTERED = range(3)


class Offspring(NamedTuple):
    """The parents, children and mutant of the current iteration, with a row for each."""

    ranks: Array  # of the parents
    bits: Array  # the crossover's bit string
    genes: Array
    costs: Array
    thresholds: Array  # the cost that each row had to beat
    entries: Array  # whether each row entered the population
    scratch: Array  # working space for the crossover

    @classmethod
    def of(cls, population: Population) -> "Offspring":
        sites = population.genes.shape[1]
        rows = MUTANT + 1
        return cls(
            ranks=np.zeros(FIRST_CHILD, np.int64),
            bits=np.zeros(sites, bool),
            genes=np.tile(population.genes[0], (rows, 1)),
            costs=np.zeros(rows, population.costs.dtype),
            thresholds=np.zeros(rows, population.costs.dtype),
            entries=np.zeros(rows, np.int64),
            scratch=np.zeros((2, sites + 1), population.genes.dtype),
        )

    def trace(self, population: Population, crossover: int) -> IterationTrace:
        """The last iteration in detail."""
        rows = MUTANT if self.entries[MUTANT] == NOT_MADE else MUTANT + 1
        return IterationTrace(
            plants=np.arange(population.plants),
            ranks=self.ranks.copy(),
            bits=self.bits.copy(),
            genes=self.genes[:rows].copy(),
            costs=self.costs[:rows].copy(),
            sources=np.array([self._sources(child, crossover) for child in range(len(PAIRINGS))]),
            fates=np.array([self._fate(row, population) for row in range(FIRST_CHILD, rows)]),
        )

    def _sources(self, child: int, crossover: int) -> Array:
        """For each place of a child, the parent that its gene came from."""
        keeper, donor = self.genes[list(PAIRINGS[child])]
        genes = self.genes[FIRST_CHILD + child]
        like_keeper = genes == keeper
        like_donor = genes == donor
        if crossover == OWN:
            return np.select([like_keeper, like_donor], [KEEPER, DONOR], NEITHER)

        # Repeat the crossover, to see which genes the repair has changed since.
        keep = child % 2 == 0
        unrepaired = keeper.copy()
        cross(crossover, keeper, donor, self.bits, keep, unrepaired, self.scratch)
        repaired = genes != unrepaired

        kept = self.bits == keep
        # In order crossover the donor fills all other places, though with genes from elsewhere.
        from_donor = ~kept if crossover == ORDER else like_donor & ~(kept & like_keeper)
        return np.select([repaired, from_donor, like_keeper], [NEITHER, DONOR, KEEPER], NEITHER)

    def _fate(self, row: int, population: Population) -> int:
        """What became of a child or the mutant by the end of the iteration."""
        if self.entries[row] == ENTERED:
            stayed = (population.genes == self.genes[row]).all(axis=1).any()
            return Fate.SURVIVED if stayed else Fate.OUSTED
        good_enough = row == MUTANT or self.costs[row] < self.thresholds[row]
        return Fate.DUPLICATE if good_enough else Fate.TOO_COSTLY
