"""Rules between plants: on one site, on different sites, or within some distance."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from qapviz.model.arrays import Array
from qapviz.model.constraints.base import Constraint
from qapviz.model.forms import Part
from qapviz.model.labels import Axes, joined
from qapviz.model.nouns import Nouns
from qapviz.model.rule_forms import Group, Groups, Pair, Pairs
from qapviz.model.rules import AT_LEAST, AT_MOST, DIFFERENT, SAME, Link, Rule
from qapviz.model.wording import count, number

ROUNDING = 1e-12  # Three steps of 0.1 count as 0.3.


class PairRules(Constraint):
    """A constraint with one part, each of whose entries is a rule that consists of `Link`s."""

    summary: str  # what follows "3 rules" in the summary of a problem

    def __init__(self, axes: Axes, given: Mapping[str, Any]) -> None:
        super().__init__(axes, given)
        self._distance: Array = given["distance"]
        self.entries: tuple[Any, ...] = self.values[self.parts[0].name]

    def links(self, entry: Any) -> list[Link]:
        """The links of one rule, each from its first plant to another."""
        raise NotImplementedError

    def _text(self, entry: Any, nouns: Nouns) -> str:
        raise NotImplementedError

    def _violation(self, entry: Any, layout: Array) -> str:
        raise NotImplementedError

    def _is_kept(self, entry: Any, layout: Array) -> bool:
        return all(
            link.holds(self._distance, layout[link.one], layout[link.other])
            for link in self.links(entry)
        )

    def describe(self) -> str:
        return f"{self.summary}: {count(len(self.entries), 'rule')}." if self.entries else ""

    def violations(self, layout: Array) -> Iterator[str]:
        for entry in self.entries:
            if not self._is_kept(entry, layout):
                yield self._violation(entry, layout)

    def rules(self, nouns: Nouns) -> Iterator[Rule]:
        for entry in self.entries:
            links = self.links(entry)
            plants = (links[0].one, *(link.other for link in links))
            text = self._text(entry, nouns)
            yield Rule(
                self.parts[0].name, entry, plants, text, partial(self._is_kept, entry), links
            )

    @property
    def needs_parties(self) -> bool:
        return self.is_stated

    def _names(self, plants: Group, nouns: Nouns) -> list[str]:
        return [nouns.plant_called(self.axes.plants.labels[plant]) for plant in plants]

    def _distances(self, pair: Pair, layout: Array) -> tuple[Any, Any]:
        """The distances between the sites of a pair, there and back."""
        here = layout[pair[0]]
        there = layout[pair[1]]
        return self._distance[here, there].item(), self._distance[there, here].item()


class Together(PairRules):
    """The plants of each group in `together` share a site."""

    summary = "Together"
    parts = (
        Part(
            "together",
            Groups(),
            label="kept together",
            help="Groups of plants that must share a site.",
            sheet="Together",
            guide="Together: plants with the same group must share a site.",
        ),
    )

    def links(self, entry: Group) -> list[Link]:
        return [Link(entry[0], other, SAME) for other in entry[1:]]

    def _text(self, entry: Group, nouns: Nouns) -> str:
        return f"{joined(self._names(entry, nouns))} together"

    def _violation(self, entry: Group, layout: Array) -> str:
        sites = self.axes.sites.listing(dict.fromkeys(layout[list(entry)]))
        return f"{self.axes.plants.listing(entry)} must share a site, but stand on {sites}."


class Apart(PairRules):
    """The plants of each pair in `apart` are on different sites, or at least so far apart."""

    summary = "Apart"
    parts = (
        Part(
            "apart",
            Pairs("least distance", needs_distance=False),
            label="kept apart",
            help="Pairs of plants that must be on different sites, or at least so far apart.",
            sheet="Apart",
            guide="Apart: pairs of plants that must be on different sites or, if a distance is "
            "given, at least so far apart.",
        ),
    )

    def links(self, entry: Pair) -> list[Link]:
        if len(entry) == 2:
            return [Link(entry[0], entry[1], DIFFERENT)]
        return [Link(entry[0], entry[1], AT_LEAST, entry[2] * (1 - ROUNDING))]

    def _text(self, entry: Pair, nouns: Nouns) -> str:
        one, other = self._names(entry[:2], nouns)
        if len(entry) == 2:
            return f"{one} apart from {other}"
        return f"{one} at least {nouns.length(entry[2])} from {other}"

    def _violation(self, entry: Pair, layout: Array) -> str:
        pair = self.axes.plants.listing(entry[:2])
        if len(entry) == 2:
            site = self.axes.sites.labels[layout[entry[0]]]
            return f"{pair} must be on different sites, but share {site!r}."
        found = number(min(self._distances(entry, layout)))
        return f"{pair} must be at least {number(entry[2])} apart, but are {found} apart."


class Near(PairRules):
    """The plants of each pair in `near` are at most so far apart."""

    summary = "Near"
    parts = (
        Part(
            "near",
            Pairs("greatest distance", needs_distance=True),
            label="kept near",
            help="Pairs of plants that must be at most so far apart.",
            sheet="Near",
            guide="Near: pairs of plants that must be at most so far apart.",
        ),
    )

    def links(self, entry: Pair) -> list[Link]:
        return [Link(entry[0], entry[1], AT_MOST, entry[2] * (1 + ROUNDING))]

    def _text(self, entry: Pair, nouns: Nouns) -> str:
        one, other = self._names(entry[:2], nouns)
        return f"{one} at most {nouns.length(entry[2])} from {other}"

    def _violation(self, entry: Pair, layout: Array) -> str:
        pair = self.axes.plants.listing(entry[:2])
        found = number(max(self._distances(entry, layout)))
        return f"{pair} must be at most {number(entry[2])} apart, but are {found} apart."
