"""What to look at: which view, which island, which moment, and which earlier runs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as widgets

from qapviz.explorer.panels.buttons import button, row
from qapviz.model import RunRecord, RunSpec
from qapviz.model.events import sampled
from qapviz.views.canvas import Canvas
from qapviz.views.notebook import reveal
from qapviz.views.plots.catalogue import OF_ONE_ISLAND
from qapviz.views.plots.view import Scene, View

IDLE_MAX = 10**9  # The End key goes no further than the maximum that a slider was drawn with.


class ViewControls:
    """Each control shows only when it has something to act on."""

    def __init__(self, on_change: Callable[[], None], on_branch: Callable[..., None]) -> None:
        self._island = widgets.Dropdown(
            description="Island", tooltip="Whose members to show.", options=[1],
            layout={"width": "120px"},
        )  # fmt: skip
        self._time = widgets.IntSlider(
            description="Iteration", readout_format=",d", min=0, max=IDLE_MAX,
            tooltip="Go back in the run. All tabs and the layout follow.",
        )  # fmt: skip
        self._keep = widgets.Checkbox(
            description="Keep earlier runs", indent=False, layout={"width": "auto"},
            tooltip="Show this problem's last runs as faint curves, to compare with.",
        )  # fmt: skip
        controls = [self._island, self._time, self._keep]
        for control in controls:
            control.observe(lambda _: on_change(), "value")
        self._branch = button(
            "Go on from here",
            "Run on from this iteration, with the sliders as they are now. The old run stays as a "
            "faint curve.",
            on_branch,
            "code-fork",
        )
        self.widget = row(self._island, self._time, self._branch, self._keep)
        self._shown: tuple[object, int] | None = None

    @property
    def iteration(self) -> int | None:
        """The one that the user has gone back to."""
        return self._time.value if self._shown and self._time.value < self._shown[1] else None

    def show_earlier(self) -> None:
        self._keep.value = True

    def scene(
        self,
        spec: RunSpec,
        run: RunRecord | None,
        earlier: Sequence[RunRecord],
        view: str,
        still: object,
    ) -> Scene:
        """What to show. `still` identifies the run, if that stands still and can be scrubbed."""
        last = run.iterations if run else 0
        islands = tuple(range(1, len(run.islands) + 1 if run else 2))
        if run and islands != self._island.options:
            self._island.options = islands
            self._island.value = 1
        shown = (still, last) if still else None
        if shown != self._shown:
            self._shown = shown
            # One after the other: in one message, the value would be cut to the old maximum.
            self._time.max = last or IDLE_MAX
            self._time.value = last
        scrubbing = bool(still and last)
        reveal(self._island, view in OF_ONE_ISLAND and len(islands) > 1)
        reveal(self._time, scrubbing)
        reveal(self._keep, view == "progress" and bool(earlier or scrubbing))
        at = self._time.value
        island = min(self._island.value or 1, len(islands)) - 1
        reveal(self._branch, self.iteration is not None)
        moment = None if self.iteration is None else sampled(at)
        return Scene(spec, run, island, moment, earlier if self._keep.value else ())


class ViewTabs:
    def __init__(
        self, views: Mapping[str, Callable[[], View]], on_change: Callable[[], None]
    ) -> None:
        self._views = dict(views)
        self._on_change = on_change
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
        name = self.current
        page = self._pages[name]
        canvas = page.children[0] if page.children else Canvas(self._views[name]())
        canvas.show(subject, passing)
        page.children = [canvas]
