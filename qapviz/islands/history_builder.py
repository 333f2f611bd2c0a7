"""Turns the islands' reports into a `History`, in the problem's own numbers and costs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from operator import attrgetter
from typing import Any

import numpy as np

from qapviz.model import Array, Cost, RunRecord, RunSpec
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

# How many pollinations, and how many second chances of one island, a history holds.
EVENT_LIMIT = 2_000


class HistoryBuilder:
    """All that is known of a run so far. It may go on from an earlier one.

    Reports have the search's costs: the true ones times the sign. Old pollinations and second
    chances are thinned, but still counted. What remains depends only on the order of arrival.
    """

    def __init__(self, spec: RunSpec, reduction: Reduction, earlier: RunRecord | None) -> None:
        self.iteration = 0
        self.earlier_seconds = 0.0
        self.reports: list[Report] = []  # the latest of each island
        self._spec = spec
        self._reduction = reduction
        self._earlier = earlier
        self._sign = spec.problem.sign
        self._samples, self._gains = (np.empty(0, t) for t in row_types(reduction.data.flow.dtype))
        self._new_samples: list[Sample] = []
        self._new_gains: list[tuple[Any, ...]] = []
        self._series: dict[object, list[tuple[int, Event]]] = defaultdict(list)
        self._counts: Counter[str] = Counter()
        self._places = count()  # of the events, in their order of arrival
        self._layouts: dict[int, Array] = {}
        self._best_cost: Cost = math.inf  # as the search sees it
        self._true_best_cost: Cost | None = None  # once it has been asked for
        today = spec.feasible_initial
        self._cost_to_beat = math.inf if today is None else self._sign * spec.problem.cost(today)
        if earlier:
            self._take_over(earlier)

    @property
    def begun(self) -> bool:
        return bool(self._layouts)

    def add(self, events: list[Event], reports: list[Report]) -> None:
        """Record the events with which a batch began, and one report on it from each island."""
        self.reports = reports
        self.iteration = max(report.latest.iteration for report in reports)
        self._new_samples += _merged(report.samples for report in reports)
        for item in [*events, *_merged(report.events for report in reports)]:
            self._add_gain(item) if isinstance(item, Gain) else self.add_event(item)

    def begin(self, reports: list[Report]) -> None:
        """Record the first populations, in place of what was known of them so far."""
        self._samples, self._gains = self._samples[:0], self._gains[:0]
        self._new_samples = []
        self._new_gains = []
        self._layouts = {}
        self._best_cost = math.inf
        self._series.pop((IMPROVEMENT, None), None)
        del self._counts[IMPROVEMENT]
        self.add([], reports)

    def add_event(self, event: Event) -> None:
        if event.cost is not None:
            event = event._replace(cost=self._sign * event.cost)
        series = self._series_of(event)
        series.append((next(self._places), event))
        self._counts[event.kind] += 1
        if event.kind in (POLLINATION, SECOND_CHANCE) and len(series) > EVENT_LIMIT:
            series[:] = _thinned(series)

    def assignment(self) -> Array:
        """The best layout, by the true costs, which rounding cannot blur. A tie moves nothing."""
        if self._spec.initial is not None and self._cost_to_beat <= self._true_cost:
            return _frozen(self._spec.initial.copy())
        return self._best

    def reaches(self, target: Cost | None) -> bool:
        return (
            target is not None and min(self._cost_to_beat, self._true_cost) <= self._sign * target
        )

    def is_as_good_as(self, cost: Cost | None) -> bool:
        best = self._sign * min(self._cost_to_beat, self._true_cost)
        return cost is not None and self._spec.problem.is_as_good(best, cost)

    def build(self) -> History:
        self._samples = self._extended(self._samples, self._new_samples)
        self._gains = self._extended(self._gains, self._new_gains)
        self._new_samples = []
        self._new_gains = []
        latest = self._extended(self._samples[:0], _merged([r.latest] for r in self.reports))
        if self._earlier and not self.reports:
            latest = self._earlier.history.latest
        numbered = sorted(entry for series in self._series.values() for entry in series)
        events = tuple(event for _, event in numbered)
        return History(
            self._samples, latest, self._gains, events, self._counts.copy(), dict(self._layouts)
        )

    def islands(self) -> tuple[IslandState, ...]:
        if self._earlier and not self.reports:
            return self._earlier.islands
        return tuple(map(self._state, self.reports))

    def _take_over(self, earlier: RunRecord) -> None:
        history = earlier.history
        self.iteration = earlier.iterations
        self.earlier_seconds = earlier.runtime
        self._samples = history.scheduled
        self._gains = history.gains
        self._counts = history.counts.copy()
        self._layouts = dict(history.layouts)
        for event in history.events:
            self._series_of(event).append((next(self._places), event))
        self._best_cost = self._sign * (earlier.last_improvement.cost or 0)

    def _add_gain(self, gain: Gain) -> None:
        """Of the best layouts between two samples, only the last is kept."""
        self._new_gains.append(gain[:-1])
        if gain.cost < self._best_cost:
            self._best_cost = gain.cost
            self._true_best_cost = None
            since = gain.iteration and next_sampled(gain.iteration - 1)
            self._layouts[since] = _frozen(self._reduction.assignment(gain.genes))
            self.add_event(Event(IMPROVEMENT, *gain[:4], cause=ORIGINS[gain.origin]))

    @property
    def _best(self) -> Array:
        return self._layouts[max(self._layouts)]

    @property
    def _true_cost(self) -> Cost:
        if self._true_best_cost is None:
            self._true_best_cost = self._sign * self._spec.problem.cost(self._best)
        return self._true_best_cost

    def _state(self, report: Report) -> IslandState:
        reduction = self._reduction
        ranks, costs, genes = report.members
        trace = report.trace and report.trace._replace(
            plants=reduction.plants,
            genes=reduction.sites_of(report.trace.genes),
            costs=self._sign * report.trace.costs,
        )
        members = Members(ranks, self._sign * costs, reduction.assignment(genes))
        return IslandState(report.snapshot or Snapshot({}), members, trace)

    def _series_of(self, event: Event) -> list[tuple[int, Event]]:
        return self._series[event.kind, event.island if event.kind == SECOND_CHANCE else None]

    def _extended(self, table: Array, rows: Sequence[tuple[Any, ...]]) -> Array:
        packed = np.array(rows, table.dtype)
        for name in {"best", "worst", "cost"}.intersection(table.dtype.names or ()):
            packed[name] *= self._sign
        return np.concatenate([table, packed])


def _frozen(sites: Array) -> Array:
    sites.flags.writeable = False
    return sites


def _merged(per_island: Iterable[list[Any]]) -> list[Any]:
    """All islands' items, by iteration and then by island."""
    return sorted((item for items in per_island for item in items), key=attrgetter("iteration"))


def _thinned(series: list[tuple[int, Event]]) -> list[tuple[int, Event]]:
    """The newest quarter of the events, after as many older ones spread evenly over the run."""
    keep = EVENT_LIMIT // 4
    old = series[:-keep]
    new = series[-keep:]
    iterations = np.array([event.iteration for _, event in old], np.float64)
    _, firsts = np.unique(iterations * keep // iterations[-1], return_index=True)
    return [old[index] for index in firsts] + new
