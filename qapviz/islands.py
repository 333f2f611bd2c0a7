"""What is known of an island outside its process, as plain data."""

from typing import NamedTuple

from qapviz.arrays import Array

GOOD_MEMBERS = 10  # an island's best so many count as its good solutions

# What became of a child or a mutant.
SURVIVED, TOO_COSTLY, DUPLICATE, OUSTED = range(4)
# Where a child has a gene from: the parent whose places it keeps, the other one, or neither.
KEEPER, DONOR, NEITHER = range(3)
# The keeper and the donor of each of the six children.
PAIRINGS = ((0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1))


class Leg(NamedTuple):
    """An island's order: take in the migrant, then evolve up to an iteration."""

    until: int
    mutation_rate: float
    migrant: Array | None
    seconds: float | None = None  # on the run's clock; None if the leg follows the last at once
    watched: bool = False  # whether to report its last iteration's brood


class Snapshot(NamedTuple):
    """All that it takes to bring an island back: its arrays, and the legs that it has gone since.

    Without arrays, the legs count from the first population, which follows from the seed.
    """

    arrays: dict[str, Array]
    legs: tuple[Leg, ...] = ()


class Members(NamedTuple):
    """A population, best first. Of a large one, the best members and a sample of the rest."""

    ranks: Array
    costs: Array
    sites: Array  # members x plants


class Brood(NamedTuple):
    """One iteration of the paper's method. A row of genes has a site for each place."""

    plants: Array  # of the first places; the other places hold the empty sites
    ranks: Array  # of the three parents
    bits: Array
    genes: Array  # three parents, six children and perhaps a mutant
    costs: Array  # of the same rows
    sources: Array  # of each child's genes
    fates: Array  # of the children and the mutant


class IslandState(NamedTuple):
    """An island as its last report left it, in the problem's own numbers and costs."""

    snapshot: Snapshot
    members: Members
    brood: Brood | None = None
