"""A layout that satisfies all constraints. A search with limits needs one to fall back on."""

import numpy as np

from qapviz.islands.valid_layout import any_valid_layout, valid_layout_near
from qapviz.model import Array, InputError, Instance, count
from qapviz.model.instance import cached
from qapviz.search import bin_packing


def feasible_layout(problem: Instance, today: Array | None, max_moves: int | None) -> Array:
    """Today's layout if it is feasible, or else another that is at most `max_moves` away from it.

    Raises `InputError` if none is found.
    """
    if today is not None and problem.is_feasible(today):
        return today
    if today is None or max_moves is None:
        return _any_layout(problem)
    layout = _nearest_layout(problem, today, max_moves)
    moves = int((layout != today).sum())
    if moves > max_moves:
        raise InputError(
            f"Today's layout breaks the constraints: {problem.why_infeasible(today)} The shortest "
            f"way found to mend that takes {count(moves, 'move')}, and max_moves is {max_moves}."
        )
    return layout


@cached
def _any_layout(problem: Instance) -> Array:
    if problem.parties and (valid := any_valid_layout(problem)) is not None:
        return valid
    open_to = _open_sites(problem)
    no_prices = np.zeros(open_to.shape)
    if not problem.needs_limits:
        return bin_packing.by_matching(open_to, no_prices)
    greedy = bin_packing.largest_first(problem.bins, open_to)
    layout = bin_packing.by_tabu_search(problem.bins, open_to, greedy)
    if layout is not None and problem.is_feasible(layout):
        return layout
    return _by_integer_program(problem, no_prices)


def _nearest_layout(problem: Instance, today: Array, max_moves: int) -> Array:
    """A feasible layout near today's: the nearest, unless one within `max_moves` is found first."""
    if problem.parties:
        anywhere = _any_layout(problem)  # This raises an error if the rules conflict.
        near = valid_layout_near(problem, today, max_moves)
        return anywhere if near is None else near
    open_to = _open_sites(problem)
    is_move = today[:, None] != np.arange(len(problem.sites))
    if not problem.needs_limits:
        return bin_packing.by_matching(open_to, is_move)
    # Each plant stays if it may, and otherwise goes to the first site that is open to it.
    start = np.where(open_to, is_move, 2).argmin(axis=1)
    layout = bin_packing.by_tabu_search(problem.bins, open_to, start)
    if layout is not None and problem.is_feasible(layout):
        is_near_enough = (layout != today).sum() <= max_moves
        if is_near_enough or not bin_packing.suits_integer_program(open_to):
            return layout
    return _by_integer_program(problem, is_move)


def _by_integer_program(problem: Instance, prices: Array) -> Array:
    bins = problem.bins
    layout, is_impossible = bin_packing.by_integer_program(bins, _open_sites(problem), prices)
    if layout is not None and problem.is_feasible(layout):
        return layout
    share = f"They need {bins.sizes.sum() / bins.capacities.sum():.1%} of all capacity."
    if is_impossible:
        raise InputError(
            "The plants cannot all fit: there is no way to pack them into the sites. "
            f"{share} Give them more room."
        )
    raise InputError(
        "No way was found to pack the plants into the sites, though there may be one. "
        f"{share} Give them more room, or give a layout that fits as initial."
    )


def _open_sites(problem: Instance) -> Array:
    if problem.permitted is None:
        return np.ones((len(problem.plants), len(problem.sites)), bool)
    return problem.permitted
