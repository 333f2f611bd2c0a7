"""A run or a sweep as one HTML page, drawn by the explorer's own views, that needs no network."""

import html
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import SETTINGS, RunRecord
from qapviz.model.settings import worded
from qapviz.views import text
from qapviz.views.html import escape, lines, tables
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.view import Scene, View
from qapviz.views.tables import run_tables, standings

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
</style>
{bokeh}
</head>
<body>
<h1>{title}</h1>
{lead}
<div class="plots">{plots}</div>
{rest}
{script}
</body>
</html>
"""


def write_run_report(run: RunRecord, path: Any) -> None:
    write(target(path, PAGE_SUFFIXES, run.spec.files), run_report(run))


def write_sweep_report(sweep: SweepAnalysis, path: Any) -> None:
    design = sweep.design
    names = [name for name in SWEEP_VIEWS if name != "heat_map" or len(design.grid) > 1]
    budget = [("evaluations", design.max_evaluations)] * bool(design.max_evaluations)
    first = design.trials[0].key.settings.as_dict()
    fixed = {name: value for name, value in first.items() if name not in (*design.grid, "seed")}
    page = _page(
        f"Sweep: {text.sweep_headline(sweep)}",
        lines([text.conclusion(sweep)]) + tables(standings(sweep)) + "<br>",
        [(SWEEP_VIEWS[name](), sweep) for name in names],
        {"Settings of the first choice": tables([*_settings(fixed), *budget])},
    )
    write(target(path, PAGE_SUFFIXES, design.files), page)


def run_report(run: RunRecord) -> bytes:
    problem, scene = run.problem, Scene(run.spec, run, island=run.last_improvement.island or 0)
    has = {"step": run.islands[scene.island].trace, "ancestry": run.history.samples["ancestry"][0]}
    names = [name for name in RUN_VIEWS if has.get(name, True)]
    about = " ".join([f"{text.size(problem)}.", *text.facts(problem, run.spec.initial)])
    return _page(
        f"{problem.name or 'Result'}: {text.headline(run)}",
        lines([about, *text.comparisons(run), text.story(run)]),
        [(RUN_VIEWS[name](), scene) for name in names],
        {
            "The best layout": tables(*run_tables(run), most=len(problem.plants) + 10),
            "Settings": tables(_settings(run.settings.as_dict())),
            "To run it again": f"<pre>{escape(text.reproduction(run))}</pre>",
        },
    )


def _settings(values: dict[str, Any]) -> list[tuple[str, Any]]:
    return [("setting", "value"), *((SETTINGS[n].label, worded(n, v)) for n, v in values.items())]


def _page(title: str, lead: str, shown: list[tuple[View, Any]], sections: dict[str, str]) -> bytes:
    for view, subject in shown:
        view.update(subject)
    script, places = components([view.root for view, _ in shown])
    return PAGE.format(
        title=html.escape(title),
        bokeh=Resources("inline", components=["bokeh"]).render_js(),
        lead=lead,
        plots="".join(f"<div>{place}</div>" for place in places),
        rest="".join(f"<h2>{heading}</h2>{body}" for heading, body in sections.items()),
        script=script,
    ).encode(errors="replace")
