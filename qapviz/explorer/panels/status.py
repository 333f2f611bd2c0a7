"""The status line and the log, as HTML in which users' text stays text."""

import logging
import time

from qapviz.model import Cost, RunRecord, count, number
from qapviz.model.events import ISLAND_LOST, POLLINATION, SECOND_CHANCE
from qapviz.parallel.job import COMPILING_NOTICE
from qapviz.views.html import escape
from qapviz.views.plots.view import Scene
from qapviz.views.text import comparisons, ending, facts, size, standing, verdict

_WAITING = {
    "ready": "Press Start, then move the sliders while the islands search.",
    "starting": "The islands' processes are starting.",
    "compiling": COMPILING_NOTICE,
    "finished": "The run was stopped before it began.",
}


def status(state: str, scene: Scene, error: str | None) -> str:
    """How good the best layout is, and how far the run has come."""
    problem = scene.problem
    run = scene.run
    if run is None:
        headline = escape(_WAITING.get(state, ""))
        headline = "Press Start." if state == "ready" and scene.large else headline
        detail = " ".join([f"{size(problem)}.", *facts(problem, scene.spec.initial)])
    elif scene.moment is not None:
        cost = problem.cost(scene.layout)
        headline = f"At iteration {number(scene.moment)} the best cost was {_cost(run, cost)}."
        detail = _progress(run)
    else:
        found = run.last_improvement
        headline = (
            f"Best cost <b>{number(run.cost)}</b>{verdict(run)}. "
            f"First found at iteration {number(found.iteration)}, after {found.seconds:,.1f} s."
        )
        detail = " ".join([_progress(run), *([] if scene.large else comparisons(run))])
    line = alert(error) if error else ""
    return (
        f'<div class="qapviz-status tex2jax_ignore mathjax_ignore">'
        f'<span class="qapviz-state" data-state="{state}">{state.capitalize()}</span> {headline}'
        f'<div class="qapviz-detail">{escape(detail)}</div>{line}</div>'
    )


def alert(error: str) -> str:
    first, _, rest = error.partition("\n")
    details = f'<pre class="qapviz-traceback">{escape(rest)}</pre>' if rest else ""
    return f'<div class="qapviz-error" role="alert">{escape(first)}{details}</div>'


def log(records: list[logging.LogRecord]) -> str:
    """The newest line first."""
    lines = (
        f"{time.strftime('%H:%M:%S', time.localtime(record.created))}  {record.getMessage()}"
        for record in reversed(records)
    )
    text = escape("\n".join(lines) or "The host and the islands write here during a run.")
    return f'<div class="qapviz-log tex2jax_ignore mathjax_ignore">{text}</div>'


def _cost(run: RunRecord, cost: Cost) -> str:
    return f"<b>{number(cost)}</b>{standing(run.problem, cost)}"


def _progress(run: RunRecord) -> str:
    counts = run.history.counts
    lost = f" {count(counts[ISLAND_LOST], 'worker')} lost." if ISLAND_LOST in counts else ""
    return (
        f"Iteration {number(run.iterations)} after {run.runtime:,.1f} s, with "
        f"{count(counts.get(POLLINATION, 0), 'pollination')} and "
        f"{count(counts.get(SECOND_CHANCE, 0), 'second chance')}. Seed {run.settings.seed}."
        f"{lost}{ending(run)}"
    )
