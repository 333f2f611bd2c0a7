"""Finds some layout in which the plants fit on their sites, whatever its cost.

`open_to[plant, site]` says whether a plant may stand on a site. `prices[plant, site]` says what
each placement costs, where some layouts are preferred to others. No function here is compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import Bins
from qapviz.search.highs_output import highs_silenced

# The limits of the tabu search: its steps, and the array cells that it reads in all of them.
MOST_STEPS = 20_000
MOST_CELLS = 3 * 10**8
# The limits of the integer program.
MOST_NODES = 20_000
MOST_SECONDS = 20
MOST_PLACEMENTS = 50_000

_INFEASIBLE = 2  # a status of SciPy's `milp`


class Packing(NamedTuple):
    """The outcome of the integer program."""

    layout: Array | None  # None if none was found
    is_impossible: bool = False  # whether it was proven that there is none


def by_matching(open_to: Array, prices: Array) -> Array:
    """The cheapest layout with one plant to a site."""
    from scipy.optimize import linear_sum_assignment

    _, sites = linear_sum_assignment(np.where(open_to, prices, np.inf))
    return np.array(sites)


def largest_first(bins: Bins, open_to: Array) -> Array:
    """A greedy layout, which may overload sites. Each plant goes where most room is left.

    The plants with the fewest open sites go first, and among those the largest.
    """
    layout = np.zeros(len(open_to), np.int64)
    room = bins.capacities.copy()
    for plant in np.lexsort((-bins.sizes, open_to.sum(axis=1))):
        sites = np.flatnonzero(open_to[plant])
        layout[plant] = sites[room[sites].argmax()]
        room[layout[plant]] -= bins.sizes[plant]
    return layout


def by_tabu_search(bins: Bins, open_to: Array, layout: Array) -> Array | None:
    """Change a layout until no site is overloaded. Returns None if the steps run out first.

    Each step takes a random plant from an overloaded site, and makes the move that leaves the least
    overload. Moves 0 to n - 1 shift the plant to that site. Move n + j swaps it with plant j.
    """
    m, n = open_to.shape
    rng = np.random.RandomState(0)
    room = bins.capacities - bins.loads(layout)
    tabu_until = np.zeros((m, n), np.int64)
    arriving = np.append(np.zeros(n, np.int64), bins.sizes)  # the size that each move brings back
    for step in range(1, min(MOST_STEPS, MOST_CELLS // (20 * (m + n)))):
        crowded = np.flatnonzero(room[layout] < 0)
        if not len(crowded):
            return layout
        plant = crowded[rng.randint(len(crowded))]
        here = layout[plant]
        there = np.append(np.arange(n), layout)
        passed = bins.sizes[plant] - arriving

        possible = open_to[plant, there] & (tabu_until[plant, there] < step) & (there != here)
        possible[n:] &= open_to[:, here] & (tabu_until[:, here] < step)
        moves = np.flatnonzero(possible)
        if not len(moves):
            continue
        shortage = np.minimum(room[here] + passed, 0) + np.minimum(room[there] - passed, 0)
        relief = (shortage - np.minimum(room[there], 0))[moves]
        move = rng.choice(moves[relief == relief.max()])

        room[here] += passed[move]
        room[there[move]] -= passed[move]
        layout[plant] = there[move]
        tabu_until[plant, here] = step + rng.randint(1, 10)
        if move >= n:
            layout[move - n] = here
    return None


def suits_integer_program(open_to: Array) -> bool:
    return bool(open_to.sum() <= MOST_PLACEMENTS)


def by_integer_program(
    bins: Bins,
    open_to: Array,
    prices: Array,
    more: tuple[Any, Array] | None = None,
    seconds: float = MOST_SECONDS,
) -> Packing:
    """Have HiGHS find the cheapest layout, or prove that there is none.

    There is one binary variable for each open placement. `more` may give further rows, as a sparse
    matrix and its upper bounds. Any further columns of that matrix are binary variables too.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    if not suits_integer_program(open_to):
        return Packing(None)
    plants, sites = np.nonzero(open_to)
    variables = np.arange(len(plants))
    width = len(variables) if more is None else more[0].shape[1]
    placements = coo_array((np.ones(len(variables)), (plants, variables)), (len(open_to), width))
    unit = np.gcd.reduce(bins.sizes) or 1
    shape = (len(bins.capacities), width)
    loads = coo_array((bins.sizes[plants] // unit, (sites, variables)), shape)
    constraints = [
        LinearConstraint(placements, 1, 1),
        LinearConstraint(loads, ub=bins.capacities // unit),
    ]
    if more is not None:
        constraints.append(LinearConstraint(more[0], ub=more[1]))
    with highs_silenced():
        found = milp(
            np.pad(prices[plants, sites].astype(float), (0, width - len(variables))),
            integrality=1,
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"node_limit": MOST_NODES, "time_limit": seconds},
        )
    if found.x is None:
        return Packing(None, is_impossible=found.status == _INFEASIBLE)
    layout = sites[found.x[variables] > 0.5]
    return Packing(layout if len(layout) == len(open_to) else None)
