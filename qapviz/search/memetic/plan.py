"""How an island spends its work between two second chances, from the problem and the horizon."""

import math
from typing import NamedTuple

from qapviz.search.memetic.work import Prices

# In tabu steps for each plant: the least and the most work of a child, and of the first epoch.
LEAST, MOST, FIRST_EPOCH = 8, 300, 20_000


SETTLED = 0.95  # the share of an epoch after which the reach is nothing


class Temper(NamedTuple):
    """How widely a search spreads itself."""

    children: int  # in an epoch, where that leaves each of them a useful amount of work
    radius: float  # the share of plants in which members must differ as an epoch begins
    reach: float  # and how far those must have moved, as a share of what they would at random

    def at(self, progress: float) -> tuple[float, float]:
        """The radius and the reach, so far into an epoch. The busy plants settle first."""
        return self.radius * max(0.0, 1 - progress), self.reach * max(0.0, 1 - progress / SETTLED)


# Good layouts on a grid or a map share their parts, so many varied children pay off.
# Without such structure, crossover has less to offer than longer local searches have.
BROAD, DEEP = (
    Temper(children=700, radius=0.75, reach=0.4),
    Temper(children=200, radius=0.4, reach=0),
)


class Plan(NamedTuple):
    """An epoch's work, each child's share of it, and the population that suits so many."""

    work: int
    child_work: int
    members: int

    @classmethod
    def of(cls, temper: Temper, prices: Prices, n: int, epoch: int, left: int) -> "Plan":
        """Epochs double, so an easy problem is soon done and a hard one gets long epochs."""
        sweep = n * prices.whole_step
        first = min(FIRST_EPOCH, 12 * n * n) * sweep + DEEP.children * prices.child
        work = first << min(epoch, 30)
        if 3 * work > left:  # no room for a longer one after it
            work = left
        child_work = min(max(work // temper.children, LEAST * sweep), MOST * sweep, work // 2)
        children = work // (child_work + prices.child)
        return cls(work, max(1, child_work), max(1, round(math.sqrt(children / 2))))
