"""Good layouts that really differ: not mirror images, nor swaps of identical plants."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapviz.islands.reducing import reduced
from qapviz.model import Array, Cost, Instance, RunRecord
from qapviz.model.arrays import magnitude
from qapviz.search.memetic.symmetry import twins

# The share of all flow that must go another distance. Where too few differ so much, less will do.
DIFFERENCES = (0.2, 0.1, 0.05, 0.02, 0.005, 1e-12)
WORK, MOST_TRIES, SWEEPS = 10**9, 400, 60  # about a second in all, and sweeps in a try
SURCHARGE = 4  # times what a plant's site can cost it


class Alternative(NamedTuple):
    cost: Cost
    assignment: Array
    worse: Cost
    plants_elsewhere: int
    flow_changed: float


class FlowProfile:
    """How far each flow goes in a layout. Twins' flows are in order of distance."""

    def __init__(self, problem: Instance) -> None:
        flow = problem.flow.copy()
        np.fill_diagonal(flow, 0)
        kinds = twins(flow, np.zeros((len(flow), 1), flow.dtype))
        self._distance = problem.distance
        self._pairs = np.nonzero(flow)
        self._groups = kinds[self._pairs[0]] * len(flow) + kinds[self._pairs[1]]
        weights = magnitude(flow[self._pairs])[np.argsort(self._groups, kind="stable")]
        self._shares = weights / weights.sum()
        self._has_twins = len(set(kinds)) < len(kinds)

    def of(self, layout: Array) -> Array:
        """Without any flows, it is the layout itself."""
        if not len(self._shares):
            return layout
        apart: Array = self._distance[layout[self._pairs[0]], layout[self._pairs[1]]]
        return apart[np.lexsort((apart, self._groups))] if self._has_twins else apart

    def difference(self, one: Array, other: Array) -> float:
        changed = ~np.isclose(one, other, rtol=1e-9, atol=0)
        return float(self._shares @ changed if len(self._shares) else changed.mean())


def alternatives(run: RunRecord, most: int) -> list[Alternative]:
    """The run's layout, and then the cheapest that differ enough from all before them."""
    problem = run.problem
    best = run.assignment
    profile = FlowProfile(run.problem)
    layouts = {each.tobytes(): each for each in (*run.good_layouts, *_neighbours(run, most))}
    sign = problem.sign
    pool = [(problem.cost(each), each) for each in layouts.values()]
    pool.sort(key=lambda entry: sign * entry[0])
    for least in DIFFERENCES:
        if len(chosen := _apart(profile, [(run.cost, best), *pool], least, most)) == most:
            break
    return [
        Alternative(
            cost,
            layout,
            sign * (cost - run.cost),
            int((layout != best).sum()),
            profile.difference(distances, chosen[0][2]),
        )
        for cost, layout, distances in chosen
    ]


def _apart(
    profile: FlowProfile, pool: list[tuple[Cost, Array]], least: float, most: int
) -> list[tuple[Cost, Array, Array]]:
    chosen: list[tuple[Cost, Array, Array]] = []
    for cost, layout in pool:
        if len(chosen) < most:
            distances = profile.of(layout)
            if all(profile.difference(distances, each) >= least for *_, each in chosen):
                chosen.append((cost, layout, distances))
    return chosen


def _neighbours(run: RunRecord, most: int) -> Iterator[Array]:
    """Searches from the best layout, each with a surcharge on some of its placements.

    A mirror image would escape those. So every other search holds one plant, and moves another.
    """
    from qapviz.search.memetic.packing.search import PenaltySearch  # here, as it loads numba
    from qapviz.search.rng import generator

    reduction = reduced(run.spec, limited=True)
    rng = np.random.RandomState(0)
    search = PenaltySearch(reduction.data, generator(0, 0))
    best = reduction.genes(run.assignment)
    allowed = reduction.data.mask
    free = np.flatnonzero(allowed.sum(axis=1) > 1)
    work = max(WORK // MOST_TRIES // 4, min(SWEEPS * search.work_costs.step, WORK // (2 * most)))
    for attempt in range(min(MOST_TRIES, WORK // work) if len(free) and most > 1 else 0):
        size = 2 if attempt % 2 else max(1, int(len(free) ** rng.uniform(0, 0.9)))
        plants = rng.permutation(free)[:size]
        sites = best[plants]
        share = SURCHARGE
        if attempt % 2:
            sites[-1] = rng.choice(np.flatnonzero(allowed[plants[-1]]))
            share = -SURCHARGE
        search.surcharge(plants, sites, share)
        found = search.improved(best, rng.uniform(0.05, 0.4), work)
        search.surcharge(plants, sites, -share)
        yield reduction.assignment(found)
