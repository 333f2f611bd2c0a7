"""Finds some layout that keeps to capacities and to a number of moves, which is bin packing."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.capacities import Bins
from qapviz.model.errors import InputError
from qapviz.model.highs_output import highs_silenced
from qapviz.model.problem import Problem, bins_of, breaches, derived, permitted_sites, shares_sites
from qapviz.model.wording import count

MOST_STEPS, MOST_CELLS = 20_000, 3 * 10**8  # of the local search
MOST_NODES, MOST_SECONDS, MOST_PLACEMENTS = 20_000, 20, 50_000  # of the integer program


def feasible_layout(problem: Problem, today: Array | None, max_moves: int | None) -> Array:
    """Today's layout if that will do. Raises `InputError` if no layout is found."""
    if today is not None and not breaches(problem, today):
        return today
    if today is None or max_moves is None:
        return _packing(problem)
    layout = _nearest(problem, today, max_moves)
    if (moves := int((layout != today).sum())) > max_moves:
        raise InputError(
            f"Today's layout breaks the constraints on {breaches(problem, today)}. The shortest "
            f"way found to mend that takes {count(moves, 'move')}, and max_moves is {max_moves}."
        )
    return layout


def _open_sites(problem: Problem) -> Array:
    open_to = permitted_sites(problem)
    return np.ones((len(problem.plants), len(problem.sites)), bool) if open_to is None else open_to


@derived
def _packing(problem: Problem) -> Array:
    bins = bins_of(problem)
    open_to = _open_sites(problem)
    if not shares_sites(problem):
        return _matched(open_to, np.zeros(open_to.shape))
    layout = _unloaded(bins, open_to, _largest_first(bins, open_to))
    return _by_integer_program(bins, open_to, np.zeros(open_to.shape)) if layout is None else layout


def _nearest(problem: Problem, today: Array, enough: int) -> Array:
    """A layout with few moves: the fewest, unless one with few enough is quickly found."""
    bins = bins_of(problem)
    open_to = _open_sites(problem)
    moves = today[:, None] != np.arange(open_to.shape[1])
    if not shares_sites(problem):
        return _matched(open_to, moves)
    layout = _unloaded(bins, open_to, np.where(open_to, moves, 2).argmin(axis=1))
    if layout is not None and (
        (layout != today).sum() <= enough or open_to.sum() > MOST_PLACEMENTS
    ):
        return layout
    return _by_integer_program(bins, open_to, moves)


def _matched(open_to: Array, prices: Array) -> Array:
    from scipy.optimize import linear_sum_assignment

    return np.array(linear_sum_assignment(np.where(open_to, prices, np.inf))[1])


def _largest_first(bins: Bins, open_to: Array) -> Array:
    """Those with fewest sites first, and then the largest, each goes where most room is left."""
    layout = np.zeros(len(open_to), np.int64)
    room = bins.capacities.copy()
    for plant in np.lexsort((-bins.sizes, open_to.sum(axis=1))):
        sites = np.flatnonzero(open_to[plant])
        layout[plant] = sites[room[sites].argmax()]
        room[layout[plant]] -= bins.sizes[plant]
    return layout


def _unloaded(bins: Bins, open_to: Array, layout: Array) -> Array | None:
    """Tabu search: a plant on an overloaded site makes the shift or swap that overloads least."""
    m, n = open_to.shape
    rng = np.random.RandomState(0)
    room = bins.capacities - bins.loads(layout)
    tabu_until = np.zeros((m, n), np.int64)
    for step in range(1, min(MOST_STEPS, MOST_CELLS // (20 * (m + n)))):
        if not len(crowded := np.flatnonzero(room[layout] < 0)):
            return layout
        plant = crowded[rng.randint(len(crowded))]
        here, there = layout[plant], np.append(np.arange(n), layout)  # shifts, then swaps
        passed = bins.sizes[plant] - np.append(np.zeros(n, np.int64), bins.sizes)
        possible = open_to[plant, there] & (tabu_until[plant, there] < step) & (there != here)
        possible[n:] &= open_to[:, here] & (tabu_until[:, here] < step)
        if not len(options := np.flatnonzero(possible)):
            continue
        spare = np.minimum(room[here] + passed, 0) + np.minimum(room[there] - passed, 0)
        relief = (spare - np.minimum(room[there], 0))[options]
        move = rng.choice(options[relief == relief.max()])
        room[here] += passed[move]
        room[there[move]] -= passed[move]
        layout[plant], tabu_until[plant, here] = there[move], step + rng.randint(1, 10)
        if move >= n:
            layout[move - n] = here
    return None


def _by_integer_program(bins: Bins, open_to: Array, prices: Array) -> Array:
    """HiGHS finds what the local search has missed, or proves that there is nothing to find."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    plant, site = np.nonzero(open_to)
    impossible = False
    if len(plant) <= MOST_PLACEMENTS:
        each = np.arange(len(plant))
        unit = np.gcd.reduce(bins.sizes) or 1
        once = LinearConstraint(coo_array((np.ones(len(each)), (plant, each))), 1, 1)
        shape = len(bins.capacities), len(each)
        loads = coo_array((bins.sizes[plant] // unit, (site, each)), shape)
        with highs_silenced():
            found = milp(
                prices[plant, site].astype(float),
                integrality=1,
                bounds=Bounds(0, 1),
                constraints=[once, LinearConstraint(loads, ub=bins.capacities // unit)],
                options={"node_limit": MOST_NODES, "time_limit": MOST_SECONDS},
            )
        impossible = found.status == 2
        if found.x is not None:
            layout: Array = site[found.x > 0.5]
            if len(layout) == len(open_to) and (bins.loads(layout) <= bins.capacities).all():
                return layout
    verdict = (
        "The plants cannot all fit: there is no way to pack them into the sites"
        if impossible
        else "No way was found to pack the plants into the sites, though there may be one"
    )
    share = bins.sizes.sum() / bins.capacities.sum()
    advice = "Give them more room"
    if not impossible:
        advice += ", or give a layout that fits as initial"
    raise InputError(f"{verdict}. They need {share:.1%} of all capacity. {advice}.")
