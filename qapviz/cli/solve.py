"""`qapviz solve`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from qapviz.api.arguments import spec_of
from qapviz.cli.options import (
    INPUTS,
    ProblemArgument,
    check_outputs,
    given_settings,
    load_problem,
    with_options,
)
from qapviz.cli.report import SEARCH_HELP, TitleOption
from qapviz.cli.terminal import err, say, tabulate
from qapviz.io.saved_run import as_record, is_run
from qapviz.io.writing import PAGE_SUFFIXES, target, write
from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import going_on, warn_if_stuck
from qapviz.model import InputError, RunRecord, number
from qapviz.views.layout_files import LAYOUT_FORMATS, as_dict, export_layout
from qapviz.views.planner_tables import by_name, by_site, main_flows, moves, rules
from qapviz.views.planner_text import plan_headline, plan_lines, plan_size
from qapviz.views.tables import costliest_flows, move_rows, run_tables
from qapviz.views.text import comparisons, headline, size, story, wants_answer

SECONDS_BETWEEN_LINES = 5  # between progress lines, if stderr is not a terminal


@with_options(settings=True)
def solve(
    problem: ProblemArgument = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result as JSON, with sites counted from 0.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="Write the layout to an .xlsx, .csv, .json or .sln file.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(help="Write a report to an .html file, to print or to hand over.")
    ] = None,
    title: TitleOption = None,
    search: Annotated[
        bool | None, typer.Option(help=SEARCH_HELP, show_default="only for a benchmark")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Save the run to a .qaprun file, periodically and at its end."),
    ] = None,
    from_iteration: Annotated[
        int | None, typer.Option(help="Resume a .qaprun file from this earlier iteration.")
    ] = None,
    **options: Any,
) -> None:
    """Search for the layout of least cost. Ctrl-C stops and prints the best so far.

    If the argument is a .qaprun file, that run is resumed.
    """
    check_outputs(output=output, report=report, checkpoint=checkpoint)
    if report is None and (title is not None or search is not None):
        raise InputError("--title, --search and --no-search are about a report. Add --report FILE.")
    model = _model(problem, from_iteration, options)
    layout_path = target(output, LAYOUT_FORMATS, model.spec.files) if output else None
    report_path = target(report, PAGE_SUFFIXES, model.spec.files) if report else None

    host = hosted(model, checkpoint=checkpoint)
    try:
        _watch(host)
    except KeyboardInterrupt:
        host.stop()
        host.wait_for(lambda: host.ended)

    run = host.record()
    if run:
        # In this order, neither a full disk nor a closed pipe loses both the files and the text.
        try:
            if layout_path:
                export_layout(run, layout_path)
            if report_path:
                _write_report(run, report_path, title, search)
        finally:
            _print(run, as_json)
        warn_if_stuck(model.earlier, run, given_settings(options))
    if host.trouble or not run:
        say(f"Error: {host.trouble or 'The run was stopped before it had a result.'}", err, "red")
        raise typer.Exit(1)


def _model(source: str | None, from_iteration: int | None, options: dict[str, Any]) -> IslandModel:
    """Return the model of a resumed run if the source is a saved run, and else of a new run."""
    if source is not None and is_run(source):
        if any(options[name] is not None for name in INPUTS):
            raise InputError(f"{source} already contains its problem. Leave out the input options.")
        return going_on(as_record(source), from_iteration, given_settings(options))

    if from_iteration is not None:
        raise InputError("--from-iteration needs a .qaprun file to go back in.")
    spec = spec_of(load_problem(source, options), settings=given_settings(options))
    return IslandModel(spec, prove=True)


def _watch(host: Host) -> None:
    """Show progress on stderr until the run ends."""
    text = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), text)
    progress = Progress(*columns, console=err, transient=True, disable=not err.is_terminal)
    next_line_at = 0.0

    def show() -> None:
        nonlocal next_line_at
        if run := host.record():
            line = _progress_line(run)
            progress.update(task, completed=_share_done(run), description=line)
            if not err.is_terminal and run.runtime >= next_line_at:
                next_line_at += SECONDS_BETWEEN_LINES
                say(line, err)

    with progress:
        task = progress.add_task("Starting the islands", total=1)
        host.watch(lambda: host.ended, show)


def _progress_line(run: RunRecord) -> str:
    if wants_answer(run.spec):
        return f"So far: {plan_headline(run)}"
    return f"Iteration {number(run.iterations)}: {headline(run)}"


def _share_done(run: RunRecord) -> float:
    """Return the share of the time limit or of the iteration limit used, whichever is larger."""
    settings = run.settings
    spent = ((run.runtime, settings.time_limit), (run.iterations, settings.max_iterations))
    return max((amount / limit for amount, limit in spent if limit), default=0)


def _write_report(run: RunRecord, path: Path, title: str | None, search: bool | None) -> None:
    from qapviz.views.report import run_report  # here, as it loads bokeh

    write(path, run_report(run, title=title, search=search))
    say(f"Wrote {path}.", err)


def _print(run: RunRecord, as_json: bool) -> None:
    if as_json:
        print(json.dumps(as_dict(run)))
    elif wants_answer(run.spec):
        _describe_plan(run)
    else:
        _describe_search(run)


def _describe_plan(run: RunRecord) -> None:
    """Print the result for a planner."""
    problem = run.problem
    say(f"{problem.name}: {plan_size(problem)}. {problem.provenance.about}".strip())
    say(f"{plan_headline(run)}.", style="bold")
    for line in plan_lines(run):
        say(line)

    layout = by_site(run) if problem.shares_sites else by_name(run)
    for rows in (layout, moves(run), rules(run), main_flows(run, 5)):
        if len(rows) > 1:
            tabulate(rows)


def _describe_search(run: RunRecord) -> None:
    """Print the result for someone who studies the search."""
    problem = run.problem
    say(f"{problem.name}: {size(problem)}. {problem.provenance.about}".strip())
    say(f"Best {headline(run)}.", style="bold")
    for line in (*comparisons(run), story(run)):
        say(line)

    is_numbered = all(name.isdigit() for name in problem.plants + problem.sites)
    if is_numbered and run.spec.initial is None:
        say(f"Site of each plant, from 1: {' '.join(run.named_layout.values())}")
        return
    tabulate(run_tables(run)[0])
    if problem.shares_sites and len(run.moved):
        tabulate(move_rows(run), "Moves:")
    tabulate(costliest_flows(run, 5), "Costliest flows:")
