"""A run ends early once its answer is settled."""

import numpy as np
import pytest

from qapviz import Problem, load, resume, solve, solve_exact, start
from qapviz.islands.settling import Settling
from tests.helpers import assert_same_run, brute_force, until
from tests.search.memetic.islands import data_of

pytestmark = pytest.mark.slow

UNTIMED = {"seed": 1, "islands": 2, "time_limit": None}


def goes_on_for_long(**settings):
    """Whether a run on `hospital` lasts four times as long as one that settles may."""
    with start("hospital", **UNTIMED | settings) as run:
        until(lambda: run.state == "finished" or run.result(wait=False).iterations > 2_000)
        return run.result(wait=False).iterations > 2_000


@pytest.mark.parametrize(
    ("name", "cost", "most_iterations"),
    [("hospital", 55_734, 500), ("keyboard", 10_784, 600), ("seating", -476, 1_500)],
)
def test_an_easy_problem_ends_soon(name, cost, most_iterations):
    result = solve(name, **UNTIMED)
    assert (result.cost, result.stop_reason) == (cost, "converged")
    assert result.iterations <= most_iterations
    assert repr(result).endswith("nothing better turned up>")


@pytest.mark.parametrize(
    "settings",
    [{"islands": 1}, {"edition": 2}, {"patience": 4}, {"pollination_interval": 1}],
    ids=str,
)
def test_it_takes_independent_islands_and_the_default_patience(settings):
    assert goes_on_for_long(**settings)


def test_a_run_ends_when_every_flow_goes_the_shortest_way():
    planted = load("planted-100")
    result = solve(Problem(planted.flow, planted.distance), **UNTIMED | {"islands": 1})
    assert (result.cost, result.stop_reason) == (planted.best_known, "converged")
    assert result.iterations <= 100


def test_a_seating_ends_when_no_wish_is_left_to_grant():
    nobody_minds = Problem(np.zeros((36, 36)), 1 - np.eye(6), capacities=7)
    result = solve(nobody_minds, **UNTIMED)
    assert (result.cost, result.stop_reason, result.iterations) == (0, "converged", 50)


@pytest.mark.parametrize("capacities", [None, 2])
def test_no_layout_is_cheaper_than_the_ideal_cost_and_some_reach_it(capacities):
    rng, gaps = np.random.default_rng(1), []
    for m, n in rng.integers(1, 5, (300, 2)).tolist():
        flow, distance, site_cost = (rng.integers(-3, 4, s) for s in ((m, m), (n, n), (m, n)))
        if m <= n:
            problem = Problem(flow, distance, site_cost=site_cost, capacities=capacities)
            least = solve_exact(problem).cost if capacities else brute_force(problem)
            gaps.append(least - Settling(data_of(problem), None)._ideal_cost)
    assert min(gaps) == 0 < max(gaps)


def test_a_given_layout_is_not_evidence():
    optimum = solve("hospital", **UNTIMED).assignment
    assert goes_on_for_long(initial=optimum)


def test_an_iteration_limit_is_used_up():
    assert solve("hospital", max_iterations=700, **UNTIMED).stop_reason == "max_iterations"


def test_a_resumed_run_settles_where_the_whole_run_does():
    begun = solve("hospital", max_iterations=200, **UNTIMED)
    assert_same_run(resume(begun, max_iterations=None), solve("hospital", **UNTIMED), album=False)
