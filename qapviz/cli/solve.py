"""`qapviz solve`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from qapviz import summary
from qapviz.cli.options import INPUTS, ProblemArgument, given, loaded, with_options
from qapviz.cli.terminal import err, say, tabulate
from qapviz.errors import InputError
from qapviz.io import export
from qapviz.io.saved_run import is_run, open_run
from qapviz.io.writing import target
from qapviz.result import Result
from qapviz.runtime.course import Course
from qapviz.runtime.crew import COMPILING_NOTICE
from qapviz.runtime.host import Host, State
from qapviz.runtime.reprise import resumption
from qapviz.runtime.solving import hosted
from qapviz.settings import Settings
from qapviz.text import number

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
    **options: Any,
) -> None:
    """Search for the layout of least cost. Ctrl-C stops and prints the best so far.

    Given a .qaprun file, it goes on with that run.
    """
    path = output and target(output, export.RESULT_FORMATS)
    host = hosted(_course(problem, options), checkpoint=checkpoint)
    try:
        _watch(host)
    except KeyboardInterrupt:
        host.stop()
        host.wait_for(lambda: host.ended)
    result = host.result()
    if result and as_json:
        print(json.dumps(export.as_dict(result)))
    elif result:
        _describe(result)
    if result and path:
        result.export(path)
    if host.trouble or not result:
        say(f"Error: {host.trouble or 'The run was stopped before it had a result.'}", err, "red")
        raise typer.Exit(1)


def _course(source: str | None, options: dict[str, Any]) -> Course:
    if source is None or not is_run(source):
        return Course(loaded(source, options), Settings.of(given(options)))
    if any(options[name] is not None for name in INPUTS):
        raise InputError(f"{source} goes on with its own problem. Leave out the input options.")
    return resumption(open_run(source), given(options))


def _watch(host: Host) -> None:
    """Show progress on stderr until the run ends."""
    text = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), BarColumn(20), TimeElapsedColumn(), text)
    announced, next_line = False, 0.0
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as progress:
        task = progress.add_task("Starting the islands", total=1)
        while not host.wait_for(lambda: host.ended, timeout=0.2):
            if host.state is State.COMPILING and not announced:
                announced = True
                say(COMPILING_NOTICE, err)
            if result := host.result():
                line = f"Iteration {number(result.iterations)}: {result._headline}"
                progress.update(task, completed=_share_done(result), description=line)
                if not err.is_terminal and result.runtime >= next_line:
                    next_line += SECONDS_BETWEEN_LINES
                    say(line, err)


def _share_done(result: Result) -> float:
    settings = result._settings
    spent = ((result.runtime, settings.time_limit), (result.iterations, settings.max_iterations))
    return max((amount / limit for amount, limit in spent if limit), default=0)


def _describe(result: Result) -> None:
    problem = result.problem
    say(f"{problem.name}: {problem._size}. {problem._about}".strip())
    say(f"Best {result._headline}.", style="bold")
    for line in (*result._comparisons, result._story):
        say(line)
    if problem._initial is None and all(name.isdigit() for name in problem.plants + problem.sites):
        say(f"Site of each plant, from 1: {' '.join(result._layout.values())}")
        return
    tabulate(summary.layout(problem, result.assignment))
    tabulate(summary.costliest_flows(problem, result.assignment, 5), "Costliest flows:")
