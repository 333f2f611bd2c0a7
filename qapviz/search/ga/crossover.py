"""The paper's crossover, and three others to compare it with.

Each fills `child` from two parents and a bit string, and draws no random numbers. The parents are
called the keeper and the donor. The places whose bit equals `keep` are the *kept* places: there the
child has the keeper's genes. Cycle crossover applies that rule to whole cycles of places.
"""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.settings import CROSSOVERS
from qapviz.search.compiling.jit import kernel
from qapviz.search.problem_data import GENE
from qapviz.search.rng import below, uniform

# Compiled code knows the kinds of crossover by number.
ORDER = CROSSOVERS.index("order")
UNIFORM = CROSSOVERS.index("uniform")
CYCLE = CROSSOVERS.index("cycle")
PMX = CROSSOVERS.index("pmx")
OWN = -1  # a user's function


@kernel
def crossover(
    keeper: Array, donor: Array, bits: Array, keep: bool, child: Array, scratch: Array
) -> None:
    """Uniform order-based crossover (Davis).

    The child has the keeper's genes where the bit equals `keep`, and the other genes in the
    order that they have in the donor.
    """
    missing = scratch[0]  # for each gene, 1 if no kept place has it
    gaps = scratch[1]  # the places that are not kept

    # Both loops add 0 or 1 in place of an `if`, because a processor cannot predict random bits.
    gap_count = np.uint64(0)
    for place in range(GENE(len(bits))):
        gene = keeper[place]
        is_gap = np.uint64(bits[place] != keep)
        child[place] = gene
        missing[gene] = is_gap
        gaps[gap_count] = place
        gap_count += is_gap

    # Each of the donor's genes is written to the next gap. It stays there only if it was missing.
    filled = np.uint64(0)
    donor_place = np.uint64(0)
    while filled < gap_count:
        gene = donor[donor_place]
        child[gaps[filled]] = gene
        filled += missing[gene]
        donor_place += np.uint64(1)


@kernel
def bit_string(kind: int, rng: Array, bits: Array) -> None:
    """Fill `bits` at random. Partially mapped crossover gets ones between two random cuts."""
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
    """Apply the crossover of this kind."""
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
    """Uniform crossover, which leaves as many genes as possible in a place that a parent gave them.

    A place that is not kept gets the donor's gene if that is unused, or else the keeper's. The
    remaining places get the remaining genes, in the donor's order.
    """
    n = len(bits)  # also marks a place that is not filled yet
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
    """Cycle crossover: each cycle of places comes from the parent that its first bit chooses."""
    n = len(bits)  # also marks a place that is not filled yet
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
    """Partially mapped crossover (PMX).

    A place that is not kept gets the donor's gene. If a kept place has that gene already, it gets
    the donor's gene from that kept place instead, and so on.
    """
    for place in range(len(bits)):
        gene = keeper[place] if bits[place] == keep else donor[place]
        while bits[place] != keep and bits[place_of[gene]] == keep:
            gene = donor[place_of[gene]]
        child[place] = gene


@kernel
def _places(genes: Array, place_of: Array) -> Array:
    """Fill `place_of` with the inverse of the permutation, and return it."""
    for place in range(len(genes)):
        place_of[genes[place]] = place
    return place_of
