"""What happened in a run, thinned so that it stays small however long that was."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.dyes import DYES, SHARE
from qapviz.model.events import Event


@dataclass(frozen=True)
class History:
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

    def samples_at(self, iteration: int) -> Array:
        """Each island's last sample up to an iteration."""
        earlier = self.samples[self.samples["iteration"] <= iteration][::-1]
        return np.array(earlier[np.unique(earlier["island"], return_index=True)[1]])

    def layout_at(self, iteration: int) -> Array:
        """The best assignment at a sampled iteration."""
        return self.layouts[max(since for since in self.layouts if since <= iteration)]


def row_types(cost: np.dtype[Any]) -> tuple[np.dtype[Any], np.dtype[Any]]:
    """The types of a history's samples and of its gains."""
    where = [("island", "i8"), ("iteration", "i8"), ("seconds", "f8")]
    sample = [("best", cost), ("worst", cost), ("evaluations", "i8"), ("diversity", "f8")]
    sample.append(("ancestry", f"S{DYES * SHARE.itemsize}"))
    return np.dtype([*where, *sample]), np.dtype([*where, ("cost", cost), ("origin", "i1")])
