"""Where a gene comes from. A gene is a site, and its dye goes wherever a crossover takes it.

A first population has its island's dye. As with the islands' colours, those repeat after eight.
"""

import numpy as np

from qapviz.model.arrays import Array

ISLAND_DYES = 8
FRESH, MUTATED = ISLAND_DYES, ISLAND_DYES + 1  # drawn at a second chance; moved by a mutation
DYES = UNKNOWN = ISLAND_DYES + 2  # A saved run of version 1 has no dyes.
WHOLE = 10_000  # A sample has each dye's share of a population in so many parts,
SHARE = np.dtype("<u2")  # as bytes, which travel faster than an array does.


def shares(samples: Array) -> Array:
    """A row for each sample, and in it each dye's share from 0 to 1."""
    return np.ascontiguousarray(samples["ancestry"]).view(SHARE).reshape(-1, DYES) / WHOLE
