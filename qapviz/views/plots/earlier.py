"""Faint curves of earlier runs' best costs, for comparison with the present run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.model import Array, RunRecord, number
from qapviz.model.settings import LIMITS, described
from qapviz.views.plots.style import FAINT, PAPER, hover
from qapviz.views.plots.thinning import Band, bands, staircase
from qapviz.views.plots.view import fill, source

# These settings say little about a curve's shape, so a key names them only if no other differs.
UNIMPORTANT = (*LIMITS, "pace", "horizon")


class EarlierCurves:
    """Draws the curves into a plot. Each has a number, which a key in the corner explains."""

    def __init__(self, plot: Any) -> None:
        self._curves = source("earlier_runs", "x y text")
        self._tags = source("earlier_tags", "x y label")
        self._keys = source("earlier_keys", "x y offset label")
        self._cache: dict[RunRecord, tuple[Array, Array]] = {}

        curves = plot.multi_line(
            "x", "y", source=self._curves, color=FAINT, alpha=0.5, line_width=1.3
        )
        small = {"text_font_size": "11px", "text_color": FAINT, "background_fill_color": PAPER}
        plot.text(
            "x", "y", "label", source=self._tags, text_align="center", text_baseline="middle",
            border_line_color=FAINT, border_radius=7, padding=(3, 0), **small,
        )  # fmt: skip
        plot.text(
            "x", "y", "label", source=self._keys, y_offset="offset", text_align="right",
            text_baseline="top", background_fill_alpha=0.8, **small,
        )  # fmt: skip
        hover(plot, [curves], line_policy="interp")

    def update(
        self, runs: Sequence[RunRecord], now: RunRecord | None, corner: tuple[Any, Any]
    ) -> None:
        """Draw `runs`, with a key at `corner` that says how each differs from `now`."""
        self._cache = {run: self._cache.get(run) or _curve(run) for run in runs}
        curves = []
        tags = []
        keys = []
        for index, run in enumerate(runs):
            x, y = self._cache[run]
            label = f"{index + 1}: {differences(run, now)}" if now else ""
            curves.append((x, y, f"Earlier run {label}; best {number(run.cost)}"))
            tag_x = x[-1] * (0.97 - 0.06 * index)  # staggered, so that the tags do not overlap
            tags.append((tag_x, np.interp(tag_x, x, y), str(index + 1)))
            keys.append((*corner, 13 * index, label))
        fill(self._curves, curves)
        fill(self._tags, tags)
        fill(self._keys, keys)


def differences(run: RunRecord, other: RunRecord) -> str:
    """A few words on how a run was set up differently from another."""
    phrases = []
    if settings := _differing_settings(run, other):
        phrases.append(described(settings))
    if run.steering:
        phrases.append(f"steered to {described(run.steering)}")
    if run.problem.fixed != other.problem.fixed:
        phrases.append("different pins")
    if run.spec.learn_from is not None:
        phrases.append("learnt from a run")
    return "; ".join(phrases) or "the same settings"


def _differing_settings(run: RunRecord, other: RunRecord) -> dict[str, Any]:
    """The settings of `run` that best tell it from `other`, with the seed last."""
    own = run.settings.as_dict()
    others = other.settings.as_dict()
    if own["method"] != others["method"]:
        return {"method": own["method"]}
    differing = [name for name in own if own[name] != others[name]]
    important = [name for name in differing if name not in UNIMPORTANT]
    names = sorted(important or differing, key=lambda name: name == "seed")
    return {name: own[name] for name in names}


def _curve(run: RunRecord) -> tuple[Array, Array]:
    """The x and y of the best cost of all islands, as a staircase."""
    island_bands = bands(run)
    x = np.unique(np.concatenate([band.iteration for band in island_bands]))
    costs = [band.best[np.searchsorted(band.iteration, x, "right") - 1] for band in island_bands]
    best = np.max(costs, axis=0) if run.problem.maximize else np.min(costs, axis=0)
    return staircase(Band(x, best, best, best))  # It reads only the first two fields.
