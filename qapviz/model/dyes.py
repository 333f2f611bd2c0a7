"""Dyes, which show where each gene of a population came from.

A gene is a plant's site. It keeps its dye when a crossover passes it on to a child. The genes of a
first population have their island's dye. Like the islands' colours, those repeat after eight.
"""

import numpy as np

from qapviz.model.arrays import Array

ISLAND_DYES = 8
FRESH = ISLAND_DYES  # the dye of a gene that a second chance has drawn
MUTATED = ISLAND_DYES + 1  # the dye of a gene that a mutation has moved
DYES = ISLAND_DYES + 2  # their number
UNKNOWN = DYES  # for a saved run of version 1, which has no dyes

# A sample records each dye's share of the population as an integer from 0 to WHOLE. It holds them
# as bytes, because those are sent between processes faster than an array.
WHOLE = 10_000
SHARE = np.dtype("<u2")


def shares(samples: Array) -> Array:
    """Each dye's share of the population, from 0 to 1, with a row for each sample."""
    return np.ascontiguousarray(samples["ancestry"]).view(SHARE).reshape(-1, DYES) / WHOLE
