from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from qapviz import InputError, Problem, load, solve_exact
from qapviz.api.problem import instance_of
from qapviz.planning.bounds import gilmore_lawler, random_cost
from qapviz.search.exact import BranchAndBound
from tests.helpers import brute_force, data_of, plain_cost, problems


@pytest.mark.slow
@settings(max_examples=300)
@given(problems(most=6), st.booleans(), st.sampled_from([1, 1, 0.6, 0.2]), st.integers(0, 999))
def test_it_agrees_with_brute_force_under_any_constraints(base, maximize, share, seed):
    m = len(base.plants)
    n = len(base.sites)
    rng = np.random.default_rng(seed)
    allowed = rng.random((m, n)) < share
    today = rng.permutation(n)[:m]
    allowed[np.arange(m), today] = True
    problem = Problem(
        base.flow, base.distance, site_cost=base.site_cost, allowed=allowed, maximize=maximize
    )
    possible = (p for p in permutations(range(n), m) if allowed[np.arange(m), p].all())
    costs = [plain_cost(problem, sites) for sites in possible]
    optimum = max(costs) if maximize else min(costs)

    result = solve_exact(problem, initial=today if seed % 2 else None)
    assert (result.proven, result.bound) == (True, result.cost)
    assert result.cost == pytest.approx(optimum, abs=1e-9, rel=1e-12)
    assert allowed[np.arange(m), result.assignment].all()


@given(problems(most=7))
def test_the_bound_is_valid_after_every_node_and_only_rises(problem):
    search = BranchAndBound(data_of(problem))
    bounds = [search.bound]
    while not search.done:
        search.advance(1)
        bounds.append(search.bound)
    assert bounds == sorted(bounds)
    assert search.bound == pytest.approx(brute_force(problem), abs=1e-9, rel=1e-12)


def test_without_flows_it_is_a_linear_assignment():
    costs = np.random.default_rng(1).integers(-99, 99, (30, 45))
    result = solve_exact(Problem(np.zeros((30, 30), int), np.ones((45, 45), int), site_cost=costs))
    assert (result.cost, result.proven) == (costs[linear_sum_assignment(costs)].sum(), True)


@pytest.mark.parametrize("name", ["nug12", "had12", "tai12a", "chr12a"])
def test_it_proves_qaplib_instances_of_size_twelve(qaplib, name):
    result = solve_exact(name, time_limit=None)
    assert (result.cost, result.proven) == (load(name).best_known, True)


@pytest.mark.parametrize("maximize", [False, True])
def test_at_its_time_limit_it_gives_its_best_and_a_bound(maximize):
    problem = load("random-40", maximize=maximize)
    result = solve_exact(problem, time_limit=0.05)
    sign = -1 if maximize else 1
    assert (result.proven, result.cost) == (False, plain_cost(problem, result.assignment))
    assert sign * result.cost < sign * random_cost(instance_of(problem))
    assert gilmore_lawler(instance_of(problem)) <= sign * result.bound < sign * result.cost


def test_ctrl_c_as_the_kernel_returns_leaves_no_branch_out_of_the_bound():
    data = data_of(load("grid-8-0"))
    for nodes in range(1, 20):
        calm = BranchAndBound(data)
        calm.advance(nodes)
        interrupted = BranchAndBound(data)
        depth = interrupted._depth
        interrupted.advance(nodes)
        interrupted._depth = depth  # Python raises the interrupt before it stores the new one.
        assert interrupted.bound == calm.bound


def test_integers_too_large_to_search_exactly_are_not_called_proven():
    rng = np.random.default_rng(1)
    problem = Problem(rng.integers(0, 2**40, (5, 5)), rng.integers(0, 2**40, (5, 5)))
    result = solve_exact(problem)
    assert result.proven is False
    assert result.bound <= brute_force(problem) == result.cost


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="up to 256 free sites"):
        solve_exact("random-300")
    with pytest.raises(InputError, match="time_limit must be"):
        solve_exact("paper", time_limit=-1)
