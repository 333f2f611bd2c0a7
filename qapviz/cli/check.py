"""`qapviz check`."""

from typing import Annotated, Any

import typer

from qapviz import summary
from qapviz.arrays import same_cost
from qapviz.cli.options import ProblemArgument, loaded, with_options
from qapviz.cli.terminal import say
from qapviz.formats.layouts import read_layout
from qapviz.formats.reading import Reading
from qapviz.labels import listing
from qapviz.problem import Problem
from qapviz.text import number


@with_options(settings=False)
def check(
    problem: ProblemArgument = None,
    solution: Annotated[
        str | None, typer.Argument(help="A layout: .sln, .json, or a table of plants and sites.")
    ] = None,
    **options: Any,
) -> None:
    """Say how the files were understood, and verify a solution: exit 1 if it is not allowed."""
    if options["flow"] and solution is None:
        problem, solution = None, problem
    understood, reading = loaded(problem, options), Reading(encoding=options["encoding"])
    layout = read_layout(solution, understood, reading) if solution else None
    _describe(understood)
    if layout is None:
        return
    for note in reading.notes:
        say(note)
    sites, stated = layout
    cost = understood.cost(sites)
    claim = ""
    if stated is not None:
        claim = (
            ", as it states" if same_cost(cost, stated) else f", not the stated {number(stated)}"
        )
    if astray := understood._breaches(sites):
        say(f"{solution} breaks the constraints on {astray}. It costs {number(cost)}{claim}.")
        raise typer.Exit(1)
    say(f"{solution} is a valid layout and costs {number(cost)}{claim}.", style="bold")
    for line in summary.comparisons(understood, sites, cost):
        say(line)


def _describe(problem: Problem) -> None:
    say(f"{problem.name}: {problem._size}.", style="bold")
    for line in (*problem._notes, *problem._facts):
        say(line)
    say(f"Plants: {listing(problem.plants)}.")
    say(f"Sites: {listing(problem.sites)}.")
    for name, matrix in (("Flows", problem.flow), ("Distances", problem.distance)):
        low, high, total = (
            number(v)
            for v in (matrix.min().item(), matrix.max().item(), sum(matrix.ravel().tolist()))
        )
        shape = "symmetric" if (matrix == matrix.T).all() else "not symmetric"
        say(f"{name} run from {low} to {high}, add up to {total}, and are {shape}.")
