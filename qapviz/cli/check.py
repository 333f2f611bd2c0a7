"""`qapviz check`."""

from dataclasses import fields
from typing import Annotated, Any

import typer

from qapviz.cli.options import ProblemArgument, inputs, with_options
from qapviz.cli.terminal import say, tabulate
from qapviz.io.layouts import read_layout
from qapviz.io.load import read
from qapviz.io.reading import Reading
from qapviz.io.tables.interpret.direction import AXES
from qapviz.io.tables.interpret.square import matrix_summary
from qapviz.islands.feasible import feasible_layout
from qapviz.model import Instance, listing, number
from qapviz.model.arrays import same_cost
from qapviz.planning.bounds import bound_at_hand
from qapviz.views.text import compared, description, size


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
    given = inputs(problem, options)
    account = Reading(**{f.name: given.pop(f.name) for f in fields(Reading) if f.name in given})
    understood = read(problem, given, account)
    reading = Reading(encoding=options["encoding"])
    layout = read_layout(solution, understood, reading) if solution else None
    _describe(understood, account)
    if layout is None:
        if understood.shares_sites:
            feasible_layout(understood, understood.provenance.initial, None)
            say("All plants can be packed into the sites.")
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
    if not understood.is_feasible(sites):
        say(f"{solution} breaks the constraints. It costs {number(cost)}{claim}.")
        say(understood.why_infeasible(sites))
        raise typer.Exit(1)
    say(f"{solution} is a valid layout and costs {number(cost)}{claim}.", style="bold")
    bound = bound_at_hand(understood) if understood.best_known is None else None
    for line in compared(understood, understood.provenance.initial, sites, bound):
        say(line)


def _describe(problem: Instance, reading: Reading) -> None:
    say(f"{problem.name}: {size(problem)}.", style="bold")
    for line in description(problem):
        say(line)
    for role, matrix in (("flow", problem.flow), ("distance", problem.distance)):
        if role not in reading.tables:
            say(matrix_summary(role, matrix))
    for role, (place, form, columns, first_rows, total) in reading.tables.items():
        say("")
        say(f"{role.replace('_', ' ').capitalize()}: {place}", style="bold")
        worth_naming = columns and set(columns) != set(AXES)
        used = f", from the columns {listing(columns)}" if worth_naming else ""
        say(f"Read as {form}{used}. {total}")
        tabulate(first_rows, spaced=False)
    if reading.notes:
        say("")
    for note in reading.notes:
        say(f"Warning: {note}", style="yellow") if note in reading.warnings else say(note)
