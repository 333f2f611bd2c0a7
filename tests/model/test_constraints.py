from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qapviz import InputError, Problem, load, solve
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.planning.bounds import gilmore_lawler, random_cost
from tests.helpers import plain_cost, problems

ONES = np.ones((3, 3))


@st.composite
def constrained(draw):
    """A small problem with any mix of constraints, and its allowed layouts. There may be none."""
    plain = draw(problems(most=6))
    m, n = len(plain.plants), len(plain.sites)
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    allowed = rng.random((m, n)) < draw(st.sampled_from([1, 0.8, 0.5]))
    pins = draw(st.sampled_from([0, 0, 1, m // 2, m]))
    fixed = dict(zip(rng.permutation(m)[:pins].tolist(), rng.permutation(n).tolist(), strict=False))
    layouts = [
        sites
        for sites in permutations(range(n), m)
        if all(allowed[i, s] and fixed.get(i, s) == s for i, s in enumerate(sites))
    ]
    keywords = {
        "site_cost": plain.site_cost,
        "allowed": allowed,
        "fixed": fixed,
        "maximize": draw(st.booleans()),
    }
    return (lambda: Problem(plain.flow, plain.distance, **keywords)), layouts


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=200)
@given(constrained(), st.booleans())
def test_both_methods_agree_with_brute_force(method, case, from_initial):
    make, layouts = case
    if not layouts:
        with pytest.raises(InputError, match=r"[Pp]lants? '\d'"):
            make()
        return
    problem = make()
    best = (max if problem.maximize else min)(plain_cost(problem, sites) for sites in layouts)
    length = {"paper": 300, "memetic": 10}[method]
    initial = layouts[-1] if from_initial else None
    result = solve(
        problem, method=method, seed=1, islands=2, max_iterations=length, initial=initial
    )
    assert tuple(result.assignment) in layouts
    assert result.cost == pytest.approx(best, abs=1e-9)
    assert record_of(result).last_improvement.cost == pytest.approx(best, abs=1e-6)
    assert instance_of(problem).sign * result.bound <= instance_of(
        problem
    ).sign * best + 1e-9 * max(1, abs(best))


@pytest.mark.parametrize("method", METHODS)
def test_a_large_problem_in_zones_keeps_to_them_and_improves(method):
    grid, zones = load("grid-60"), np.arange(60) % 4
    problem = Problem(grid.flow, grid.distance, allowed=zones[:, None] == zones, fixed={0: 4, 1: 1})
    result = solve(problem, method=method, seed=1, islands=2, max_iterations=300, time_limit=None)
    assert (zones[result.assignment] == zones).all()
    assert result.assignment[:2].tolist() == [4, 1]
    assert result.cost < 0.93 * random_cost(instance_of(problem))


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_run_from_initial_is_never_worse_and_a_tie_moves_nothing(method):
    best = solve("hospital", seed=1, islands=2, max_iterations=600, time_limit=None)
    result = solve("hospital", method=method, initial=best, seed=2, max_iterations=50)
    assert (result.saving, result.to_frame().moved.sum()) == (0, 0)
    assert (result.history.best == best.cost).all()


def test_maximising_turns_the_history_and_the_target_around():
    problem = load("hospital", maximize=True)
    result = solve(problem, method="paper", seed=1, target=150_000, max_iterations=5_000)
    assert (result.stop_reason, result.gap) == ("target", None)
    assert result.history.best.max() == result.cost >= 150_000
    assert (result.history.best >= result.history.worst).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fixed": {0: 1, 2: 1}}, "the 2 plants '1' and '3' have only '2' between them"),
        ({"allowed": [[1, 1, 0]] * 3}, "the 3 plants '1', '2' and '3' have only '1' and '2'"),
        ({"allowed": [[1, 1, 1], [0, 0, 0], [1, 1, 1]]}, "Plant '2' is allowed on no site"),
        ({"allowed": np.eye(3), "fixed": {0: 1}}, "'1' is fixed to site '2', where it is not"),
        ({"allowed": 2 * ONES}, "row 1, column 1: 2 is not True"),
        ({"fixed": {3: 0}}, "there is no plant 3. Indices go from 0 to 2"),
        ({"fixed": [0, 1]}, "must map plants to sites"),
        ({"maximize": "yes"}, "True or False"),
    ],
)
def test_impossible_constraints_are_refused_at_once(keywords, message):
    with pytest.raises(InputError, match=message):
        Problem(ONES, ONES, **keywords)


def test_an_integer_that_is_both_a_name_and_another_index_is_refused():
    flow = pd.DataFrame(ONES, [2, 1, 70], [2, 1, 70])
    assert Problem(flow, ONES, fixed={70: 0, "2": 1, 1: 2}).fixed == {2: 0, 0: 1, 1: 2}
    with pytest.raises(InputError, match="could be the plant of that name or of that index"):
        Problem(flow, ONES, fixed={2: 0})


def test_an_initial_layout_must_keep_to_the_constraints():
    with pytest.raises(InputError, match="initial breaks the constraints: '1' is"):
        solve(Problem(ONES, ONES, fixed={0: 1}), initial=[0, 1, 2])


@given(problems(most=5))
def test_the_random_cost_is_the_mean_of_all_layouts(problem):
    layouts = permutations(range(len(problem.sites)), len(problem.plants))
    costs = [plain_cost(problem, sites) for sites in layouts]
    assert random_cost(instance_of(problem)) == pytest.approx(
        np.mean(costs), abs=1e-9 * max(1, np.ptp(costs))
    )


def test_the_bound_is_the_published_one(qaplib):
    assert [gilmore_lawler(instance_of(load(name))) for name in ("nug12", "nug20", "nug30")] == [
        493,
        2_057,
        4_539,
    ]
