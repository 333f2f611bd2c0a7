"""The lower half of the progress plot: a lane for each island, with its costs and its events."""

from functools import lru_cache
from typing import Any

import numpy as np
from bokeh.models import LinearAxis

from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import CONVERGENCE, HALTED, ISLAND_LOST, POLLINATION, SECOND_CHANCE, Event
from qapviz.views.plots import style
from qapviz.views.plots.lane_labels import (
    ROOMY_LANES,
    AxisLabels,
    Traits,
    lane_centre,
    lanes_height,
    least_lanes_height,
    name_lanes,
)
from qapviz.views.plots.style import FAINT, INK, PAPER, hover, island_colour
from qapviz.views.plots.thinning import MARK_SLOTS, SENT_MARK_SLOTS, Band, thinned_view, with_slots
from qapviz.views.plots.view import Scene, SyncedProperty, fill, fill_columns, source

TITLE = "Each island, from its best member up to its worst"
MOST_MARKS = 4 * SENT_MARK_SLOTS  # the second chances that are sent, for all islands together
# The heights of the best and the worst cost, relative to the centre of a lane.
FLOOR = -0.4
CEILING = 0.32


class LaneScale:
    """Converts costs to heights. All lanes share one square-root scale."""

    def __init__(self, bands: list[Band], sign: int) -> None:
        self._bands = bands
        self._sign = sign
        self._low = min(sign * band.best[-1] for band in bands)
        high = max((sign * band.worst).max() for band in bands)
        self._spread = (high - self._low) or 1
        self.floor_cost = sign * self._low
        self.ceiling_cost = sign * (self._low + self._spread)

    def y(self, island: int, cost: Any) -> Any:
        """The height of a cost, or of an array of costs, in an island's lane."""
        share = np.sqrt(np.maximum(self._sign * cost - self._low, 0) / self._spread)
        return lane_centre(island) + FLOOR + (CEILING - FLOOR) * share

    def y_of_best(self, island: int, iteration: int) -> float:
        """The height of an island's best cost at an iteration."""
        band = self._bands[island]
        return float(self.y(island, np.interp(iteration, band.iteration, band.best)))


