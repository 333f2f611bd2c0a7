"""Earlier runs' best costs, as faint curves to compare a run with."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qapviz.model import RunRecord, number
from qapviz.model.settings import LIMITS, described
from qapviz.views.plots.style import FAINT, PAPER, hover
from qapviz.views.plots.thinning import Band, bands, staircase
from qapviz.views.plots.view import fill, source

UNIMPORTANT = (*LIMITS, "pace", "horizon")  # as far as the shape of a curve goes


class EarlierCurves:
    """Each curve has a number, which a key in the corner explains."""

    def __init__(self, plot: Any) -> None:
        self._curves = source("earlier_runs", "x y text")
        self._tags = source("earlier_tags", "x y label")
        self._keys = source("earlier_keys", "x y offset label")
        self._known: dict[RunRecord, tuple[Any, Any]] = {}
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
        self._known = {run: self._known.get(run) or _curve(run) for run in runs}
        curves = []
        tags = []
        keys = []
        for index, run in enumerate(runs):
            x, y = self._known[run]
            label = f"{index + 1}: {differences(run, now)}" if now else ""
            curves.append((x, y, f"Earlier run {label}; best {number(run.cost)}"))
            at = x[-1] * (0.97 - 0.06 * index)
            tags.append((at, np.interp(at, x, y), str(index + 1)))
            keys.append((*corner, 13 * index, label))
        fill(self._curves, curves)
        fill(self._tags, tags)
        fill(self._keys, keys)


def differences(run: RunRecord, other: RunRecord) -> str:
    """A run's settings, as far as they differ from another's."""
    mine = run.settings.as_dict()
    theirs = other.settings.as_dict()
    names = ["method"] if mine["method"] != theirs["method"] else [*mine]
    differing = [name for name in names if mine[name] != theirs[name]]
    telling = [name for name in differing if name not in UNIMPORTANT] or differing
    words = [described({name: mine[name] for name in sorted(telling, key=lambda n: n == "seed")})]
    if run.steering:
        words.append(f"steered to {described(run.steering)}")
    if run.problem.fixed != other.problem.fixed:
        words.append("other pins")
    if run.spec.learn_from is not None:
        words.append("learnt from a run")
    return "; ".join(filter(None, words)) or "the same settings"


def _curve(run: RunRecord) -> tuple[Any, Any]:
    sign = run.problem.sign
    each = bands(run)
    x = np.unique(np.concatenate([band.iteration for band in each]))
    latest = (band.best[np.searchsorted(band.iteration, x, "right") - 1] for band in each)
    best = sign * np.min([sign * costs for costs in latest], axis=0)
    return staircase(Band(x, best, best, best))
