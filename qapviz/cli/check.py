"""`qapviz check`."""

from typing import Annotated, Any

import typer

from qapviz.cli.options import ProblemArgument, has_flows, load_keywords, with_options
from qapviz.cli.terminal import say, tabulate
from qapviz.io.layouts import read_layout
from qapviz.io.load import read
from qapviz.io.reading import OPTIONS, RULE_KINDS, Reading, TableAccount
from qapviz.io.remarks import merged
from qapviz.io.tables.parse.square import matrix_summary
from qapviz.islands.feasible import feasible_layout
from qapviz.model import Array, Cost, Instance, count, listing, number
from qapviz.model.arrays import same_cost
from qapviz.planning.bounds import bound_at_hand
from qapviz.views.text import compared, description, size


@with_options(settings=False)
def check(
    problem: ProblemArgument = None,
    solution: Annotated[
        str | None,
        typer.Argument(help="A layout to verify: .sln, .json, or a table of plants and sites."),
    ] = None,
    **options: Any,
) -> None:
    """Show how the files were read, and verify a solution if one is given.

    The exit status is 1 if the solution breaks a constraint.
    """
    if has_flows(options) and solution is None:
        # The options give the problem, so a single argument is the solution.
        problem, solution = None, problem
    instance, reading = _read_problem(problem, options)

    if not solution:
        _describe(instance, reading)
        _check_packing(instance)
        return

    # The solution is read first, so that a bad file gives an error and no other output.
    solution_reading = Reading(encoding=options["encoding"])
    sites, stated_cost = read_layout(solution, instance, solution_reading)
    _describe(instance, reading)
    for note in solution_reading.notes:
        say(note)
    _verify(solution, instance, sites, stated_cost)


def _read_problem(source: str | None, options: dict[str, Any]) -> tuple[Instance, Reading]:
    """Return the problem, and the account of how its files were read."""
    keywords = load_keywords(source, options)
    reading = Reading(**{name: keywords.pop(name, None) for name in OPTIONS})
    return read(source, keywords, reading), reading


def _check_packing(problem: Instance) -> None:
    """If plants share sites or have rules, confirm that a valid layout exists, or raise."""
    has_rules = any(rule.part in (*RULE_KINDS, "min_load") for rule in problem.rules)
    if problem.shares_sites or has_rules:
        feasible_layout(problem, problem.provenance.initial, None)
    if problem.shares_sites:
        say("All plants can be packed into the sites.")
    if has_rules:
        say("All rules can be kept.")


def _verify(file: str, problem: Instance, sites: Array, stated_cost: Cost | None) -> None:
    """Print a solution's cost. Exit with status 1 if it breaks a constraint."""
    cost = problem.cost(sites)
    costs = f"costs {number(cost)}{_agreement(cost, stated_cost)}"
    if not problem.is_feasible(sites):
        say(f"{file} breaks the constraints. It {costs}.")
        say(problem.why_infeasible(sites))
        raise typer.Exit(1)

    say(f"{file} is a valid layout and {costs}.", style="bold")
    bound = bound_at_hand(problem) if problem.best_known is None else None
    for line in compared(problem, problem.provenance.initial, sites, bound):
        say(line)


def _agreement(cost: Cost, stated_cost: Cost | None) -> str:
    """Return a clause that compares the true cost with the one that the file states."""
    if stated_cost is None:
        return ""
    if same_cost(cost, stated_cost):
        return ", as it states"
    return f", not the stated {number(stated_cost)}"


def _describe(problem: Instance, reading: Reading) -> None:
    """Print the problem, each of its tables, and the notes on reading them."""
    say(f"{problem.name}: {size(problem)}.", style="bold")
    for line in description(problem):
        say(line)
    for role, matrix in (("flow", problem.flow), ("distance", problem.distance)):
        if role not in reading.tables:
            say(matrix_summary(role, matrix))
    for role, table in reading.tables.items():
        _describe_table(role, table)
    _print_rules(problem)
    _print_notes(reading)


def _print_rules(problem: Instance) -> None:
    """List the rules, and mark those that today's layout breaks."""
    rules = problem.rules
    if not rules:
        return
    today = problem.provenance.initial
    is_broken = [today is not None and not rule.is_kept(today) for rule in rules]
    summary = f"{count(len(rules), 'rule')}."
    if today is not None:
        summary += f" Today's layout breaks {sum(is_broken) or 'none'}."
    say("")
    say(summary, style="bold")
    for rule, broken in zip(rules, is_broken, strict=True):
        if broken:
            say(f"  {rule.text} (broken today)", style="yellow")
        else:
            say(f"  {rule.text}")


def _describe_table(role: str, table: TableAccount) -> None:
    used = ""
    if table.columns:  # A matrix has no columns to name.
        used = f", from the columns {listing(table.columns)}"
    say("")
    say(f"{role.replace('_', ' ').capitalize()}: {table.place}", style="bold")
    say(f"Read as {table.form}{used}. {table.total}")
    tabulate(table.first_rows, spaced=False)


def _print_notes(reading: Reading) -> None:
    if reading.remarks:
        say("")
    for remark in merged(reading.remarks, most=None):
        if remark.is_warning:
            say(f"Warning: {remark.text}", style="yellow")
        else:
            say(remark.text)
