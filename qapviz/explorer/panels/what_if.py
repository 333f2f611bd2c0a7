"""The controls below the layout, which price a swap of two plants and pin plants to sites."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import button, row
from qapviz.model import Array, InputError, Instance, number
from qapviz.views.html import escape
from qapviz.views.notebook import reveal

NOTHING = -1  # the value of a list in which nothing is picked


class WhatIfPanel:
    """Plants are picked by clicking them in the layout, or from the lists."""

    def __init__(
        self, on_pick: Callable[..., None], pin: Callable[..., None], unpin: Callable[..., None]
    ) -> None:
        self._names: object = None  # the plants and sites that the lists offer
        self._layout: Array | None = None  # the layout that is shown

        self._plant = _dropdown("Plant", "The plant to swap or to pin. You can also click it.")
        self._other = _dropdown(
            "swap with", "Shows what the swap would cost. The run is not changed."
        )
        self._site = _dropdown("Site", "Where to pin the plant.")
        self._plant.observe(self._suggest_site, "value")
        for choice in (self._plant, self._other, self._site):
            choice.observe(on_pick, "value")

        self._pin = button("Pin", "Keep the plant on this site from the next run on.", pin)
        self._unpin = button("Unpin", "Let the plant move again.", unpin)
        self._pinning = row(self._site, self._pin, self._unpin)
        self._verdict = widgets.HTML().add_class("qapviz-verdict")
        parts = [row(self._plant, self._other), self._pinning, self._verdict]
        self.widget = widgets.VBox(parts).add_class("qapviz-what-if")

    @property
    def picked(self) -> tuple[int, ...]:
        """The picked plants: none, one or two."""
        plant = self._plant.value
        other = self._other.value
        if plant == NOTHING:
            return ()
        if other in (NOTHING, plant):
            return (plant,)
        return (plant, other)

    def tap(self, plant: int | None) -> None:
        """Handle a click. Two clicks pick two plants, and a third starts over."""
        if plant is None:
            return
        if len(self.picked) == 1 and plant not in self.picked:
            self._other.value = plant
        else:
            self._other.value = NOTHING
            self._plant.value = plant

    def pins(self, problem: Instance, pinning: bool) -> dict[int, int]:
        """Return the sites of the fixed plants, after pinning or unpinning the picked plant."""
        plant = self._plant.value
        site = self._site.value
        if plant == NOTHING or (pinning and site == NOTHING):
            raise InputError("Pick a plant and a site first.")
        fixed = dict(problem.fixed)
        fixed.pop(plant, None)
        if pinning:
            fixed[plant] = site
        return fixed

    def show(self, problem: Instance, layout: Array | None) -> None:
        self._layout = layout
        if self._names != (problem.plants, problem.sites):
            self._names = (problem.plants, problem.sites)
            _offer(self._plant, problem.plants)
            _offer(self._other, problem.plants)
            _offer(self._site, problem.sites)

        reveal(self._other, bool(self.picked))
        reveal(self._pinning, bool(self.picked))
        self._pin.disabled = NOTHING in (self._plant.value, self._site.value)
        self._unpin.disabled = self._plant.value not in problem.fixed
        self._verdict.value = escape(_verdict(problem, layout, self.picked))

    def _suggest_site(self, change: Any) -> None:
        if self._layout is not None and change.new not in (None, NOTHING):
            self._site.value = int(self._layout[change.new])


def _verdict(problem: Instance, layout: Array | None, picked: tuple[int, ...]) -> str:
    """Return the sentence below the lists, about the picked plants."""
    if len(picked) == 1 and picked[0] in problem.fixed:
        plant = problem.plants[picked[0]]
        site = problem.sites[problem.fixed[picked[0]]]
        return f"{plant} is pinned to {site}."
    if len(picked) < 2 or layout is None:
        return "Click a plant to pin it, or two to price their swap."

    first, second = picked
    swapped = layout.copy()
    swapped[first] = layout[second]
    swapped[second] = layout[first]
    before = problem.cost(layout)
    after = problem.cost(swapped)
    plus = "+" if after > before else ""
    text = f"Swapped, the cost would be {number(after)} ({plus}{number(after - before)})."
    if not problem.is_feasible(swapped):
        text += " It would break a constraint."
    return text


def _dropdown(label: str, tooltip: str) -> Any:
    return widgets.Dropdown(description=label, tooltip=tooltip, options=[("", NOTHING)])


def _offer(dropdown: Any, names: Sequence[str]) -> None:
    """Fill a list with names, and pick none of them."""
    options = [(name, index) for index, name in enumerate(names)]
    with dropdown.hold_trait_notifications():
        dropdown.options = [("", NOTHING), *options]
    dropdown.value = NOTHING
