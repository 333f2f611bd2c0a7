"""A run ends early once its islands have each found the same best cost by themselves."""

import pytest

from qapviz import load, resume, solve
from tests.helpers import assert_same_run

pytestmark = pytest.mark.slow

UNTIMED = {"seed": 1, "islands": 2, "time_limit": None}


@pytest.mark.parametrize(
    ("name", "cost", "most_iterations"),
    [("hospital", 55_734, 500), ("keyboard", 10_784, 600), ("seating", -476, 1_500)],
)
def test_an_easy_problem_ends_soon(name, cost, most_iterations):
    result = solve(name, **UNTIMED)
    assert (result.cost, result.stop_reason) == (cost, "converged")
    assert result.iterations <= most_iterations


@pytest.mark.parametrize(
    "settings",
    [{"islands": 1}, {"edition": 2}, {"patience": 4}, {"pollination_interval": 1}],
    ids=str,
)
def test_it_takes_independent_islands_and_the_default_patience(settings):
    assert solve("hospital", **UNTIMED | settings).iterations > 2_000


def test_a_given_layout_is_not_evidence():
    optimum = solve("hospital", **UNTIMED).assignment
    assert solve(load("hospital"), initial=optimum, **UNTIMED).iterations > 2_000


def test_an_iteration_limit_is_used_up():
    assert solve("hospital", max_iterations=700, **UNTIMED).stop_reason == "max_iterations"


def test_a_resumed_run_settles_where_the_whole_run_does():
    begun = solve("hospital", max_iterations=200, **UNTIMED)
    assert_same_run(resume(begun, max_iterations=None), solve("hospital", **UNTIMED), album=False)