class LanePlot:
    """Shows each island's costs as a band, with marks for pollinations and second chances.

    Attributes:
        figure: The Bokeh figure.
        legend: The renderers that need a key, by its label.
    """

    def __init__(self) -> None:
        self._bands = source("bands", "x y colour")
        self._bests = source("band_floors", "x y colour")
        self._samples = source("samples", "x y island best worst")
        self._chances = source("second_chances", "x y slot text")
        self._stalls = source("stalls", "x y slot text")
        self._halts = source("halts", "x y text")
        self._losses = source("losses", "x y text")
        self._pollinations = source("pollinations", "x slot alpha text")
        self._gave = source("gave", "x y slot text")
        self._gained = source("gained", "x y slot text")

        plot = style.plain_figure(
            title=TITLE, height=lanes_height(1), x_range=(0, 1), min_border=2,
            min_border_right=76, tools="xbox_zoom",
        )  # fmt: skip
        self.figure = plot
        plot.grid.visible = False
        plot.xaxis.major_label_text_font_size = "10px"
        plot.yaxis.update(major_label_text_color=INK, major_tick_line_color=None)
        name_lanes(plot)
        self._extent = source("lane_extent", "x y")
        style.frame(plot, self._extent)
        right_axis = LinearAxis(
            axis_line_color=None, major_tick_line_color=None, major_tick_out=0,
            major_label_text_color=FAINT, major_label_text_font_size="10px",
            major_label_text_line_height=1,
        )  # fmt: skip
        plot.add_layout(right_axis, "right")
        self._numbers = AxisLabels("lane_numbers", right_axis)
        self._traits = Traits("traits", plot, 0.3)
        self._height = SyncedProperty("lane_height", plot, "height")
        self._least_height = SyncedProperty("lane_least_height", plot, "min_height")
        self._title = SyncedProperty("lane_title", plot.title, "text")

        plot.patches("x", "y", source=self._bands, color="colour", alpha=0.4, line_width=0.5)
        plot.multi_line("x", "y", source=self._bests, color="colour", line_width=2)
        lines = plot.vspan(
            "x",
            source=self._pollinations,
            view=thinned_view(plot),
            line_color=INK,
            line_alpha="alpha",
        )
        samples = plot.scatter(
            "x", "y", source=self._samples, size=4, fill_color=None, line_color=None
        )
        self.legend = {
            "Pollination": lines,
            "Gave": self._add_marks(self._gave, "diamond", INK, 13),
            "Gained": self._add_marks(self._gained, "circle", PAPER, 7),
            "Second chance": self._add_marks(self._chances, "inverted_triangle", FAINT, 8),
            "After a stall": self._add_marks(self._stalls, "inverted_triangle", PAPER, 7),
            "Halted": self._add_marks(self._halts, "square", INK, 9),
            "Lost": self._add_marks(self._losses, "x", PAPER, 10),
        }
        self.legend["Lost"].glyph.line_width = 2.5
        self.legend["Second chance"].glyph.line_color = None

        hover(plot, list(self.legend.values()))
        text = "Island @island, iteration @x{0,0}: best @best{0,0.[00]}, worst @worst{0,0.[00]}"
        hover(plot, [samples], text, limit=1)

    def _add_marks(self, data: Any, marker: str, colour: str, size: int) -> Any:
        outline = PAPER if colour == INK else INK
        marks = self.figure.scatter(
            "x", "y", source=data, marker=marker, size=size, fill_color=colour, line_color=outline
        )
        if "slot" in data.data:
            marks.view = thinned_view(self.figure)
        return marks

    def clear(self, islands: int) -> None:
        """Show this many empty lanes."""
        for data in (self._bands, self._bests, self._samples):
            fill(data)
        for marks in self.legend.values():
            fill(marks.data_source)
        self._make_room(islands)
        self._title.set(TITLE)
        self._numbers.set(())
        self._traits.update(None)

    def update(self, run: RunRecord, bands: list[Band]) -> None:
        islands = len(bands)
        scale = LaneScale(bands, run.problem.sign)
        self._make_room(islands)
        self._title.set(
            f"Best to worst member (square-root scale, {_short(scale.floor_cost)} "
            f"to {_short(scale.ceiling_cost)})"
        )
        self._draw_bands(bands, scale)
        self._draw_second_chances(run)
        self._draw_pollinations(run, scale)
        fill(self._halts, [_halt(event, scale) for event in run.events(HALTED)])
        fill(self._losses, [_loss(event) for event in run.events(ISLAND_LOST)])

    def show_moment(self, scene: Scene, run: RunRecord) -> None:
        """Label the lanes with their costs and settings at the scene's moment."""
        self._write_numbers(scene.latest(run), len(run.islands))
        self._traits.update(run.settings_at(scene.moment))

    def _make_room(self, lanes: int) -> None:
        self._height.set(lanes_height(lanes))
        self._least_height.set(least_lanes_height(lanes))
        fill(self._extent, [(0, -0.46), (0, -lanes - 0.54)])

    def _write_numbers(self, samples: Array, islands: int) -> None:
        """Write the best and the worst cost of each sample on the right of its lane."""
        labels = []
        for island, best, worst in samples[["island", "best", "worst"]].tolist():
            if islands <= ROOMY_LANES:
                text = f"worst {_short(worst)}\nbest {_short(best)}"
            else:
                text = f"{_short(best)} to {_short(worst)}"
            labels.append((lane_centre(island), text))
        self._numbers.set(labels)

    def _draw_bands(self, bands: list[Band], scale: LaneScale) -> None:
        outlines = []
        bests = []
        samples = []
        for island, band in enumerate(bands):
            x = band.iteration
            bottom = scale.y(island, band.best)
            top = scale.y(island, band.worst)
            colour = island_colour(island)
            outlines.append((np.append(x, x[::-1]), np.append(bottom, top[::-1]), colour))
            bests.append((x, bottom, colour))
            island_numbers = np.full(len(x), island + 1)
            samples.append((x, (bottom + top) / 2, island_numbers, band.best, band.worst))
        fill(self._bands, outlines)
        fill(self._bests, bests)
        fill_columns(self._samples, *np.hstack(samples))

    def _draw_second_chances(self, run: RunRecord) -> None:
        by_island: dict[int, list[Event]] = {}
        for event in run.events(SECOND_CHANCE):
            by_island.setdefault(event.island or 0, []).append(event)

        chances = []
        stalls = []
        most = min(SENT_MARK_SLOTS, max(MARK_SLOTS, MOST_MARKS // run.settings.islands))
        for island, events in sorted(by_island.items()):
            iterations = [event.iteration for event in events]
            for index, slot in with_slots(iterations, run.iterations, most=most):
                event = events[index]
                text = _tooltip(event, "took a second chance")
                mark = (event.iteration, lane_centre(island) + 0.4, slot, text)
                if event.cause == "stall_limit":
                    stalls.append(mark)
                else:
                    chances.append(mark)
        fill(self._chances, chances)
        fill(self._stalls, stalls)

    def _draw_pollinations(self, run: RunRecord, scale: LaneScale) -> None:
        """Draw, for each slot, the pollination from which the most islands gained."""
        lines = []
        gave = []
        gained = []
        events = run.events(POLLINATION)
        iterations = [event.iteration for event in events]
        gains = [len(event.gained) for event in events]
        for index, slot in with_slots(iterations, run.iterations, ranks=gains):
            event = events[index]
            x = event.iteration
            when = f"at iteration {number(x)}"
            lines.append((x, slot, *_pollination_line(event)))
            for giver in dict.fromkeys(event.givers):  # each giver once, in order
                takers = count(event.givers.count(giver), "island")
                text = f"Island {giver + 1} sent migrants {when}; {takers} gained"
                gave.append((x, scale.y_of_best(giver, x), slot, text))
            for taker, giver in zip(event.gained, event.givers, strict=True):
                text = f"Island {taker + 1} gained from island {giver + 1} {when}"
                gained.append((x, scale.y_of_best(taker, x), slot, text))
        fill(self._pollinations, lines)
        fill(self._gave, gave)
        fill(self._gained, gained)


def _short(cost: float) -> str:
    """A cost that is rounded to fit beside an axis."""
    return f"{cost:,.0f}" if 1_000 <= abs(cost) < 1e12 else f"{cost:.5g}"


def _pollination_line(event: Event) -> tuple[float, str]:
    """The opacity and tooltip of a pollination's line, which is faint if no island gained."""
    text = _tooltip(event, "had the best")
    if event.gained:
        return 0.6, f"{text}; {count(len(event.gained), 'island')} gained"
    return 0.25, f"{text}; none gained"


def _halt(event: Event, scale: LaneScale) -> tuple[int, float, str]:
    y = scale.y_of_best(event.island or 0, event.iteration)
    return event.iteration, y, _tooltip(event, "halted")


def _loss(event: Event) -> tuple[int, int, str]:
    island = event.island or 0
    text = f"Island {island + 1} {event.cause}, at iteration {number(event.iteration)}"
    return event.iteration, lane_centre(island), text


@lru_cache(maxsize=4 * MOST_MARKS)
def _tooltip(event: Event, action: str) -> str:
    """What an island did, when, at what cost and, if it had converged, why."""
    text = (
        f"Island {(event.island or 0) + 1} {action} at iteration {number(event.iteration)}, "
        f"with cost {number(event.cost or 0)}"
    )
    if event.cause in CONVERGENCE:
        text += f", as {CONVERGENCE[event.cause]}"
    return text
