"""The status line and the log, as HTML in which users' text stays text."""

import logging
import time

from qapviz import summary
from qapviz.display import escape
from qapviz.events import POLLINATION, SECOND_CHANCE
from qapviz.problem import Problem
from qapviz.result import STOP_REASONS, Result
from qapviz.runtime.host import COMPILING_NOTICE
from qapviz.text import count, number

MOST_SITES_FOR_A_LIVE_BOUND = 400

_WAITING = {
    "ready": "Press Start, then move the sliders while the islands search.",
    "starting": "The islands' processes are starting.",
    "compiling": COMPILING_NOTICE,
    "finished": "The run was stopped before it began.",
}


def status(state: str, problem: Problem, result: Result | None, error: str | None) -> str:
    """How good the best layout is, and how far the run has come."""
    if result is None:
        headline = escape(_WAITING.get(state, ""))
        detail = " ".join([f"{problem._size}.", *problem._facts])
    else:
        found = result._last_improvement
        standing = summary.standing(result.problem, result.cost)
        standing = f", {standing}" if standing else ""
        headline = (
            f"Best cost <b>{number(result.cost)}</b>{standing}. "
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


def _progress(result: Result) -> str:
    counts = result.event_counts
    ending = f" Ended because {STOP_REASONS[result.stop_reason]}." if result.stop_reason else ""
    return (
        f"Iteration {number(result.iterations)} after {result.runtime:,.1f} s, with "
        f"{count(counts.get(POLLINATION, 0), 'pollination')} and "
        f"{count(counts.get(SECOND_CHANCE, 0), 'second chance')}. Seed {result.seed}.{ending}"
    )
