"""Arranges the layout plot: its panels, the size of its tiles, and the form of its labels.

Nothing here depends on where the plants stand, so the picture keeps still while they move. Sizes
are in pixels, which are also the plot's data units. Its top left corner is (0, 0), and y points up.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from qapviz.model import Array
from qapviz.views.plots.geometry import Geometry
from qapviz.views.plots.labels import NO_KEY, PADDING, SMALLEST_FONT, Headings, Key, Wording
from qapviz.views.plots.lettering import ems, line_count, wrapped
from qapviz.views.plots.site_plans import SitePlan, column_counts, site_plans

MOST_LABELLED_SITES = 150
MOST_LABELLED_PLANTS = 600
GOOD_FONT = 12  # A larger font is not worth any distortion.
LARGEST_FONT = 15
LONG_REMARK = 40  # Words that all names share are always left out if their remark is this long.
MOST_STRETCH = 4
SLIGHT_STRETCH = 1.15  # Up to here a plan counts as to scale.
GROWTH = (1, 1.15, 1.3, 1.5, 1.75, 2, 2.4, 2.8, 3.3, 4)  # the heights to try, as multiples
LEAST_SHARE = 0.6  # A key that does not fit anyway leaves the plan this much of the room.
TALLEST = 850  # A picture that may grow does so up to here, to keep its names. It fits on a page.

PANEL_GAP = (14, 6)  # across and down
FLOOR_GAP = (18, 4)
TILE_GAP = 3
NAME_HEIGHT = 15  # for the name of a panel or a floor
HEADING_LINE = 11
INSET = 3  # from a tile's edge to its heading
BAR = 4  # the height that a load bar takes


class Needs(NamedTuple):
    """What the picture has to hold, and the room for it.

    Attributes:
        panels: 2 for before and after, and otherwise 1.
        slots: The most plants to show in one site.
        is_main: Whether this is the main picture, in which the sites' names must be shown.
        may_grow: Whether the height is only a suggestion.
    """

    width: float
    height: float
    panels: int
    slots: int
    is_main: bool
    may_grow: bool
    with_key: bool


class Framing(NamedTuple):
    """A plan of the sites at a scale, repeated for each floor and each panel."""

    plan: SitePlan
    scale: Array  # across and up
    panel_grid: tuple[int, int]  # columns and rows
    floor_grid: tuple[int, int]
    tile: tuple[float, float]  # the least width and height of a tile

    @property
    def stretch(self) -> float:
        return 1 if self.plan.is_elastic else float(self.scale.max() / self.scale.min())

    @property
    def is_to_scale(self) -> bool:
        return self.plan.liberty == 0 and self.stretch <= SLIGHT_STRETCH


@dataclass(frozen=True)
class Arrangement:
    """A framing with the labels that fit into it.

    Attributes:
        wording: The plants' texts, or None if there is no room for any.
        columns: How many plants stand side by side in a site.
        heading: The height of a tile's heading, or 0 if there is no room for one.
        slot: The width and the height that a plant has in the smallest tile.
    """

    framing: Framing
    wording: Wording | None
    font: float
    columns: int
    heading: int
    slot: tuple[float, float]
    key: Key = NO_KEY

    def labels(self, wording: Wording) -> list[str]:
        """A wording's texts, broken into lines that suit a slot."""
        return [wrapped(text, (self.slot[0] - PADDING[0]) / self.font) for text in wording.texts]

    def holds(self, label: str) -> bool:
        size = self.font * np.array([ems(label), line_count(label)]) + PADDING
        return bool((size <= self.slot).all())


