"""`qapviz solve`."""

import json
from typing import Annotated, Any

import typer
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from qapviz.cli.options import ProblemArgument, given, with_settings
from qapviz.cli.terminal import err, say
from qapviz.formats import load
from qapviz.result import STOP_REASONS, Result
from qapviz.runtime.host import COMPILING_NOTICE, Host, State
from qapviz.settings import Settings
from qapviz.text import count, number

SECONDS_BETWEEN_LINES = 5  # of progress, where stderr is no terminal


@with_settings
def solve(
    problem: ProblemArgument,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object. Its assignment counts from 0.")
    ] = False,
    **settings: Any,
) -> None:
    """Search for the layout of least cost. Ctrl-C stops and prints the best so far."""
    host = Host(load(problem), Settings.of(given(settings)))
    try:
        _watch(host)
    except KeyboardInterrupt:
        host.stop()
        host.wait_for(lambda: host.ended)
    result = host.result()
    if result and as_json:
        print(json.dumps(_as_dict(result)))
    elif result:
        _describe(result)
    if host.error or not result:
        say(f"Error: {host.error or 'The run was stopped before it had a result.'}", err, "red")
        raise typer.Exit(1)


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
                line = f"Iteration {number(result.iterations)}: {_cost(result)}"
                progress.update(task, completed=_share_done(result), description=line)
                if not err.is_terminal and result.runtime >= next_line:
                    next_line += SECONDS_BETWEEN_LINES
                    say(line, err)


def _share_done(result: Result) -> float:
    settings = result.settings
    spent = ((result.runtime, settings.time_limit), (result.iterations, settings.max_iterations))
    return max((amount / limit for amount, limit in spent if limit), default=0)


def _cost(result: Result) -> str:
    return f"cost {number(result.cost)}" + (f", {result._standing}" if result._standing else "")


def _describe(result: Result) -> None:
    problem = result.problem
    say(f"{problem.name}: {problem._size}. {problem._about}".strip())
    say(f"Best {_cost(result)}.", style="bold")
    say(
        f"First found after {result.time_to_best:,.2f} s of {result.runtime:,.2f} s and "
        f"{count(result.iterations, 'iteration')}, with seed {result.seed}. "
        f"Ended because {STOP_REASONS[result.stop_reason or 'stopped']}."
    )
    if all(name.isdigit() for name in problem.plants + problem.sites):
        say(f"Site of each plant, from 1: {' '.join(result._layout.values())}")
        return
    width = max(map(len, problem.plants))
    for plant, site in result._layout.items():
        say(f"  {plant:{width}}  {site}")


def _as_dict(result: Result) -> dict[str, Any]:
    return {
        "problem": result.problem.name,
        "cost": result.cost,
        "assignment": result.assignment.tolist(),
        "layout": result._layout,
        "best_known": result.problem.best_known,
        "gap": result.gap,
        "seed": result.seed,
        "stop_reason": result.stop_reason,
        "iterations": result.iterations,
        "runtime": result.runtime,
        "time_to_best": result.time_to_best,
        "settings": result.settings.as_dict(),
    }
