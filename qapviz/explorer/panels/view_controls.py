"""The controls that choose what is plotted: the view, the island, the iteration, earlier runs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import button, row
from qapviz.model import RunRecord, RunSpec
from qapviz.model.events import sampled
from qapviz.views.canvas import Canvas
from qapviz.views.notebook import reveal
from qapviz.views.plots.catalogue import OF_ONE_ISLAND
from qapviz.views.plots.view import Scene, View

# The slider's maximum while there is no run. It is huge because the End key goes no further than
# the maximum that the slider had when it was first drawn.
IDLE_MAX = 10**9


class _RestingRun(NamedTuple):
    """A run in which the user can go back."""

    identity: object
    iterations: int


class ViewControls:
    """The controls below the tabs. Each is visible only when it has something to act on."""

    def __init__(self, on_change: Callable[[], None], on_branch: Callable[..., None]) -> None:
        self._resting: _RestingRun | None = None
        self._island = widgets.Dropdown(
            description="Island",
            tooltip="The island whose members are shown.",
            options=[1],
            layout={"width": "120px"},
        )
        self._time = widgets.IntSlider(
            description="Iteration",
            tooltip="Go back in the run. All tabs and the layout follow.",
            readout_format=",d",
            min=0,
            max=IDLE_MAX,
        )
        self._keep = widgets.Checkbox(
            description="Keep earlier runs",
            tooltip="Show this problem's last runs as faint curves, for comparison.",
            indent=False,
            layout={"width": "auto"},
        )
        for control in (self._island, self._time, self._keep):
            control.observe(lambda _: on_change(), "value")
        self._branch = button(
            "Go on from here",
            "Continue from this iteration, with the sliders as they are now. The old run stays as "
            "a faint curve.",
            on_branch,
            "code-fork",
        )
        self.widget = row(self._island, self._time, self._branch, self._keep)

    @property
    def iteration(self) -> int | None:
        """The iteration that the user has gone back to, or None at the run's end."""
        if self._resting and self._time.value < self._resting.iterations:
            return int(self._time.value)
        return None

    def show_earlier(self) -> None:
        self._keep.value = True

    def scene(
        self,
        spec: RunSpec,
        run: RunRecord | None,
        earlier: Sequence[RunRecord],
        view: str,
        resting: object,
    ) -> Scene:
        """Update the controls, and return the scene that they select.

        Args:
            spec: The spec of the next run.
            run: The current run, if there is one.
            earlier: The earlier runs on this problem.
            view: The name of the open tab.
            resting: An object that identifies the run if it stands still, and otherwise None.
        """
        iterations = run.iterations if run else 0
        islands = len(run.islands) if run else 1
        if run:
            self._offer_islands(islands)
        self._fit_slider(resting, iterations)

        can_go_back = bool(resting and iterations)
        iteration = self.iteration
        reveal(self._island, view in OF_ONE_ISLAND and islands > 1)
        reveal(self._time, can_go_back)
        reveal(self._keep, view == "progress" and bool(earlier or can_go_back))
        reveal(self._branch, iteration is not None)

        island = min(self._island.value or 1, islands) - 1
        moment = None if iteration is None else sampled(iteration)
        return Scene(spec, run, island, moment, earlier if self._keep.value else ())

    def _offer_islands(self, islands: int) -> None:
        numbers = tuple(range(1, islands + 1))
        if numbers != self._island.options:
            self._island.options = numbers
            self._island.value = 1

    def _fit_slider(self, identity: object, iterations: int) -> None:
        """Move the slider to the run's end, whenever the run comes to rest or moves again."""
        resting = _RestingRun(identity, iterations) if identity else None
        if resting != self._resting:
            self._resting = resting
            # These must be two messages. In one, the value would be clipped to the old maximum.
            self._time.max = iterations or IDLE_MAX
            self._time.value = iterations


class ViewTabs:
    """A tab for each view. A view is built when first opened, and updated only while open."""

    def __init__(
        self, views: Mapping[str, Callable[[], View]], on_change: Callable[[], None]
    ) -> None:
        self._views = dict(views)
        self._pages = {name: widgets.VBox() for name in views}
        titles = [name.replace("_", " ").capitalize() for name in views]
        self.widget = widgets.Tab(list(self._pages.values()), titles=titles)
        self.widget.observe(lambda _: on_change(), "selected_index")

    @property
    def current(self) -> str:
        return list(self._views)[self.widget.selected_index or 0]

    def open(self, name: str) -> None:
        self.widget.selected_index = list(self._views).index(name)

    def show(self, subject: Any, passing: bool = False) -> None:
        """Update the open tab, with the arguments of `Canvas.show`."""
        name = self.current
        page = self._pages[name]
        canvas = page.children[0] if page.children else Canvas(self._views[name]())
        canvas.show(subject, passing)
        page.children = [canvas]
