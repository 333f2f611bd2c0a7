"""The lines of a layout: its heavy flows, and arrows for its moves."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from qapviz.model import Array, number

MOST_FLOWS = 150
INK_BUDGET = 7  # so many of the heaviest flows, each right across the picture
BENDS = (0.45, -0.45, 0.25, -0.25, 0.1, -0.1)  # A line has the first that keeps it in the picture.


class Arcs:
    """Slightly bent lines, so that one that passes a site does not seem to end there."""

    def __init__(self, flow: Array, low: Array, high: Array) -> None:
        self._low = low
        self._high = high
        both_ways = np.triu(flow.astype(float) + flow.T, 1)
        pairs = np.argwhere(both_ways)
        amounts = both_ways[tuple(pairs.T)]
        heaviest = np.argsort(-abs(amounts), kind="stable")[: min(2 * len(flow), MOST_FLOWS)]
        self._heavy = list(zip(pairs[heaviest].tolist(), amounts[heaviest].tolist(), strict=True))

    def flows(
        self, plants: Sequence[str], points: Array, placed: Array, strength: float
    ) -> Iterator[tuple[Any, ...]]:
        """Each one's x, y, width, opacity, dash and text. Those within a site are left out."""
        boldness = self._boldness(points)
        for (i, j), amount in reversed(self._heavy):
            if placed[i] != placed[j]:
                share = boldness * abs(amount / self._heavy[0][1])
                who = f"{titled('Plant', plants[i])} and {titled('plant', plants[j])}"
                arc = self._arc(points[i], points[j], 9)
                opacity = strength * (0.3 + 0.4 * share)
                width, dash = (1 + 6 * share, "solid") if amount > 0 else (1 + share, "dashed")
                yield *arc.T, width, opacity, dash, f"{who}: flow {number(amount)}"

    def arrow(self, start: Array, end: Array, clearance: Array) -> tuple[Any, ...]:
        """Its x and y, its tail's and its head's, and its angle. It stops short of a label."""
        arc = self._arc(start, end, 40)
        arc = arc[: max(3, int((abs(arc - end) > clearance).any(axis=1).sum()))]
        across, up = arc[-1] - arc[-2]
        return *arc.T, *start, *arc[-1], math.atan2(up, across) - math.pi / 2

    def _arc(self, start: Array, end: Array, samples: int) -> Array:
        along = np.linspace(0, 1, samples)[:, None]
        step = end - start
        line = start + along * step
        bulge = along * (1 - along) * (-step[1], step[0])
        arcs = (line + bend * bulge for bend in BENDS)
        inside = (each for each in arcs if ((self._low <= each) & (each <= self._high)).all())
        return np.asarray(next(inside, line))

    def _boldness(self, points: Array) -> float:
        """Less than 1 where many long, heavy flows would blacken the picture."""
        ink = sum(abs(amount) * math.dist(points[i], points[j]) for (i, j), amount in self._heavy)
        room = INK_BUDGET * np.ptp(points, axis=0).max()
        return float(min(1, room * abs(self._heavy[0][1]) / ink)) if ink else 1


def titled(noun: str, name: str) -> str:
    return f"{noun} {name}" if name.isdigit() else name
