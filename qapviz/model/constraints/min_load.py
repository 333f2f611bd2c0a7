"""The least that a site must hold, unless it is empty."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.bins import Bins
from qapviz.model.constraints.base import Constraint
from qapviz.model.forms import Amounts, Part
from qapviz.model.labels import Axes
from qapviz.model.nouns import Nouns
from qapviz.model.rules import Rule
from qapviz.model.wording import number


class MinLoad(Constraint):
    """A site is empty, or the sizes of its plants add up to at least its entry in `min_load`."""

    parts = (
        Part(
            "min_load",
            Amounts("site", "minimum"),
            label="sites' minimum loads",
            help="The least that a site must hold unless it is empty. Given like capacities.",
            sheet="Minimum load",
            guide="Minimum load: a site is either empty or holds at least this much.",
        ),
    )

    def __init__(self, axes: Axes, given: Mapping[str, Any]) -> None:
        super().__init__(axes, given)
        self._bins: Bins = given["bins"]
        stated = self.values["min_load"]
        self._stated: Array = np.zeros(len(axes.sites), np.int64) if stated is None else stated
        self.least = self._bins.reaching(self._stated)

    def _underfilled(self, layout: Array) -> Array:
        used = np.unique(layout)
        sites: Array = used[self._bins.loads(layout)[used] < self.least[used]]
        return sites

    def _is_kept(self, layout: Array) -> bool:
        return not len(self._underfilled(layout))

    def _demand(self) -> str:
        lowest = number(self._stated.min().item())
        highest = number(self._stated.max().item())
        return f"at least {lowest}" if lowest == highest else f"its minimum ({lowest} to {highest})"

    def describe(self) -> str:
        return f"A site is empty or holds {self._demand()}." if self._stated.any() else ""

    def violations(self, layout: Array) -> Iterator[str]:
        if not self.is_stated:
            return
        loads = self._bins.loads(layout)
        for site in self._underfilled(layout):
            yield (
                f"{self.axes.sites.labels[site]!r} holds {self._bins.shown(loads[site])}, but "
                f"must be empty or hold at least {number(self._stated[site].item())}."
            )

    def rules(self, nouns: Nouns) -> Iterator[Rule]:
        if self._stated.any():
            text = f"Each {nouns.site} is empty or holds {self._demand()}"
            yield Rule("min_load", None, (), text, self._is_kept, least=self.least)

    @property
    def needs_parties(self) -> bool:
        return bool((self.least > self._bins.sizes.min()).any())
