"""How many plants a site can hold: one, unless there are sizes or capacities."""

from collections.abc import Iterator, Mapping
from typing import Any

from qapviz.model.arrays import Array
from qapviz.model.bins import Bins
from qapviz.model.constraints.base import Constraint
from qapviz.model.constraints.room import check_all_fit, check_each_fits, check_one_site_each
from qapviz.model.errors import InputError
from qapviz.model.forms import Amounts, Part
from qapviz.model.labels import Axes
from qapviz.model.wording import count, number


class Capacities(Constraint):
    """The `sizes` of the plants on a site add up to no more than its entry in `capacities`."""

    parts = (
        Part(
            "sizes",
            Amounts("plant", "size"),
            label="plants' sizes",
            help="The room that each plant takes: a list, a column's heading, or one number.",
            sheet="Sizes",
            guide="Sizes: the room that each plant takes, such as its area.",
        ),
        Part(
            "capacities",
            Amounts("site", "capacity"),
            label="sites' capacities",
            help="The room that each site has, if it can hold several plants. Given like sizes.",
            sheet="Capacities",
            guide="Capacities: the room that each site has. A site holds as many plants as fit.",
        ),
    )

    def __init__(self, axes: Axes, given: Mapping[str, Any]) -> None:
        super().__init__(axes, given)
        m = len(axes.plants)
        n = len(axes.sites)
        if m > n and not self.is_stated:
            raise InputError(
                f"There are more plants than sites: flow has {count(m, 'plant')} and distance "
                f"has {count(n, 'site')}. Add sites, or check that the two are not swapped. "
                "If a site can hold several plants, give capacities."
            )
        self.bins = Bins.of(self.values["sizes"], self.values["capacities"], m, n)
        self.shares_sites = bool(self.bins.seats.max() > 1)

    def describe(self) -> str:
        if not self.is_stated:
            return ""
        needed = self.bins.shown(self.bins.sizes.sum())
        offered = number(self.bins.stated.sum().item())
        return (
            f"A site holds as many plants as fit: the sizes add up to {needed}, "
            f"and the capacities to {offered}."
        )

    def violations(self, layout: Array) -> Iterator[str]:
        bins = self.bins
        loads = bins.loads(layout)
        for site in bins.overfull(layout):
            yield (
                f"{self.axes.sites.labels[site]!r} holds {bins.shown(loads[site])}, "
                f"but its capacity is {number(bins.stated[site].item())}."
            )

    def restrict(self, open_to: Array) -> None:
        check_each_fits(self.bins, open_to, self.axes)
        open_to &= self.bins.fitting

    def check_satisfiable(self, open_to: Array) -> None:
        if self.shares_sites or len(self.axes.plants) > len(self.axes.sites):
            check_all_fit(self.bins, open_to, self.axes)
        elif not open_to.all():
            check_one_site_each(self.bins, open_to, self.axes)

    @property
    def needs_limits(self) -> bool:
        return self.shares_sites

    def search_arrays(self) -> dict[str, Array]:
        bins = self.bins
        return {"sizes": bins.sizes, "capacities": bins.capacities, "seats": bins.seats}
