"""Each edition of the memetic method, as data. A released row never changes, so old runs replay.

Nor may a constant that its search reads elsewhere, such as a threshold in `traits.py`. To give one
a new value, first make it a field here, with the old value in the old rows.
"""

from typing import NamedTuple

from qapviz.search.memetic.diversity import DiversityParams
from qapviz.search.memetic.operators import (
    CHAINS,
    HOT,
    HOT_CHAINS,
    LONG_TABU,
    MEDIUM_TABU,
    RELAXED,
    SHORT_TABU,
    SMOOTH,
    SMOOTH_RELAXED,
    WARM,
    Operator,
)
from qapviz.search.traits import Traits


class Strategy(NamedTuple):
    """For a landscape that is geometric or is not, and has one of any traits that are named."""

    geometric: bool
    traits: Traits
    operators: tuple[Operator, ...]  # likeliest first, as a large problem has time for only a few
    diversity: DiversityParams
    candidates: bool = False  # whether tabu search looks only at a candidate list
    cohesive: bool = False  # whether a child takes a region from each parent, not single sites


class Edition(NamedTuple):
    strategies: tuple[Strategy, ...]  # the first that fits is taken
    embeds: bool  # whether large sparse problems are embedded, and searched by near swaps

    def strategy(self, geometric: bool, traits: Traits) -> Strategy:
        alike = (each for each in self.strategies if each.geometric == geometric)
        return next(each for each in alike if each.traits & traits or not each.traits)


# Good layouts on a grid or a map share their parts, so many varied children pay off, and more still
# if a few flows dominate. Without such structure, longer local searches have more to offer.
BROAD = DiversityParams(children=700, radius=0.75, reach=0.4)
DEEP = DiversityParams(children=200, radius=0.4, reach=0)
DEEPER = DEEP._replace(children=80)
# A broad search finds its best layouts at an epoch's end, which a slow computer must reach too.
EARLY = BROAD._replace(share=0.75)
BRIEF = EARLY._replace(children=3_000, least=1)

IN_CLUSTERS = (CHAINS, RELAXED, HOT_CHAINS, SMOOTH_RELAXED, SMOOTH, WARM, LONG_TABU)
ON_MAPS = (WARM, SMOOTH, LONG_TABU, HOT, MEDIUM_TABU, SHORT_TABU)
ELSEWHERE = (SMOOTH, SHORT_TABU, MEDIUM_TABU, WARM, LONG_TABU, HOT)
RELAXING = (RELAXED, SMOOTH_RELAXED)

EDITIONS = {
    1: Edition(
        (
            Strategy(True, Traits.NONE, ON_MAPS, BROAD),
            Strategy(False, Traits.NONE, ELSEWHERE, DEEP),
        ),
        embeds=False,
    ),
    2: Edition(
        (
            Strategy(True, Traits.CLUSTERED, IN_CLUSTERS, EARLY, cohesive=True),
            Strategy(True, Traits.SPARSE | Traits.RESTRICTED, (*RELAXING, *ON_MAPS), EARLY),
            Strategy(True, Traits.HEAVY_TAILED, ON_MAPS, BRIEF),
            Strategy(True, Traits.NONE, ON_MAPS, EARLY, cohesive=True),
            Strategy(False, Traits.LARGE_AND_UNIFORM, (SHORT_TABU,), DEEPER, candidates=True),
            Strategy(False, Traits.UNIFORM, (SHORT_TABU, Operator(0, 0.16)), DEEP),
            Strategy(False, Traits.NONE, (*RELAXING, CHAINS, *ELSEWHERE), DEEP),
        ),
        embeds=True,
    ),
}
