"""Checks that the plots show the data of the run that they are given."""

import re

import numpy as np
import pytest
from bokeh.models import ColumnDataSource
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from qapviz import Problem, load, solve
from qapviz.api.arguments import spec_of
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.geometry import Geometry, scaling
from qapviz.views.plots.progress import ProgressView
from qapviz.views.plots.thinning import ALWAYS, MARK_SLOTS, SENT_MARK_SLOTS
from qapviz.views.plots.view import Scene
from tests.helpers import problems


def scene(result, earlier=(), **viewpoint):
    run = record_of(result)
    return Scene(run.spec, run, earlier=[record_of(each) for each in earlier], **viewpoint)


def drawn(view, result, **viewpoint):
    """Show a result in a view, and return the data of each source by its name."""
    view.update(scene(result, **viewpoint))
    return {source.name: source.data for source in view.root.select({"type": ColumnDataSource})}


class AllViews:
    """One of each view of a run. Finding their sources is slow, so it is done only once."""

    def __init__(self):
        self._views = [make() for make in RUN_VIEWS.values()]
        self._sources = []
        for view in self._views:
            self._sources += view.root.select({"type": ColumnDataSource})

    def show(self, subject):
        """Update every view, and return a copy of the named sources' data."""
        for view in self._views:
            view.update(subject)
        return {source.name: dict(source.data) for source in self._sources if source.name}


@pytest.fixture(scope="module")
def views():
    return AllViews()


def paper(problem, **settings):
    return solve(problem, method="paper", seed=1, **settings)


def test_the_progress_marks_match_the_events():
    result = paper("planted-30", max_iterations=1_000, pollination_interval=200, stall_limit=60)
    data = drawn(ProgressView(), result)

    def marks(name):
        """The iteration and the island of each mark in a source."""
        return [(x, round(-y) - 1) for x, y in zip(data[name]["x"], data[name]["y"], strict=True)]

    gave = []
    gained = []
    for event in result.events.query("kind == 'pollination'").itertuples():
        if event.gained:
            gave.append((event.iteration, event.island))
        gained += [(event.iteration, island) for island in event.gained]
    assert marks("gave") == gave
    assert marks("gained") == gained

    chances = result.events.query("kind == 'second_chance'")
    expected = list(zip(chances.iteration, chances.island, strict=True))
    assert sorted(marks("second_chances") + marks("stalls")) == expected
    assert len(chances) > 0
    assert data["best_known"]["y"] == [result.problem.best_known]
    assert data["overall_best"]["y"][-1] == result.cost


@pytest.mark.slow
def test_a_long_run_is_thinned_and_its_first_costs_leave_the_plot():
    result = paper("hospital", max_iterations=6_000, pollination_interval=2, patience=999)
    data = drawn(ProgressView(), result)
    slots = data["pollinations"]["slot"]
    assert 20 < slots.count(ALWAYS) <= MARK_SLOTS + 1 < len(slots) <= SENT_MARK_SLOTS + 1
    assert len(data["samples"]["x"]) < 5_000
    low, high = data["cost_extent"]["y"]
    assert low < result.cost < high < result.history.query("iteration == 0").best.min()


@pytest.mark.parametrize("size", [3, 20, 400])
def test_scaling_recovers_points_in_the_plane(size):
    points = np.random.default_rng(1).random((size, 2))
    found, fit = scaling(np.linalg.norm(points[:, None] - points, axis=2))
    assert fit == pytest.approx(1)
    assert np.ptp(pdist(found) / pdist(points)) < 1e-6


def test_distances_that_come_first_are_still_drawn_as_the_sites():
    grid = load("grid-20")
    usual = instance_of(Problem(grid.flow, grid.distance))
    distances_first = instance_of(Problem(grid.distance, grid.flow))
    assert not Geometry.of(usual).exchanged
    assert Geometry.of(distances_first).exchanged


