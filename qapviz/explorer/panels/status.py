"""The status line and the log, as HTML. All text from users is escaped."""

import logging
import time

from qapviz.model import RunRecord, count, number
from qapviz.model.events import ISLAND_LOST, POLLINATION, SECOND_CHANCE
from qapviz.parallel.job import COMPILING_NOTICE
from qapviz.views.html import escape
from qapviz.views.plots.view import Scene
from qapviz.views.text import comparisons, ending, facts, size, standing, verdict

# The headline for each state, while there is no run to describe.
_HEADLINES_WITHOUT_RUN = {
    "ready": "Press Start, then move the sliders while the islands search.",
    "starting": "The islands' processes are starting.",
    "compiling": COMPILING_NOTICE,
    "finished": "The run was stopped before it began.",
}


def status(state: str, scene: Scene, error: str | None) -> str:
    """Return the status line: the state, the best cost, the run's progress and any error."""
    headline = _headline(state, scene)
    detail = escape(_detail(scene))
    error_line = alert(error) if error else ""
    return (
        f'<div class="qapviz-status tex2jax_ignore mathjax_ignore">'
        f'<span class="qapviz-state" data-state="{state}">{state.capitalize()}</span> {headline}'
        f'<div class="qapviz-detail">{detail}</div>{error_line}</div>'
    )


def alert(error: str) -> str:
    """Return an error message. Lines after the first, such as a traceback, are preformatted."""
    first, _, rest = error.partition("\n")
    details = f'<pre class="qapviz-traceback">{escape(rest)}</pre>' if rest else ""
    return f'<div class="qapviz-error" role="alert">{escape(first)}{details}</div>'


def log(records: list[logging.LogRecord]) -> str:
    """Return the log, with its newest line first."""
    lines = [_log_line(record) for record in reversed(records)]
    text = escape("\n".join(lines) or "The host and the islands write here during a run.")
    return f'<div class="qapviz-log tex2jax_ignore mathjax_ignore">{text}</div>'


def _log_line(record: logging.LogRecord) -> str:
    clock = time.strftime("%H:%M:%S", time.localtime(record.created))
    return f"{clock}  {record.getMessage()}"


def _headline(state: str, scene: Scene) -> str:
    """Return the status's first line, as HTML."""
    run = scene.run
    if run is None:
        if state == "ready" and scene.large:
            return "Press Start."  # The sliders are hidden while the answer is shown.
        return escape(_HEADLINES_WITHOUT_RUN.get(state, ""))

    if scene.moment is not None:
        cost = scene.problem.cost(scene.layout)
        return (
            f"At iteration {number(scene.moment)} the best cost was "
            f"<b>{number(cost)}</b>{standing(run.problem, cost)}."
        )

    found = run.last_improvement
    return (
        f"Best cost <b>{number(run.cost)}</b>{verdict(run)}. "
        f"First found at iteration {number(found.iteration)}, after {found.seconds:,.1f} s."
    )


def _detail(scene: Scene) -> str:
    """Return the status's second line, as plain text."""
    if scene.run is None:
        sentences = [f"{size(scene.problem)}.", *facts(scene.problem, scene.spec.initial)]
    else:
        sentences = [_progress(scene.run)]
        if scene.moment is None and not scene.large:
            sentences += comparisons(scene.run)
    return " ".join(sentences)


def _progress(run: RunRecord) -> str:
    counts = run.history.counts
    lost = f" {count(counts[ISLAND_LOST], 'worker')} lost." if ISLAND_LOST in counts else ""
    return (
        f"Iteration {number(run.iterations)} after {run.runtime:,.1f} s, with "
        f"{count(counts.get(POLLINATION, 0), 'pollination')} and "
        f"{count(counts.get(SECOND_CHANCE, 0), 'second chance')}. Seed {run.settings.seed}."
        f"{lost}{ending(run)}"
    )
