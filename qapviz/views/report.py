"""Reports: a run or a sweep as one HTML page that needs no network.

The plots are the explorer's own views.
"""

import html
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.model import SETTINGS, InputError, RunRecord
from qapviz.model.declaration import Declaration
from qapviz.model.forms import Rows
from qapviz.model.settings import worded
from qapviz.views import text
from qapviz.views.channel import static
from qapviz.views.film import FILMED, film
from qapviz.views.html import escape, lines, tables
from qapviz.views.page import embedded, page
from qapviz.views.plan_pages import plan_pages, plan_picture, plan_title
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.view import Scene, View
from qapviz.views.reproduction import reproduction
from qapviz.views.sweep_text import conclusion, sweep_headline
from qapviz.views.tables import run_tables, standings

SEARCH = Declaration("Search", bool, True, "")


class OtherPlan(NamedTuple):
    """A layout to present instead of a run's best: its name, and the run with that layout."""

    title: str
    run: RunRecord


def write_run_report(run: RunRecord, path: Any, title: Any, search: Any) -> None:
    """Check a user's arguments, and write the `run_report`."""
    file = target(path, PAGE_SUFFIXES, run.spec.files)
    if not isinstance(title, str | None):
        raise InputError(f"title must be text, not {title!r}.")
    write(file, run_report(run, title=title, search=SEARCH.check("search", search)))


def write_sweep_report(sweep: SweepAnalysis, path: Any) -> None:
    write(target(path, PAGE_SUFFIXES, sweep.design.files), sweep_report(sweep))


def sweep_report(sweep: SweepAnalysis) -> bytes:
    """The page for a sweep: its conclusion, its plots and the settings that it did not vary."""
    design = sweep.design
    names = list(SWEEP_VIEWS)
    if len(design.grid) < 2:
        names.remove("heat_map")
    script, plots = embedded(_updated(SWEEP_VIEWS, dict.fromkeys(names, sweep)))

    first = design.trials[0].key.settings.as_dict()
    varied = {*design.grid, "seed"}
    settings = _setting_rows({name: value for name, value in first.items() if name not in varied})
    if design.max_evaluations:
        settings.append(("evaluations", design.max_evaluations))

    body = [
        lines([conclusion(sweep)]),
        tables(standings(sweep)),
        "<br>",
        _grid(plots),
        _section("Settings of the first choice", tables(settings)),
    ]
    return _page(f"Sweep: {sweep_headline(sweep)}", body, script)


def run_report(
    run: RunRecord,
    plan: OtherPlan | None = None,
    title: str | None = None,
    search: bool | None = None,
) -> bytes:
    """The page for a run, which presents its best layout or else the given plan.

    Args:
        run: The run.
        plan: The layout to present, if it is not the run's best.
        title: The page's title. By default it is made from the problem's name.
        search: Whether to include the search. By default, a planner's report leaves it out.
    """
    is_for_a_planner = plan is not None or text.wants_answer(run.spec)
    if search is None:
        search = not is_for_a_planner
    if search and not is_for_a_planner:
        return _search_report(run, title)

    label, shown = plan or ("", run)
    picture = plan_picture(shown)
    views = _updated(RUN_VIEWS, _search_scenes(run)) if search else []
    script, (picture_element, *plots) = embedded([picture, *views])
    body = [plan_pages(shown, label, picture_element, picture.marks)]
    if search:
        player, player_script = film(run)
        script += player_script
        best = lines([f"The best layout of the search has {text.headline(run)}."])
        course = _section("The search", best + _summary(run) + player + _grid(plots))
        body.append(f'<div class="search">{course}{_how_to_repeat(run)}</div>')
    return _page(title or plan_title(run), body, script)


def _search_report(run: RunRecord, title: str | None) -> bytes:
    """The page that opens with the search, and has the best layout as a table."""
    script, plots = embedded(_updated(RUN_VIEWS, _search_scenes(run)))
    player, player_script = film(run)
    layout, flows = run_tables(run)
    body = [
        _summary(run),
        player,
        _grid(plots),
        _section("Best layout", _uncut_tables(layout, flows)),
        _how_to_repeat(run),
    ]
    if title:
        body.insert(0, lines([f"Best {text.headline(run)}."]))
    heading = title or f"{run.problem.name or 'Result'}: {text.headline(run)}"
    return _page(heading, body, script + player_script)


def _search_scenes(run: RunRecord) -> dict[str, Scene]:
    """The scene for each view of the search that is not in the film, and has something to show."""
    island = run.last_improvement.island or 0
    names = [name for name in RUN_VIEWS if name not in FILMED]
    if run.islands[island].trace is None:
        names.remove("step")
    if not run.history.samples["ancestry"][0]:
        names.remove("ancestry")
    return dict.fromkeys(names, Scene(run.spec, run, island))


def _how_to_repeat(run: RunRecord) -> str:
    settings = _section("Settings", tables(_setting_rows(run.settings.as_dict())))
    return settings + _section("To run it again", f"<pre>{escape(reproduction(run))}</pre>")


def _summary(run: RunRecord) -> str:
    """A paragraph about the problem, the quality of the best layout, and the course of the run."""
    about = " ".join([f"{text.size(run.problem)}.", *text.facts(run.problem, run.spec.initial)])
    return lines([about, *text.comparisons(run), text.story(run)])


def _uncut_tables(*beside: Rows) -> str:
    return tables(*beside, most=max(len(rows) for rows in beside))


def _setting_rows(values: dict[str, Any]) -> Rows:
    rows = [(SETTINGS[name].label, worded(name, value)) for name, value in values.items()]
    return [("setting", "value"), *rows]


def _updated(views: Mapping[str, Callable[[], View]], subjects: Mapping[str, Any]) -> list[View]:
    """The views that `subjects` names, each showing its subject."""
    drawn = [views[name]() for name in subjects]
    for view, subject in zip(drawn, subjects.values(), strict=True):
        view.update(subject)
    return drawn


def _grid(plots: Iterable[str]) -> str:
    cells = "".join(f"<div>{plot}</div>" for plot in plots)
    return f'<div class="plots">{cells}</div>'


def _section(heading: str, body: str) -> str:
    return f"<h2>{heading}</h2>{body}"


def _page(title: str, body: list[str], script: str) -> bytes:
    content = f"<h1>{html.escape(title)}</h1>{''.join(body)}{script}"
    return page(title, static("views/static/report.css"), content)
