"""Reduces a history of any length to what a plot has room for."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, RunRecord
from qapviz.model.events import Event

SAMPLE_SLOTS = 2_400  # shared by all islands


class Band(NamedTuple):
    """An island's best and worst cost, and its diversity, over the iterations."""

    iteration: Array
    best: Array
    worst: Array
    diversity: Array


def slot_width(iterations: int, slots: int) -> int:
    """A power of two, so that the slots stay in place while the run grows."""
    return 1 << (iterations // slots).bit_length()


def bands(run: RunRecord) -> list[Band]:
    """For each island and slot of iterations: the last best cost, and the peaks of the rest."""
    samples = run.history.samples
    islands = run.settings.islands
    sign = run.problem.sign
    width = slot_width(run.iterations, SAMPLE_SLOTS // max(4, min(islands, 16)))
    order = np.argsort(samples["island"], kind="stable")
    ends = np.cumsum(np.bincount(samples["island"]))
    return [_band(samples[own], width, sign) for own in np.split(order, ends[:-1])]


def _band(samples: Array, width: int, sign: int) -> Band:
    _, firsts = np.unique(-(-samples["iteration"] // width), return_index=True)
    lasts = samples[np.append(firsts[1:], len(samples)) - 1]
    worst = sign * np.maximum.reduceat(sign * samples["worst"], firsts)
    diversity = np.maximum.reduceat(samples["diversity"], firsts)
    return Band(*(a.astype(float) for a in (lasts["iteration"], lasts["best"], worst, diversity)))


def staircase(band: Band) -> tuple[Array, Array]:
    """The corners of the steps that a best cost descends."""
    corners = np.unique([0, *np.flatnonzero(np.diff(band.best)) + 1, len(band.best) - 1])
    return band.iteration[corners].repeat(2)[1:], band.best[corners].repeat(2)[:-1]


def one_a_slot(
    events: Iterable[Event], width: int, rank: Callable[[Event], float] = lambda event: 0
) -> list[Event]:
    """For each slot of iterations, the first of the events of highest rank."""
    chosen: dict[int, Event] = {}
    for event in events:
        slot = event.iteration // width
        if slot not in chosen or rank(event) > rank(chosen[slot]):
            chosen[slot] = event
    return list(chosen.values())
