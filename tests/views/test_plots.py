import re

import numpy as np
import pandas as pd
import pytest
from bokeh.models import ColumnDataSource
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from qapviz import Problem, load, solve
from qapviz.api.arguments import spec_of
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.geometry import Geometry, scaling
from qapviz.views.plots.lanes import MARK_SLOTS
from qapviz.views.plots.layout import NUMBERS, LayoutView
from qapviz.views.plots.progress import ProgressView
from qapviz.views.plots.view import Scene
from tests.helpers import problems


def scene(result, earlier=(), **viewpoint):
    run = record_of(result)
    return Scene(run.spec, run, earlier=[*map(record_of, earlier)], **viewpoint)


def drawn(view, result, **viewpoint):
    view.update(scene(result, **viewpoint))
    return {s.name: s.data for s in view.root.select({"type": ColumnDataSource})}.get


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
    assert sorted(lanes("second_chances") + lanes("stalls")) == list(
        zip(chances.iteration, chances.island, strict=True)
    )
    assert len(chances) > 0
    assert data("best_known")["y"] == [result.problem.best_known]
    assert data("overall_best")["y"][-1] == result.cost


@pytest.mark.slow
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
    assert not Geometry.of(Problem(grid.flow, grid.distance), 1).exchanged
    assert Geometry.of(Problem(grid.distance, grid.flow), 1).exchanged


@settings(max_examples=30)
@given(problems())
def test_any_problem_is_drawn_with_each_site_in_a_place_of_its_own(views, problem):
    result = paper(problem, max_iterations=3, islands=1)
    for view in views[0]:
        view.update(scene(result))
    data = {source.name: source.data for source in views[1]}
    dots = data["dots"]
    assert len(set(zip(dots["x"], dots["y"], strict=True))) == len(problem.sites)
    low, high = data["cost_extent"]["y"]
    assert low < result.cost < high


@pytest.fixture(scope="module")
def views():
    made = [make() for make in RUN_VIEWS.values()]
    return made, [
        s for view in made for s in view.root.select({"type": ColumnDataSource}) if s.name
    ]


@pytest.mark.slow
@settings(max_examples=40)
@given(problems(), st.sampled_from(METHODS), st.sampled_from([0, 4]))
def test_every_view_frames_any_run_and_clears(views, problem, method, iterations):
    def shown(subject):
        for view in views[0]:
            view.update(subject)
        return {source.name: dict(source.data) for source in views[1]}

    result = solve(problem, method=method, seed=1, islands=2, max_iterations=iterations)
    empty = shown(Scene(spec_of(problem)))
    for name, data in shown(scene(result, [result], island=1, moment=0)).items():
        if name.endswith("extent"):
            assert np.isfinite([*data.values()]).all()
            assert np.ptp(data["y"]) > 0
    marks = [name for name, data in empty.items() if "x" in data]
    cleared = shown(Scene(spec_of(problem)))
    np.testing.assert_equal(*([each[name] for name in marks] for each in (cleared, empty)))


def test_the_heat_maps_hold_the_islands_own_members():
    result = paper("factories", max_iterations=40, population_size=300)
    members = record_of(result).islands[2].members
    assert members.ranks.tolist()[9:11] + members.ranks.tolist()[-1:] == [9, 10, 299]
    cells = drawn(RUN_VIEWS["population"](), result, island=2)("population_cells")
    assert cells["site"].tolist() == members.sites[cells["x"], -cells["y"]].tolist()
    assert len(cells["site"]) == 100 * 12

    cells = drawn(RUN_VIEWS["placements"](), result)("placements_cells")
    good = np.concatenate([state.members.sites[:10] for state in record_of(result).islands])
    expected = [np.mean(good[:, -y] == x) for x, y in zip(cells["x"], cells["y"], strict=True)]
    assert (cells["share"].tolist(), sum(expected)) == (expected, pytest.approx(12))


def test_diversity_falls_and_springs_back_at_a_second_chance():
    result = paper("factories", islands=1, max_iterations=500, stall_limit=50)
    samples = drawn(RUN_VIEWS["diversity"](), result)("diversity_samples")
    share = dict(zip(samples["x"], samples["share"], strict=True))
    chance = result.events.query("kind == 'second_chance'").iteration.min()
    assert min(share[0], share[chance]) > 0.9 > 0.7 > share[chance - 1]


def test_origins_account_for_every_fall_of_an_islands_best():
    result = paper("hospital", max_iterations=300, pollination_interval=100, mutation_rate=1)
    data = drawn(RUN_VIEWS["origins"](), result)
    tallies = dict(zip(data("origins_rows")["name"], data("origins_tallies")["text"], strict=True))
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
    assert data("earlier_keys")["label"] == [
        "1: P = never, second chance = off",
        "2: method = memetic",
        "3: steered to mutation rate = 1",
    ]
    assert [y[-1] for y in data("earlier_runs")["y"]] == [run.cost for run in earlier]
    assert data("cost_extent")["x"][1] >= 900


def test_numbers_in_place_of_names_have_a_key(tmp_path):
    names = [f"Department {index}" for index in range(60)]
    grid = load("grid-64")
    result = paper(Problem(pd.DataFrame(1, names, names), grid.distance), max_iterations=0)
    data = drawn(LayoutView(), result)
    assert (data("plants")["label"][7], NUMBERS in data("caption")["text"][0]) == ("8", True)
    result.report(path := tmp_path / "report.html")
    assert re.search(r">8</td><td[^>]*>Department 7<", path.read_text(encoding="utf-8"))
