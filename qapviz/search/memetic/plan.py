"""How an island spends its work between two second chances, from the problem and the horizon."""

import math
from typing import NamedTuple

from qapviz.search.memetic.work import Prices

CHILDREN = 200  # in an epoch, where that leaves each child a useful amount of work
# A child's work, in tabu steps for each plant: at least, in the first epoch, and at most.
LEAST, FIRST, MOST = 8, 100, 300


class Plan(NamedTuple):
    """An epoch's work, each child's share of it, and the population that suits so many."""

    work: int
    child_work: int
    members: int

    @classmethod
    def of(cls, prices: Prices, n: int, epoch: int, spent: int, horizon: int) -> "Plan":
        """Epochs double, so an easy problem is soon done and a hard one gets long epochs."""
        sweep = n * prices.whole_step
        left = horizon - spent if spent < 0.9 * horizon else horizon
        first = min(FIRST, n * n // 16)  # small problems need less
        work = CHILDREN * (first * sweep + prices.child) << min(epoch, 30)
        if 3 * work > left:  # no room for a longer one after it
            work = left
        child_work = min(max(work // CHILDREN, LEAST * sweep), MOST * sweep, work // 2)
        children = work // (child_work + prices.child)
        return cls(work, max(1, child_work), max(1, round(math.sqrt(children / 2))))
