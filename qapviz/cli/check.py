"""`qapviz check`."""

from pathlib import Path
from typing import Annotated

import typer

from qapviz.cli.options import ProblemArgument
from qapviz.cli.terminal import say
from qapviz.formats import load
from qapviz.formats.qaplib import read_solution
from qapviz.text import number


def check(
    problem: ProblemArgument,
    solution: Annotated[Path | None, typer.Argument(help="A QAPLIB .sln file.")] = None,
) -> None:
    """Say how a problem was understood, and recompute the cost of a solution."""
    loaded = load(problem)
    read = read_solution(solution, loaded) if solution else None
    say(f"{loaded.name}: {loaded._size}. {loaded._about}".strip())
    if known := loaded._known:
        say(f"{'Optimum' if known.proven else 'Best known cost'}: {number(known.cost)}.")
    if read is None:
        return
    order = "each site's plant" if read.inverted else "each plant's site"
    say(f"{solution} lists {order}, counting from {read.counts_from}.")
    claim = "as it states" if read.verified else f"not the stated {number(read.stated_cost)}"
    say(f"It is a valid assignment and costs {number(read.cost)}, {claim}.")
