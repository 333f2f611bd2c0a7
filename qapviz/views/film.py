"""The part of a report that plays a run: a slider above the lanes, the map and the layout.

The views are updated for each frame here, and the page stores the data that changed. `film.js`
puts that data back as the slider moves.
"""

import json
from typing import Any

import numpy as np

from qapviz.model import RunRecord, number
from qapviz.model.album import next_portrayed
from qapviz.views.page import embedded, script_with
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.view import Scene, named_sources

FILMED = ("progress", "map", "layout")
FOR_DRAGGING = ("handles", "targets")  # sources for which a report has no use
MOST_FRAMES = 150
PLAYER = """<div class="player">
<button type="button" disabled title="Play the run, slowly at first.">Play</button>
<input type="range" disabled aria-label="Iteration" min="0" max="{last}" value="{last}"
  autocomplete="off">
<output></output>
</div>
<p class="note">The slider gives most room to the start, where the islands change fastest.</p>
<div class="film">{plots}</div>"""


def film(run: RunRecord) -> tuple[str, str]:
    """The HTML of the slider and its plots, and their scripts. They show the run's end at first."""
    views = [RUN_VIEWS[name]() for name in FILMED]
    sources = [source for view in views for source in named_sources(view)]
    reel = _Reel([source for source in sources if source.name not in FOR_DRAGGING])
    moments = [*_moments(run.iterations), None]

    frames = []
    for moment in moments:
        scene = Scene(run.spec, run, moment=moment)
        for view in views:
            view.update(scene)
        frames.append({"caption": _caption(scene, run), "tables": reel.shot()})

    script, elements = embedded(views)
    plots = "".join(f"<div>{element}</div>" for element in elements)
    content = json.dumps(reel.finished(frames), separators=(",", ":")).encode()
    return PLAYER.format(last=len(frames) - 1, plots=plots), script + script_with(
        "film.js", content
    )


def _moments(iterations: int) -> list[int]:
    """The iterations before a run's last that get a frame. They are those of its album."""
    moments = []
    moment = 0
    while moment < iterations:
        moments.append(moment)
        moment = next_portrayed(moment)
    if len(moments) <= MOST_FRAMES:
        return moments
    return [moments[i] for i in np.linspace(0, len(moments) - 1, MOST_FRAMES).astype(int)]


def _caption(scene: Scene, run: RunRecord) -> str:
    iteration = run.iterations if scene.moment is None else scene.moment
    text = f"Iteration {number(iteration)}"
    if scene.layout is not None:
        text += f", best cost {number(run.problem.cost(scene.layout))}"
    return text


class _Reel:
    """Numbers the different tables of data that some sources hold over time."""

    def __init__(self, sources: list[Any]) -> None:
        self._sources = sources
        self._numbers: dict[str, int] = {}  # of each table, by its JSON
        self._held: dict[str, tuple[Any, int]] = {}  # each source's last data, and its number

    def shot(self) -> dict[str, int]:
        """The number of each source's present table, by the source's id."""
        for source in self._sources:
            if source.id not in self._held or self._held[source.id][0] is not source.data:
                table = json.dumps(dict(source.data), separators=(",", ":"), default=_listed)
                table_number = self._numbers.setdefault(table, len(self._numbers))
                self._held[source.id] = (source.data, table_number)
        return {key: table_number for key, (_, table_number) in self._held.items()}

    def finished(self, frames: list[dict[str, Any]]) -> dict[str, Any]:
        """The frames with their tables, without the sources that never change."""
        first = frames[0]["tables"]
        changing = [key for key in first if any(f["tables"][key] != first[key] for f in frames)]
        shots = [[frame["tables"][key] for key in changing] for frame in frames]
        used = {table_number for shot in shots for table_number in shot}
        return {
            "sources": changing,
            "captions": [frame["caption"] for frame in frames],
            "shots": shots,
            "tables": {index: table for table, index in self._numbers.items() if index in used},
        }


def _listed(array: Any) -> Any:
    """A NumPy array or number for JSON. Fractions keep ten digits, which shortens them."""
    if array.ndim == 0:
        return array.item()
    return [each if each % 1 == 0 else float(f"{each:.10g}") for each in array.tolist()]