class Arranger:
    """Finds the best arrangement of one geometry for any needs."""

    def __init__(self, geometry: Geometry) -> None:
        problem = geometry.problem
        self.geometry = geometry
        self.headings = Headings(problem)
        self._has_labels = (
            len(problem.sites) <= MOST_LABELLED_SITES
            and len(problem.plants) <= MOST_LABELLED_PLANTS
        )
        self._names = problem.plants
        self._plans = site_plans(geometry)

    def arrange(self, needs: Needs) -> Arrangement:
        """Take the first of `_attempts` that is legible, or else do without labels."""
        for wording, growth, with_headings in self._attempts(needs):
            height = growth * needs.height - self._key(wording, needs).height
            if growth > 1 and height < LEAST_SHARE * needs.height:
                continue
            fits = [
                fit
                for framing in self._framings(needs, height)
                for fit in self._fits(framing, wording, needs)
                if fit.font >= SMALLEST_FONT and (fit.heading or not with_headings)
            ]
            if fits:
                return self._finished(max(fits, key=self._merit), needs)
        return self._without_labels(needs)

    def _attempts(self, needs: Needs) -> Iterator[tuple[Wording, float, bool]]:
        """Wordings from the best to the worst, each with a height and whether it needs headings.

        Lists of names may make the picture much taller, as numbers and their key would be no lower.
        """
        if not self._has_labels:
            return
        names = self._names
        with_headings = self.headings.are_needed and (needs.is_main or needs.slots > 1)
        wordings = [Wording(names)]
        if short := Wording.shortened(names):
            wordings = [short] if len(short.remark) >= LONG_REMARK else [*wordings, short]
        most_growth = max(TALLEST / needs.height, 1) if needs.may_grow else 1
        growths = [growth for growth in GROWTH if growth <= most_growth or needs.slots > 1]
        for growth, wording in product(growths, wordings):
            yield wording, growth, with_headings

        longest = sorted(range(len(names)), key=lambda plant: -ems(names[plant]))
        some_numbers = self._numbered(longest[: math.ceil(len(names) / 4)])
        for growth in growths:
            yield some_numbers, growth, with_headings
        numbers = self._numbered(range(len(names)))
        for needs_headings, growth in product(dict.fromkeys([with_headings, False]), GROWTH):
            yield numbers, growth, needs_headings

    def _numbered(self, plants: Collection[int]) -> Wording:
        return Wording.with_numbers(self._names, plants, as_letters=self.headings.look_like_plants)

    def _key(self, wording: Wording, needs: Needs) -> Key:
        listed = wording if needs.with_key else replace(wording, numbered=())
        return Key.of(listed, self._names, needs.width)

    def _framings(self, needs: Needs, height: float) -> Iterator[Framing]:
        """Every way to fit the panels, the floors and a plan into a height: true, and stretched."""
        floors = max(len(self.geometry.floors), 1)
        panel_grids = dict.fromkeys([(needs.panels, 1), (1, needs.panels)])
        floor_grids = [(columns, math.ceil(floors / columns)) for columns in column_counts(floors)]
        for panel_grid, floor_grid in product(panel_grids, floor_grids):
            panel = _share(np.array([needs.width, height]), panel_grid, PANEL_GAP)
            floor = _share(panel, floor_grid, FLOOR_GAP)
            for plan in self._plans:
                full = floor / plan.span
                scales = [full]
                if not plan.is_elastic:
                    scales = [np.minimum(full, most * full.min()) for most in (1, 2, MOST_STRETCH)]
                smallest = plan.sizes.min(axis=0)
                for scale in scales:
                    across, up = without_gap(smallest * scale).tolist()
                    yield Framing(plan, scale, panel_grid, floor_grid, (across, up))

    def _fits(
        self, framing: Framing, wording: Wording | None, needs: Needs
    ) -> Iterator[Arrangement]:
        """The ways to put the labels into a framing's tiles: with headings, and without."""
        width, height = framing.tile
        lines = self.headings.lines_for(width - 2 * INSET)
        if self.geometry.problem.has_capacities:
            height -= BAR
        if needs.slots > 1:
            width -= INSET
        for heading in dict.fromkeys([lines * HEADING_LINE + 2 if lines else 0, 0]):
            for columns in column_counts(needs.slots):
                slot = (width / columns, (height - heading) / math.ceil(needs.slots / columns))
                font = wording.font_for(*slot, needs.slots > 1) if wording else min(slot)
                yield Arrangement(framing, wording, font, columns, heading, slot)

    def _merit(self, fit: Arrangement) -> tuple[float, ...]:
        """Legible labels count most, less any distortion. Then come large and wide tiles."""
        framing = fit.framing
        merit = min(fit.font, GOOD_FONT) - framing.plan.liberty - math.log2(framing.stretch)
        if fit.heading:
            merit += 4 if self.headings.are_needed else 1
        width, height = framing.tile
        return (
            round(merit, 1),
            round(min(fit.font, LARGEST_FONT)),
            min(width / 1.5, height),
            -fit.columns,
        )

    def _finished(self, fit: Arrangement, needs: Needs) -> Arrangement:
        """Round the font, give back the names that have room after all, and add the key."""
        largest = LARGEST_FONT if needs.width > 700 else GOOD_FONT
        fit = replace(fit, font=min(int(fit.font), largest))
        wording = fit.wording
        assert wording
        if 0 < len(wording.numbered) < len(self._names):
            labels = fit.labels(Wording(self._names))
            cramped = [plant for plant in wording.numbered if not fit.holds(labels[plant])]
            wording = self._numbered(cramped)
        return replace(fit, wording=wording, key=self._key(wording, needs))

    def _without_labels(self, needs: Needs) -> Arrangement:
        """The arrangement in which the plants' marks are largest. `font` is the size of a mark."""
        fits = [
            fit
            for framing in self._framings(needs, needs.height)
            for fit in self._fits(framing, None, needs)
            if fit.font >= 3 or not fit.heading
        ]
        return max(fits, key=self._merit)


def _share(room: Array, grid: tuple[int, int], gap: tuple[int, int]) -> Array:
    """The room for each part of a grid. If there are several, each has a name above it."""
    parts = np.array(grid)
    name = NAME_HEIGHT if parts.max() > 1 else 0
    share: Array = (room - (parts - 1) * gap) / parts - (0, name)
    return np.maximum(share, 1)


def without_gap(sizes: Array) -> Array:
    """The sizes at which tiles are drawn, so that they do not touch."""
    return np.array(sizes - np.minimum(TILE_GAP, 0.12 * sizes))
