"""Changes that the user makes to a layout by hand."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, Instance, RunRecord, RunSpec
from qapviz.model.album import Album
from qapviz.model.arrays import read_only
from qapviz.model.events import IMPROVEMENT, Event
from qapviz.model.history import History, row_types


class Edit(NamedTuple):
    """One plant's move to another site.

    Attributes:
        plan: The label of the plan that it changes.
        before: That plan's layout.
        plant: The plant that moves.
        site: Where it goes.
        partner: The plant that goes to its old site in exchange, if any.
    """

    plan: str
    before: Array
    plant: int
    site: int
    partner: int | None

    @property
    def after(self) -> Array:
        layout = self.before.copy()
        layout[self.plant] = self.site
        if self.partner is not None:
            layout[self.partner] = self.before[self.plant]
        return read_only(layout)


def in_the_way(problem: Instance, layout: Array, plant: int, site: int) -> list[int]:
    """Return the plants on a site if it has no room for this one too, and otherwise none."""
    bins = problem.bins
    has_room = bins.loads(layout)[site] + bins.sizes[plant] <= bins.capacities[site]
    if has_room or layout[plant] == site:
        return []
    return [int(each) for each in np.flatnonzero(layout == site)]


def swap_partner(
    problem: Instance, layout: Array, plant: int, site: int, aimed_at: int | None
) -> int | None:
    """Return the plant that has to make room: the only one in the way, or the one aimed at."""
    occupants = in_the_way(problem, layout, plant, site)
    if len(occupants) == 1:
        return occupants[0]
    return aimed_at if aimed_at in occupants else None


def without_search(spec: RunSpec, layout: Array) -> RunRecord:
    """Return a record that has a layout but no islands, to show and to download before any run."""
    samples, gains = (np.zeros(0, kind) for kind in row_types(np.dtype(float)))
    found = Event(IMPROVEMENT, island=None, iteration=0, cost=spec.problem.cost(layout))
    history = History(samples, samples, gains, (found,), Counter(), {0: layout}, Album())
    return RunRecord(
        spec, layout, iterations=0, runtime=0, stop_reason=None, history=history, islands=()
    )
