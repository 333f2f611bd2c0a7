"""Reduces a history of any length to what a plot has room for.

The iterations are divided into slots of equal width, and each slot gets one point or one mark.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import CDSView, CustomJS, CustomJSFilter

from qapviz.model import Array, RunRecord
from qapviz.views.plots.scripts import deferred, on_range_change

SAMPLE_SLOTS = 2_400  # for all islands together
MARK_SLOTS = 70  # the largest number of marks of one kind that are seen along a lane
SENT_MARK_SLOTS = 256  # and that are sent, so that a part of the run can show more
ALWAYS = 2**52  # the `slot` of a mark that is drawn however much of the run is shown


class Band(NamedTuple):
    """An island's best and worst cost, and its diversity, over the iterations."""

    iteration: Array
    best: Array
    worst: Array
    diversity: Array


def slot_width(iterations: int, slots: int) -> int:
    """The number of iterations in a slot, if there may be at most `slots` of them.

    It is a power of two, so that the slots stay in place while the run grows.
    """
    return 1 << (iterations // slots).bit_length()


def bands(run: RunRecord, all_slots: int = SAMPLE_SLOTS) -> list[Band]:
    """A band for each island, with one point for each slot.

    A point has the last best cost in its slot, and the extremes of the worst cost and diversity.
    """
    samples = run.history.samples
    slots = all_slots // max(4, min(run.settings.islands, 16))
    width = slot_width(run.iterations, slots)

    order = np.argsort(samples["island"], kind="stable")
    ends = np.cumsum(np.bincount(samples["island"]))
    indices_by_island = np.split(order, ends[:-1])
    return [_band(samples[indices], width, run.problem.sign) for indices in indices_by_island]


def _band(samples: Array, width: int, sign: int) -> Band:
    slots = (samples["iteration"] + width - 1) // width  # Iteration 0 has a slot of its own.
    _, firsts = np.unique(slots, return_index=True)
    lasts = samples[np.append(firsts[1:], len(samples)) - 1]
    worst = sign * np.maximum.reduceat(sign * samples["worst"], firsts)
    diversity = np.maximum.reduceat(samples["diversity"], firsts)
    return Band(
        iteration=lasts["iteration"].astype(float),
        best=lasts["best"].astype(float),
        worst=worst.astype(float),
        diversity=diversity.astype(float),
    )


def staircase(band: Band) -> tuple[Array, Array]:
    """The x and y of the corners of a step curve through a band's best costs."""
    changes = np.flatnonzero(np.diff(band.best)) + 1
    corners = np.unique([0, *changes, len(band.best) - 1])
    return band.iteration[corners].repeat(2)[1:], band.best[corners].repeat(2)[:-1]


def with_slots(
    iterations: Sequence[int], reach: int, ranks: Sequence[int] = (), most: int = SENT_MARK_SLOTS
) -> list[tuple[int, int]]:
    """Choose the marks to send, and say for each up to which width of slot it is drawn.

    A slot shows its mark of the highest rank or, among equals, the first.

    Args:
        iterations: The positions of all marks, in order.
        reach: The length of the run.
        ranks: The marks' ranks, if they have any.
        most: The largest number of marks to choose.

    Returns:
        The index of each chosen mark, and the value for its column `slot` (see `thinned_view`).
    """
    if not iterations:
        return []
    x = np.array(iterations)
    chosen = np.argsort(-np.array(ranks), kind="stable") if ranks else np.arange(len(x))
    widest = np.zeros(len(x), int)
    width = slot_width(reach, most)
    while width <= slot_width(reach, MARK_SLOTS):
        _, firsts = np.unique(x[chosen] // width, return_index=True)
        chosen = chosen[np.sort(firsts)]
        widest[chosen] = width
        width *= 2
    widest[chosen] = ALWAYS
    return [(index, slot) for index, slot in enumerate(widest.tolist()) if slot]


def thinned_view(plot: Any) -> Any:
    """A view of a data source that leaves out the marks that would crowd the plot's x range."""
    code = "return Array.from(source.data.slot, (slot) => slot >= width)"
    fitting = CustomJSFilter(args={"width": 0}, code=code)
    code = f"""
        const width = 2 ** Math.ceil(Math.log2((range.end - range.start) / {MARK_SLOTS})) || 0
        if (fitting.args.width !== width) fitting.args = {{ width }}
    """
    refit = deferred(CustomJS(args={"range": plot.x_range, "fitting": fitting}, code=code))
    on_range_change(plot.x_range, refit)
    plot.js_on_change("inner_width", refit)
    return CDSView(filter=fitting)
