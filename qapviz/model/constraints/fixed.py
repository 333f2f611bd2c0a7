"""Plants that must stand on a certain site."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.constraints.base import Constraint
from qapviz.model.forms import Part, Placements
from qapviz.model.nouns import Nouns
from qapviz.model.rules import Rule


class Fixed(Constraint):
    """Each plant in `fixed` stands on its site."""

    parts = (
        Part(
            "fixed",
            Placements(),
            label="fixed plants",
            help="Plants that must stand on a certain site.",
            sheet="Fixed",
            guide="Fixed: plants that must stand on a certain site.",
            in_template=True,
        ),
    )

    @property
    def _site_of(self) -> dict[int, int]:
        site_of: dict[int, int] = self.values["fixed"]
        return site_of

    def describe(self) -> str:
        plants = self.axes.plants.labels
        sites = self.axes.sites.labels
        placements = [f"{plants[plant]} on {sites[site]}" for plant, site in self._site_of.items()]
        return f"Fixed: {', '.join(placements)}." if placements else ""

    def violations(self, layout: Array) -> Iterator[str]:
        plants = self.axes.plants.labels
        sites = self.axes.sites.labels
        for plant, site in self._site_of.items():
            if layout[plant] != site:
                yield (
                    f"{plants[plant]!r} is fixed to {sites[site]!r}, "
                    f"but stands on {sites[layout[plant]]!r}."
                )

    def rules(self, nouns: Nouns) -> Iterator[Rule]:
        for plant, site in self._site_of.items():
            name = nouns.plant_called(self.axes.plants.labels[plant])
            text = f"{name} fixed to {nouns.site_called(self.axes.sites.labels[site])}"
            only = np.arange(len(self.axes.sites)) == site
            yield Rule("fixed", plant, (plant,), text, partial(self._is_kept, plant), sites=only)

    def _is_kept(self, plant: int, layout: Array) -> bool:
        return bool(layout[plant] == self._site_of[plant])

    def restrict(self, open_to: Array) -> None:
        for plant, site in self._site_of.items():
            open_to[plant] = False
            open_to[plant, site] = True
