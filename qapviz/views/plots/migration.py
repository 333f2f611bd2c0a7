"""A diagram of the islands around their host, with the migrants of the last pollination."""

import math
from typing import Any, NamedTuple

import numpy as np

from qapviz.islands.pollination import givers_at
from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import POLLINATION, Event
from qapviz.views.plots.arcs import head_angle
from qapviz.views.plots.style import (
    FAINT,
    FIXED,
    INK,
    PAPER,
    RULE,
    hover,
    island_colour,
    plain_figure,
)
from qapviz.views.plots.view import Scene, fill, source

WIDTH = 170  # pixels
HEIGHT = 270
REACH = 1.3  # from the centre to the edge; the islands stand on a circle of radius 1
SCALE = (WIDTH - 10) / (2 * REACH)  # pixels per unit


class Route(NamedTuple):
    """The line from a migrant's island to the island that receives it."""

    x: Array
    y: Array
    colour: str
    width: float
    alpha: float
    text: str


class MigrationDiagram:
    """Each route bends towards the host, through which all migrants pass.

    A route is bold if its migrant lowered the best cost of the receiving island.
    """

    def __init__(self) -> None:
        self._spokes = source("migration_spokes", "x y")
        self._routes = source("migration_ways", Route._fields)
        self._heads = source("migration_heads", "x y angle colour alpha")
        self._islands = source("migration_islands", "x y size colour label text")
        self._host = source("migration_host", "text")
        self._caption = source("migration_caption", "text")

        bottom = REACH - (HEIGHT - 30) / SCALE
        plot = plain_figure(
            title="Migrants", sizing_mode="fixed", width=WIDTH, height=HEIGHT, min_border=5,
            x_range=(-REACH, REACH), y_range=(bottom, REACH), tags=[FIXED],
        )  # fmt: skip
        self.figure = plot
        plot.axis.visible = False
        plot.grid.visible = False

        plot.segment(0, 0, "x", "y", source=self._spokes, color=RULE)
        coloured = {"color": "colour", "alpha": "alpha"}
        routes = plot.multi_line("x", "y", source=self._routes, line_width="width", **coloured)
        plot.scatter("x", "y", 9, angle="angle", marker="triangle", source=self._heads, **coloured)
        islands = plot.scatter("x", "y", "size", source=self._islands, color="colour")

        centred = {"text_align": "center", "text_font_size": "11px"}
        plot.text(
            "x", "y", "label", source=self._islands, text_baseline="middle", text_color="white",
            text_font_style="bold", **centred,
        )  # fmt: skip
        plot.text(
            0, 0, "text", source=self._host, text_baseline="middle", text_color=INK, padding=(3, 1),
            background_fill_color=PAPER, border_line_color=FAINT, border_radius=3, **centred,
        )  # fmt: skip
        plot.text(
            0, -REACH, "text", source=self._caption, text_baseline="top", text_color=FAINT,
            **centred,
        )  # fmt: skip
        hover(plot, [routes, islands], line_policy="interp")

    def update(self, scene: Scene) -> None:
        run = scene.run
        if run is None:
            self._clear()
            return

        points = _circle(len(run.islands))
        size = min(22.0, max(3.0, 5 * SCALE / len(points)))  # of an island, in pixels
        fill(self._spokes, points.tolist())
        fill(self._host, [("Host",)])
        fill(self._islands, _islands(points, size))

        pollination = _last_pollination(run, scene.moment)
        routes = _routes(run, pollination, points, size) if pollination else []
        fill(self._routes, routes)
        fill(self._heads, [_arrowhead(route) for route in routes])
        fill(self._caption, [(_caption(run, pollination),)])

    def _clear(self) -> None:
        for data in (self._spokes, self._routes, self._heads, self._islands):
            fill(data)
        fill(self._host)
        fill(self._caption)


def _circle(islands: int) -> Array:
    """The islands' positions, clockwise from the top."""
    angles = 2 * math.pi * np.arange(islands) / islands
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _islands(points: Array, size: float) -> list[tuple[Any, ...]]:
    rows = []
    for island, (x, y) in enumerate(points.tolist()):
        label = str(island + 1) if size > 14 else ""
        rows.append((x, y, size, island_colour(island), label, f"Island {island + 1}"))
    return rows


def _last_pollination(run: RunRecord, before: int | None) -> Event | None:
    """The last pollination before an iteration, or of the whole run if `before` is None."""
    for event in reversed(run.events(POLLINATION)):
        if before is None or event.iteration < before:
            return event
    return None


def _routes(run: RunRecord, pollination: Event, points: Array, size: float) -> list[Route]:
    along = np.linspace(0, 1, 13)[:, None]
    ends = points * (1 - (size / 2 + 5) / SCALE)  # just off each island, on the host's side
    routes = []
    for taker, giver in givers_at(run, pollination).items():
        parabola = (1 - along) ** 2 * ends[giver] + along**2 * ends[taker]
        x, y = parabola.T
        colour = island_colour(giver)
        text = f"From island {giver + 1} to island {taker + 1}"
        if taker in pollination.gained:
            routes.append(Route(x, y, colour, width=3, alpha=1, text=f"{text}, which gained"))
        else:
            routes.append(Route(x, y, colour, width=1.2, alpha=0.55, text=text))
    return routes


def _arrowhead(route: Route) -> tuple[Any, ...]:
    return route.x[-1], route.y[-1], head_angle(route.x, route.y), route.colour, route.alpha


def _caption(run: RunRecord, pollination: Event | None) -> str:
    topology = f"Topology: {run.settings.topology}"
    if pollination is None:
        return f"{topology}\nNo pollination yet"
    gained = count(len(pollination.gained), "island")
    return f"{topology}\nIteration {number(pollination.iteration)}:\n{gained} gained"
