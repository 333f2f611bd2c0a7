"""A layout as one panel of the layout plot shows it."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapviz.model import Array, Instance
from qapviz.views.plots.places import Panel, Places


@dataclass(frozen=True, eq=False)
class Shown:
    """A layout in a panel.

    Here "plants" and "sites" are the things drawn as such. They differ from the problem's own only
    if the geometry is exchanged, and then both have the same names.

    Attributes:
        layout: The problem's own assignment. It is empty if no layout is known.
        moved: Whether each of the problem's own plants is one that moves.
    """

    problem: Instance
    places: Places
    panel: Panel
    layout: Array
    moved: Array

    @cached_property
    def placed(self) -> Array:
        """The site of each plant."""
        return np.argsort(self.layout) if self.places.geometry.exchanged else self.layout

    @cached_property
    def owners(self) -> list[int]:
        """The problem's own plant for each plant."""
        if self.places.geometry.exchanged:
            return list(self.placed.tolist())
        return list(range(len(self.layout)))

    @cached_property
    def boxes(self) -> Array:
        return self.places.boxes(self.panel, self.placed)

    @cached_property
    def broken(self) -> dict[int, list[str]]:
        """The rules that the layout breaks, for each of the problem's own plants that has any."""
        texts = defaultdict(list)
        if len(self.layout) > 0:
            for rule in self.problem.broken_rules(self.layout):
                for plant in rule.plants:
                    texts[plant].append(rule.text)
        return dict(texts)

    def is_on_its_pin(self, plant: int) -> bool:
        """Whether one of the problem's own plants is pinned to the site on which it stands."""
        return plant < len(self.layout) and self.problem.fixed.get(plant) == self.layout[plant]


def move_in_words(problem: Instance, plant: int, old_site: int, new_site: int) -> str:
    nouns = problem.nouns
    old, new = (nouns.site_called(problem.sites[site]) for site in (old_site, new_site))
    return f"{nouns.plant_called(problem.plants[plant])} moves from {old} to {new}"
