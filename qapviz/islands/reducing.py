"""From what a run is to solve to what the search gets."""

import numpy as np

from qapviz.model import RunSpec, sign_of
from qapviz.model.packing import feasible_layout
from qapviz.model.problem import bins_of, permitted_sites, shares_sites
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.reduction import Reduction


def reduced(spec: RunSpec, limited: bool = False) -> Reduction:
    """It has limits if the run needs them, or they are asked for."""
    problem = spec.problem
    today = spec.initial
    most = spec.max_moves
    given = problem.flow, problem.distance, problem.site_cost, permitted_sites(problem)
    if most is None and not (limited or shares_sites(problem)):
        return Reduction.of(*given, sign_of(problem))
    bins = bins_of(problem)
    feasible = feasible_layout(problem, today, most)
    limits = Limits(
        bins.sizes,
        bins.capacities,
        bins.seats,
        np.array(feasible if today is None else today, GENE),
        len(feasible) if most is None else most,
        np.array(feasible, GENE),
    )
    return Reduction.with_limits(*given, sign_of(problem), limits)
