"""The part of a report that presents a plan. It is laid out for A4 and Letter paper."""

from collections.abc import Sequence

from bokeh.models import Plot

from qapviz.model import RunRecord
from qapviz.model.forms import Rows
from qapviz.model.wording import capitalised
from qapviz.views.html import escape, lines
from qapviz.views.planner_tables import by_name, by_site, moves, rules
from qapviz.views.planner_text import plan_headline, plan_lines, plan_size, plan_warning
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene

PICTURE = (800, 520)  # pixels, of which the width is that in report.css
LETTERS_IN_A_LINE = 112  # on paper
LETTERS_BETWEEN_CELLS = 3
MOST_COLUMNS = 4
SHORT_LIST = 20  # A list with at most this many lines is not split between pages.


def plan_picture(run: RunRecord) -> LayoutView:
    """The layout before and after. It is drawn as SVG, which stays sharp on paper."""
    view = LayoutView()
    for figure in view.root.select({"type": Plot}):
        figure.output_backend = "svg"
    scene = Scene(
        run.spec,
        run,
        title="The plan",
        large=True,
        room=PICTURE,
        before_and_after=True,
        with_key=False,
    )
    view.update(scene)
    return view


def plan_pages(run: RunRecord, label: str, picture: str, has_numbers: bool) -> str:
    """The HTML of a plan.

    Args:
        run: The run, with the layout to present.
        label: The name of that layout, or "" for the best one.
        picture: The HTML of the `plan_picture`.
        has_numbers: Whether the picture shows numbers for names, and so needs a key.
    """
    nouns = run.problem.nouns
    subject = [plan_size(run.problem), label] if label else [plan_size(run.problem)]
    parts = [
        f'<p class="subject">{escape(". ".join(subject))}.</p>',
        f'<p class="headline">{escape(plan_headline(run))}</p>',
    ]
    if warning := plan_warning(run):
        parts.append(f'<p class="warning">{escape(warning)}</p>')
    parts += [
        lines([" ".join(plan_lines(run))]),
        f'<div class="picture">{picture}</div>',
        _list("Numbers in the picture", _key(run)) if has_numbers else "",
        _list("Moves", moves(run)),
        _list("Rules", rules(run), alarm="no"),
        _list(f"By {nouns.site}", by_site(run)),
        _list(f"By {nouns.plant}", by_name(run)),
    ]
    return f'<div class="plan">{"".join(parts)}</div>'


def _key(run: RunRecord) -> Rows:
    numbered = [(str(number), plant) for number, plant in enumerate(run.problem.plants, 1)]
    return [("No.", capitalised(run.problem.nouns.plant)), *numbered]


def _list(heading: str, rows: Rows, alarm: str | None = None) -> str:
    """A table below a heading, in as many columns as fit. Cells that say `alarm` stand out."""
    header, *body = rows
    if not body:
        return ""
    columns = _columns(rows)
    kind = "short" if len(body) <= SHORT_LIST * columns else "long"
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    content = "".join(_row(row, alarm) for row in body)
    return (
        f'<section class="{kind}"><h2>{escape(heading)}</h2><div style="columns: {columns}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{content}</tbody></table></div></section>"
    )


def _columns(rows: Rows) -> int:
    """In how many columns a table can run down the page. A short table stays in one."""
    widths = [max(map(len, cells)) + LETTERS_BETWEEN_CELLS for cells in zip(*rows, strict=True)]
    return max(1, min(LETTERS_IN_A_LINE // sum(widths), MOST_COLUMNS, len(rows) // 4))


def _row(row: Sequence[str], alarm: str | None) -> str:
    cells = [f"<b>{cell}</b>" if cell == alarm else escape(cell) for cell in row]
    return f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
