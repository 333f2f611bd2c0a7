"""Turns the islands' reports into a `History`, with the problem's own indices and costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from qapviz.islands.album_builder import AlbumBuilder
from qapviz.islands.pollination import Pollination
from qapviz.model import Array, Cost, RunRecord, RunSpec
from qapviz.model.album import Album
from qapviz.model.arrays import read_only
from qapviz.model.events import (
    IMPROVEMENT,
    ORIGINS,
    POLLINATION,
    SECOND_CHANCE,
    Event,
    Gain,
    Sample,
    next_sampled,
)
from qapviz.model.history import History, row_types
from qapviz.model.island_state import IslandState, Members, Snapshot
from qapviz.parallel.messages import Report
from qapviz.search.reduction import Reduction

# The most pollinations that a history holds, and the most second chances of any one island.
EVENT_LIMIT = 2_000


class _NumberedEvent(NamedTuple):
    number: int  # its place in the order of arrival
    event: Event


class HistoryBuilder:
    """Collects all that is known of a run so far. It can continue the record of an earlier run.

    Reports have *search costs*, which are the true costs times `problem.sign`, so that lower is
    always better. Old pollinations and second chances are thinned out, but they are still counted.
    Which of them remain depends only on their order of arrival.

    Attributes:
        iteration: The last iteration that has been reported.
        earlier_seconds: The runtime of the earlier run, or 0.
        reports: The latest report of each island.
        last_gains: For each island, the iteration and the origin of its best layout.
        keeps_portraits: Whether the album gets portraits. A run that nobody will see needs none.
    """

    keeps_portraits = True

    def __init__(self, spec: RunSpec, reduction: Reduction, earlier: RunRecord | None) -> None:
        self.iteration = 0
        self.earlier_seconds = 0.0
        self.reports: list[Report] = []
        self.last_gains: dict[int, tuple[int, int]] = {}
        self._spec = spec
        self._reduction = reduction
        self._earlier = earlier
        self._sign = spec.problem.sign

        # New rows wait in lists until `build` appends them to the arrays.
        sample_type, gain_type = row_types(reduction.data.flow.dtype)
        self._samples = np.empty(0, sample_type)
        self._gains = np.empty(0, gain_type)
        self._new_samples: list[Sample] = []
        self._new_gains: list[tuple[Any, ...]] = []

        # The events, in series that are thinned separately.
        self._series: dict[object, list[_NumberedEvent]] = defaultdict(list)
        self._event_numbers = count()
        self._counts: Counter[str] = Counter()

        # The best layouts by iteration. The three costs are search costs.
        self._layouts: dict[int, Array] = {}
        self._reported_cost: Cost = math.inf  # of the best layout, as its island computed it
        self._cached_exact_cost: Cost | None = None
        self._todays_cost: Cost = math.inf
        if spec.feasible_initial is not None:
            self._todays_cost = self._sign * spec.problem.cost(spec.feasible_initial)

        self._album = AlbumBuilder(spec, reduction, earlier.history.album if earlier else Album())
        if earlier:
            self._take_over(earlier)

    def _take_over(self, earlier: RunRecord) -> None:
        history = earlier.history
        self.iteration = earlier.iterations
        self.earlier_seconds = earlier.runtime
        self._samples = history.scheduled
        self._gains = history.gains
        for island, iteration, origin in history.gains[["island", "iteration", "origin"]].tolist():
            self.last_gains[island] = iteration, origin
        self._counts = history.counts.copy()
        self._layouts = dict(history.layouts)
        for event in history.events:
            self._append_to_series(event)
        self._reported_cost = self._sign * (earlier.last_improvement.cost or 0)

    # Recording

    def begin(self, reports: list[Report]) -> None:
        """Record the first populations. They replace any earlier, incomplete reports of them."""
        self._samples = self._samples[:0]
        self._gains = self._gains[:0]
        self._new_samples = []
        self._new_gains = []
        self._layouts = {}
        self._album = AlbumBuilder(self._spec, self._reduction, Album())
        self._reported_cost = math.inf
        self._series.pop((IMPROVEMENT, None), None)
        del self._counts[IMPROVEMENT]
        self.add([], reports)

    def add(self, events: list[Event], reports: list[Report]) -> None:
        """Record the events with which a batch began, and one report on it from each island."""
        self.reports = reports
        self.iteration = max(report.latest.iteration for report in reports)
        self._new_samples += _merged(report.samples for report in reports)
        for item in [*events, *_merged(report.events for report in reports)]:
            if isinstance(item, Gain):
                self._add_gain(item)
            else:
                self.add_event(item)
        if self.keeps_portraits:
            for portrait in _merged(report.portraits for report in reports):
                self._album.add_portrait(portrait)

    def add_flights(self, pollination: Pollination) -> None:
        """Record the migrants with which the next batch began."""
        self._album.add_pollination(pollination)

    def add_event(self, event: Event) -> None:
        """Record an event, whose cost is a search cost."""
        if event.cost is not None:
            event = event._replace(cost=self._sign * event.cost)
        series = self._append_to_series(event)
        self._counts[event.kind] += 1
        if event.kind in (POLLINATION, SECOND_CHANCE) and len(series) > EVENT_LIMIT:
            series[:] = _thinned(series)

    def _append_to_series(self, event: Event) -> list[_NumberedEvent]:
        """Append an event to the series of its kind, and return that series.

        Each island has its own series of second chances.
        """
        island = event.island if event.kind == SECOND_CHANCE else None
        series = self._series[event.kind, island]
        series.append(_NumberedEvent(next(self._event_numbers), event))
        return series

    def _add_gain(self, gain: Gain) -> None:
        """Record that an island has improved, and perhaps the whole run."""
        island, iteration, seconds, cost, origin, genes = gain
        self._new_gains.append((island, iteration, seconds, cost, origin))
        self.last_gains[island] = iteration, origin
        if cost < self._reported_cost:
            self._reported_cost = cost
            self._cached_exact_cost = None
            # Of the best layouts between two samples, only the last is kept.
            sampled_at = 0 if iteration == 0 else next_sampled(iteration - 1)
            self._layouts[sampled_at] = read_only(self._reduction.assignment(genes))
            cause = ORIGINS[origin]
            self.add_event(Event(IMPROVEMENT, island, iteration, seconds, cost, cause=cause))

    # The best layout

    @property
    def begun(self) -> bool:
        """Whether any layout has been reported."""
        return bool(self._layouts)

    def assignment(self) -> Array:
        """The best layout. That is today's layout, unless the search has found a better one."""
        if self._spec.initial is not None and self._todays_cost <= self._exact_cost:
            return read_only(self._spec.initial.copy())
        return self._best_found

    def reaches(self, target: Cost | None) -> bool:
        """Whether the best layout's cost is at least as good as the target, if there is one."""
        return target is not None and self._best_cost <= self._sign * target

    def is_as_good_as(self, cost: Cost | None) -> bool:
        """Like `reaches`, but it allows for rounding errors."""
        best = self._sign * self._best_cost
        return cost is not None and self._spec.problem.is_as_good(best, cost)

    @property
    def _best_found(self) -> Array:
        return self._layouts[max(self._layouts)]

    @property
    def _exact_cost(self) -> Cost:
        """The search cost of `_best_found`, recomputed without the search's rounding errors."""
        if self._cached_exact_cost is None:
            self._cached_exact_cost = self._sign * self._spec.problem.cost(self._best_found)
        return self._cached_exact_cost

    @property
    def _best_cost(self) -> Cost:
        return min(self._todays_cost, self._exact_cost)

    # The record

    def build(self) -> History:
        """The history so far."""
        self._samples = self._extended(self._samples, self._new_samples)
        self._gains = self._extended(self._gains, self._new_gains)
        self._new_samples = []
        self._new_gains = []

        if self._earlier and not self.reports:
            latest = self._earlier.history.latest
        else:
            rows = _merged([report.latest] for report in self.reports)
            latest = self._extended(self._samples[:0], rows)
        numbered = sorted(chain.from_iterable(self._series.values()))
        events = tuple(entry.event for entry in numbered)
        counts = self._counts.copy()
        layouts = dict(self._layouts)
        album = self._album.build()
        return History(self._samples, latest, self._gains, events, counts, layouts, album)

    def islands(self) -> tuple[IslandState, ...]:
        """The state of each island at its latest report."""
        if self._earlier and not self.reports:
            return self._earlier.islands
        return tuple(self._state(report) for report in self.reports)

    def _state(self, report: Report) -> IslandState:
        """An island's state, with the problem's own indices and costs."""
        reduction = self._reduction
        ranks, costs, genes = report.members
        members = Members(ranks, self._sign * costs, reduction.assignment(genes))
        trace = report.trace
        if trace is not None:
            original = trace.original
            if original is not None:
                sites = reduction.sites_of(original.sites)
                original = Members(original.ranks, self._sign * original.costs, sites)
            trace = trace._replace(
                plants=reduction.plants,
                genes=reduction.sites_of(trace.genes),
                costs=self._sign * trace.costs,
                drafts=reduction.sites_of(trace.drafts),
                thresholds=None if trace.thresholds is None else self._sign * trace.thresholds,
                original=original,
            )
        return IslandState(report.snapshot or Snapshot({}), members, trace)

    def _extended(self, table: Array, rows: Sequence[tuple[Any, ...]]) -> Array:
        """The table with these rows appended. Their search costs are turned into true costs."""
        new = np.array(rows, table.dtype)
        for column in table.dtype.names or ():
            if column in ("best", "worst", "cost"):
                new[column] *= self._sign
        return np.concatenate([table, new])


def _merged(per_island: Iterable[list[Any]]) -> list[Any]:
    """The items of all islands, sorted by iteration and then by island."""
    return sorted(chain.from_iterable(per_island), key=attrgetter("iteration"))


def _thinned(series: list[_NumberedEvent]) -> list[_NumberedEvent]:
    """The newest quarter of the events, and about as many older ones from all over the run."""
    keep = EVENT_LIMIT // 4
    old = series[:-keep]
    new = series[-keep:]

    # Divide the iterations into equal periods, and keep the first event of each period.
    iterations = np.array([entry.event.iteration for entry in old], np.float64)
    periods = iterations * keep // iterations[-1]
    _, firsts = np.unique(periods, return_index=True)
    return [old[index] for index in firsts] + new
