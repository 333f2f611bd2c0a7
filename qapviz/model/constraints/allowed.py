"""The sites on which each plant may stand."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.constraints.base import Constraint
from qapviz.model.errors import InputError
from qapviz.model.forms import Part, Permissions
from qapviz.model.labels import joined
from qapviz.model.nouns import Nouns
from qapviz.model.rules import Rule
from qapviz.model.wording import count


class Allowed(Constraint):
    """Each plant stands on a site where `allowed[plant, site]` is true."""

    parts = (
        Part(
            "allowed",
            Permissions(),
            label="allowed sites",
            help="The sites on which plants may stand.",
            sheet="Allowed",
            guide="Allowed: the only sites for the plants that are listed. Other plants may go "
            "anywhere. To list the sites that plants must not have, add a sheet Not allowed.",
            in_template=True,
        ),
    )

    @property
    def _allowed(self) -> Array | None:
        allowed: Array | None = self.values["allowed"]
        return allowed

    def describe(self) -> str:
        if self._allowed is None or self._allowed.all():
            return ""
        return f"Not allowed: {count(int((~self._allowed).sum()), 'placement')}."

    def violations(self, layout: Array) -> Iterator[str]:
        if self._allowed is None:
            return
        for plant in np.flatnonzero(~self._allowed[np.arange(len(layout)), layout]):
            site = self.axes.sites.labels[layout[plant]]
            yield f"{self.axes.plants.labels[plant]!r} is not allowed on {site!r}."

    def rules(self, nouns: Nouns) -> Iterator[Rule]:
        if self._allowed is None:
            return
        site_names = np.array([nouns.site_called(name) for name in self.axes.sites.labels], object)
        for plant in np.flatnonzero(~self._allowed.all(axis=1)).tolist():
            may = self._allowed[plant]
            is_list_of_allowed = 2 * may.sum() <= len(may)
            sites = joined(site_names[may == is_list_of_allowed], 6)
            name = nouns.plant_called(self.axes.plants.labels[plant])
            text = f"{name} {'limited to' if is_list_of_allowed else 'kept off'} {sites}"
            yield Rule("allowed", plant, (plant,), text, partial(self._is_kept, plant), sites=may)

    def _is_kept(self, plant: int, layout: Array) -> bool:
        return self._allowed is None or bool(self._allowed[plant, layout[plant]])

    def restrict(self, open_to: Array) -> None:
        if self._allowed is None:
            return
        homeless = np.flatnonzero(~(open_to & self._allowed).any(axis=1))
        if len(homeless):
            raise InputError(self._why_homeless(homeless[0], open_to))
        open_to &= self._allowed

    def _why_homeless(self, plant: int, open_to: Array) -> str:
        name = self.axes.plants.labels[plant]
        if open_to[plant].all():
            return f"Plant {name!r} is allowed on no site. Allow it somewhere."
        site = self.axes.sites.labels[open_to[plant].argmax()]  # Only `Fixed` comes before this.
        return (
            f"Plant {name!r} is fixed to site {site!r}, where it is not allowed. "
            "Allow it there, or fix it elsewhere."
        )
