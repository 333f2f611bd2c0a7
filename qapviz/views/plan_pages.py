"""The part of a report that presents a plan. It is laid out for A4 and Letter paper."""

import re
from collections.abc import Mapping

from bokeh.models import Plot
from rich.cells import cell_len

from qapviz.model import RunRecord
from qapviz.model.forms import Rows
from qapviz.model.wording import capitalised
from qapviz.views.html import SHORT_CELL, escape, lines
from qapviz.views.planner_tables import by_name, by_site, moves, rules
from qapviz.views.planner_text import plan_headline, plan_lines, plan_size, plan_warning
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene

# The picture's room in pixels. Its width is the plan's in report.css.
HALF_PAGE = (800, 520)
WHOLE_PAGE = (800, 840)
MOST_NAMES_ON_HALF_A_PAGE = 50

LETTERS_IN_A_LINE = 110
CELL_PADDING = 3  # letters
MOST_COLUMNS = 4
MANY_RULES = 40  # More rules than this go after the lists, which most readers look for.
SHORT_LIST = 20  # A list with at most this many lines is not split between pages.


def plan_title(run: RunRecord) -> str:
    """The default title: the problem's name, which often is a file's, as in "Floor plan 2"."""
    name = run.problem.name or ""
    if not name or name.startswith("pasted "):
        return "Plan"
    return capitalised(name if " " in name else re.sub("[-_]", " ", name))


def plan_picture(run: RunRecord) -> LayoutView:
    """The layout before and after. It is drawn as SVG, which stays sharp on paper."""
    view = LayoutView()
    for figure in view.root.select({"type": Plot}):
        figure.output_backend = "svg"
    panels = 2 if len(run.moved) > 0 else 1
    is_crowded = panels * len(run.problem.plants) > MOST_NAMES_ON_HALF_A_PAGE
    has_two_floor_plans = panels == 2 and run.problem.provenance.floor_plan is not None
    scene = Scene(
        run.spec,
        run,
        title="The plan",
        large=True,
        room=WHOLE_PAGE if is_crowded or has_two_floor_plans else HALF_PAGE,
        before_and_after=True,
        with_key=False,
    )
    view.update(scene)
    return view


def plan_pages(run: RunRecord, label: str, picture: str, marks: Mapping[int, str]) -> str:
    """The HTML of a plan.

    Args:
        run: The run, with the layout to present.
        label: The name of that layout, or "" for the best one.
        picture: The HTML of the `plan_picture`.
        marks: What the picture has in place of the names that do not fit.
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
        _list("Key to the picture", _key(run, marks)),
        _list("Moves", moves(run)),
    ]
    lists = [_list(f"By {nouns.site}", by_site(run)), _list(f"By {nouns.plant}", by_name(run))]
    rule_rows = rules(run)
    rule_list = _list("Rules", rule_rows, alarm="no")
    parts += [*lists, rule_list] if len(rule_rows) > MANY_RULES else [rule_list, *lists]
    return f'<div class="plan">{"".join(parts)}</div>'


def _key(run: RunRecord, marks: Mapping[int, str]) -> Rows:
    rows = [(mark, run.problem.plants[plant]) for plant, mark in marks.items()]
    return [("Key", capitalised(run.problem.nouns.plant)), *rows]


def _list(heading: str, rows: Rows, alarm: str | None = None) -> str:
    """A table below a heading, in as many columns as fit. Cells that say `alarm` stand out."""
    header, *body = rows
    if not body:
        return ""
    columns = _columns(rows)
    kind = "short" if len(body) <= SHORT_LIST * columns else "long"
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    content = "".join(f"<tr>{''.join(_cell(cell, alarm) for cell in row)}</tr>" for row in body)
    return (
        f'<section class="{kind}"><h2>{escape(heading)}</h2><div style="columns: {columns}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{content}</tbody></table></div></section>"
    )


def _columns(rows: Rows) -> int:
    """In how many columns a table can run down the page. A short table stays in one."""
    widths = [max(map(cell_len, cells)) + CELL_PADDING for cells in zip(*rows, strict=True)]
    return max(1, min(LETTERS_IN_A_LINE // sum(widths), MOST_COLUMNS, len(rows) // 4))


def _cell(text: str, alarm: str | None) -> str:
    if text == alarm:
        return f'<td class="alarm">{text}</td>'
    if cell_len(text) <= SHORT_CELL:
        return f'<td class="unbroken">{escape(text)}</td>'
    return f"<td>{escape(text)}</td>"
