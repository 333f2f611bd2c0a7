"""The best layout for each number of moves. Each search starts from one of those found so far."""

from collections.abc import Callable, Iterable

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.memetic.packing.search import PenaltySearch
from qapviz.search.memetic.packing.space import HEATS
from qapviz.search.population import evaluate
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below, generator


def search_each(
    data: ProblemData,
    known: list[Array],
    move_limits: Iterable[int],
    sweeps: int,
    seed: int,
    goes_on: Callable[[], bool],
) -> list[Array]:
    """Search once within each limit, from a neighbour on the curve. Gives all its layouts."""
    rng = generator(seed, 0)
    best = dict[int, tuple[Cost, Array]]()
    search = PenaltySearch(data, rng)

    def keep(sites: Array) -> None:
        moves = int(np.count_nonzero(sites != search.limits.today))
        cost = evaluate(data, sites)
        if all(cost < other for fewer, (other, _) in best.items() if fewer <= moves):
            best[moves] = cost, sites

    for sites in known:
        keep(sites.copy())
    for limit in move_limits:
        fewer = min(((c, k) for k, (c, _) in best.items() if k <= limit), default=(0, min(best)))[1]
        more = min((moves for moves in best if moves > limit), default=fewer)
        search.limits = search.limits._replace(max_moves=limit)
        start = best[(fewer, more)[below(rng, 2)]][1]
        heat = HEATS[below(rng, len(HEATS))]
        keep(search.improved(start, heat, sweeps * search.work_costs.step, goes_on))
        if not goes_on():
            break
    return [sites for _, sites in best.values()]
