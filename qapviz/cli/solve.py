"""`qapviz solve`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from qapviz.api.arguments import spec_of
from qapviz.cli.options import INPUTS, ProblemArgument, check_outputs, given, loaded, with_options
from qapviz.cli.terminal import err, say, tabulate
from qapviz.io.saved_run import as_record, is_run
from qapviz.io.writing import target
from qapviz.islands.host import Host
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from qapviz.islands.resume import going_on, warn_if_stuck
from qapviz.model import InputError, RunRecord, number
from qapviz.views.layout_files import LAYOUT_FORMATS, as_dict, export_layout
from qapviz.views.tables import costliest_flows, move_rows, run_tables
from qapviz.views.text import comparisons, headline, size, story

SECONDS_BETWEEN_LINES = 5  # of progress, where stderr is no terminal


@with_options(settings=True)
def solve(
    problem: ProblemArgument = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object. Its assignment counts from 0.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="Write the layout to an .xlsx, .csv, .json or .sln file.")
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Save the run in a .qaprun file, now and then and at its end."),
    ] = None,
    from_iteration: Annotated[
        int | None, typer.Option(help="Go on with a .qaprun file from this earlier iteration.")
    ] = None,
    **options: Any,
) -> None:
    """Search for the layout of least cost. Ctrl-C stops and prints the best so far.

    Given a .qaprun file, it goes on with that run.
    """
    check_outputs(output=output, checkpoint=checkpoint)
    model = _model(problem, from_iteration, options)
    path = output and target(output, LAYOUT_FORMATS, model.spec.files)
    host = hosted(model, checkpoint=checkpoint)
    try:
        _watch(host)
    except KeyboardInterrupt:
        host.stop()
        host.wait_for(lambda: host.ended)
    run = host.record()
    try:
        if run and path:
            export_layout(run, path)
    finally:  # Neither a full disk nor a closed pipe may cost both.
        if run and as_json:
            print(json.dumps(as_dict(run)))
        elif run:
            _describe(run)
    if run:
        warn_if_stuck(model.earlier, run, given(options))
    if host.trouble or not run:
        say(f"Error: {host.trouble or 'The run was stopped before it had a result.'}", err, "red")
        raise typer.Exit(1)


def _model(source: str | None, from_iteration: int | None, options: dict[str, Any]) -> IslandModel:
    if source is None or not is_run(source):
        if from_iteration is not None:
            raise InputError("--from-iteration needs a .qaprun file to go back in.")
        return IslandModel(spec_of(loaded(source, options), settings=given(options)), prove=True)
    if any(options[name] is not None for name in INPUTS):
        raise InputError(f"{source} goes on with its own problem. Leave out the input options.")
    return going_on(as_record(source), from_iteration, given(options))


def _watch(host: Host) -> None:
    """Show progress on stderr until the run ends."""
    text = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), text)
    next_line = 0.0

    def show() -> None:
        nonlocal next_line
        if run := host.record():
            line = f"Iteration {number(run.iterations)}: {headline(run)}"
            progress.update(task, completed=_share_done(run), description=line)
            if not err.is_terminal and run.runtime >= next_line:
                next_line += SECONDS_BETWEEN_LINES
                say(line, err)

    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task("Starting the islands", total=1)
        host.watch(lambda: host.ended, show)


def _share_done(run: RunRecord) -> float:
    settings = run.settings
    spent = ((run.runtime, settings.time_limit), (run.iterations, settings.max_iterations))
    return max((amount / limit for amount, limit in spent if limit), default=0)


def _describe(run: RunRecord) -> None:
    problem = run.problem
    say(f"{problem.name}: {size(problem)}. {problem.provenance.about}".strip())
    say(f"Best {headline(run)}.", style="bold")
    for line in (*comparisons(run), story(run)):
        say(line)
    if run.spec.initial is None and all(name.isdigit() for name in problem.plants + problem.sites):
        say(f"Site of each plant, from 1: {' '.join(run.named_layout.values())}")
        return
    tabulate(run_tables(run)[0])
    if problem.shares_sites and len(run.moved):
        tabulate(move_rows(run), "Moves:")
    tabulate(costliest_flows(run, 5), "Costliest flows:")
