"""Makes a layout keep to capacities and to a number of moves, as well as to the allowed sites."""

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import jit
from qapviz.search.problem_data import Limits
from qapviz.search.rng import below, shuffle


@jit
def keep_to_limits(rng: Array, allowed: Array, limits: Limits, sites: Array) -> None:
    """Change the plants' sites a little, until all holds. A layout that is feasible is left alone.

    The last resort is a plant's site in the layout `limits.feasible`, so this never fails.
    """
    order: Array = np.arange(len(sites))
    room = limits.capacities.copy()
    moves = 0
    for plant, site in enumerate(sites):
        room[site] -= limits.sizes[plant]
        moves += site != limits.today[plant]
    shuffle(rng, order)
    for plant in order:
        if moves > limits.max_moves and sites[plant] != limits.today[plant]:
            moves += _send_home(allowed, limits, sites, room, order, plant)
    for plant in order:
        if room[sites[plant]] < 0 or not allowed[plant, sites[plant]]:
            moves += _make_room(rng, allowed, limits, sites, room, order, plant, moves)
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


@jit
def _put(limits: Limits, sites: Array, room: Array, plant: int, site: int) -> int:
    """Returns the change in the number of moves."""
    before = sites[plant]
    sites[plant] = site
    room[before] += limits.sizes[plant]
    room[site] -= limits.sizes[plant]
    return int(site != limits.today[plant]) - int(before != limits.today[plant])


@jit
def _send_home(
    allowed: Array, limits: Limits, sites: Array, room: Array, order: Array, plant: int
) -> int:
    """If that overloads its site of today, a newcomer there takes the one that it leaves."""
    left = sites[plant]
    home = limits.today[plant]
    if not allowed[plant, home]:
        return 0
    moves = _put(limits, sites, room, plant, home)
    for other in order:
        if room[home] < 0 and sites[other] == home != limits.today[other] and allowed[other, left]:
            return moves + _put(limits, sites, room, other, left)
    return moves


@jit
def _make_room(
    rng: Array,
    allowed: Array,
    limits: Limits,
    sites: Array,
    room: Array,
    order: Array,
    plant: int,
    moves: int,
) -> int:
    """Shift a plant to a site with room for it, or else swap it with a plant that makes room."""
    here = sites[plant]
    size = limits.sizes[plant]
    first = below(rng, len(room))
    if here == limits.today[plant] and moves >= limits.max_moves:
        return 0
    for step in range(len(room)):
        site = (first + step) % len(room)
        if site != here and allowed[plant, site] and room[site] >= size:
            return _put(limits, sites, room, plant, np.uint32(site))  # type: ignore[arg-type]
    for other in order:
        there = sites[other]
        passed = size - limits.sizes[other]
        helps = there != here and (passed > 0 or not allowed[plant, here])
        if helps and room[there] >= passed and allowed[plant, there] and allowed[other, here]:
            return _put(limits, sites, room, plant, there) + _put(limits, sites, room, other, here)
    return 0
