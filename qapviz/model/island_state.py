"""What is known of an island outside its process, as plain data."""

from enum import IntEnum
from typing import NamedTuple

from qapviz.model.arrays import Array

GOOD_MEMBERS = 10  # an island's best so many count as its good solutions

# Where a child has a gene from: the parent whose places it keeps, the other one, or neither.
KEEPER, DONOR, NEITHER = range(3)
# The keeper and the donor of each of the six children.
PAIRINGS = ((0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1))


class Fate(IntEnum):
    """What became of a child or a mutant."""

    SURVIVED = 0
    TOO_COSTLY = 1
    DUPLICATE = 2
    OUSTED = 3


class EvolveRequest(NamedTuple):
    """Tells an island to take in the migrant, and then to run a batch of iterations."""

    until: int
    mutation_rate: float
    migrant: Array | None
    dyes: bytes = b""  # the migrant's
    seconds: float = 0.0  # on the run's clock, when it was sent
    traced: bool = False  # whether to report the last iteration in detail
    earlier: tuple["EvolveRequest", ...] = ()  # to carry out first, without a report of their own


class Snapshot(NamedTuple):
    """All that it takes to bring an island back: its arrays, and the requests that it had since.

    Without arrays, the requests count from the first population, which follows from the seed.
    """

    arrays: dict[str, Array]
    requests: tuple[EvolveRequest, ...] = ()


class Members(NamedTuple):
    """A population, best first. Of a large one, the best members and a sample of the rest."""

    ranks: Array
    costs: Array
    sites: Array  # members x plants


class IterationTrace(NamedTuple):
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
    trace: IterationTrace | None = None
