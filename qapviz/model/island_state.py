"""What is known of an island outside its process, as plain data."""

from enum import IntEnum
from typing import NamedTuple

from qapviz.model.arrays import Array

GOOD_MEMBERS = 10  # how many of an island's best members count as its good layouts

# Where a child's gene comes from: the parent whose places it keeps, the other parent, or neither.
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
    """Tells an island to take in any migrant, and then to run a batch of iterations."""

    until: int
    mutation_rate: float
    migrant: Array | None
    dyes: bytes = b""  # of the migrant's genes
    seconds: float = 0.0  # on the run's clock, when it was sent
    traced: bool = False  # whether to report the last iteration in detail


class Snapshot(NamedTuple):
    """What is needed to restore an island: its arrays, and the requests that it has had since.

    If there are no arrays, the requests start from the first population, which the seed determines.
    """

    arrays: dict[str, Array]
    requests: tuple[EvolveRequest, ...] = ()


class Members(NamedTuple):
    """A population, best first. For a large one, only the best members and a sample of the rest."""

    ranks: Array
    costs: Array
    sites: Array  # members x plants


class IterationTrace(NamedTuple):
    """One iteration of the paper's method. A row of genes has a site in each position."""

    plants: Array  # the plants of the first positions; the others hold the empty sites
    ranks: Array  # of the three parents
    bits: Array  # the crossovers' random choices
    genes: Array  # three parents, six children and perhaps a mutant
    costs: Array  # of the same rows
    sources: Array  # of each child's genes
    fates: Array  # of the children and the mutant


class IslandState(NamedTuple):
    """An island at its last report, with the problem's own indices and costs."""

    snapshot: Snapshot
    members: Members
    trace: IterationTrace | None = None
