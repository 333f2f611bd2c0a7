"""Multisection, which cuts a sparse graph of flows into one compact part for each shared site.

Annealing straightens the borders between parts, but it seldom changes which parts are neighbours.
"""

import math
from itertools import product

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.construction import MultisectionParams
from qapviz.search.editions.searches import PackingParams
from qapviz.search.memetic.construction.steps import Construction
from qapviz.search.memetic.packing.coarsening import attraction, contracted
from qapviz.search.memetic.packing.group_search import GroupSearch
from qapviz.search.memetic.smoothing import hops_between
from qapviz.search.memetic.sparse.coordinates import coordinates
from qapviz.search.problem_data import GENE, Limits, ProblemData


def multisection(
    data: ProblemData, params: MultisectionParams, packing: PackingParams, horizon: int, rng: Array
) -> Construction:
    """Yield a layout, which may break the limits a little, unless the flows are dense.

    The plants get coordinates from the number of hops between them. They are cut into slabs along
    one axis, each slab is cut along the next axis, and so on. Of several numbers of slabs, the one
    that cuts the least flow wins. Annealing then moves the parts, as wholes, among the sites.
    """
    assert data.limits
    m = len(data.flow)
    flow = attraction(data)
    ones, others = np.nonzero(flow > 0)
    if not 0 < len(ones) <= params.most_links * m:
        return

    linked = np.zeros((m, m), bool)
    linked[ones, others] = True
    hops = hops_between(linked | linked.T)
    yield params.work_per_pair * m * m // 2
    points = coordinates(hops, params.coordinates)
    points = points[np.argsort(points.std(axis=1), kind="stable")]  # The longest axis comes last.
    yield params.work_per_pair * m * m // 2

    sites = _needed_sites(data.limits)
    work = params.work_per_site * len(sites) + params.work_per_link * (len(ones) + m)
    flows = flow[ones, others]
    least = math.inf
    best = np.zeros(m, GENE)
    budget = int(params.share * horizon)
    for slabs in _slab_counts(len(sites), len(points))[: max(1, budget // work)]:
        layout = np.zeros(m, GENE)
        _cut(layout, np.arange(m), sites, points, (*slabs, len(sites)), data.limits)
        crossing = flows[layout[ones] != layout[others]].sum()
        if crossing < least:
            least = crossing
            best = layout
        yield work

    work = min(budget, params.most_placing_work)
    yield _placed(data, best, packing, work, rng)
    yield work


def _placed(
    data: ProblemData, layout: Array, params: PackingParams, work: int, rng: Array
) -> Array:
    """A layout with the same parts on better sites. Of the constraints, only capacities count."""
    assert data.limits
    _, part_of = np.unique(layout, return_inverse=True)
    limits = data.limits._replace(feasible=layout, rules=None)
    parts = contracted(data._replace(allowed=None, limits=limits), part_of)
    search = GroupSearch(parts, part_of, rng, params)
    return search.improved(layout, params.operators[0].heat, work)


def _needed_sites(limits: Limits) -> Array:
    """As few of the largest sites as can hold all plants."""
    by_size = np.argsort(-limits.capacities, kind="stable")
    room = limits.capacities[by_size].cumsum(dtype=float)
    return by_size[: room.searchsorted(limits.sizes.sum()) + 1]


def _slab_counts(parts: int, axes: int) -> list[tuple[int, ...]]:
    """The numbers of slabs along all axes but the last, beginning with those that give cubes."""
    choices = product(range(1, math.isqrt(parts) + 2), repeat=axes - 1)
    counts = [slabs for slabs in choices if math.prod(slabs) <= parts]
    return sorted(counts, key=lambda slabs: sum(slabs) + parts / math.prod(slabs))


def _cut(
    layout: Array,
    plants: Array,
    sites: Array,
    points: Array,
    slabs: tuple[int, ...],
    limits: Limits,
) -> None:
    """Give these plants these sites, with at most `slabs[k]` slabs along each axis k."""
    if len(sites) == 1:
        layout[plants] = sites[0]
        return
    plants = plants[np.argsort(points[0, plants], kind="stable")]
    sizes = limits.sizes[plants]
    middles = sizes.cumsum() - sizes / 2  # how much load lies before the middle of each plant

    slab_sites = np.array_split(sites, min(slabs[0], len(sites)))
    room = np.cumsum([limits.capacities[each].sum(dtype=float) for each in slab_sites])
    ends = middles.searchsorted(room[:-1] * (sizes.sum() / (room[-1] or 1)))
    for slab, own_sites in zip(np.split(plants, ends), slab_sites, strict=True):
        _cut(layout, slab, own_sites, points[1:], slabs[1:], limits)
