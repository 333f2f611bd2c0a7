"""The lines of the layout plot: the heaviest flows, the traffic in aisles, and the moves."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, Instance
from qapviz.views.amounts import rounded
from qapviz.views.plots.floor_cells import Aisles
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.places import Panel
from qapviz.views.plots.shown import Shown, move_in_words

MOST_FLOWS = 150
MOST_BETWEEN_LISTS = 6  # the most flows to draw if sites are shared
# All flows together may use as much ink as this many of the heaviest, each across a whole panel.
INK_BUDGET = 4
BENDS = (0.45, -0.45, 0.25, -0.25, 0.7, -0.7, 0.1, -0.1)  # the preferred first
WIDEST_TRAFFIC = 12  # pixels


class FlowLine(NamedTuple):
    x: Array
    y: Array
    width: float
    alpha: float
    dash: str
    text: str


class TrafficLine(NamedTuple):
    x: Array
    y: Array
    width: float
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


class Flows:
    """A geometry's heaviest flows. In all panels, the same width stands for the same amount."""

    def __init__(self, geometry: Geometry) -> None:
        floor_plan = geometry.problem.provenance.floor_plan
        self._aisles = Aisles(floor_plan) if floor_plan else None
        self._heavy: list[tuple[int, int, float]] = []  # two plants and their flow, heaviest first
        self._has_all = True
        if geometry.flow is not None:
            both_ways = np.triu(geometry.flow.astype(float) + geometry.flow.T, 1)
            pairs = np.argwhere(both_ways)
            amounts = both_ways[pairs[:, 0], pairs[:, 1]]
            heaviest = np.argsort(-abs(amounts), kind="stable")[:MOST_FLOWS]
            self._heavy = [(*pairs[index].tolist(), amounts.item(index)) for index in heaviest]
            self._has_all = len(pairs) <= MOST_FLOWS

    def arcs(self, panels: Sequence[Shown], strength: float) -> list[FlowLine]:
        """Lines between plants on different sites, unless there are aisles to follow.

        The heaviest come last, so that they are drawn on top. Negative flows are dashed.
        `strength` scales the opacity.
        """
        problem = panels[0].problem
        most = MOST_BETWEEN_LISTS if problem.shares_sites else len(problem.plants) + 5
        if self._aisles or not self._heavy or len(panels[-1].layout) == 0:
            return []
        largest = abs(self._heavy[0][2])
        drawn = []
        for shown in panels:
            between = [
                each for each in self._heavy if shown.placed[each[0]] != shown.placed[each[1]]
            ]
            drawn.append((shown, between[:most]))
        boldness = min(_boldness(shown, flows, largest) for shown, flows in drawn)

        lines = []
        for shown, flows in drawn:
            for i, j, amount in reversed(flows):
                weight = boldness * abs(amount) / largest
                bends = _bends(shown.panel, shown.boxes[i, :2], shown.boxes[j, :2], samples=9)
                x, y = next(bends).round(1).T
                alpha = strength * (0.22 + 0.38 * weight)
                one, other = (problem.nouns.plant_called(problem.plants[each]) for each in (i, j))
                text = f"{one} and {other}: {_amount(problem, amount)}"
                if amount > 0:
                    lines.append(FlowLine(x, y, 1 + 5 * weight, alpha, "solid", text))
                else:
                    lines.append(FlowLine(x, y, 1 + weight, alpha, "dashed", text))
        return lines

    def traffic(self, panels: Sequence[Shown]) -> list[TrafficLine]:
        """Lines along the aisles of a drawn floor, each as wide as the flows that share it."""
        if not self._aisles or len(panels[-1].layout) == 0:
            return []
        found = []
        for shown in panels:
            sites = shown.placed.tolist()
            flows = [(sites[i], sites[j], amount) for i, j, amount in self._heavy if amount > 0]
            found += [(shown, stretch) for stretch in self._aisles.traffic(flows)]

        busiest = max((stretch.traffic for _, stretch in found), default=1)
        cell = panels[0].places.arrangement.framing.scale.min()
        widest = np.clip(0.85 * cell, 4, WIDEST_TRAFFIC)
        which = "" if self._has_all else f", of the {MOST_FLOWS} heaviest flows"
        lines = []
        for shown, (start, end, traffic) in found:
            assert shown.panel.grid
            x, y = shown.panel.grid.centres([start, end]).T
            text = f"Along here: {_amount(shown.problem, traffic)}{which}"
            lines.append(TrafficLine(x, y, 1 + (widest - 1) * traffic / busiest, text))
        return lines


def _amount(problem: Instance, amount: float) -> str:
    noun = problem.nouns.flow
    return f"{rounded(amount)} {noun}" if noun else f"flow {rounded(amount)}"


def _boldness(shown: Shown, flows: Sequence[tuple[int, int, float]], largest: float) -> float:
    """A factor for the lines' weights. It is below 1 if they would exceed `INK_BUDGET`."""
    points = shown.boxes[:, :2]
    ink = sum(abs(amount) / largest * math.dist(points[i], points[j]) for i, j, amount in flows)
    budget = INK_BUDGET * (shown.panel.high - shown.panel.low).max()
    return float(min(1, budget / ink)) if ink else 1


def moves(shown: Shown, today: Array) -> Iterator[Arrow]:
    """An arrow for each plant that moves, from its site today to its label.

    It takes the bend that crosses the least of other labels.
    """
    boxes = shown.boxes
    occupants = np.bincount(shown.placed, minlength=len(shown.problem.sites))
    for plant in np.flatnonzero(shown.moved).tolist():
        old_site = today[[plant]]
        start = shown.places.slots(shown.panel, old_site, occupants[old_site])[0]
        is_an_end = (shown.placed == old_site) | (np.arange(len(boxes)) == plant)
        bends = list(_bends(shown.panel, start, boxes[plant, :2], samples=60))
        arc = bends[np.argmin([_are_in(bend, boxes[~is_an_end], 0).sum() for bend in bends])]

        # It starts clear of any plant that has taken the place, and stops short of its own label.
        clear = np.flatnonzero(~_are_in(arc, boxes[is_an_end], 4))
        x, y = (arc[clear[0] : clear[-1] + 1] if len(clear) > 2 else arc[20:40]).T
        text = move_in_words(shown.problem, plant, today[plant], shown.placed[plant])
        yield Arrow(x, y, x[0], y[0], x[-1], y[-1], head_angle(x, y), text)


def _are_in(points: Array, boxes: Array, margin: float) -> Array:
    """Whether each point lies in any of the boxes, or within a margin around it."""
    is_in: Array = abs(points[:, None] - boxes[:, :2]) <= boxes[:, 2:] / 2 + margin
    return np.array(np.any(is_in.all(axis=2), axis=1))


def _bends(panel: Panel, start: Array, end: Array, samples: int) -> Iterator[Array]:
    """The points along each of `BENDS` that stays in the panel, and then along a straight line.

    A bent line does not seem to end at the sites that it passes.
    """
    along = np.linspace(0, 1, samples)[:, None]
    step = end - start
    straight = start + along * step
    bulge = along * (1 - along) * (-step[1], step[0])
    for bend in BENDS:
        arc = straight + bend * bulge
        if ((panel.low <= arc) & (arc <= panel.high)).all():
            yield arc
    yield straight


def head_angle(x: Array, y: Array) -> float:
    """The angle that turns an upright triangle into an arrowhead for the end of a line."""
    return math.atan2(y[-1] - y[-2], x[-1] - x[-2]) - math.pi / 2
