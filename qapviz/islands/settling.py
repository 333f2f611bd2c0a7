"""Tells when the answer of a memetic run is settled, so that it need not use up its `patience`."""

from functools import cached_property

import numpy as np

from qapviz.islands.history_builder import HistoryBuilder
from qapviz.islands.stopping import CHECK_INTERVAL, ends_early, have_converged
from qapviz.model import Settings
from qapviz.model.arrays import off_diagonal
from qapviz.model.events import BY_MIGRANT
from qapviz.search.editions.edition import SettlingParams
from qapviz.search.editions.released import EDITIONS
from qapviz.search.problem_data import ProblemData


class Settling:
    """An answer is settled if no layout could be cheaper, or if the islands agree independently."""

    def __init__(self, data: ProblemData, history: HistoryBuilder) -> None:
        self._data = data
        self._history = history

    def is_settled(self, settings: Settings) -> bool:
        history = self._history
        params = EDITIONS[settings.edition].settling
        if not params or not ends_early(settings):
            return False
        if not history.iteration or history.iteration % CHECK_INTERVAL[settings.method]:
            return False
        best = min(report.latest.best for report in history.reports)
        return best == self._ideal_cost or self._islands_agree(params)

    def _islands_agree(self, params: SettlingParams) -> bool:
        """Whether several islands have each found the same best cost by themselves, and long ago.

        That is far stronger evidence than islands that share a migrant or a starting layout.
        """
        history = self._history
        if len(history.reports) < 2 or history.iteration < params.fewest_iterations:
            return False
        return have_converged(history.reports, patience=0) and all(
            origin != BY_MIGRANT and 0 < params.lead * found_at <= history.iteration
            for found_at, origin in history.last_gains.values()
        )

    @cached_property
    def _ideal_cost(self) -> int | None:
        """The cost if the heaviest flows all went the shortest ways, and so on: a lower bound.

        Two graphs that match edge for edge reach it, and so does a seating that grants all wishes.
        It is None with floats, which are rounded.
        """
        flow, distance, linear, _, limits = self._data
        if flow.dtype.kind != "i":
            return None
        flows = off_diagonal(flow).ravel()
        if limits:  # Sites may be shared, so all flows may go the same way.
            shortest = np.full_like(flows, distance.min())
            longest = np.full_like(flows, distance.max())
        else:
            flows = np.sort(flows)[::-1]
            distances = np.sort(off_diagonal(distance), axis=None)
            shortest = distances[: len(flows)]
            longest = distances[len(distances) - len(flows) :]
        own = linear + np.outer(flow.diagonal(), distance.diagonal())
        return int(flows.clip(0) @ shortest + flows.clip(None, 0) @ longest + own.min(axis=1).sum())
