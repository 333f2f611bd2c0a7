import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist

from qapviz import Problem, load, solve
from qapviz.plots.geometry import Geometry, scaling
from qapviz.plots.lanes import MARK_SLOTS
from qapviz.plots.layout import LayoutView
from qapviz.plots.progress import ProgressView
from tests.helpers import problems


def drawn(view, result):
    view.update(result.problem, result)
    return lambda name: view.root.select_one({"name": name}).data


def paper(problem, **settings):
    return solve(problem, method="paper", seed=1, **settings)


def test_the_marks_are_the_runs_own():
    result = paper("planted-30", max_iterations=1_000, pollination_interval=200, stall_limit=60)
    data = drawn(ProgressView(), result)
    events = result.events.query("kind == 'pollination'")

    def lanes(name):
        return [(x, round(-y) - 1) for x, y in zip(data(name)["x"], data(name)["y"], strict=True)]

    assert lanes("gave") == [(e.iteration, e.island) for e in events.itertuples() if e.gained]
    assert lanes("gained") == [(e.iteration, i) for e in events.itertuples() for i in e.gained]
    chances = result.events.query("kind == 'second_chance'")
    assert sorted(lanes("second_chances")) == list(
        zip(chances.iteration, chances.island, strict=True)
    )
    assert len(chances) > 0
    assert data("best_known")["y"] == [result.problem.best_known]
    assert data("overall_best")["y"][-1] == result.cost


def test_a_long_run_is_thinned_and_its_first_costs_leave_the_plot():
    result = paper("hospital", max_iterations=6_000, pollination_interval=2, patience=999)
    data = drawn(ProgressView(), result)
    assert 20 < len(data("pollinations")["x"]) <= MARK_SLOTS + 1
    assert len(data("samples")["x"]) < 2_500
    low, high = data("cost_extent")["y"]
    assert low < result.cost < high < result.history.query("iteration == 0").best.min()


@pytest.mark.parametrize("name", ["hospital", "factories"])
def test_plants_are_drawn_on_their_sites(name):
    result = paper(name, max_iterations=50)
    plants = drawn(LayoutView(), result)("plants")
    assert [label.replace("\n", " ") for label in plants["label"]] == list(result.problem.plants)
    points = np.column_stack([plants["x"], plants["y"]])
    assert points.tolist() == result.problem.coordinates[result.assignment].tolist()


@pytest.mark.parametrize("size", [3, 20, 400])
def test_scaling_recovers_points_in_the_plane(size):
    points = np.random.default_rng(1).random((size, 2))
    found, fit = scaling(np.linalg.norm(points[:, None] - points, axis=2))
    assert fit == pytest.approx(1)
    assert np.ptp(pdist(found) / pdist(points)) < 1e-6


def test_distances_that_come_first_are_still_drawn_as_the_sites():
    grid = load("grid-20")
    assert not Geometry.of(Problem(grid.flow, grid.distance)).exchanged
    assert Geometry.of(Problem(grid.distance, grid.flow)).exchanged


@settings(max_examples=30)
@given(problems())
def test_any_problem_is_drawn_with_each_site_in_a_place_of_its_own(problem):
    result = paper(problem, max_iterations=3, islands=1)
    dots = drawn(LayoutView(), result)("dots")
    assert len(set(zip(dots["x"], dots["y"], strict=True))) == len(problem.sites)
    low, high = drawn(ProgressView(), result)("cost_extent")["y"]
    assert low < result.cost < high
