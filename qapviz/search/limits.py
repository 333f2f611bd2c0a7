"""Repairs a layout so that it keeps to its `Limits` and to the allowed sites.

Throughout, `sites` is the layout, `room` is the capacity that is left on each site, and `order` is
the random order in which plants are considered. A function that changes the layout keeps `room` up
to date. Most return the change in the number of plants that are away from today's site.
"""

from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit, kernel
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.rng import below, shuffle
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules.mending import keep_to_rules


@kernel
def keep_to_limits(rng: Array, allowed: Array, limits: Limits, sites: Array) -> None:
    """Change a layout a little, until it is feasible. A feasible layout is left as it is.

    As a last resort, plants go to their sites in `limits.feasible`, so this never fails.
    """
    _keep_to(rng, allowed, limits, limits.rules, sites)


@jit
def _keep_to(
    rng: Array, allowed: Array, limits: Limits, rules: RuleArrays | None, sites: Array
) -> None:
    # numba leaves out a branch only if it tests an argument for None.
    if rules is not None:
        keep_to_rules(rng, limits, rules, sites)
        return

    room = limits.capacities.copy()
    moves = 0
    for plant, site in enumerate(sites):
        room[site] -= limits.sizes[plant]
        if site != limits.today[plant]:
            moves += 1
    order: Array = np.arange(len(sites))
    shuffle(rng, order)

    for plant in order:
        if moves > limits.max_moves and sites[plant] != limits.today[plant]:
            moves += _send_home(allowed, limits, sites, room, order, plant)
    for plant in order:
        if room[sites[plant]] < 0 or not allowed[plant, sites[plant]]:
            moves += _relocate(rng, allowed, limits, sites, room, order, plant, moves)
    _retreat(allowed, limits, sites, room, order, moves)


@jit
def _put(limits: Limits, sites: Array, room: Array, plant: int, site: Any) -> int:
    """Move one plant to a site."""
    before = sites[plant]
    sites[plant] = site
    room[before] += limits.sizes[plant]
    room[site] -= limits.sizes[plant]
    return int(site != limits.today[plant]) - int(before != limits.today[plant])


@jit
def _send_home(
    allowed: Array, limits: Limits, sites: Array, room: Array, order: Array, plant: int
) -> int:
    """Return a plant to today's site. If that overloads the site, swap it with a newcomer there."""
    vacated = sites[plant]
    home = limits.today[plant]
    if not allowed[plant, home]:
        return 0
    moves = _put(limits, sites, room, plant, home)
    if room[home] >= 0:
        return moves

    for other in order:
        is_newcomer = sites[other] == home and limits.today[other] != home
        if is_newcomer and allowed[other, vacated]:
            return moves + _put(limits, sites, room, other, vacated)
    return moves


@jit
def _relocate(
    rng: Array,
    allowed: Array,
    limits: Limits,
    sites: Array,
    room: Array,
    order: Array,
    plant: int,
    moves: int,
) -> int:
    """Move a plant to an allowed site with room for it, or else swap it with another plant."""
    here = sites[plant]
    first = below(rng, len(room))
    if here == limits.today[plant] and moves >= limits.max_moves:
        return 0

    for step in range(len(room)):
        site = (first + step) % len(room)
        if site != here and allowed[plant, site] and room[site] >= limits.sizes[plant]:
            return _put(limits, sites, room, plant, GENE(site))
    return _swap_away(allowed, limits, sites, room, order, plant)


@jit
def _swap_away(
    allowed: Array, limits: Limits, sites: Array, room: Array, order: Array, plant: int
) -> int:
    """Swap a plant with a smaller one, or with one of any size if its own site is forbidden."""
    here = sites[plant]
    for other in order:
        there = sites[other]
        passed = limits.sizes[plant] - limits.sizes[other]
        helps = there != here and (passed > 0 or not allowed[plant, here])
        if helps and room[there] >= passed and allowed[plant, there] and allowed[other, here]:
            return _put(limits, sites, room, plant, there) + _put(limits, sites, room, other, here)
    return 0


@jit
def _retreat(
    allowed: Array, limits: Limits, sites: Array, room: Array, order: Array, moves: int
) -> None:
    """Send plants that break a constraint to their sites in `limits.feasible`, until none does."""
    changed = True
    while changed:
        changed = False
        for plant in order:
            site = sites[plant]
            refuge = limits.feasible[plant]
            astray = room[site] < 0 or not allowed[plant, site] or moves > limits.max_moves
            if astray and site != refuge:
                moves += _put(limits, sites, room, plant, refuge)
                changed = True
