import os
import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

import qapviz
from qapviz import InputError, Problem, solve, solve_exact
from qapviz.api.problem import instance_of
from qapviz.islands.feasible import feasible_layout
from qapviz.planning.bounds import best_bound, gilmore_lawler, projected_eigenvalue, random_cost
from qapviz.search import bin_packing
from tests.helpers import feasible_layouts, plain_cost, planning_case

SEEDS = {"memetic": range(150), "paper": range(30)}  # The paper's method is the slower one.


def cases(seeds):
    """Each with the costs of all its feasible layouts, if it is not refused."""
    for seed in seeds:
        given, run = planning_case(seed)
        layouts = feasible_layouts(given, **run)
        try:
            problem = Problem(**given)
            solve_exact(problem, **run)
        except InputError:
            assert not layouts, seed
        else:
            yield seed, problem, run, {each: plain_cost(problem, each) for each in layouts}


def assert_optimal(found, problem, costs, seed):
    assert tuple(found.assignment) in costs, seed
    assert found.cost == pytest.approx((max if problem.maximize else min)(costs.values())), seed


@pytest.mark.slow
def test_exact_search_and_bounds_agree_with_brute_force_and_only_the_impossible_is_refused():
    solved = 0
    for seed, problem, run, costs in cases(range(600)):
        exact, sign = solve_exact(problem, **run), -1 if problem.maximize else 1
        assert_optimal(exact, problem, costs, seed)
        assert exact.proven
        for bound in (
            gilmore_lawler(instance_of(problem)),
            projected_eigenvalue(instance_of(problem)),
        ):
            assert bound <= sign * exact.cost + 1e-6, seed
        solved += 1
    assert 400 < solved < 600


@pytest.mark.slow
@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_both_methods_agree_with_brute_force(method):
    length = {"max_iterations": 600, "population_size": 30} if method == "paper" else {}
    for seed, problem, run, costs in cases(SEEDS[method]):
        result = solve(problem, method=method, seed=1, islands=2, **run, **length)
        assert_optimal(result, problem, costs, seed)
        assert result.proven, seed
        assert {tuple(each) for each in result.population(1).assignment} <= costs.keys(), seed


def test_the_mean_cost_is_that_of_all_ways_to_seat_the_plants():
    rng = np.random.default_rng(0)
    problem = Problem(rng.integers(9, size=(3, 3)), rng.integers(9, size=(2, 2)), capacities=[3, 1])
    seatings = [s for s in product(range(4), repeat=3) if len(set(s)) == 3]
    costs = [plain_cost(problem, [seat // 3 for seat in seats]) for seats in seatings]
    assert random_cost(instance_of(problem)) == pytest.approx(np.mean(costs))


@pytest.mark.parametrize(("name", "expected"), [("nug30", 5_266), ("sko100a", 139_365)])
def test_the_bound_is_the_published_projected_eigenvalue_bound(qaplib, name, expected):
    assert best_bound(instance_of(qapviz.load(qaplib / f"{name}.dat"))) == expected


def named(**given):
    plants, sites = ["A", "B", "C"], ["Hall", "Shed"]
    flow, distance = pd.DataFrame(1, plants, plants), pd.DataFrame(1 - np.eye(2), sites, sites)
    return Problem(flow, distance, **given)


@pytest.mark.parametrize(
    "sizes",
    [
        [1, 2, 3],
        {"c": 3, "A": 1, "B": 2},
        {2: 3, 0: 1, 1: 2},
        pd.Series({"C": 3, "A": 1, "B": 2}),
        pd.Series([1, 2, 3]).iloc[::-1],
        pd.DataFrame({"plant": ["C", "A", "B"], "area": [3, 1, 2]}),
    ],
)
def test_sizes_go_by_name_or_by_order(sizes):
    problem = named(sizes=sizes, capacities=4)
    assert (problem.sizes.tolist(), problem.capacities.tolist()) == ([1, 2, 3], [4, 4])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "If a site can hold several plants, give capacities"),
        ({"sizes": [1, 2], "capacities": 9}, "sizes must be 3 numbers, one for each plant"),
        ({"sizes": {"A": 1}, "capacities": 9}, "sizes has no number for 'B' and 'C'"),
        ({"capacities": [3, -1]}, "capacities has -1 for 'Shed'"),
        ({"capacities": [3, np.nan]}, "capacities has nan for 'Shed'"),
        ({"capacities": [3, "4"]}, "capacities has '4' for 'Shed'"),
        ({"capacities": [1, 1]}, "their sizes add up to 3, and the capacities of the sites to 2"),
        (
            {"sizes": [1, 7.5, 1], "capacities": [7, 6]},
            "'B' has the size 7.5, and the largest site, 'Hall'",
        ),
        ({"sizes": 4, "capacities": 7}, "there are 3, and the sites hold at most 2"),
        (
            {"sizes": 2, "capacities": [3, 9], "fixed": {"A": "Hall", "C": "Hall"}},
            "'A' and 'C' cannot all fit: their sizes add up to 4, and the capacities of the sites "
            "open to them, 'Hall', to 3",
        ),
    ],
)
def test_what_cannot_fit_is_refused_with_the_reason(given, message):
    with pytest.raises(InputError, match=re.escape(message)):
        named(**given)


