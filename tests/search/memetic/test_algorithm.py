import numpy as np
import pytest
from hypothesis import given, settings

from qapviz import Problem, load
from qapviz.model.settings import Settings
from qapviz.search.editions.released import HOT, LATEST, WARM
from qapviz.search.island import Island
from qapviz.search.memetic.diversity import LayoutDistance, displacement, replacement
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.operators import OperatorSelector
from qapviz.search.memetic.smoothing import smoothed
from qapviz.search.memetic.symmetry import twins
from qapviz.search.memetic.variation import crossover, farthest, mutation
from qapviz.search.population import Population
from qapviz.search.problem_data import GENE
from qapviz.search.rng import generator
from tests.helpers import advance, data_of, plain_cost, problems


def landscape(problem):
    if isinstance(problem, str):
        problem = load(problem)
    return Landscape.of(data_of(problem), LATEST.landscape)


def shuffled(n, seed):
    return np.random.default_rng(seed).permutation(n).astype(GENE)


def island(problem, **settings):
    return Island(0, data_of(problem), Settings.of({"seed": 1} | settings))


def rough_planted(size):
    """A planted grid whose longer distances are noise, in the manner of Drezner's instances."""
    grid = load(f"planted-{size}")
    noise = np.triu(np.random.default_rng(1).integers(2, 11, (size, size)), 1)
    return Problem(grid.flow, np.where(grid.distance == 1, 1, noise + noise.T)), grid


@settings(max_examples=50)
@given(problems(most=20))
@pytest.mark.slow
def test_members_and_the_best_are_valid_with_true_costs(problem):
    one = island(problem, horizon=0.02)
    list(advance(one, 25, 0.3))
    method, m = one.method, len(problem.plants)
    members = zip(one.state["genes"], one.state["costs"][: method._members], strict=False)
    solutions = [(method._space.genes(sites), cost) for sites, cost in members]
    for genes, cost in [(method.best, method.best_cost), *solutions]:
        assert sorted(genes) == list(range(len(problem.sites)))
        assert method.best_cost <= cost == pytest.approx(plain_cost(problem, genes[:m]), abs=1e-9)


def test_twins_are_the_plants_that_can_swap_at_no_cost():
    flow = np.array([[0, 2, 5, 0], [2, 0, 5, 0], [1, 1, 0, 0], [0, 0, 0, 0]])
    linear = np.zeros((4, 4), int)
    assert twins(flow, linear).tolist() == [0, 0, 2, 3]
    linear[0, 1] = linear[1, 0] = 3
    assert twins(flow, linear).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(("name", "count"), [("grid-25", 8), ("grid-30", 4), ("random-20", 1)])
def test_the_symmetries_of_the_sites_are_found_and_change_no_cost(name, count):
    problem = load(name)
    found, sites = landscape(problem).symmetries, shuffled(len(problem.sites), 1)
    assert len(np.unique(found, axis=0)) == count
    assert {problem.cost(image[sites]) for image in found} == {problem.cost(sites)}


def test_cohesive_crossover_takes_the_near_half_from_one_parent_and_the_far_from_the_other():
    first = np.arange(8, dtype=GENE)
    second, chances = first[[1, 0, 3, 2, 5, 4, 7, 6]], farthest(abs(np.arange(8) - 6), 0.5)
    child = crossover(generator(1, 0), first, second, first, first[None], chances)
    assert child.tolist() == [1, 0, 3, 2, 4, 5, 6, 7]


def test_crossover_keeps_what_the_parents_share_even_in_mirror_image():
    land, first = landscape("grid-30"), shuffled(30, 1)
    second = first.copy()
    second[:12] = np.roll(first[:12], 5)
    mirrored, rng = land.symmetries[-1][second].astype(GENE), generator(1, 0)
    children = np.array(
        [
            crossover(rng, first, mirrored, land.kinds, land.symmetries, np.full(30, 0.5))
            for _ in range(50)
        ]
    )
    assert (np.sort(children) == np.arange(30)).all()
    assert (children[:, 12:] == first[12:]).all()
    assert (children[:, :12] == first[:12]).mean() > 0.4
    assert (children[:, :12] == second[:12]).mean() > 0.2


def test_a_mutation_shuffles_about_its_share():
    parent, rng, kinds = shuffled(100, 1), generator(1, 0), np.arange(100, dtype=GENE)
    mutants = np.array([mutation(rng, parent, kinds, 0.3) for _ in range(100)])
    assert (np.sort(mutants) == np.arange(100)).all()
    assert (mutants != parent).mean() == pytest.approx(0.29, abs=0.02)


def test_a_child_competes_with_its_neighbours_or_else_with_the_worst():
    land = landscape("random-20")
    population = Population.vacant(land.data, 3, duplicates=True)

    def offer(sites, cost):
        return replacement(population, sites, cost, LayoutDistance.of(land), 4.0, 0.0)

    assert all(offer(shuffled(20, seed), cost) for seed, cost in enumerate([20, 10, 30]))
    neighbour = shuffled(20, 1)
    neighbour[:2] = neighbour[[1, 0]]
    assert not offer(neighbour, 15)
    assert offer(neighbour, 5)
    assert population.costs.tolist() == [5, 20, 30]
    assert not offer(shuffled(20, 7), 30)
    assert offer(shuffled(20, 7), 25)
    assert population.costs.tolist() == [5, 20, 25]


def test_a_successful_operator_is_picked_most_but_not_always():
    selector, rng = OperatorSelector((WARM, HOT), LATEST.selection), generator(1, 0)
    for _ in range(50):
        selector.reward(0, 0)
        selector.reward(1, 1)
    assert 900 < sum(selector.pick(rng) for _ in range(1_000)) < 980


def test_grids_count_as_geometric_and_noise_does_not():
    assert [landscape(name).geometric for name in ("grid-200", "hospital")] == [True, True]
    assert [landscape(name).geometric for name in ("random-30", "random-200")] == [False, False]


@pytest.mark.slow
def test_smoothing_recovers_the_grid_under_the_noise_and_finds_the_narrow_optimum():
    rough, grid = rough_planted(64)
    hops = smoothed(rough.flow, rough.distance, LATEST.landscape.smoothing)
    assert hops.tolist() == grid.distance.tolist()
    assert landscape("random-30").smooth is None
    one = island(rough)
    assert any(getattr(item, "cost", None) == grid.best_known for item in advance(one, 5_000, 0.3))


def test_the_mutation_rate_steers_the_search():
    never, always = island(load("random-30")), island(load("random-30"))
    assert list(advance(never, 100, 0)) != list(advance(always, 100, 1))


def test_displacement_weighs_plants_by_their_flows_and_ignores_mirroring():
    flow = np.diag([100, 0, 1], k=1)  # the first two plants are busy, the last two are not
    land = landscape(Problem(flow, abs(np.arange(4)[:, None] - np.arange(4))))
    start, busy, idle, mirrored = (
        land.sites(np.array(genes))
        for genes in ([0, 1, 2, 3], [1, 0, 2, 3], [0, 1, 3, 2], [3, 2, 1, 0])
    )
    metric = LayoutDistance.of(land)
    assert displacement(start, busy, metric) == pytest.approx(
        100 * displacement(start, idle, metric)
    )
    assert displacement(start, idle, metric) > displacement(start, mirrored, metric) == 0
