"""Reduces a record of any length to what a plot has room for."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from qapviz.arrays import Array
from qapviz.events import Event


class Band(NamedTuple):
    """An island's best and worst cost over the iterations."""

    iteration: Array
    best: Array
    worst: Array


def slot_width(iterations: int, slots: int) -> int:
    """A power of two, so that the slots stay in place while the run grows."""
    return 1 << (iterations // slots).bit_length()


def band(samples: Array, island: int, width: int, sign: int) -> Band:
    """The island's last best cost and very worst cost in each slot of iterations."""
    own = samples["island"] == island
    iterations = samples["iteration"][own]
    _, firsts = np.unique(-(-iterations // width), return_index=True)
    lasts = np.append(firsts[1:], len(iterations)) - 1
    worst = sign * np.maximum.reduceat(sign * samples["worst"][own], firsts)
    return Band(*(a.astype(float) for a in (iterations[lasts], samples["best"][own][lasts], worst)))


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
