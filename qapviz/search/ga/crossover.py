"""The paper's crossover, and three others to compare it with.

Each makes a child from a keeper, a donor and a bit string, and draws no random numbers. The
places whose bit equals `keep` are the keeper's.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.settings import CROSSOVERS
from qapviz.search.compiling.jit import kernel
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below, uniform

ORDER, UNIFORM, CYCLE, PMX = map(CROSSOVERS.index, ("order", "uniform", "cycle", "pmx"))
OWN = -1  # a user's function


@kernel
def crossover(
    keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, scratch: Array
) -> None:
    """Uniform order-based crossover (Davis).

    The child has the keeper's genes where the bit equals `keep`, and the other genes in the
    order that they have in the donor.
    """
    missing = scratch[0]
    gaps = scratch[1]
    # Counting in place of branching: the bits are random, so a processor cannot predict them.
    count = filled = given = np.uint64(0)
    for place in range(GENE(len(bits))):
        gene = keeper[place]
        is_gap = np.uint64(bits[place] != keep)
        child[place], missing[gene], gaps[count] = gene, is_gap, place
        count += is_gap
    while filled < count:
        gene = child[gaps[filled]] = donor[given]
        filled = filled + missing[gene]
        given = given + np.uint64(1)


@kernel
def bit_string(kind: int, rng: Array, bits: Array) -> None:
    """Random bits. For partially mapped crossover, ones between two random cuts."""
    if kind == PMX:
        one = below(rng, len(bits))
        other = below(rng, len(bits))
        for place in range(len(bits)):
            bits[place] = min(one, other) <= place <= max(one, other)
    else:
        for place in range(len(bits)):
            bits[place] = uniform(rng) < 0.5


@kernel
def cross(
    kind: int, keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, scratch: Array
) -> None:
    if kind == ORDER:
        crossover(keeper, donor, bits, keep, child, scratch)
    elif kind == UNIFORM:
        position_preserving(keeper, donor, bits, keep, child, scratch[0])
    elif kind == CYCLE:
        cycle(keeper, donor, bits, keep, child, _places(keeper, scratch[0]))
    else:
        partially_mapped(keeper, donor, bits, keep, child, _places(keeper, scratch[0]))


@kernel
def position_preserving(
    keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, used: Array
) -> None:
    """The other places get the donor's gene, or else the keeper's, or else one that is left."""
    n = len(bits)
    for place in range(n):
        child[place] = keeper[place] if bits[place] == keep else n
        used[keeper[place]] = bits[place] == keep
    for parent in (donor, keeper):
        for place in range(n):
            if child[place] == n and not used[parent[place]]:
                child[place] = parent[place]
                used[parent[place]] = True
    place = 0
    for gene in donor:
        if not used[gene]:
            while child[place] != n:
                place += 1
            child[place] = gene


@kernel
def cycle(
    keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, place_of: Array
) -> None:
    """Each cycle of places comes whole from one parent, as the bit of its first place says."""
    n = len(bits)
    for place in range(n):
        child[place] = n
    for first in range(n):
        place = first
        while child[place] == n:
            child[place] = keeper[place] if bits[first] == keep else donor[place]
            place = place_of[donor[place]]


@kernel
def partially_mapped(
    keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, place_of: Array
) -> None:
    """The other places get the donor's gene or, while that is taken, the one that it displaced."""
    for place in range(len(bits)):
        gene = keeper[place] if bits[place] == keep else donor[place]
        while bits[place] != keep and bits[place_of[gene]] == keep:
            gene = donor[place_of[gene]]
        child[place] = gene


@kernel
def _places(genes: Array, place_of: Array) -> Array:
    for place in range(len(genes)):
        place_of[genes[place]] = place
    return place_of
