"""Under the layout: what swapping two plants would cost, and pins for the next run."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import button, row
from qapviz.model import Array, InputError, Instance, number
from qapviz.views.html import escape
from qapviz.views.notebook import reveal

NOBODY = -1


class WhatIfPanel:
    """Plants are picked by clicking them in the layout, or from the lists."""

    def __init__(
        self, on_pick: Callable[..., None], pin: Callable[..., None], unpin: Callable[..., None]
    ) -> None:
        self._plant = _list("Plant", "The plant to swap or to pin. You can also click it.")
        self._other = _list("swap with", "Shows what the swap would cost. The run is not changed.")
        self._site = _list("Site", "Where to pin the plant.")
        self._pin = button("Pin", "Keep the plant on this site from the next run on.", pin)
        self._unpin = button("Unpin", "Let the plant move again.", unpin)
        self._verdict = widgets.HTML().add_class("qapviz-verdict")
        self._names: object = None
        self._sites: Array | None = None  # the layout on show
        self._plant.observe(self._suggest_site, "value")
        for choice in (self._plant, self._other, self._site):
            choice.observe(on_pick, "value")
        self._pinning = row(self._site, self._pin, self._unpin)
        rows = row(self._plant, self._other), self._pinning
        self.widget = widgets.VBox([*rows, self._verdict]).add_class("qapviz-what-if")

    @property
    def picked(self) -> tuple[int, ...]:
        plant = self._plant.value
        other = self._other.value
        return () if plant == NOBODY else (plant,) if other in (NOBODY, plant) else (plant, other)

    def tap(self, plant: int | None) -> None:
        """A first click picks a plant, a second picks the other, and a third begins again."""
        if plant is None:
            return
        if len(self.picked) == 1 and plant not in self.picked:
            self._other.value = plant
        else:
            self._other.value = NOBODY
            self._plant.value = plant

    def pins(self, problem: Instance, pinning: bool) -> dict[int, int]:
        """The problem's fixed plants, with the picked one or without it."""
        plant = self._plant.value
        site = self._site.value
        if plant == NOBODY or (pinning and site == NOBODY):
            raise InputError("Pick a plant and a site first.")
        others = {each: place for each, place in problem.fixed.items() if each != plant}
        return others | {plant: site} if pinning else others

    def show(self, problem: Instance, sites: Array | None) -> None:
        self._sites = sites
        if self._names != (problem.plants, problem.sites):
            self._names = (problem.plants, problem.sites)
            for choice in (self._plant, self._other, self._site):
                names = problem.sites if choice is self._site else problem.plants
                with choice.hold_trait_notifications():
                    choice.options = [("", NOBODY), *((name, i) for i, name in enumerate(names))]
                choice.value = NOBODY
        for part in (self._other, self._pinning):
            reveal(part, bool(self.picked))
        self._pin.disabled = NOBODY in (self._plant.value, self._site.value)
        self._unpin.disabled = self._plant.value not in problem.fixed
        self._verdict.value = escape(_verdict(problem, sites, self.picked))

    def _suggest_site(self, change: Any) -> None:
        if self._sites is not None and change.new not in (None, NOBODY):
            self._site.value = int(self._sites[change.new])


def _verdict(problem: Instance, sites: Array | None, picked: tuple[int, ...]) -> str:
    if len(picked) == 1 and picked[0] in problem.fixed:
        plant = problem.plants[picked[0]]
        site = problem.sites[problem.fixed[picked[0]]]
        return f"{plant} is pinned to {site}."
    if len(picked) < 2 or sites is None:
        return "Click a plant to pin it, or two to price their swap."
    swapped = sites.copy()
    swapped[list(picked)] = sites[list(picked[::-1])]
    before = problem.cost(sites)
    after = problem.cost(swapped)
    change = f"{'+' if after > before else ''}{number(after - before)}"
    breach = "" if problem.is_feasible(swapped) else " It would break a constraint."
    return f"Swapped, the cost would be {number(after)} ({change}).{breach}"


def _list(label: str, tooltip: str) -> Any:
    return widgets.Dropdown(description=label, tooltip=tooltip, options=[("", NOBODY)])
