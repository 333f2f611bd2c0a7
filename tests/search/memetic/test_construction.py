"""The constructions that give an island its first layout."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

from benchmarks import application_generators as generators
from benchmarks.simple_methods import layout_by
from qapviz import Problem
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.construction.assignment import assignment
from qapviz.search.memetic.construction.products import product
from qapviz.search.memetic.construction.sinkhorn import Market
from qapviz.search.memetic.construction.softassign import softassign
from qapviz.search.rng import generator
from qapviz.search.traits import Traits, traits_of
from tests.helpers import advance, problems
from tests.search.memetic.islands import best, data_of, island

SOFTASSIGN = LATEST.construction.softassign


def result_of(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def softassigned(data):
    *_, genes = softassign(data, SOFTASSIGN, 10**9, generator(1, 0))
    return genes


@pytest.mark.parametrize(("left_density", "right_density"), [(1, 1), (0.05, 1), (1, 0.05)])
def test_a_product_adds_its_terms_in_order_whichever_matrix_is_sparse(left_density, right_density):
    rng = np.random.default_rng(1)
    left = (rng.normal(size=(23, 150)) * (rng.random((23, 150)) < left_density)).astype("f4")
    right = (rng.normal(size=(150, 37)) * (rng.random((150, 37)) < right_density)).astype("f4")
    in_order = sum(np.outer(column, row) for column, row in zip(left.T, right, strict=True))
    assert result_of(product(left, right, SOFTASSIGN.work)).tolist() == in_order.tolist()


@pytest.mark.parametrize("plants", [40, 25])
def test_shares_fill_each_site_at_most_once_and_avoid_forbidden_ones(plants):
    rng = np.random.default_rng(1)
    costs = (rng.random((plants, 40)) + np.arange(40) / 10).astype("f4")
    allowed = rng.random(costs.shape) < 0.8
    market = Market(plants, 40, allowed)
    for _ in range(30):
        shares, excess = market.shares(costs, 0.2, SOFTASSIGN._replace(least_share=1e-3))
    assert shares.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert shares.sum(axis=0).max() == pytest.approx(1, abs=0.01)
    assert excess == pytest.approx(0, abs=0.01)
    assert not shares[~allowed].any()


@pytest.mark.parametrize("plants", [60, 50, 10])
def test_the_assignment_is_optimal_whatever_the_rents(plants):
    rng = np.random.default_rng(plants)
    costs, allowed = rng.random((plants, 60)), rng.random((plants, 60)) < 0.5
    genes = result_of(assignment(costs, allowed, rng.random(60), SOFTASSIGN))
    assert sorted(genes) == list(range(60))
    expected = linear_sum_assignment(np.where(allowed, costs, np.inf))[1]
    assert genes[:plants].tolist() == expected.tolist()


@settings(max_examples=200)
@given(problems(most=12))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_softassign_gives_a_layout_of_any_problem(problem):
    assert sorted(softassigned(data_of(problem))) == list(range(len(problem.sites)))


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
@pytest.mark.parametrize("directed", [False, True])
def test_softassign_matches_weighted_graphs_in_any_unit(unit, directed):
    rng = np.random.default_rng(1)
    graph = rng.random((80, 80)) * (rng.random((80, 80)) < 0.2)
    graph = graph if directed else graph + graph.T
    flow, truth = generators.shuffled(graph + 0.05 * rng.random(graph.shape), rng)
    problem = Problem(unit * flow, unit * graph, maximize=True)
    assert softassigned(data_of(problem)).tolist() == truth.tolist()


def test_a_constant_in_all_weights_does_not_hide_the_matching():
    graphs, truth = generators.correlated_graphs(100, 0.15, 0.9, 0, seed=1)
    problem = Problem(graphs.flow + 100, graphs.distance + 100, maximize=True)
    assert softassigned(data_of(problem)).tolist() == truth.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("kind", [(300, 0.05, 0.9, 0), (300, 0.3, 0.6, 8)])
def test_correlated_graphs_are_matched(kind):
    problem, truth = generators.correlated_graphs(*kind, seed=1)
    assert -island(problem, 300, horizon=10).method.best_cost >= problem.cost(truth)


@pytest.mark.slow
def test_graphs_with_communities_are_matched_although_they_look_like_sites_in_space():
    rng = np.random.default_rng(1)
    community = np.arange(600) // 100
    chance = np.where(community[:, None] == community, 0.3, 0.002)
    graph = np.triu(rng.random(chance.shape) < chance, 1).astype(int)
    flow, _ = generators.shuffled(graph + graph.T, rng)
    problem = Problem(flow, 1 - graph - graph.T)
    assert Traits.LARGE_AND_SPARSE in traits_of(data_of(problem))
    assert best(problem, 400, horizon=10) == 0


@pytest.mark.slow
@pytest.mark.parametrize("dearest", [100, 10_000, 10**9])
@pytest.mark.parametrize("plants", [324, 300, 150])
def test_site_costs_of_any_size_do_as_well_as_an_assignment_and_a_descent(dearest, plants):
    whole = generators.site_costs(18, dearest, 1)
    flow, site_cost = whole.flow[:plants, :plants], whole.site_cost[:plants]
    problem = Problem(flow, whole.distance, site_cost=site_cost)
    assert best(problem, 400, horizon=1) <= problem.cost(layout_by("assignment", problem))


@pytest.mark.slow
@pytest.mark.parametrize("size", [280, 1_500])
def test_a_band_matrix_is_ordered_as_well_as_by_its_fiedler_vector(size):
    problem = generators.arrangement(size, 1)
    assert best(problem, 300 if size < 300 else 40, horizon=3) <= 1.005 * problem.cost(
        layout_by("spectral", problem)
    )


@pytest.mark.slow
@pytest.mark.parametrize(("side", "blocks"), [(16, 2), (18, 3), (40, 4)])
def test_a_mesh_is_cut_into_squares(side, blocks):
    problem, squares = generators.mesh(side, blocks, 1)
    assert island(problem, 200, horizon=10).method.best_cost == problem.cost(squares)


@pytest.mark.slow
def test_neighbouring_parts_of_a_mesh_get_neighbouring_sites():
    mesh, squares = generators.mesh(24, 4, 1)
    problem = Problem(mesh.flow, generators.grid_distances(4, 4), capacities=36)
    assert island(problem, 100, horizon=10).method.best_cost == problem.cost(squares)


@pytest.mark.slow
def test_only_every_second_island_constructs():
    problem, truth = generators.correlated_graphs(300, 0.3, 0.6, 8, seed=1)
    costs = [-island(problem, 60, index, horizon=10).method.best_cost for index in range(4)]
    assert [cost >= problem.cost(truth) for cost in costs] == [True, False, True, False]


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [generators.site_costs(10, 500, 1), generators.mesh(18, 3, 1)[0], generators.wedding(1)[0]],
)
def test_an_island_can_be_restored_in_the_middle_of_a_construction(problem):
    whole = island(problem, 120, horizon=2)
    assert not island(problem, 2, horizon=2).method._builder.finished
    for before, pause in ((0, 2), (9, 2), (0, 30), (120, 5)):
        copy = island(problem, before, horizon=2)
        copy.state = island(problem, pause, horizon=2).state
        advance(copy, 120, 0.3)
        np.testing.assert_equal(copy.state, whole.state)
