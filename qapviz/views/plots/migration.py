"""The islands around their host, and the way of each migrant at the last pollination."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from qapviz.islands.pollination import givers_at
from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import POLLINATION, Event
from qapviz.views.plots.style import FAINT, INK, PAPER, RULE, hover, island_colour, plain_figure
from qapviz.views.plots.view import Scene, fill, source

WIDTH, HEIGHT, REACH = 170, 270, 1.3  # The islands stand on a circle of radius 1.
SCALE = (WIDTH - 10) / (2 * REACH)  # pixels for a unit


class MigrationDiagram:
    """Every migrant passes the host. A way is bold if it lowered its taker's best cost."""

    def __init__(self) -> None:
        self._spokes = source("migration_spokes", "x y")
        self._ways = source("migration_ways", "x y colour width alpha text")
        self._heads = source("migration_heads", "x y angle colour alpha")
        self._islands = source("migration_islands", "x y size colour label text")
        self._host = source("migration_host", "text")
        self._caption = source("migration_caption", "text")
        bottom = REACH - (HEIGHT - 30) / SCALE
        plot = self.figure = plain_figure(
            title="Migrants", sizing_mode="fixed", width=WIDTH, height=HEIGHT, min_border=5,
            x_range=(-REACH, REACH), y_range=(bottom, REACH), tags=["fixed"],
        )  # fmt: skip
        plot.axis.visible = plot.grid.visible = False
        plot.segment(0, 0, "x", "y", source=self._spokes, color=RULE)
        coloured = {"color": "colour", "alpha": "alpha"}
        ways = plot.multi_line("x", "y", source=self._ways, line_width="width", **coloured)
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
            0,
            -REACH,
            "text",
            source=self._caption,
            text_baseline="top",
            text_color=FAINT,
            **centred,
        )
        hover(plot, [ways, islands], line_policy="interp")

    def update(self, scene: Scene) -> None:
        run = scene.run
        places = _circle(len(run.islands) if run else 0)
        size = min(22.0, max(3.0, 5 * SCALE / max(1, len(places))))
        fill(self._spokes, places.tolist())
        fill(self._host, [("Host",)] if run else [])
        fill(
            self._islands,
            (
                (x, y, size, island_colour(i), str(i + 1) if size > 14 else "", f"Island {i + 1}")
                for i, (x, y) in enumerate(places.tolist())
            ),
        )
        before = math.inf if scene.moment is None else scene.moment
        events = [e for e in run.events(POLLINATION) if e.iteration < before] if run else []
        ways = list(_ways(run, events[-1], places, size)) if run and events else []
        fill(self._ways, ways)
        fill(self._heads, (_head(x, y, colour, alpha) for x, y, colour, _, alpha, _ in ways))
        fill(self._caption, [(_caption(run, events),)] if run else [])


def _circle(islands: int) -> Array:
    angles = 2 * math.pi * np.arange(islands) / max(1, islands)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _ways(run: RunRecord, event: Event, places: Array, size: float) -> Iterator[tuple[Any, ...]]:
    along = np.linspace(0, 1, 13)[:, None]
    for taker, giver in givers_at(run, event).items():
        start, end = (places[each] * (1 - (size / 2 + 5) / SCALE) for each in (giver, taker))
        way = (1 - along) ** 2 * start + along**2 * end  # a parabola that bends to the host
        gained = taker in event.gained
        text = f"From island {giver + 1} to island {taker + 1}{', which gained' if gained else ''}"
        yield *way.T, island_colour(giver), 3 if gained else 1.2, 1 if gained else 0.55, text


def _head(x: Array, y: Array, colour: str, alpha: float) -> tuple[Any, ...]:
    return x[-1], y[-1], math.atan2(y[-1] - y[-2], x[-1] - x[-2]) - math.pi / 2, colour, alpha


def _caption(run: RunRecord, events: list[Event]) -> str:
    topology = f"Topology: {run.settings.topology}"
    if not events:
        return f"{topology}\nNo pollination yet"
    gained = count(len(events[-1].gained), "island")
    return f"{topology}\nIteration {number(events[-1].iteration)}:\n{gained} gained"
