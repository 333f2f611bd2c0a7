"""What is known of an island outside its process, as plain data."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from qapviz.model.arrays import Array, Cost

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


class Migrant(NamedTuple):
    """A copy of a member, for another island."""

    genes: Array
    dyes: bytes = b""


class Emigrants(NamedTuple):
    """The members that an island sends at a pollination, best first."""

    migrants: tuple[Migrant, ...]
    costs: tuple[Cost, ...]


class EvolveRequest(NamedTuple):
    """Tells an island to take in any migrants, and then to run a batch of iterations."""

    until: int
    mutation_rate: float
    migrants: tuple[Migrant, ...] = ()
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

    def sample(self, most: int) -> "Members":
        """At most this many members: the best one, and others at even steps down to the worst."""
        if len(self.ranks) <= most:
            return self
        rows = np.linspace(0, len(self.ranks) - 1, most).astype(int)
        return Members(self.ranks[rows], self.costs[rows], self.sites[rows])


class IterationTrace(NamedTuple):
    """One iteration of the paper's method. A row of genes has a site in each position.

    A *draft* is a child or the mutant as its operator made it, before any repair.
    """

    plants: Array  # the plants of the first positions; the others hold the empty sites
    ranks: Array  # of the three parents
    bits: Array  # the crossovers' random choices
    genes: Array  # three parents, six children and perhaps a mutant
    costs: Array  # of the same rows
    fates: Array  # of the children and the mutant
    drafts: Array  # of the same
    thresholds: Array | None  # for each child, the worst member's cost at its turn, if known
    sources: Array  # for each gene of each child's draft, the parent that it came from
    places: Array  # and its position in that parent
    original: Members | None  # the one member of which the mutant is a copy, if that is known


class IslandState(NamedTuple):
    """An island at its last report, with the problem's own indices and costs."""

    snapshot: Snapshot
    members: Members
    trace: IterationTrace | None = None
