"""The bounded record of a run, from which results and plots are made."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapviz.arrays import Array
from qapviz.events import POLLINATION, SECOND_CHANCE, Event, Gain, Sample, next_sampled

# How many pollinations, and how many second chances of one island, a record holds.
EVENT_LIMIT = 2_000


@dataclass(frozen=True)
class Record:
    """A run so far, in order of iteration and in true costs."""

    scheduled: Array  # the samples on the fixed iterations, with the fields of `Sample`
    latest: Array  # each island's last one
    gains: Array  # with the fields of `Gain`, but for the genes
    events: tuple[Event, ...]
    counts: Counter[str]
    layouts: dict[int, Array]  # the best assignment, from each of these sampled iterations on

    @cached_property
    def samples(self) -> Array:
        """The scheduled samples, closed with each island's latest."""
        reached = np.full(len(self.latest), -1)
        np.maximum.at(reached, self.scheduled["island"], self.scheduled["iteration"])
        closing = self.latest[self.latest["iteration"] > reached[self.latest["island"]]]
        return np.concatenate([self.scheduled, closing])

    def layout_at(self, iteration: int) -> Array:
        """The best assignment at a sampled iteration."""
        return self.layouts[max(since for since in self.layouts if since <= iteration)]


def row_types(cost: np.dtype[Any]) -> tuple[np.dtype[Any], np.dtype[Any]]:
    """The types of a record's samples and of its gains."""
    where = [("island", "i8"), ("iteration", "i8"), ("seconds", "f8")]
    sample = [("best", cost), ("worst", cost), ("evaluations", "i8"), ("diversity", "f8")]
    return np.dtype([*where, *sample]), np.dtype([*where, ("cost", cost), ("origin", "i1")])


class Recorder:
    """Collects a run's news, whose costs are the search's: the true ones times the sign.

    Old pollinations and second chances are thinned, but still counted. Improvements and changes
    of settings are all kept. What remains depends only on the order of arrival.
    """

    def __init__(self, cost_type: np.dtype[Any], sign: int = 1) -> None:
        self._sign = sign
        self._samples, self._gains = (np.empty(0, each) for each in row_types(cost_type))
        self._new_samples: list[Sample] = []
        self._new_gains: list[tuple[Any, ...]] = []
        self._series: dict[object, list[tuple[int, Event]]] = defaultdict(list)
        self._counts: Counter[str] = Counter()
        self._layouts: dict[int, Array] = {}

    def take_over(self, record: Record) -> None:
        """Go on from where another recorder left off."""
        self._samples, self._gains = record.scheduled, record.gains
        self._counts, self._layouts = record.counts.copy(), dict(record.layouts)
        for number, event in enumerate(record.events):
            self._series_of(event).append((number, event))

    def add_samples(self, samples: Iterable[Sample]) -> None:
        self._new_samples.extend(samples)

    def add_gain(self, gain: Gain) -> None:
        self._new_gains.append(gain[:-1])

    def add_layout(self, iteration: int, assignment: Array) -> None:
        """Of the layouts between two samples, only the last is kept."""
        self._layouts[iteration and next_sampled(iteration - 1)] = assignment

    def add_event(self, event: Event) -> None:
        if event.cost is not None:
            event = event._replace(cost=self._sign * event.cost)
        series = self._series_of(event)
        series.append((self._counts.total(), event))
        self._counts[event.kind] += 1
        if event.kind in (POLLINATION, SECOND_CHANCE) and len(series) > EVENT_LIMIT:
            series[:] = _thinned(series)

    def record(self, latest: Sequence[Sample]) -> Record:
        self._samples = self._extended(self._samples, self._new_samples)
        self._gains = self._extended(self._gains, self._new_gains)
        self._new_samples, self._new_gains = [], []
        numbered = sorted(entry for series in self._series.values() for entry in series)
        return Record(
            self._samples,
            self._extended(self._samples[:0], latest),
            self._gains,
            tuple(event for _, event in numbered),
            self._counts.copy(),
            dict(self._layouts),
        )

    def _series_of(self, event: Event) -> list[tuple[int, Event]]:
        return self._series[event.kind, event.island if event.kind == SECOND_CHANCE else None]

    def _extended(self, table: Array, rows: Sequence[tuple[Any, ...]]) -> Array:
        packed = np.array(rows, table.dtype)
        for name in {"best", "worst", "cost"}.intersection(table.dtype.names or ()):
            packed[name] *= self._sign
        return np.concatenate([table, packed])


def _thinned(series: list[tuple[int, Event]]) -> list[tuple[int, Event]]:
    """The newest quarter of the events, after as many older ones spread evenly over the run."""
    keep = EVENT_LIMIT // 4
    old, new = series[:-keep], series[-keep:]
    iterations = np.array([event.iteration for _, event in old], np.float64)
    _, firsts = np.unique(iterations * keep // iterations[-1], return_index=True)
    return [old[index] for index in firsts] + new
