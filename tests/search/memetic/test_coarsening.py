"""Plants with very heavy flows move as groups."""

import numpy as np
import pytest

from benchmarks.application_generators import feud_offset, wedding
from benchmarks.generators import crowded, planted_seating
from qapviz import Problem
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.packing.coarsening import coarsenings, contracted
from qapviz.search.population import evaluate
from qapviz.search.problem_data import GENE
from tests.search.memetic.islands import data_of, island


def levels_of(problem):
    levels = coarsenings(data_of(problem), LATEST.packing.coarsening)
    return [level.tolist() for level in levels]


def party(capacities=4, **constraints):
    """Eight friends. The first six are couples, and the first two couples are a family."""
    flow = np.triu(np.ones((8, 8), int), 1)
    flow[[0, 2, 4], [1, 3, 5]] = 100
    flow[1, 2] = 20
    return Problem(flow, 1 - np.eye(4), capacities=capacities, **constraints)


def test_couples_are_one_level_and_their_families_the_next():
    assert levels_of(party()) == [[0, 0, 1, 1, 2, 2, 3, 4], [0, 0, 0, 0, 1, 1, 2, 3]]


def test_groups_are_the_same_if_sharing_a_site_is_rewarded():
    rewarded = Problem(party().flow, np.eye(4), capacities=4, maximize=True)
    assert levels_of(rewarded) == levels_of(party())
    assert levels_of(Problem(party().flow, np.eye(4), capacities=4)) == []


def test_a_group_fits_on_a_site_and_breaks_no_constraint():
    assert levels_of(party(capacities=3)) == [[0, 0, 1, 1, 2, 2, 3, 4]]
    assert levels_of(party(apart=[(0, 3), (4, 5)])) == [[0, 0, 1, 1, 2, 3, 4, 5]]
    assert levels_of(party(3, fixed={0: 0, 1: 1}))[0] == [0, 1, 2, 2, 3, 3, 4, 5]
    assert levels_of(party(3, together=[[5, 6]])) == [[0, 0, 1, 1, 2, 2, 2, 3]]


def test_flows_of_similar_size_form_no_groups():
    assert levels_of(planted_seating(10, 10, 1)[0]) == levels_of(crowded(40, 20, 0.9, 1)) == []


@pytest.mark.parametrize("unit", [1, 0.25])
def test_groups_cost_what_their_plants_cost(unit):
    rng = np.random.default_rng(1)
    flow, distance, site_cost = (rng.integers(-9, 9, shape) for shape in ((9, 9), (4, 4), (9, 4)))
    problem = Problem(flow * unit, distance, site_cost=site_cost, capacities=9)
    group_of = np.array([0, 1, 0, 2, 1, 3, 0, 4, 4])
    groups = contracted(data_of(problem), group_of)
    assert groups.limits.sizes.tolist() == [3, 2, 1, 1, 2]
    for sites in rng.integers(4, size=(10, 5)).astype(GENE):
        assert evaluate(groups, sites) == problem.cost(sites[group_of])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_couples_that_are_given_as_flows_are_seated_as_well_as_merged_ones(seed):
    method = island(wedding(1)[0], 400, horizon=10, seed=seed).method
    assert method.best_cost + feud_offset(1) == 134


@pytest.mark.slow
def test_couples_move_together_under_rules_too():
    plain = wedding(1)[0]
    apart = np.argwhere(plain.flow < 0).tolist()
    problem = Problem(plain.flow.clip(0), plain.distance, capacities=10, apart=apart)
    method = island(problem, 600, horizon=10).method
    assert problem.violations(method.best) == []
    assert method.best_cost == problem.cost(method.best) == 134 - len(apart)


@pytest.mark.slow
def test_a_couple_is_split_if_nothing_else_fits():
    flow = np.triu(np.ones((6, 6), int), 1)
    flow[[0, 2, 4], [1, 3, 5]] = 100, 90, 80
    problem = Problem(flow, 1 - np.eye(2, dtype=int), capacities=3)
    method = island(problem, 20).method
    assert np.bincount(method.best).tolist() == [3, 3]
    assert method.best_cost == 80 + 8
