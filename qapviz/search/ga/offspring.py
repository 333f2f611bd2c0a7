"""The arrays in which an iteration of the paper's method breeds, and what they tell afterwards."""

from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.island_state import DONOR, KEEPER, NEITHER, PAIRINGS, Fate, IterationTrace
from qapviz.search.ga.crossover import ORDER, OWN, cross
from qapviz.search.population import Population

FIRST_CHILD, MUTANT = 3, 9  # rows; the three parents come first
NOT_MADE, REFUSED, ENTERED = range(3)


class Offspring(NamedTuple):
    ranks: Array  # of the parents
    bits: Array
    genes: Array
    costs: Array
    thresholds: Array  # the cost that each row had to beat
    entries: Array
    scratch: Array  # for the crossover

    @classmethod
    def of(cls, population: Population) -> "Offspring":
        sites = population.genes.shape[1]
        rows = MUTANT + 1
        genes = np.tile(population.genes[0], (rows, 1))
        costs = np.zeros(rows, population.costs.dtype)
        ranks = np.zeros(FIRST_CHILD, np.int64)
        entries = np.zeros(rows, np.int64)
        bits = np.zeros(sites, bool)
        scratch = np.zeros((2, sites + 1), genes.dtype)
        return cls(ranks, bits, genes, costs, costs.copy(), entries, scratch)

    def trace(self, population: Population, crossover: int) -> IterationTrace:
        """The last iteration, as it happened."""
        rows = MUTANT + (self.entries[MUTANT] != NOT_MADE)
        return IterationTrace(
            np.arange(population.plants),
            self.ranks.copy(),
            self.bits.copy(),
            self.genes[:rows].copy(),
            self.costs[:rows].copy(),
            np.array([self._sources(child, crossover) for child in range(len(PAIRINGS))]),
            np.array([self._fate(row, population) for row in range(FIRST_CHILD, rows)]),
        )

    def _sources(self, child: int, crossover: int) -> Array:
        keeper, donor = self.genes[list(PAIRINGS[child])]
        keep = child % 2 == 0
        genes = self.genes[FIRST_CHILD + child]
        unrepaired = keeper.copy()
        if crossover == OWN:
            return np.select([genes == keeper, genes == donor], [KEEPER, DONOR], NEITHER)
        cross(crossover, keeper, donor, self.bits, keep, unrepaired, self.scratch)
        own = self.bits == keep
        given = ~own if crossover == ORDER else (genes == donor) & ~(own & (genes == keeper))
        return np.select(
            [genes != unrepaired, given, genes == keeper], [NEITHER, DONOR, KEEPER], NEITHER
        )

    def _fate(self, row: int, population: Population) -> int:
        if self.entries[row] == ENTERED:
            stayed = (population.genes == self.genes[row]).all(axis=1).any()
            return Fate.SURVIVED if stayed else Fate.OUSTED
        good_enough = row == MUTANT or self.costs[row] < self.thresholds[row]
        return Fate.DUPLICATE if good_enough else Fate.TOO_COSTLY
