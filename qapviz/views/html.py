"""HTML for notebooks, widgets and reports. All text from users is escaped."""

import html
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.model import Instance, RunRecord
from qapviz.model.wording import cell_text
from qapviz.views.planner_tables import plan_tables
from qapviz.views.planner_text import plan_headline, plan_lines, plan_warning
from qapviz.views.sweep_text import conclusion, sweep_headline
from qapviz.views.tables import heaviest_flows, run_tables, standings
from qapviz.views.text import comparisons, description, headline, size, story, wants_answer

MOST_ROWS = 40
SHORT_CELL = 12  # letters. Such a cell is kept on one line, as a long neighbour would squeeze it.

Table: TypeAlias = Sequence[Sequence[object]]  # The first row is the header.


def escape(text: str) -> str:
    """Escape text for HTML, and stop MathJax from reading formulas in it.

    MathJax finds no formula across a tag, so each dollar sign and backslash gets its own span.
    """
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def problem_card(problem: Instance) -> str:
    title = f"{problem.name or 'Problem'}: {size(problem)}"
    return _card(title, description(problem), heaviest_flows(problem))


def run_card(run: RunRecord) -> str:
    name = run.problem.name or "Result"
    if wants_answer(run.spec):
        text = [plan_warning(run), *plan_lines(run)]
        return _card(f"{name}: {plan_headline(run)}", text, *plan_tables(run, 5))
    return _card(f"{name}: {headline(run)}", [*comparisons(run), story(run)], *run_tables(run))


def sweep_card(sweep: SweepAnalysis) -> str:
    return _card(f"Sweep: {sweep_headline(sweep)}", [conclusion(sweep)], standings(sweep))


def lines(text: Iterable[str]) -> str:
    """A paragraph of the lines that are not empty."""
    content = "<br>".join(escape(line) for line in text if line)
    return f"<p>{content}</p>"


def tables(*beside: Table, most: int = MOST_ROWS) -> str:
    """Tables side by side, each cut off after `most` rows. Empty tables are left out."""
    style = "display: flex; flex-wrap: wrap; gap: 0.7em 3em; align-items: flex-start"
    content = "".join(_table(rows, most) for rows in beside if len(rows) > 1)
    return f'<div style="{style}">{content}</div>'


def _card(title: str, text: Iterable[str], *beside: Table) -> str:
    """A title and some lines of text, above tables."""
    below_title = "".join(f"<br>{escape(line)}" for line in text if line)
    return f"<p><b>{escape(title)}</b>{below_title}</p>{tables(*beside)}"


def _table(rows: Table, most: int) -> str:
    header, *data = rows
    head = _row("th", header)
    body = "".join(_row("td", row) for row in data[:most])
    if len(data) > most:
        body += _row("td", [f"and {len(data) - most:,} more"])
    return f'<table style="margin: 0"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _row(tag: str, values: Iterable[object]) -> str:
    cells = "".join(_cell(tag, value) for value in values)
    return f"<tr>{cells}</tr>"


def _cell(tag: str, value: object) -> str:
    text = cell_text(value)
    style = f"text-align: {'right' if type(value) in (int, float) else 'left'}"
    if len(text) <= SHORT_CELL:
        style += "; white-space: nowrap"
    return f'<{tag} style="{style}">{escape(text)}</{tag}>'
