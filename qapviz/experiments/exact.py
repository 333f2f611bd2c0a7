"""`solve_exact`: exhaustive search, by branch and bound."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Never

from qapviz.io.layouts import run_spec
from qapviz.io.load import as_problem
from qapviz.islands.reducing import reduced
from qapviz.model import SETTINGS, Array, Cost, InputError, Problem, number, sign_of
from qapviz.model.problem import named_layout, shares_sites
from qapviz.parallel.clock import Stopwatch
from qapviz.parallel.interrupts import interruptible
from qapviz.search.problem_data import miniature

MOST_SITES = 256  # A node takes n³ steps, and cannot be interrupted.


@dataclass(frozen=True, eq=False, repr=False)
class ExactResult:
    """What an exhaustive search found.

    Attributes:
        cost: The cost of the best layout that it saw.
        assignment: `assignment[i]` is the site of plant i, counted from 0.
        proven: Whether no layout is better. For floats, that holds to within their rounding.
        bound: No layout is better than this. It equals `cost` if that is proven.
        runtime: Seconds of search, without compiling.
    """

    cost: Cost
    assignment: Array
    proven: bool
    bound: Cost
    runtime: float
    _named_layout: dict[str, str]  # what `Problem.cost` reads

    def __repr__(self) -> str:
        verdict = "proven optimal" if self.proven else f"not proven; bound {number(self.bound)}"
        return f"<ExactResult: cost {number(self.cost)}, {verdict}>"


def solve_exact(
    problem: Problem | str | os.PathLike[str],
    *_: Never,
    time_limit: float | None = 60,
    initial: Any = None,
    max_moves: int | None = None,
) -> ExactResult:
    """Prove the optimum by branch and bound, which is practical up to about 16 plants.

    It runs on one core. At its time limit or on Ctrl-C, it gives its best layout and a bound.

    Args:
        problem: A `Problem`, or anything that `load` takes. Its constraints are kept.
        time_limit: In seconds, or None for no limit.
        initial: A layout to beat, as for `start`. A good one, such as a result, saves time.
        max_moves: At most so many plants may leave the sites that they have in `initial`.

    >>> solve_exact("paper")
    <ExactResult: cost 32, proven optimal>
    """
    seconds = SETTINGS["time_limit"].check("time_limit", time_limit) or math.inf
    problem = as_problem(problem, *_)
    spec = run_spec(problem, initial, settings={"max_moves": max_moves})
    reduction = reduced(spec)
    today = spec.feasible_initial
    if (sites := reduction.data.seats) > MOST_SITES:
        why = ", as a site counts once for each plant that it can hold"
        raise InputError(
            f"solve_exact takes up to {MOST_SITES} free sites, and this problem has {sites:,}"
            f"{why if shares_sites(problem) else ''}. "
            "Use solve, whose result has a bound too."
        )
    from qapviz.search.exact import BranchAndBound  # here, as it loads numba

    BranchAndBound(miniature(reduction.data.number_types[0]))  # compiles, before the clock starts
    (clock := Stopwatch()).run()
    known = None if today is None else reduction.genes(today)
    search = BranchAndBound(reduction.data, known)
    with suppress(KeyboardInterrupt), interruptible():
        search.finish(lambda: clock.seconds < seconds)
    assignment = reduction.assignment(search.best)
    cost = problem.cost(assignment)
    bound = search.bound
    proven = search.done
    if isinstance(cost, int) and isinstance(bound, float):  # too large to be searched exactly
        bound = math.floor(bound - reduction.data.bound * 2**-40)
        proven = False
    bound = cost if proven else sign_of(problem) * bound
    return ExactResult(
        cost, assignment, proven, bound, clock.seconds, named_layout(problem, assignment)
    )
