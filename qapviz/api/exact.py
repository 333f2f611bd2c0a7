"""`solve_exact` and `ExactResult`."""

import math
from dataclasses import dataclass
from typing import Any, Never

from qapviz.api.arguments import FilePath, spec_of
from qapviz.api.keywords import Integer, Number
from qapviz.api.load import as_problem
from qapviz.api.problem import HasLayout, Problem
from qapviz.model import SETTINGS, Array, Cost, number
from qapviz.planning.exact import search_exhaustively


@dataclass(frozen=True, eq=False, repr=False)
class ExactResult(HasLayout):
    """What `solve_exact` found.

    Attributes:
        cost: The cost of the best layout that the search found.
        assignment: An array in which `assignment[i]` is the site of plant i, counted from 0.
        proven: Whether the layout is optimal. For floats, that holds to within rounding errors.
        bound: A cost that no layout can beat. It equals `cost` if that is proven.
        runtime: The seconds of search, without compiling.
    """

    cost: Cost
    assignment: Array
    proven: bool
    bound: Cost
    runtime: float

    def _layout_by_name(self) -> dict[str, str]:
        layout: dict[str, str] = vars(self)["_named_layout"]
        return layout

    def __repr__(self) -> str:
        verdict = "proven optimal" if self.proven else f"not proven; bound {number(self.bound)}"
        return f"<ExactResult: cost {number(self.cost)}, {verdict}>"


def solve_exact(
    problem: Problem | FilePath,
    *_: Never,
    time_limit: Number | None = 60,
    initial: Any = None,
    max_moves: Integer | None = None,
) -> ExactResult:
    """Find and prove the optimum by branch and bound. That is practical up to about 16 plants.

    The search runs on one core. At its time limit or on Ctrl-C, it returns the best layout so far
    and a bound.

    Args:
        problem: A `Problem`, or anything that `load` takes. All its constraints apply.
        time_limit: The limit in seconds, or None for no limit.
        initial: A layout to beat, in any form that `solve` takes. A good one saves time.
        max_moves: The largest number of plants that may leave their sites in `initial`.

    Examples:
        >>> solve_exact("paper")
        <ExactResult: cost 32, proven optimal>
    """
    seconds = SETTINGS["time_limit"].check("time_limit", time_limit) or math.inf
    spec = spec_of(as_problem(problem, *_), initial, settings={"max_moves": max_moves})
    found = search_exhaustively(spec, seconds)
    result = ExactResult(*found)
    # This is no field, so that `dataclasses.asdict` has only the public ones.
    vars(result)["_named_layout"] = spec.problem.named_layout(found.assignment)
    return result
