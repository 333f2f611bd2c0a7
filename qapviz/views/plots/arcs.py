"""The lines of the layout plot: the heaviest flows, and arrows for the moves."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, number
from qapviz.model.wording import titled

MOST_FLOWS = 150
# All flows together may use as much ink as this many of the heaviest, each across the whole plot.
INK_BUDGET = 7
BENDS = (0.45, -0.45, 0.25, -0.25, 0.1, -0.1)  # A line takes the first that keeps it in the plot.


class FlowLine(NamedTuple):
    x: Array
    y: Array
    width: float
    alpha: float
    dash: str
    text: str


class Arrow(NamedTuple):
    x: Array
    y: Array
    tail_x: float
    tail_y: float
    head_x: float
    head_y: float
    angle: float
    text: str


class Arcs:
    """Makes the lines, which stay between the corners `low` and `high`.

    They are slightly bent, so that a line that passes a site does not seem to end there.
    """

    def __init__(self, flow: Array, low: Array, high: Array) -> None:
        self._low = low
        self._high = high

        both_ways = np.triu(flow.astype(float) + flow.T, 1)
        pairs = np.argwhere(both_ways)
        amounts = both_ways[pairs[:, 0], pairs[:, 1]]
        heaviest = np.argsort(-abs(amounts), kind="stable")[: min(2 * len(flow), MOST_FLOWS)]
        # Each pair of plants with its flow, the heaviest first.
        self._heavy = list(zip(pairs[heaviest].tolist(), amounts[heaviest].tolist(), strict=True))
        self._largest_amount = float(abs(amounts).max(initial=0))

    def flows(
        self, plants: Sequence[str], points: Array, placed: Array, strength: float
    ) -> list[FlowLine]:
        """The lines of the flows between different sites. `strength` scales their opacity.

        The heaviest come last, so that they are drawn on top. Negative flows are dashed.
        """
        boldness = self._boldness(points)
        lines = []
        for (i, j), amount in reversed(self._heavy):
            if placed[i] == placed[j]:
                continue
            weight = boldness * (abs(amount) / self._largest_amount)
            x, y = self._arc(points[i], points[j], samples=9).T
            alpha = strength * (0.3 + 0.4 * weight)
            pair = f"{titled('Plant', plants[i])} and {titled('plant', plants[j])}"
            text = f"{pair}: flow {number(amount)}"
            if amount > 0:
                lines.append(FlowLine(x, y, 1 + 6 * weight, alpha, "solid", text))
            else:
                lines.append(FlowLine(x, y, 1 + weight, alpha, "dashed", text))
        return lines

    def arrow(self, start: Array, end: Array, clearance: Array, text: str) -> Arrow:
        """An arrow that stops at a box around `end`. `clearance` is half of that box's size."""
        arc = self._arc(start, end, samples=40)
        points_outside = int((abs(arc - end) > clearance).any(axis=1).sum())
        x, y = arc[: max(3, points_outside)].T
        return Arrow(x, y, start[0], start[1], x[-1], y[-1], head_angle(x, y), text)

    def _arc(self, start: Array, end: Array, samples: int) -> Array:
        """Points along a bent line, or along a straight line if every bend would leave the plot."""
        along = np.linspace(0, 1, samples)[:, None]
        step = end - start
        straight: Array = start + along * step
        bulge = along * (1 - along) * (-step[1], step[0])
        for bend in BENDS:
            arc: Array = straight + bend * bulge
            if ((self._low <= arc) & (arc <= self._high)).all():
                return arc
        return straight

    def _boldness(self, points: Array) -> float:
        """A factor for the lines' weights. It is below 1 if they would exceed `INK_BUDGET`."""
        ink = sum(abs(amount) * math.dist(points[i], points[j]) for (i, j), amount in self._heavy)
        if ink == 0:
            return 1
        budget = INK_BUDGET * np.ptp(points, axis=0).max() * self._largest_amount
        return float(min(1, budget / ink))


def head_angle(x: Array, y: Array) -> float:
    """The angle that turns an upright triangle into an arrowhead for the end of a line."""
    return math.atan2(y[-1] - y[-2], x[-1] - x[-2]) - math.pi / 2
