"""Reduces a history of any length to what a plot has room for.

The iterations are divided into slots of equal width, and each slot gets one point or one mark.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, RunRecord
from qapviz.model.events import Event

SAMPLE_SLOTS = 2_400  # for all islands together


class Band(NamedTuple):
    """An island's best and worst cost, and its diversity, over the iterations."""

    iteration: Array
    best: Array
    worst: Array
    diversity: Array


def slot_width(iterations: int, slots: int) -> int:
    """The number of iterations in a slot, if there may be at most `slots` of them.

    It is a power of two, so that the slots stay in place while the run grows.
    """
    return 1 << (iterations // slots).bit_length()


def bands(run: RunRecord) -> list[Band]:
    """A band for each island, with one point for each slot.

    A point has the last best cost in its slot, and the extremes of the worst cost and diversity.
    """
    samples = run.history.samples
    slots = SAMPLE_SLOTS // max(4, min(run.settings.islands, 16))
    width = slot_width(run.iterations, slots)

    order = np.argsort(samples["island"], kind="stable")
    ends = np.cumsum(np.bincount(samples["island"]))
    indices_by_island = np.split(order, ends[:-1])
    return [_band(samples[indices], width, run.problem.sign) for indices in indices_by_island]


def _band(samples: Array, width: int, sign: int) -> Band:
    slots = (samples["iteration"] + width - 1) // width  # Iteration 0 has a slot of its own.
    _, firsts = np.unique(slots, return_index=True)
    lasts = samples[np.append(firsts[1:], len(samples)) - 1]
    worst = sign * np.maximum.reduceat(sign * samples["worst"], firsts)
    diversity = np.maximum.reduceat(samples["diversity"], firsts)
    return Band(
        iteration=lasts["iteration"].astype(float),
        best=lasts["best"].astype(float),
        worst=worst.astype(float),
        diversity=diversity.astype(float),
    )


def staircase(band: Band) -> tuple[Array, Array]:
    """The x and y of the corners of a step curve through a band's best costs."""
    changes = np.flatnonzero(np.diff(band.best)) + 1
    corners = np.unique([0, *changes, len(band.best) - 1])
    return band.iteration[corners].repeat(2)[1:], band.best[corners].repeat(2)[:-1]


def one_a_slot(
    events: Iterable[Event], width: int, rank: Callable[[Event], float] = lambda event: 0
) -> list[Event]:
    """The event of the highest rank in each slot. Among equals, the first is kept."""
    chosen: dict[int, Event] = {}
    for event in events:
        slot = event.iteration // width
        if slot not in chosen or rank(event) > rank(chosen[slot]):
            chosen[slot] = event
    return list(chosen.values())
