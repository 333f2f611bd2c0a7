"""HTML for notebooks and widgets, in which users' text stays text."""

import html
from collections.abc import Iterable, Sequence

from qapviz.text import cell_text

MOST_ROWS = 40


def escape(text: str) -> str:
    """Safe from the browser, and from MathJax, which finds no formula across a tag."""
    return html.escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def card(title: str, lines: Iterable[str], *tables: Sequence[Sequence[object]]) -> str:
    """A title and some lines, above tables side by side. Each table's first row is its header."""
    text = "".join(f"<br>{escape(line)}" for line in lines if line)
    beside = "display: flex; flex-wrap: wrap; gap: 0 3em; align-items: flex-start"
    shown = "".join(_table(rows) for rows in tables if len(rows) > 1)
    return f'<p><b>{escape(title)}</b>{text}</p><div style="{beside}">{shown}</div>'


def _table(rows: Sequence[Sequence[object]]) -> str:
    header, *body = rows
    lines = [_row("td", row) for row in body[:MOST_ROWS]]
    if len(body) > MOST_ROWS:
        lines.append(_row("td", [f"and {len(body) - MOST_ROWS:,} more"]))
    head = _row("th", header)
    return f'<table style="margin: 0"><thead>{head}</thead><tbody>{"".join(lines)}</tbody></table>'


def _row(tag: str, cells: Iterable[object]) -> str:
    def shown(cell: object) -> str:
        side = "right" if type(cell) in (int, float) else "left"
        return f'<{tag} style="text-align: {side}">{escape(cell_text(cell))}</{tag}>'

    return f"<tr>{''.join(map(shown, cells))}</tr>"
