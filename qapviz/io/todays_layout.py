"""Adds today's layout to a problem that is being loaded."""

from typing import Any

import numpy as np

from qapviz.io.layouts import read_layout
from qapviz.io.reading import Reading
from qapviz.io.tables.find import FoundTable
from qapviz.model import InputError, Instance, listing


def with_todays_layout(problem: Instance, layout: Any, table: Any, reading: Reading) -> Instance:
    """`layout` is data or a file. If it was read from a `table`, it may lack some new plants."""
    if isinstance(table, FoundTable):
        try:
            today = problem.checked_layout(_completed(problem, layout, table.place, reading))
        except InputError as error:
            raise InputError(f"{table.sheet.name}: {error}") from None
    else:
        today = read_layout(layout, problem, reading).assignment

    if not problem.is_feasible(today):
        reading.warn(
            "Today's layout breaks the constraints, so the best valid layout may cost more. "
            + problem.why_infeasible(today)
        )
    return problem.with_provenance(initial=today)


def _completed(
    problem: Instance, layout: dict[str, str], place: str, reading: Reading
) -> dict[str, str]:
    """Put each plant that has no site yet on the cheapest site that has room for it.

    That is what a planner who moved nothing else would do, so savings are measured against it.
    """
    new = [plant for plant, name in enumerate(problem.plants) if name not in layout]
    if not new:
        return layout
    if 2 * len(new) >= len(problem.plants):
        raise InputError(
            f"The layout gives no site to {listing(problem.plants[plant] for plant in new)}. More "
            "than half of the plants must have one."
        )

    sites = {problem.plants.index(name): problem.sites.index(at) for name, at in layout.items()}
    for plant in sorted(
        new, key=lambda each: (each not in problem.fixed, -problem.bins.sizes[each])
    ):
        sites[plant] = _cheapest_site(problem, plant, sites)
    placed = listing(problem.plants[plant] for plant in new)
    reading.warn(
        f"{place} gives no site to {placed}. Today's layout was completed with the best site that "
        f"has room: {listing(problem.sites[sites[plant]] for plant in new)}. Savings and moves "
        "count from there."
    )
    return {problem.plants[plant]: problem.sites[site] for plant, site in sites.items()}


def _cheapest_site(problem: Instance, plant: int, sites: dict[int, int]) -> int:
    others = list(sites)
    taken = list(sites.values())
    bins = problem.bins
    load = np.bincount(taken, bins.sizes[others], len(problem.sites))
    has_room = load + bins.sizes[plant] <= bins.capacities
    if not has_room.any():
        raise InputError(
            f"The layout gives no site to {problem.plants[plant]!r}, and no site has room for it."
        )

    flow = problem.flow.astype(float)
    costs = (
        problem.distance[:, taken] @ flow[plant, others]
        + flow[others, plant] @ problem.distance[taken]
    )
    if problem.site_cost is not None:
        costs += problem.site_cost[plant]
    is_barred = (
        np.zeros(len(costs), bool) if problem.permitted is None else ~problem.permitted[plant]
    )
    return int(np.lexsort((problem.sign * costs, is_barred, ~has_room))[0])
