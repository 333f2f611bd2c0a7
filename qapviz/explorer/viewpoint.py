"""Under the plots: which island, which moment, and which earlier runs to look at."""

from collections.abc import Callable, Sequence

import ipywidgets as widgets

from qapviz.events import sampled
from qapviz.explorer.cells import reveal
from qapviz.plots.catalogue import OF_ONE_ISLAND
from qapviz.plots.view import Scene
from qapviz.problem import Problem
from qapviz.result import Result

IDLE_MAX = 10**9  # The End key goes no further than the maximum that a slider was drawn with.


class Viewpoint:
    """Each control shows only when it has something to act on."""

    def __init__(self, on_change: Callable[[], None]) -> None:
        self._island = widgets.Dropdown(
            description="Island", tooltip="Whose members to show.", options=[1],
            layout={"width": "120px"},
        )  # fmt: skip
        self._time = widgets.IntSlider(
            description="Iteration", readout_format=",d", min=0, max=IDLE_MAX,
            tooltip="Go back in the run. The layout follows.",
        )  # fmt: skip
        self._keep = widgets.Checkbox(
            description="Keep earlier runs", indent=False, layout={"width": "auto"},
            tooltip="Show this problem's last runs as faint curves, to compare with.",
        )  # fmt: skip
        controls = [self._island, self._time, self._keep]
        for control in controls:
            control.observe(lambda _: on_change(), "value")
        self.widget = widgets.Box(controls).add_class("qapviz-row")
        self._run: object = None

    def scene(
        self,
        problem: Problem,
        result: Result | None,
        earlier: Sequence[Result],
        view: str,
        still: object,
    ) -> Scene:
        """What to show. `still` identifies the run, if that stands still and can be scrubbed."""
        last = result.iterations if result else 0
        islands = tuple(range(1, len(result._islands) + 1 if result else 2))
        if result and islands != self._island.options:
            self._island.options, self._island.value = islands, 1
        run = (still, last) if still else None
        if run != self._run:
            self._run = run
            # One after the other: in one message, the value would be cut to the old maximum.
            self._time.max = last or IDLE_MAX
            self._time.value = last
        scrubbing = bool(still and last)
        reveal(self._island, view in OF_ONE_ISLAND and len(islands) > 1)
        reveal(self._time, scrubbing)
        reveal(self._keep, view == "progress" and bool(earlier or scrubbing))
        at = self._time.value
        return Scene(
            problem,
            result,
            island=min(self._island.value or 1, len(islands)) - 1,
            moment=sampled(at) if scrubbing and at < last else None,
            earlier=earlier if self._keep.value else (),
        )
