"""The map: each member of each island as a dot, with similar layouts close together.

The kernel places the dots. `map.js` lets them glide there, and draws the migrants' flights.
"""

from collections import deque
from typing import Any

import numpy as np
from bokeh.layouts import column, row
from bokeh.models import Line, Scatter

from qapviz.model import Array, RunRecord, RunSpec, number
from qapviz.model.album import Flight
from qapviz.views.plots.caption import Caption
from qapviz.views.plots.census import Census
from qapviz.views.plots.chart import RunChart
from qapviz.views.plots.embedding import Embedding
from qapviz.views.plots.legend import Legend
from qapviz.views.plots.scripts import browser_script, on_tap
from qapviz.views.plots.style import FAINT, FIXED, INK, ISLAND_COLOURS, PAPER, hover
from qapviz.views.plots.view import Member, Scene, fill, fill_columns, source

HEIGHT = 375  # pixels
KEY_WIDTH = 132
REACH = 0.84  # from the centre to the edge, in the units of `Embedding`
RIM = 0.1  # The few dots that would lie further out are squeezed into a rim of this width.
REMEMBERED = 8  # frames, as a click may come from a page that is a little behind

# The legend's swatches are those of the islands, followed by these.
KEYS = {
    "Island's best": Scatter(marker="star", fill_color=None, line_color=INK),
    "Unlike all others": Scatter(marker="circle", fill_color=None, line_color=FAINT),
    "Migrant": Line(line_color=FAINT, line_width=1.2),
    "Improving migrant": Line(line_color=INK, line_width=2.6),
}


class MapView(RunChart):
    """A `View` of all members. `name` tells the data sources of several maps in one plot apart."""

    _before_the_run = (
        "Once the run starts, each member\nof each island is a dot here.\n"
        "Similar layouts lie close together."
    )

    def __init__(self, name: str = "map", height: int = HEIGHT) -> None:
        super().__init__(name, has_axes=False, match_aspect=True, min_border=2)
        plot = self.figure
        plot.toolbar.tools[0].match_aspect = True
        self._members = self._source("members", "x y island rank cost alone picked")
        self._flights = self._source("flights", "x y giver taker gained text")
        self._moment = self._source("moment", "iteration pollination")
        self._add_marks()

        swatches = [Scatter(fill_color=colour, line_color=None) for colour in ISLAND_COLOURS]
        self._legend = Legend(name, [*swatches, *KEYS.values()])
        self._caption = Caption(f"{name}_caption")
        key = column(
            self._legend.figure, self._caption.figure, width=KEY_WIDTH, margin=(24, 0, 0, 0),
            width_policy="fixed", tags=[FIXED],
        )  # fmt: skip
        self.root = row(plot, key, sizing_mode="stretch_width")

        self._usual_height = height
        self._embedding = Embedding()
        self._recent: deque[Census] = deque(maxlen=REMEMBERED)

    def _add_marks(self) -> None:
        """Add the marks, whose data `map.js` derives from the kernel's."""
        plot = self.figure
        marks = {
            "dots": source(None, "x y island rank cost size colour fill line"),
            "stars": source(None, "x y span colour"),
            "labels": source(None, "x y label offset"),
            "rings": source(None, "x y"),
            "arcs": source(None, "x y colour width alpha text"),
            "heads": source(None, "x y angle colour alpha size"),
        }
        members = plot.scatter(
            "x", "y", "size", source=marks["dots"], fill_color="colour", fill_alpha="fill",
            line_color="colour", line_alpha="line",
        )  # fmt: skip
        coloured = {"color": "colour", "alpha": "alpha"}
        arcs = plot.multi_line("x", "y", source=marks["arcs"], line_width="width", **coloured)
        plot.scatter(
            "x", "y", "size", source=marks["heads"], marker="triangle", angle="angle", **coloured
        )
        # All outlines lie behind all stars, so that a pile of stars has only one.
        stars = {"source": marks["stars"], "marker": "star"}
        plot.scatter("x", "y", "span", fill_color=None, line_color=INK, line_width=2.2, **stars)
        plot.scatter("x", "y", "span", fill_color="colour", line_color=None, **stars)
        plot.scatter(
            "x", "y", 23, source=marks["rings"], fill_color=None, line_color=INK, line_width=2
        )
        plot.text(
            "x", "y", "label", source=marks["labels"], y_offset="offset", text_align="center",
            text_color=INK, text_font_size="11px", text_font_style="bold",
            background_fill_color=PAPER, background_fill_alpha=0.8, border_radius=3,
        )  # fmt: skip
        text = "Island @island, rank @rank{0,0}: cost @cost{0,0.[0000]}"
        hover(plot, [members], text, limit=1, sort_by="rank")
        hover(plot, [arcs], limit=1, line_policy="interp")

        script = browser_script(
            "map.js", plot=plot, members=self._members, flights=self._flights, moment=self._moment,
            marks=marks, colours=list(ISLAND_COLOURS),
        )  # fmt: skip
        for data in (self._members, self._flights):
            data.js_on_change("data", script)
        plot.js_on_change("inner_width", script)
        on_tap(plot, script)

    def member(self, iteration: int, island: int, rank: int) -> Member | None:
        """The member of a dot that was drawn lately. Any thread may call this."""
        for census in reversed(self._recent.copy()):
            if census.iteration == iteration:
                return census.member(island, rank)
        return None

    def _say(self, text: str) -> None:
        super()._say(text)
        self._legend.show(())
        self._caption.show()
        self._recent.clear()

    def _draw(self, scene: Scene, run: RunRecord) -> None:
        census = Census.of(scene, run)
        if census is None:
            if scene.computing and len(self._members.data["x"]) > 0:
                self._title.set(scene.why_no_record)  # The dots stay, to glide on from there.
            else:
                self._say(scene.why_no_record.replace(" are ", "\nare "))
            return

        farthest = _farthest(run.spec)
        migrants = [flight.sites for flight in census.flights]
        places = self._embedding.place(census.sites, farthest, migrants)
        points, take_offs = map(_within_reach, places)
        alone = _nearest_other(census.differences) > farthest / 2
        self._recent.append(census)

        what = "Some members" if census.is_sample else "All members"
        title = f"{what} at iteration {number(census.iteration)}"
        self._frame(title, (-REACH, -REACH), (REACH, REACH), height=self._usual_height)
        picked = _is_picked(census, scene.shown_member)
        columns = (census.islands + 1, census.ranks + 1, census.costs, alone, picked)
        fill_columns(self._members, *points.T, *(each.astype(float) for each in columns))
        fill(self._flights, map(_flight, census.flights, take_offs))
        pollination = census.flights[0].iteration if census.flights else -1
        fill(self._moment, [(census.iteration, pollination)])
        self._legend.show(_keys(len(run.islands), bool(alone.any()), census.flights))
        self._caption.show(_caption(census))


