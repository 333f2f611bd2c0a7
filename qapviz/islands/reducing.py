"""Turns a run's problem into the arrays that the search works on."""

from typing import Any

import numpy as np

from qapviz.islands.feasible import feasible_layout
from qapviz.model import RunSpec
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.reduction import Reduction
from qapviz.search.rule_arrays import RuleArrays


def reduced(spec: RunSpec, limited: bool = False) -> Reduction:
    """The problem without names. It has `Limits` if the run needs them, or if `limited` is set."""
    problem = spec.problem
    parties = problem.parties
    permitted = parties.open_to[parties.party_of] if parties else problem.permitted
    arrays = (problem.flow, problem.distance, problem.site_cost, permitted)
    if spec.max_moves is not None or problem.needs_limits or limited:
        return Reduction.with_limits(*arrays, problem.sign, _limits(spec))
    return Reduction.of(*arrays, problem.sign)


def _limits(spec: RunSpec) -> Limits:
    problem = spec.problem
    feasible = feasible_layout(problem, spec.initial, spec.max_moves)
    today = feasible if spec.initial is None else spec.initial
    of_constraints: dict[str, Any] = {}
    for constraint in problem.constraints:
        of_constraints |= constraint.search_arrays()
    return Limits(
        today=np.array(today, GENE),
        max_moves=len(problem.plants) if spec.max_moves is None else spec.max_moves,
        feasible=np.array(feasible, GENE),
        rules=RuleArrays.of(problem.parties, today) if problem.parties else None,
        **of_constraints,
    )