def test_fractions_fit_as_they_are_written_and_no_further():
    sizes = [0.1, 0.2, 0.4]
    assert solve_exact(named(sizes=sizes, capacities=[0.3, 0.4])).assignment.tolist() == [0, 0, 1]
    with pytest.raises(InputError, match="cannot all fit"):
        named(sizes=sizes, capacities=[0.2999999, 0.4])


def test_a_packing_that_is_impossible_is_told_from_one_that_was_not_found(monkeypatch):
    problem = Problem(np.ones((4, 4)), np.ones((2, 2)), sizes=[2, 2, 4, 6], capacities=[7, 7])
    with pytest.raises(InputError, match=r"there is no way to pack.*100\.0% of all capacity"):
        solve(problem)
    monkeypatch.setattr(bin_packing, "MOST_PLACEMENTS", 0)
    with pytest.raises(InputError, match=r"No way was found.*may be one.*initial"):
        solve(problem)


def test_sites_that_are_exactly_full_are_packed():
    rng = np.random.default_rng(3)
    sizes, home = rng.integers(10, 100, 60), np.arange(60) % 15
    capacities = np.bincount(home, sizes)
    problem = Problem(np.ones((60, 60)), np.ones((15, 15)), sizes=sizes, capacities=capacities)
    layout = feasible_layout(instance_of(problem), None, None)
    assert (np.bincount(layout, sizes) == capacities).all()


def test_sizes_that_share_no_site_only_say_where_plants_fit():
    flow, distance = [[0, 9], [0, 0]], [[0, 1, 5], [1, 0, 5], [5, 5, 0]]
    result = solve(Problem(flow, distance, sizes=[8, 6], capacities=[6, 5, 9]))
    assert result.assignment.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("capacity", "shared"),
    [(99.99, False), (99.999_999, False), (100, True), (100.01, True), (100 - 1e-14, True)],
)
@pytest.mark.parametrize("sizes", [[60, 40], [59.5, 40.5]])
def test_a_capacity_is_not_rounded_up(sizes, capacity, shared):
    problem = Problem(1 - np.eye(2), 1 - np.eye(2), sizes=sizes, capacities=[capacity] * 2)
    for found in (solve(problem, seed=1), solve_exact(problem)):
        assert (found.cost, found.proven) == (0 if shared else 2, True)


def test_a_plant_that_is_a_little_too_large_is_refused():
    with pytest.raises(InputError, match=r"size 1, and the largest site.* capacity 0.995"):
        Problem([[0]], [[0]], capacities=[0.995])
    with pytest.raises(InputError, match=r"add up to 3, .* to 2, without their fractions"):
        Problem(np.eye(3), np.eye(2), capacities=1.99)
    with pytest.raises(InputError, match="Other sites are too small"):
        Problem(np.eye(2), np.eye(2), sizes=[60, 40], capacities=[99.99, 1])


@pytest.mark.skipif(os.name != "posix", reason="Prints through the C library.")
def test_what_highs_prints_stays_out_of_stdout(script):
    code = """
import ctypes, numpy as np, scipy.optimize
from qapviz.model.bins import Bins
from qapviz.search.bin_packing import by_integer_program
milp = scipy.optimize.milp
def talkative(*arguments, **options):
    ctypes.CDLL(None).puts(b"HighsMipSolverData::transform\\nanother line")
    return milp(*arguments, **options)
scipy.optimize.milp = talkative
bins = Bins.of(np.array([2, 3]), np.array([3, 2]), 2, 2)
print(by_integer_program(bins, np.ones((2, 2), bool), np.zeros((2, 2))).layout)
"""
    assert script(code).communicate() == ("[1 0]\n", "another line\n")
