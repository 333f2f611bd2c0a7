"""The status line and the log, as HTML in which users' text stays text."""

import logging
import time

from qapviz import summary
from qapviz.arrays import Cost
from qapviz.display import escape
from qapviz.events import ISLAND_LOST, POLLINATION, SECOND_CHANCE
from qapviz.plots.view import Scene
from qapviz.result import STOP_REASONS, Result
from qapviz.runtime.crew import COMPILING_NOTICE
from qapviz.text import count, number

MOST_SITES_FOR_A_LIVE_BOUND = 400

_WAITING = {
    "ready": "Press Start, then move the sliders while the islands search.",
    "starting": "The islands' processes are starting.",
    "compiling": COMPILING_NOTICE,
    "finished": "The run was stopped before it began.",
}


def status(state: str, scene: Scene, error: str | None) -> str:
    """How good the best layout is, and how far the run has come."""
    problem, result = scene.problem, scene.result
    if result is None:
        headline = escape(_WAITING.get(state, ""))
        detail = " ".join([f"{problem._size}.", *problem._facts])
    elif scene.moment is not None:
        cost = problem.cost(scene.layout)
        headline = f"At iteration {number(scene.moment)} the best cost was {_cost(result, cost)}."
        detail = _progress(result)
    else:
        found = result._last_improvement
        headline = (
            f"Best cost {_cost(result, result.cost)}. "
            f"First found at iteration {number(found.iteration)}, after {found.seconds:,.1f} s."
        )
        quick = len(problem.sites) <= MOST_SITES_FOR_A_LIVE_BOUND or bool(result.stop_reason)
        compared = summary.comparisons(result.problem, result.assignment, result.cost, quick)
        detail = " ".join([_progress(result), *compared])
    line = f'<div class="qapviz-error" role="alert">{escape(error)}</div>' if error else ""
    return (
        f'<div class="qapviz-status tex2jax_ignore mathjax_ignore">'
        f'<span class="qapviz-state" data-state="{state}">{state.capitalize()}</span> {headline}'
        f'<div class="qapviz-detail">{escape(detail)}</div>{line}</div>'
    )


def log(records: list[logging.LogRecord]) -> str:
    """The newest line first."""
    lines = (
        f"{time.strftime('%H:%M:%S', time.localtime(record.created))}  {record.getMessage()}"
        for record in reversed(records)
    )
    text = escape("\n".join(lines) or "The host and the islands write here during a run.")
    return f'<div class="qapviz-log tex2jax_ignore mathjax_ignore">{text}</div>'


def _cost(result: Result, cost: Cost) -> str:
    standing = summary.standing(result.problem, cost)
    return f"<b>{number(cost)}</b>" + (f", {standing}" if standing else "")


def _progress(result: Result) -> str:
    counts = result.event_counts
    ending = f" Ended because {STOP_REASONS[result.stop_reason]}." if result.stop_reason else ""
    lost = f" {count(counts[ISLAND_LOST], 'worker')} lost." if ISLAND_LOST in counts else ""
    return (
        f"Iteration {number(result.iterations)} after {result.runtime:,.1f} s, with "
        f"{count(counts.get(POLLINATION, 0), 'pollination')} and "
        f"{count(counts.get(SECOND_CHANCE, 0), 'second chance')}. Seed {result.seed}."
        f"{lost}{ending}"
    )
