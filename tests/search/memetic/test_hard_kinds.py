"""Large, clustered and tightly constrained problems, which the first edition is weak on."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from benchmarks.generators import clustered, hidden_geometry, tightly_constrained
from qapviz import Problem, load
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.sparse.coordinates import coordinates
from qapviz.search.memetic.sparse.site_tree import SiteTree
from qapviz.search.traits import Traits, traits_of
from tests.helpers import advance
from tests.search.memetic.islands import best, data_of, island


def test_the_matrices_show_their_traits():
    def traits(problem):
        return traits_of(data_of(problem)) & ~(Traits.LARGE | Traits.EMBEDDABLE)

    assert [traits(load(name)) for name in ("grid-60", "random-60")] == [
        Traits.NONE,
        Traits.UNIFORM | Traits.LARGE_AND_UNIFORM,
    ]
    assert traits(load("random-30")) == Traits.UNIFORM
    random = load("random-60")
    assert traits(Problem(1 + (random.flow > 95), random.distance)) == Traits.NONE
    assert traits(clustered(20, 5, 1)) == Traits.CLUSTERED | Traits.HEAVY_TAILED
    assert Traits.RESTRICTED | Traits.SPARSE in traits(tightly_constrained(6, 0.2, 1)[0])
    large = hidden_geometry(500, 2, 1)[0]
    assert Traits.LARGE_AND_SPARSE in traits(large) == traits(Problem(large.distance, large.flow))
    assert Traits.LARGE_AND_SPARSE not in traits(Problem(-large.flow, large.distance))


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_coordinates_keep_near_sites_near(dimensions):
    points = np.random.default_rng(1).random((200, dimensions))
    found = coordinates(cdist(points, points), LATEST.sparse.coordinates)
    assert len(found) == dimensions
    assert np.corrcoef(pdist(found.T), pdist(points))[0, 1] > 0.95


def test_points_are_matched_to_their_stretched_copies():
    points, order = np.random.default_rng(1).random((2, 77)), np.roll(np.arange(77), 5)[::-1]
    tree = SiteTree(points, LATEST.sparse.embedding.cut_window)
    assert tree.match(3 * points[:, order] - 1).tolist() == order.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("dimensions", [2, 3])
def test_hidden_geometry_is_unfolded(dimensions):
    problem, hidden = hidden_geometry(700, dimensions, 1)
    assert best(problem, 250, horizon=1) < 0.95 * problem.cost(hidden)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(24, 24), (15, 35), (8, 8, 8)])
def test_a_planted_mesh_is_found_exactly(shape):
    cells, rng = np.indices(shape).reshape(len(shape), -1).T, np.random.default_rng(1)
    distance, hidden = cdist(cells, cells, "cityblock").astype(int), rng.permutation(len(cells))
    flow = rng.integers(1, 9, distance.shape) * (distance[np.ix_(hidden, hidden)] == 1)
    assert best(Problem(flow, distance), 300, horizon=3) == flow.sum()


def variants():
    problem, rng = hidden_geometry(500, 2, 1)[0], np.random.default_rng(1)
    flow, distance = problem.flow, problem.distance
    return {
        "exchanged": Problem(distance, flow),
        "asymmetric floats": Problem(np.triu(flow) / 3, distance + np.triu(distance) // 4),
        "spare sites": Problem(flow[:350, :350], distance),
        "site costs": Problem(flow, distance, site_cost=rng.integers(0, 100, (500, 500))),
        "forbidden sites": Problem(flow, distance, allowed=rng.random((500, 500)) < 0.9),
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", variants())
def test_any_large_sparse_problem_does_better_than_in_the_first_edition(name):
    problem = variants()[name]
    assert best(problem, 300, horizon=0.6) < best(problem, 300, horizon=0.6, edition=1)


@pytest.mark.slow
@pytest.mark.parametrize("sites_on_a_spot", [1, 100, 250])
def test_one_flow_on_a_line_of_sites_is_enough(sites_on_a_spot):
    flow, spots = np.zeros((500, 500), int), np.arange(500) // sites_on_a_spot
    flow[3, 7] = 2
    problem = Problem(flow, abs(spots[:, None] - spots))
    assert Traits.LARGE_AND_SPARSE in traits_of(data_of(problem))
    assert best(problem, 200) == (2 if sites_on_a_spot == 1 else 0)


@pytest.mark.slow
def test_chains_exchange_whole_clusters():
    problem = clustered(20, 6, 1)
    assert best(problem, 700) < 0.99 * best(problem, 700, edition=1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [11, 12, 13])
def test_a_planted_layout_is_found_with_a_tenth_of_the_sites_allowed(seed):
    problem, hidden = tightly_constrained(10, 0.1, seed)
    assert best(problem, 1_000, horizon=10) == problem.cost(hidden)


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        clustered(8, 5, 1),
        hidden_geometry(500, 2, 1)[0],
        tightly_constrained(7, 0.2, 1)[0],
        load("random-50"),
    ],
)
def test_the_state_holds_everything(problem):
    whole = island(problem, 150)
    for pause in (1, 20, 77):
        copy = island(problem, 0, horizon=150 / 800)
        copy.state = island(problem, pause, horizon=150 / 800).state
        list(advance(copy, 150, 0.3))
        np.testing.assert_equal(copy.state, whole.state)
