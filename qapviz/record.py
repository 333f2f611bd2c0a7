"""The bounded record of a run, from which results and plots are made."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from qapviz.arrays import Array
from qapviz.events import POLLINATION, SECOND_CHANCE, Event, Sample

# How many pollinations, and how many second chances of one island, a record holds.
EVENT_LIMIT = 2_000


@dataclass(frozen=True)
class Record:
    """A run so far. `samples` has the fields of `Sample`; both are in order of iteration."""

    samples: Array
    events: tuple[Event, ...]
    counts: Counter[str]


class Recorder:
    """Collects samples and events.

    Old pollinations and second chances are thinned, but still counted. Improvements and changes
    of settings are all kept. What remains depends only on the order of arrival.
    """

    def __init__(self, cost_type: np.dtype[np.generic], sign: int = 1) -> None:
        self._sign = sign  # turns the costs of the search, which always minimises, into true ones
        types = (np.int64, np.int64, np.float64, cost_type, cost_type, np.int64)
        self._samples: Array = np.empty(0, list(zip(Sample._fields, types, strict=True)))
        self._unpacked: list[Sample] = []
        self._series: dict[object, list[tuple[int, Event]]] = defaultdict(list)
        self._counts: Counter[str] = Counter()

    def add_samples(self, samples: Iterable[Sample]) -> None:
        self._unpacked.extend(samples)

    def add_event(self, event: Event) -> None:
        if event.cost is not None:
            event = event._replace(cost=self._sign * event.cost)
        self._counts[event.kind] += 1
        series = self._series[event.kind, event.island if event.kind == SECOND_CHANCE else None]
        series.append((self._counts.total(), event))
        if event.kind in (POLLINATION, SECOND_CHANCE) and len(series) > EVENT_LIMIT:
            series[:] = _thinned(series)

    def record(self, latest: Sequence[Sample]) -> Record:
        """The record so far, closed with each island's latest sample."""
        self._samples = self._extended(self._unpacked)
        self._unpacked.clear()
        islands, iterations = self._samples["island"], self._samples["iteration"]
        closing = [s for s in latest if s.iteration not in iterations[islands == s.island]]
        numbered = sorted(entry for series in self._series.values() for entry in series)
        events = tuple(event for _, event in numbered)
        return Record(self._extended(closing), events, self._counts.copy())

    def _extended(self, samples: list[Sample]) -> Array:
        packed = np.array(samples, self._samples.dtype)
        packed["best"] *= self._sign
        packed["worst"] *= self._sign
        return np.concatenate([self._samples, packed])


def _thinned(series: list[tuple[int, Event]]) -> list[tuple[int, Event]]:
    """The newest quarter of the events, after as many older ones spread evenly over the run."""
    keep = EVENT_LIMIT // 4
    old, new = series[:-keep], series[-keep:]
    iterations = np.array([event.iteration for _, event in old], np.float64)
    _, firsts = np.unique(iterations * keep // iterations[-1], return_index=True)
    return [old[index] for index in firsts] + new
