"""Plans an *epoch*, the stretch of a run between two second chances."""

import math
from typing import NamedTuple

from qapviz.search.editions.edition import PlanParams
from qapviz.search.editions.strategies import DiversityParams
from qapviz.search.memetic.work import WorkCosts

LAST_GROWING_EPOCH = 30  # Later epochs could not be longer anyway, as no horizon has room for them.


class Plan(NamedTuple):
    work: int  # of the whole epoch
    child_work: int  # of each child's local search
    members: int  # the size of the population

    @classmethod
    def of(
        cls,
        params: PlanParams,
        diversity: DiversityParams,
        work_costs: WorkCosts,
        n: int,
        epoch: int,
        left: int,
    ) -> "Plan":
        """The plan for an epoch, counted from 0, with so much work left until the horizon.

        Epochs grow longer, so that an easy problem is soon done and a hard one gets long epochs.
        """
        sweep = n * work_costs.whole_step
        first_sweeps = min(params.first_epoch_sweeps, params.first_epoch_sweeps_per_cell * n * n)
        first_sweeps = math.ceil(diversity.first_epoch_share * first_sweeps)
        first_work = first_sweeps * sweep + params.first_epoch_children * work_costs.child
        work = first_work * params.epoch_growth ** min(epoch, LAST_GROWING_EPOCH)
        next_work = params.epoch_growth * work
        if work + next_work > left:
            work = int(diversity.last_epoch_share * left)

        child_work = max(work // diversity.children, diversity.least_sweeps * sweep)
        most = min(params.most_child_sweeps * sweep, work // params.fewest_children)
        child_work = min(child_work, most)

        children = work // (child_work + work_costs.child)
        members = round(math.sqrt(children / params.children_per_pair))
        return cls(work, max(1, child_work), max(1, members))


def work_left(params: PlanParams, horizon_seconds: float, spent: int) -> int:
    """The work until the horizon. Near or beyond its horizon, a run plans for a whole new one."""
    horizon = int(horizon_seconds * params.work_per_second)
    if spent < params.horizon_end * horizon:
        return horizon - spent
    return horizon
