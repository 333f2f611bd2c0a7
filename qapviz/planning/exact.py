"""Exhaustive search by branch and bound, in the caller's own process."""

import math
from contextlib import suppress
from typing import NamedTuple

from qapviz.islands.reducing import reduced
from qapviz.model import Array, Cost, InputError, RunSpec
from qapviz.parallel.clock import Stopwatch
from qapviz.parallel.interrupts import interruptible
from qapviz.search.problem_data import miniature

MOST_SITES = 256  # A node takes n³ steps, and cannot be interrupted.


class ExactOutcome(NamedTuple):
    """The fields of the public `ExactResult`."""

    cost: Cost
    assignment: Array
    proven: bool
    bound: Cost
    runtime: float


def search_exhaustively(spec: RunSpec, seconds: float) -> ExactOutcome:
    """Search until the optimum is proven, the time is up, or the user presses Ctrl-C."""
    problem = spec.problem
    reduction = reduced(spec)
    data = reduction.data
    _check_size(data.seats, problem.shares_sites)

    from qapviz.search.exact import BranchAndBound  # here, as it loads numba

    BranchAndBound(miniature(data.number_types[0]))  # This compiles it before the clock starts.
    clock = Stopwatch()
    clock.run()
    to_beat = None if spec.feasible_initial is None else reduction.genes(spec.feasible_initial)
    search = BranchAndBound(data, to_beat, reduction.sites_today(spec.initial))
    with suppress(KeyboardInterrupt), interruptible():
        search.finish(lambda: clock.seconds < seconds)

    assignment = reduction.assignment(search.best)
    cost = problem.cost(assignment)
    bound = search.bound
    proven = search.done
    if isinstance(cost, int) and isinstance(bound, float):
        # The integers are so large that the search used floats, and may have rounded.
        bound = math.floor(bound - data.bound * 2**-40)
        proven = False
    bound = cost if proven else problem.sign * bound
    return ExactOutcome(cost, assignment, proven, bound, clock.seconds)


def _check_size(seats: int, shares_sites: bool) -> None:
    if seats <= MOST_SITES:
        return
    size = f"this problem has {seats:,}"
    if shares_sites:
        size += ", as a site counts once for each plant that it can hold"
    raise InputError(
        f"solve_exact takes up to {MOST_SITES} free sites, and {size}. "
        "Use solve, whose result has a bound too."
    )
