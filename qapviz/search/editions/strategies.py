"""Strategies, which say how to search each kind of problem."""

from enum import Flag, auto
from typing import NamedTuple


class Traits(Flag):
    """Properties of a problem's matrices. `TraitParams` has the thresholds."""

    NONE = 0
    RESTRICTED = auto()  # Some placements are forbidden.
    SPARSE = auto()  # A plant has few flows, on average.
    UNIFORM = auto()  # No flow or distance is far from the rest, and no placement is forbidden.
    LARGE_AND_UNIFORM = auto()  # Also, a matrix is symmetric, and neither is of points in space.
    HEAVY_TAILED = auto()  # A few flows or distances are far above the rest.
    CLUSTERED = auto()  # Plants with flows to the same others tend to have a flow between them.
    LARGE_AND_SPARSE = auto()  # Many plants have few flows each, and the sites lie in space.
    EMBEDDABLE = auto()  # The sites lie in space, and are many or have few flows between them.
    LARGE = auto()  # It pays to construct a first layout.


class Operator(NamedTuple):
    """A local search that improves a child: simulated annealing, and then tabu search."""

    heat: float  # the heat at which annealing starts (see `CoolingParams`), or 0 to skip annealing
    tenure: float = 0.0  # the tabu tenure as a share of n. Only the dense search has tabu search.
    smooth: bool = False  # whether to anneal on the smoothed distances
    relaxed: bool = False  # whether to anneal through forbidden sites, at a price that rises
    chains: bool = False  # whether to anneal only briefly by swaps, and then by ejection chains
    level: int = 0  # In the packing search, the level of the groups that move, or 0 for plants.


class DiversityParams(NamedTuple):
    """How many children an epoch has, and how far apart its members must stay."""

    children: int  # in an epoch, unless that leaves each child too little or too much work
    radius: float  # the share of the plants in which members must differ as an epoch begins
    reach: float  # how far the plants must then have moved, relative to two random layouts
    settled: float  # the share of an epoch after which the reach is 0
    least_sweeps: int  # the least work of a child (see `PlanParams`)
    first_epoch_share: float  # of the sweeps that `PlanParams` gives the first epoch
    last_epoch_share: float  # the share of the remaining horizon that the last epoch takes

    def radius_at(self, progress: float) -> float:
        """The radius after this share of an epoch."""
        return self.radius * max(0.0, 1 - progress)

    def reach_at(self, progress: float) -> float:
        """The reach after this share of an epoch. It ends first, so busy plants settle first."""
        return self.reach * max(0.0, 1 - progress / self.settled)


class Strategy(NamedTuple):
    """The dense search's operators and diversity for one kind of problem."""

    geometric: bool  # whether it is for problems with a matrix like distances in space
    traits: Traits  # The problem must have at least one of these, unless they are NONE.
    operators: tuple[Operator, ...]  # most promising first, as a large problem has time for few
    diversity: DiversityParams
    candidates: bool = False  # whether tabu search looks only at a candidate list
    cohesive: bool = False  # whether a child takes a region from each parent, not single sites

    def fits(self, geometric: bool, traits: Traits) -> bool:
        if geometric != self.geometric:
            return False
        return self.traits == Traits.NONE or bool(self.traits & traits)