@settings(max_examples=30)
@given(problems())
def test_any_problem_is_drawn_with_each_site_in_a_place_of_its_own(views, problem):
    result = paper(problem, max_iterations=3, islands=1)
    data = views.show(scene(result))
    tiles = data["tiles"]
    assert len(set(zip(tiles["x"], tiles["y"], strict=True))) == len(problem.sites)
    low, high = data["cost_extent"]["y"]
    assert low < result.cost < high


@pytest.mark.slow
@settings(max_examples=40)
@given(problems(), st.sampled_from(METHODS), st.sampled_from([0, 4]))
def test_every_view_has_a_finite_extent_and_can_be_cleared(views, problem, method, iterations):
    result = solve(problem, method=method, seed=1, islands=2, max_iterations=iterations)
    empty = views.show(Scene(spec_of(problem)))

    for name, data in views.show(scene(result, [result], island=1, moment=0)).items():
        if name.endswith("extent"):
            assert np.isfinite(list(data.values())).all()
            assert np.ptp(data["y"]) > 0

    cleared = views.show(Scene(spec_of(problem)))
    for name, data in empty.items():
        if "x" in data:
            np.testing.assert_equal(cleared[name], data, err_msg=name)


def test_the_heat_maps_hold_the_islands_own_members():
    result = paper("factories", max_iterations=40, population_size=300)
    members = record_of(result).islands[2].members
    assert members.ranks[[9, 10, -1]].tolist() == [9, 10, 299]
    cells = drawn(RUN_VIEWS["population"](), result, island=2)["population_cells"]
    assert cells["site"].tolist() == members.sites[cells["x"], -cells["y"]].tolist()
    assert len(cells["site"]) == 100 * 12

    cells = drawn(RUN_VIEWS["placements"](), result)["placements_cells"]
    good = np.concatenate([state.members.sites[:10] for state in record_of(result).islands])
    expected = [np.mean(good[:, -y] == x) for x, y in zip(cells["x"], cells["y"], strict=True)]
    assert cells["share"].tolist() == expected
    assert sum(expected) == pytest.approx(12)


def test_diversity_falls_and_springs_back_at_a_second_chance():
    result = paper("factories", islands=1, max_iterations=500, stall_limit=50)
    samples = drawn(RUN_VIEWS["diversity"](), result)["diversity_samples"]
    share = dict(zip(samples["x"], samples["share"], strict=True))
    chance = result.events.query("kind == 'second_chance'").iteration.min()
    assert min(share[0], share[chance]) > 0.9 > 0.7 > share[chance - 1]


def test_origins_account_for_every_fall_of_an_islands_best():
    result = paper("hospital", max_iterations=300, pollination_interval=100, mutation_rate=1)
    data = drawn(RUN_VIEWS["origins"](), result)
    tallies = dict(zip(data["origins_rows"]["name"], data["origins_tallies"]["text"], strict=True))
    counts = {name: int(text.split()[0]) for name, text in tallies.items()}
    assert list(counts) == ["Crossover", "Mutant", "Migrant", "Second chance"]
    assert counts["Migrant"] == result.events.gained.map(len).sum() > 0
    falls = (result.history.groupby("island").best.diff() < 0).sum()
    assert falls <= sum(counts.values()) <= falls + counts["Migrant"]
    shares = [float(re.search(r"([\d.]+)%", text)[1]) for text in tallies.values()]
    assert sum(shares) == pytest.approx(100, abs=0.2)


def test_earlier_runs_are_labelled_by_what_differs():
    now = paper("hospital", max_iterations=100)
    earlier = [
        paper("hospital", max_iterations=900, pollination_interval=0, second_chance=False),
        solve("hospital", seed=1, max_iterations=5),
        paper("hospital", max_iterations=100, schedule={5: {"mutation_rate": 1}}),
    ]
    data = drawn(ProgressView(), now, earlier=earlier)
    assert data["earlier_keys"]["label"] == [
        "1: P = never, second chance = off",
        "2: method = memetic",
        "3: mutation rate = 1 from iteration 5",
    ]
    assert [y[-1] for y in data["earlier_runs"]["y"]] == [run.cost for run in earlier]
    assert data["cost_extent"]["x"][1] >= 900
