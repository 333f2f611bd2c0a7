"""Finds good layouts that differ by more than a mirror image or a swap of identical plants."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qapviz.islands.reducing import reduced
from qapviz.model import Array, Cost, Instance, RunRecord
from qapviz.model.arrays import magnitude
from qapviz.search.memetic.symmetry import twins

# Two layouts count as different if at least this share of the flow travels a different distance in
# them. If too few layouts pass that test, the next threshold is tried.
THRESHOLDS = (0.2, 0.1, 0.05, 0.02, 0.005, 1e-12)

TOTAL_WORK = 10**9  # for all searches together, which is about a second
MOST_SEARCHES = 400
SWEEPS = 60  # in one search, if the total work allows
SURCHARGE = 4  # as a multiple of what a plant's site can cost it


class Alternative(NamedTuple):
    """A layout, compared with the best layout of its run."""

    cost: Cost
    assignment: Array
    worse: Cost  # by how much its cost is worse
    plants_elsewhere: int
    flow_changed: float  # the share of the flow that travels a different distance


class _Candidate(NamedTuple):
    cost: Cost
    layout: Array


class FlowProfile:
    """Compares layouts by how far each flow travels in them.

    *Twins* are plants with the same flows. Their distances are sorted, so swapping them has no
    effect on the profile.
    """

    def __init__(self, problem: Instance) -> None:
        flow = problem.flow.copy()
        np.fill_diagonal(flow, 0)
        kinds = twins(flow, np.zeros((len(flow), 1), flow.dtype))
        self._has_twins = len(set(kinds)) < len(kinds)
        self._distance = problem.distance

        self._origins, self._targets = np.nonzero(flow)
        # Flows are in the same group if their origins are twins, and their targets are too.
        self._groups = kinds[self._origins] * len(flow) + kinds[self._targets]
        amounts = magnitude(flow[self._origins, self._targets])
        amounts = amounts[np.argsort(self._groups, kind="stable")]
        self._shares = amounts / amounts.sum()

    def of(self, layout: Array) -> Array:
        """The distance that each flow travels. For a problem without flows, the layout itself."""
        if not len(self._shares):
            return layout
        distances: Array = self._distance[layout[self._origins], layout[self._targets]]
        if self._has_twins:
            return distances[np.lexsort((distances, self._groups))]
        return distances

    def difference(self, one: Array, other: Array) -> float:
        """The share of the flow that differs in two profiles, or of the plants if there is none."""
        changed = ~np.isclose(one, other, rtol=1e-9, atol=0)
        if not len(self._shares):
            return float(changed.mean())
        return float(self._shares @ changed)


def alternatives(run: RunRecord, most: int) -> list[Alternative]:
    """Up to `most` layouts: the run's own, and then the best that differ from all before them."""
    profile = FlowProfile(run.problem)
    candidates = _candidates(run, most)
    for threshold in THRESHOLDS:
        chosen = _different(candidates, profile, threshold, most)
        if len(chosen) == most:
            break

    best_profile = profile.of(run.assignment)
    return [
        Alternative(
            cost=cost,
            assignment=layout,
            worse=run.problem.sign * (cost - run.cost),
            plants_elsewhere=int((layout != run.assignment).sum()),
            flow_changed=profile.difference(profile.of(layout), best_profile),
        )
        for cost, layout in chosen
    ]


def _candidates(run: RunRecord, most: int) -> list[_Candidate]:
    """The run's own layout, and then its good layouts and some new ones, best first."""
    problem = run.problem
    # A member may break a constraint that the problem has gained since the run, such as a pin.
    layouts = [*filter(problem.is_feasible, run.good_layouts), *_neighbours(run, most)]
    distinct = {layout.tobytes(): layout for layout in layouts}
    others = [_Candidate(problem.cost(layout), layout) for layout in distinct.values()]
    others.sort(key=lambda candidate: problem.sign * candidate.cost)
    return [_Candidate(run.cost, run.assignment), *others]


def _different(
    candidates: list[_Candidate], profile: FlowProfile, threshold: float, most: int
) -> list[_Candidate]:
    """The first `most` candidates that each differ by `threshold` from all those chosen before."""
    chosen: list[_Candidate] = []
    chosen_profiles: list[Array] = []
    for candidate in candidates:
        if len(chosen) >= most:
            break
        distances = profile.of(candidate.layout)
        if all(profile.difference(distances, other) >= threshold for other in chosen_profiles):
            chosen.append(candidate)
            chosen_profiles.append(distances)
    return chosen


def _neighbours(run: RunRecord, most: int) -> Iterator[Array]:
    """Layouts from short searches that start at the best layout, with some placements repriced.

    Half of the searches put a surcharge on the present sites of some plants. A mirror image would
    avoid that surcharge, so the other half reward one plant for staying and another for moving.
    """
    from qapviz.search.memetic.packing.rule_search import packing_search  # here: it loads numba
    from qapviz.search.rng import generator

    reduction = reduced(run.spec, limited=True)
    allowed = reduction.data.mask
    movable = np.flatnonzero(allowed.sum(axis=1) > 1)
    if most <= 1 or not len(movable):
        return

    rng = np.random.RandomState(0)
    search = packing_search(reduction.data, generator(0, 0))
    best = reduction.genes(run.assignment)
    work = min(SWEEPS * search.work_costs.step, TOTAL_WORK // (2 * most))
    work = max(work, TOTAL_WORK // MOST_SEARCHES // 4)

    for attempt in range(min(MOST_SEARCHES, TOTAL_WORK // work)):
        if attempt % 2 == 0:
            size = max(1, int(len(movable) ** rng.uniform(0, 0.9)))
            plants = rng.permutation(movable)[:size]
            sites = best[plants]
            surcharge = SURCHARGE
        else:
            plants = rng.permutation(movable)[:2]
            sites = best[plants]
            sites[-1] = rng.choice(np.flatnonzero(allowed[plants[-1]]))
            surcharge = -SURCHARGE

        search.surcharge(plants, sites, surcharge)
        heat = rng.uniform(0.05, 0.4)
        found = search.improved(best, heat, work)
        search.surcharge(plants, sites, -surcharge)
        yield reduction.assignment(found)
