"""HTML for notebooks and widgets, in which users' text stays text."""

import html
from collections.abc import Iterable, Sequence

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.model import Instance, RunRecord
from qapviz.model.wording import cell_text
from qapviz.views.tables import heaviest_flows, run_tables, standings
from qapviz.views.text import (
    comparisons,
    conclusion,
    description,
    headline,
    size,
    story,
    sweep_headline,
)

MOST_ROWS = 40


def escape(text: str) -> str:
    """Safe from the browser, and from MathJax, which finds no formula across a tag."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def problem_card(problem: Instance) -> str:
    title = f"{problem.name or 'Problem'}: {size(problem)}"
    return _card(title, description(problem), heaviest_flows(problem))


def run_card(run: RunRecord) -> str:
    title = f"{run.problem.name or 'Result'}: {headline(run)}"
    return _card(title, [*comparisons(run), story(run)], *run_tables(run))


def sweep_card(sweep: SweepAnalysis) -> str:
    return _card(f"Sweep: {sweep_headline(sweep)}", [conclusion(sweep)], standings(sweep))


def _card(title: str, text: Iterable[str], *beside: Sequence[Sequence[object]]) -> str:
    """A title and some lines, above tables."""
    below = "".join(f"<br>{escape(line)}" for line in text if line)
    return f"<p><b>{escape(title)}</b>{below}</p>{tables(*beside)}"


def lines(text: Iterable[str]) -> str:
    return f"<p>{'<br>'.join(escape(line) for line in text if line)}</p>"


def tables(*beside: Sequence[Sequence[object]], most: int = MOST_ROWS) -> str:
    """Tables side by side. Each one's first row is its header."""
    style = "display: flex; flex-wrap: wrap; gap: 0 3em; align-items: flex-start"
    shown = "".join(_table(rows, most) for rows in beside if len(rows) > 1)
    return f'<div style="{style}">{shown}</div>'


def _table(rows: Sequence[Sequence[object]], most: int) -> str:
    header, *body = rows
    shown = [_row("td", row) for row in body[:most]]
    if len(body) > most:
        shown.append(_row("td", [f"and {len(body) - most:,} more"]))
    head = _row("th", header)
    return f'<table style="margin: 0"><thead>{head}</thead><tbody>{"".join(shown)}</tbody></table>'


def _row(tag: str, cells: Iterable[object]) -> str:
    def shown(cell: object) -> str:
        side = "right" if type(cell) in (int, float) else "left"
        return f'<{tag} style="text-align: {side}">{escape(cell_text(cell))}</{tag}>'

    return f"<tr>{''.join(map(shown, cells))}</tr>"
