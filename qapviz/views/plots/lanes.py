"""A lane for each island: its costs as a band, with second chances and pollinations."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
from bokeh.models import LinearAxis

from qapviz.model import Array, RunRecord, count, number
from qapviz.model.events import CONVERGENCE, HALTED, ISLAND_LOST, POLLINATION, SECOND_CHANCE, Event
from qapviz.views.plots import style
from qapviz.views.plots.lane_labels import ROOMY_LANES, AxisLabels, Traits, lanes_height
from qapviz.views.plots.style import FAINT, INK, PAPER, TIMELINE, frame, hover, island_colour
from qapviz.views.plots.thinning import Band, one_a_slot, slot_width
from qapviz.views.plots.view import Scene, SyncedProperty, fill, fill_columns, source

TITLE = "Each island, from its best member up to its worst"
SCALE = "Cost (square-root scale)"
MARK_SLOTS = 70  # the most marks of one kind along a lane
FLOOR, CEILING = -0.4, 0.32  # of a band, about the middle of its lane


class LanePlot:
    def __init__(self) -> None:
        self._bands = source("bands", "x y colour")
        self._bests = source("band_floors", "x y colour")
        self._samples = source("samples", "x y island best worst")
        self._chances = source("second_chances", "x y size text")
        self._stalls = source("stalls", "x y size text")
        self._halts = source("halts", "x y text")
        self._losses = source("losses", "x y text")
        self._rounds = source("pollinations", "x alpha text")
        self._gave = source("gave", "x y size text")
        self._gained = source("gained", "x y size text")
        self._extent = source("lane_extent", "x y")

        plot = self.figure = style.plain_figure(title=TITLE, y_axis_label=SCALE, **TIMELINE)
        frame(plot, self._extent)
        plot.xgrid.visible = False
        plot.yaxis.major_label_text_font_size = "9px"
        self._scale = AxisLabels("lane_scale", plot.yaxis[0])
        beside = LinearAxis(
            axis_line_color=None, major_tick_line_color=None, major_tick_out=0,
            major_label_text_color=INK, major_label_text_font_size="10px",
        )  # fmt: skip
        plot.add_layout(beside, "right")
        self._numbers = AxisLabels("lane_numbers", beside)
        self._traits = Traits("traits", plot, 0.3)
        self._height = SyncedProperty("lane_height", plot, "height")

        plot.patches("x", "y", source=self._bands, color="colour", alpha=0.4, line_width=0.5)
        plot.multi_line("x", "y", source=self._bests, color="colour", line_width=2)
        rounds = plot.vspan("x", source=self._rounds, line_color=INK, line_alpha="alpha")
        samples = plot.scatter(
            "x", "y", source=self._samples, size=4, fill_color=None, line_color=None
        )

        def marks(data: Any, marker: str, fill_color: str, size: Any = "size") -> Any:
            colours = {"fill_color": fill_color, "line_color": PAPER if fill_color == INK else INK}
            return plot.scatter("x", "y", source=data, marker=marker, size=size, **colours)

        self.legend = {
            "Pollination": rounds,
            "Gave": marks(self._gave, "diamond", INK),
            "Gained": marks(self._gained, "circle", PAPER),
            "Second chance": marks(self._chances, "inverted_triangle", FAINT),
            "After a stall": marks(self._stalls, "inverted_triangle", PAPER),
            "Halted": marks(self._halts, "square", INK, size=9),
            "Lost": marks(self._losses, "x", PAPER, size=10),
        }
        self.legend["Lost"].glyph.line_width = 2.5
        self.legend["Second chance"].glyph.line_color = None
        hover(plot, list(self.legend.values()))
        text = "Island @island, iteration @x{0,0}: best @best{0,0.[00]}, worst @worst{0,0.[00]}"
        hover(plot, [samples], text, limit=1)

    def clear(self) -> None:
        marks = (self._chances, self._halts, self._losses, self._rounds, self._gave, self._gained)
        for each in (self._bands, self._bests, self._samples, self._stalls, *marks):
            fill(each)
        self._span(lanes=4)
        self._scale.set(())
        self._numbers.set((-lane, f"Island {lane}") for lane in range(1, 5))
        self._traits.update(None)

    def update(self, scene: Scene, run: RunRecord, bands: list[Band], reach: int) -> None:
        """`reach` is how many iterations the plot has to have room for."""
        sign = run.problem.sign
        low = min(sign * band.best[-1] for band in bands)
        spread = max((sign * band.worst).max() for band in bands) - low or 1

        def height(island: int, cost: Any) -> Any:
            share = np.sqrt(np.maximum(sign * cost - low, 0) / spread)
            return -(island + 1) + FLOOR + (CEILING - FLOOR) * share

        def at_best(island: int, event: Event) -> float:
            band = bands[island]
            return float(height(island, np.interp(event.iteration, band.iteration, band.best)))

        self._span(len(bands))
        self._label(scene.latest(run), sign * low, sign * (low + spread))
        self._traits.update(run.settings_at(scene.moment))
        self._draw_bands(bands, height)
        size = min(9.0, 6.5 + 10 / len(bands))
        width = slot_width(reach, MARK_SLOTS // (1 if len(bands) <= 8 else 2))
        self._draw_second_chances(run, width, size)
        self._draw_pollinations(run, width, size, at_best)
        halts = ((e, at_best(e.island or 0, e)) for e in run.events(HALTED))
        fill(self._halts, ((event.iteration, y, _told(event, "halted")) for event, y in halts))
        fill(self._losses, map(_loss, run.events(ISLAND_LOST)))

    def _span(self, lanes: int) -> None:
        self._height.set(lanes_height(lanes))
        fill(self._extent, [(0, -0.48), (0, -lanes - 0.54)])

    def _label(self, latest: Array, floor: float, ceiling: float) -> None:
        """The scale on the left, and each island's costs on the right."""
        roomy = len(latest) <= ROOMY_LANES
        numbers = []
        lanes = range(1, 1 + (len(latest) if roomy else 1))
        ends = [(FLOOR, floor), (CEILING, ceiling)]
        self._scale.set((y - lane, _short(cost)) for lane in lanes for y, cost in ends)
        for lane, (best, worst) in enumerate(latest[["best", "worst"]].tolist(), 1):
            lines = f"Island {lane}\nworst {_short(worst)}\nbest {_short(best)}"
            numbers.append(
                (-lane, lines if roomy else f"{lane}: {_short(best)} to {_short(worst)}")
            )
        self._numbers.set(numbers)

    def _draw_bands(self, bands: list[Band], height: Callable[[int, Any], Any]) -> None:
        outlines = []
        floors = []
        samples = []
        for island, (x, best, worst, _) in enumerate(bands):
            floor = height(island, best)
            ceiling = height(island, worst)
            colour = island_colour(island)
            outlines.append((np.append(x, x[::-1]), np.append(floor, ceiling[::-1]), colour))
            floors.append((x, floor, colour))
            samples.append((x, (floor + ceiling) / 2, np.full(len(x), island + 1), best, worst))
        fill(self._bands, outlines)
        fill(self._bests, floors)
        fill_columns(self._samples, *np.hstack(samples))

    def _draw_second_chances(self, run: RunRecord, width: int, size: float) -> None:
        chances: list[tuple[Any, ...]] = []
        stalls: list[tuple[Any, ...]] = []
        events = sorted(run.events(SECOND_CHANCE), key=lambda e: e.island or 0)
        for island, own in groupby(events, lambda e: e.island or 0):
            for event in one_a_slot(own, width):
                text = _told(event, "took a second chance")
                marks = stalls if event.cause == "stall_limit" else chances
                marks.append((event.iteration, -(island + 1) + 0.4, size - 1, text))
        fill(self._chances, chances)
        fill(self._stalls, stalls)

    def _draw_pollinations(
        self, run: RunRecord, width: int, size: float, at_best: Callable[[int, Event], float]
    ) -> None:
        rounds = []
        gave = []
        gained = []
        for event in one_a_slot(run.events(POLLINATION), width, lambda e: len(e.gained)):
            x = event.iteration
            gain = f"{count(len(event.gained), 'island')} gained" if event.gained else "none gained"
            rounds.append(
                (x, 0.6 if event.gained else 0.15, f"{_told(event, 'had the best')}; {gain}")
            )
            for giver in dict.fromkeys(event.givers):
                text = (
                    f"Island {giver + 1} gave its best at iteration {number(x)}; "
                    f"{count(event.givers.count(giver), 'island')} gained"
                )
                gave.append((x, at_best(giver, event), size + 5, text))
            for island, giver in zip(event.gained, event.givers, strict=True):
                text = (
                    f"Island {island + 1} gained from island {giver + 1} at iteration {number(x)}"
                )
                gained.append((x, at_best(island, event), size - 2, text))
        fill(self._rounds, rounds)
        fill(self._gave, gave)
        fill(self._gained, gained)


def _short(cost: float) -> str:
    return f"{cost:,.0f}" if 1_000 <= abs(cost) < 1e12 else f"{cost:.5g}"


def _loss(event: Event) -> tuple[int, int, str]:
    island = (event.island or 0) + 1
    at = event.iteration
    return at, -island, f"Island {island} {event.cause}, at iteration {number(at)}"


def _told(event: Event, deed: str) -> str:
    why = CONVERGENCE.get(event.cause or "")
    return (
        f"Island {(event.island or 0) + 1} {deed} at iteration {number(event.iteration)}, "
        f"with cost {number(event.cost or 0)}{f', as {why}' if why else ''}"
    )
