"""Of the layouts that cost the same, a result has the one with the fewest moves."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from qapviz import Problem, load, open_run, replay, solve, solve_exact
from qapviz.api.arguments import spec_of
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.api.run import Run
from qapviz.islands.fewest_moves import FewestMoves
from qapviz.islands.launch import hosted
from qapviz.islands.model import IslandModel
from tests.helpers import assert_same_run

GRID = load(flow=np.ones((2, 2)), grid="4x5").distance
BRIEF = {"seed": 1, "islands": 2, "max_iterations": 30, "time_limit": None}


def rearranged(problem, layout, today):
    return FewestMoves(instance_of(problem), np.array(today)).among([np.array(layout)]).tolist()


@pytest.mark.parametrize("scale", [1, 0.37])
def test_a_mirror_image_is_turned_back_and_idle_plants_stay(scale):
    rng = np.random.default_rng(0)
    flow = np.pad(rng.integers(1, 50, (15, 15)), (0, 3)) * scale
    today = np.arange(18)
    wanted = np.array([1, 0, *range(2, 18)])
    upside_down = 19 - np.array([*wanted[:15], 19, 15, 16])
    assert rearranged(Problem(flow, GRID), upside_down, today) == wanted.tolist()


def test_a_mirror_image_that_breaks_a_constraint_is_not_taken():
    problem = Problem([[0, 1], [0, 0]], GRID, fixed={0: 19})
    assert rearranged(problem, [19, 18], [0, 1]) == [19, 18]


def test_groups_keep_their_tables_and_couples_swap_as_one():
    circles = np.repeat([0, 1, 2], [8, 4, 3])
    flow = np.triu(circles[:, None] == circles, 1) * 1
    couples = np.arange(8).reshape(4, 2)
    problem = Problem(flow, 1 - np.eye(5), capacities=[4, 4, 4, 4, 3], together=couples)
    today = [0, 0, 0, 0, 1, 1, 1, 1, 4, 4, 4, 2, 3, 3, 3]
    found = [2, 2, 3, 3, 2, 2, 3, 3, 0, 0, 0, 0, 1, 1, 1]
    assert rearranged(problem, found, today) == [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3]


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_small_problem_gets_the_fewest_moves_of_all_its_optima(scale):
    distance = load(flow=np.ones((2, 2)), grid="2x4").distance
    layouts = np.array(list(permutations(range(8), 5)))
    for seed in range(6):
        rng = np.random.default_rng(seed)
        flow = np.triu(rng.random((5, 5)) < 0.35, 1) * scale
        today = rng.permutation(8)[:5]
        costs = (flow * distance[layouts[:, :, None], layouts[:, None]]).sum(axis=(1, 2))
        fewest = (layouts[np.isclose(costs, costs.min())] != today).sum(axis=1).min()
        problem = Problem(flow, distance)
        for found in (solve_exact(problem, initial=today), solve(problem, initial=today, **BRIEF)):
            assert found.cost == pytest.approx(costs.min())
            assert (found.assignment != today).sum() == fewest, seed


def test_a_saved_run_replays_with_the_layout_that_it_had(tmp_path):
    rng = np.random.default_rng(1)
    problem = Problem(np.pad(rng.integers(9, size=(10, 10)), (0, 8)), GRID)
    spec = spec_of(problem, np.arange(18), settings=BRIEF)
    moves = []
    for each in (spec, replace(spec, prefers_few_moves=False)):
        with Run(hosted(IslandModel(each))) as run:
            run.result().save(tmp_path / "run.qaprun")
        saved = open_run(tmp_path / "run.qaprun")
        assert_same_run(replay(saved), saved)
        moves.append(len(record_of(saved).moved))
    assert moves[0] < moves[1]


def test_a_run_may_start_from_another_layout_than_todays(tmp_path):
    problem = load("hospital")
    good = solve(problem, **BRIEF).assignment
    spec = spec_of(problem, np.arange(25), settings=BRIEF | {"method": "paper"})
    with Run(hosted(IslandModel(replace(spec, start=good)))) as run:
        result = run.result()
    assert result.saving >= problem.cost(np.arange(25)) - problem.cost(good)
    result.save(tmp_path / "run.qaprun")
    assert_same_run(replay(tmp_path / "run.qaprun"), result)
