"""A run or a sweep as one HTML page, drawn by the explorer's own views, that needs no network."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import SETTINGS, Instance, RunRecord
from qapviz.model.forms import Rows
from qapviz.model.labels import numbered
from qapviz.model.settings import worded
from qapviz.views import text
from qapviz.views.html import escape, lines, tables
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.places import MOST_NAMES
from qapviz.views.plots.view import Scene, View
from qapviz.views.tables import answer_tables, run_tables, standings

PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
body {{ font: 14px/1.5 system-ui, sans-serif; color: #212121; background: white;
        max-width: 1300px; margin: 2em auto; padding: 0 1em; }}
h1 {{ font-size: 1.5em; overflow-wrap: anywhere; }}
h2 {{ font-size: 1.15em; margin-top: 2em; }}
table {{ border-collapse: collapse; }}
th, td {{ padding: 2px 16px 2px 0; border-bottom: 1px solid #e0e0e0; }}
pre {{ background: #f5f5f5; padding: 1em; overflow-x: auto; }}
.plots {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 560px), 1fr));
          gap: 2em; }}
.plots > div {{ min-width: 0; }}
.headline {{ font-size: 1.8em; font-weight: 600; margin: 0; }}
.main {{ max-width: 940px; margin-bottom: 1em; }}
@page {{ margin: 14mm; }}
@media print {{
  body {{ width: 940px; margin: 0; padding: 0; zoom: 0.72; }}
  .plots {{ display: block; }}
  .plots > div, .main, tr, pre {{ break-inside: avoid; }}
  h2 {{ break-after: avoid; }}
  pre {{ white-space: pre-wrap; }}
  .search {{ break-before: page; }}
}}
</style>
{bokeh}
</head>
<body>
<h1>{title}</h1>
{body}
{script}
</body>
</html>
"""


def write_run_report(run: RunRecord, path: Any) -> None:
    write(target(path, PAGE_SUFFIXES, run.spec.files), run_report(run))


def write_sweep_report(sweep: SweepAnalysis, path: Any) -> None:
    design = sweep.design
    names = [name for name in SWEEP_VIEWS if name != "heat_map" or len(design.grid) > 1]
    budget = [("evaluations", design.max_evaluations)] if design.max_evaluations else []
    first = design.trials[0].key.settings.as_dict()
    fixed = {name: value for name, value in first.items() if name not in (*design.grid, "seed")}
    script, plots = _drawn([(SWEEP_VIEWS[name](), sweep) for name in names])
    body = [
        lines([text.conclusion(sweep)]) + tables(standings(sweep)) + "<br>" + _grid(plots),
        _section("Settings of the first choice", tables([*_settings(fixed), *budget])),
    ]
    page = _page(f"Sweep: {text.sweep_headline(sweep)}", body, script)
    write(target(path, PAGE_SUFFIXES, design.files), page)


def run_report(run: RunRecord) -> bytes:
    """A planner's opens with the answer, and any other with the search."""
    problem = run.problem
    answering = text.wants_answer(run.spec)
    scene = Scene(run.spec, run, island=run.last_improvement.island or 0, large=answering)
    has = {"step": run.islands[scene.island].trace, "ancestry": run.history.samples["ancestry"][0]}
    names = [name for name in RUN_VIEWS if has.get(name, True)]
    script, drawn = _drawn([(RUN_VIEWS[name](), scene) for name in names])
    plots = dict(zip(names, drawn, strict=True))
    every = len(problem.plants + problem.sites) + 10
    about = " ".join([f"{text.size(problem)}.", *text.facts(problem, run.spec.initial)])
    told = lines([about, *text.comparisons(run), text.story(run)])
    placed, flows = run_tables(run)
    placed = _with_key(problem, placed)
    if answering:
        moves, costliest = answer_tables(run, 10)
        if run.spec.initial is None:
            listed = [tables(placed, costliest, most=every)]
        else:
            layout = _section("The best layout", tables(placed, most=every))
            listed = [tables(moves, costliest, most=every), layout]
        body = [
            f'<p class="headline">{escape(text.saving_headline(run))}</p>',
            lines([" ".join(text.answer_lines(run))]),
            f'<div class="main">{plots.pop("layout")}</div>',
            *listed,
            f'<div class="search">{_section("The search", told + _grid(plots.values()))}</div>',
        ]
    else:
        body = [told, _grid(drawn), _section("The best layout", tables(placed, flows, most=every))]
    body += [
        _section("Settings", tables(_settings(run.settings.as_dict()))),
        _section("To run it again", f"<pre>{escape(text.reproduction(run))}</pre>"),
    ]
    return _page(f"{problem.name or 'Result'}: {text.headline(run)}", body, script)


def _with_key(problem: Instance, layout: Rows) -> Rows:
    """With the plants' numbers, if the layout's plot may show those in place of their names."""
    named = problem.plants != numbered(len(problem.plants))
    if not named or len(problem.sites) <= MOST_NAMES or problem.shares_sites:
        return layout
    header, *rows = layout
    return [("number", *header), *((place, *row) for place, row in enumerate(rows, 1))]


def _settings(values: dict[str, Any]) -> list[tuple[str, Any]]:
    return [("setting", "value"), *((SETTINGS[n].label, worded(n, v)) for n, v in values.items())]


def _drawn(shown: list[tuple[View, Any]]) -> tuple[str, Sequence[str]]:
    """The script that draws the views, and a place for each."""
    for view, subject in shown:
        view.update(subject)
    script, places = components([view.root for view, _ in shown])
    return script, places


def _grid(plots: Iterable[str]) -> str:
    return f'<div class="plots">{"".join(f"<div>{plot}</div>" for plot in plots)}</div>'


def _section(heading: str, body: str) -> str:
    return f"<h2>{heading}</h2>{body}"


def _page(title: str, body: list[str], script: str) -> bytes:
    bokeh = Resources("inline", components=["bokeh"]).render_js()
    page = PAGE.format(title=html.escape(title), bokeh=bokeh, body="".join(body), script=script)
    return page.encode(errors="replace")