def _farthest(spec: RunSpec) -> float:
    """The number of plants in which two unrelated layouts differ, roughly."""
    problem = spec.problem
    choices = np.full(len(problem.plants), len(problem.sites))
    if problem.permitted is not None:
        choices = problem.permitted.sum(axis=1)
    farthest = float((1 - 1 / choices).sum())
    if spec.max_moves is not None:
        farthest = min(farthest, 2 * spec.max_moves)
    return max(1.0, farthest)


def _within_reach(points: Array) -> Array:
    inner = REACH - RIM - 0.03  # with room for a dot's own size
    radii = np.maximum(np.linalg.norm(points, axis=1, keepdims=True), inner)
    squeezed = points * (inner + RIM * np.tanh((radii - inner) / RIM)) / radii
    return np.asarray(squeezed.astype(float).round(3))  # which keeps a report small


def _nearest_other(differences: Array) -> Array:
    """For each member, its difference from the most similar other one, or 0 if it has none."""
    if len(differences) == 1:
        return np.zeros(1)
    others = differences.copy()
    np.fill_diagonal(others, np.iinfo(others.dtype).max)
    return np.asarray(others.min(axis=1))


def _is_picked(census: Census, member: Member | None) -> Array:
    if member is None:
        return np.zeros(len(census.ranks), bool)
    return np.asarray(
        (census.islands == member.island) & (census.sites == member.sites).all(axis=1)
    )


def _flight(flight: Flight, take_off: Array) -> tuple[Any, ...]:
    giver = flight.giver + 1
    taker = flight.taker + 1
    text = (
        f"Migrant from island {giver} to island {taker} at iteration {number(flight.iteration)}: "
        f"cost {number(flight.cost)}"
    )
    if flight.gained:
        text += f", a new best for island {taker}"
    return *take_off.tolist(), giver, taker, int(flight.gained), text


def _keys(islands: int, has_loners: bool, flights: list[Flight]) -> list[tuple[int, str]]:
    """The legend's keys. Where colours repeat, the stars are numbered instead."""
    keys = []
    if islands <= len(ISLAND_COLOURS):
        keys = [(island, f"Island {island + 1}") for island in range(islands)]
    gains = {flight.gained for flight in flights}
    present = (True, has_loners, False in gains, True in gains)
    for index, label in enumerate(KEYS):
        if present[index]:
            keys.append((len(ISLAND_COLOURS) + index, label))
    return keys


def _caption(census: Census) -> list[str]:
    within, between = census.mean_differences
    figures = []
    if within is not None:
        figures.append(f"{within:.0%} within an island")
    if between is not None:
        figures.append(f"{between:.0%} between islands")
    if not figures:
        return []
    return [
        "Similar layouts lie close together.",
        "Two members put this share of the plants on different sites:",
        *figures,
    ]
