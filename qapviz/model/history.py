"""What happened in a run. It is thinned out, so that it stays small even for a long run."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapviz.model.album import Album
from qapviz.model.arrays import Array
from qapviz.model.dyes import DYES, SHARE
from qapviz.model.events import Event


@dataclass(frozen=True)
class History:
    """The samples and events of a run, in order of iteration and with the problem's own costs."""

    scheduled: Array  # the samples on the fixed iterations, with the fields of `Sample`
    latest: Array  # each island's most recent sample
    gains: Array  # with the fields of `Gain`, except the genes
    events: tuple[Event, ...]
    counts: Counter[str]  # of each kind of event, including those that were thinned out
    layouts: dict[int, Array]  # the best assignment, by the sampled iteration at which it changed
    album: Album

    @cached_property
    def samples(self) -> Array:
        """The scheduled samples, followed by each island's latest one if that is newer."""
        reached = np.full(len(self.latest), -1)
        np.maximum.at(reached, self.scheduled["island"], self.scheduled["iteration"])
        closing = self.latest[self.latest["iteration"] > reached[self.latest["island"]]]
        return np.concatenate([self.scheduled, closing])

    def samples_at(self, iteration: int) -> Array:
        """Each island's last sample up to an iteration."""
        newest_first = self.samples[self.samples["iteration"] <= iteration][::-1]
        _, first_of_each = np.unique(newest_first["island"], return_index=True)
        return np.array(newest_first[first_of_each])

    def layout_at(self, iteration: int) -> Array:
        """The best assignment at a sampled iteration."""
        return self.layouts[max(since for since in self.layouts if since <= iteration)]


def row_types(cost: np.dtype[Any]) -> tuple[np.dtype[Any], np.dtype[Any]]:
    """The NumPy record types of a history's samples and of its gains, for a type of cost."""
    where = [("island", "i8"), ("iteration", "i8"), ("seconds", "f8")]
    sample = [("best", cost), ("worst", cost), ("evaluations", "i8"), ("diversity", "f8")]
    sample.append(("ancestry", f"S{DYES * SHARE.itemsize}"))
    return np.dtype([*where, *sample]), np.dtype([*where, ("cost", cost), ("origin", "i1")])
