"""Checks that the plots follow a scene's moment, room, pins and earlier runs."""

from contextlib import closing
from dataclasses import replace

import pytest
from bokeh.models import ColumnDataSource

from qapviz import load, solve
from qapviz.api.arguments import spec_of
from qapviz.api.result import record_of
from qapviz.model.events import IMPROVEMENT, sampled
from qapviz.views.canvas import FAILURE, Canvas
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene
from qapviz.views.plots.window import LEAST_WIDTH, window_width


def paper(problem="hospital", max_iterations=100, **settings):
    result = solve(problem, method="paper", seed=1, max_iterations=max_iterations, **settings)
    return record_of(result)


def drawn(name, scene):
    """Show a scene in a new view, and return the data of each source by its name."""
    view = RUN_VIEWS[name]()
    view.update(scene)
    return {source.name: source.data for source in view.root.select({"type": ColumnDataSource})}


@pytest.fixture(scope="module")
def run():
    return paper(max_iterations=2_000, schedule={613: {"pollination_interval": 50}})


@pytest.mark.parametrize("name", ["population", "placements", "step"])
def test_members_of_another_iteration_are_never_shown(run, name):
    data = drawn(name, Scene(run.spec, run, moment=613, computing=True))
    assert data[f"{name}_hint"]["text"] == ["Computing iteration 613…"]
    assert len(data[f"{name}_cells"]["x"]) == 0
    data = drawn(name, Scene(run.spec, run, moment=613))
    assert "are not known" in data[f"{name}_hint"]["text"][0]


@pytest.mark.parametrize(("moment", "labels"), [(612, 4), (613, 0)])
def test_the_lanes_have_numbers_only_at_a_sampled_moment(run, moment, labels):
    data = drawn("progress", Scene(run.spec, run, moment=moment))
    assert len(data["lane_numbers"]["text"]) == labels


def test_the_layout_at_a_moment_is_the_true_one_or_none(run):
    improvements = run.events(IMPROVEMENT)
    for moment in range(500, run.iterations):
        layout = Scene(run.spec, run, moment=moment).layout
        if layout is None:
            assert sampled(moment) != moment
        else:
            best = min(event.cost for event in improvements if event.iteration <= moment)
            assert run.problem.cost(layout) == best


def test_a_layout_that_the_history_has_dropped_is_not_drawn(run):
    first, *others = run.events(IMPROVEMENT)
    close = (first, first._replace(iteration=1_025), others[-1]._replace(iteration=1_027))
    thinned = replace(run, history=replace(run.history, events=close))
    scene = Scene(replace(run.spec, initial=run.assignment), thinned, moment=1_026)
    assert scene.layout is None
    data = drawn("layout", scene)
    assert (len(data["tiles"]["x"]), len(data["plants"]["x"])) == (25, 0)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("progress", "setting_changes"),
        ("ancestry", "ancestry_setting_changes"),
        ("diversity", "diversity_setting_changes"),
        ("origins", "origins_setting_changes"),
    ],
)
def test_every_time_axis_marks_the_changes_of_settings(run, name, source):
    data = drawn(name, Scene(run.spec, run))
    assert (data[source]["x"], data[source]["label"]) == ([613], ["P = 50"])
    assert "Setting changed" in data[f"{name}_keys"]["label"]


def test_the_window_widens_if_samples_are_far_apart(run):
    assert window_width(run) >= LEAST_WIDTH > run.iterations
    busy = replace(run.history, counts=run.history.counts | {"second_chance": 10**6})
    assert window_width(replace(run, history=busy, iterations=30_000)) == LEAST_WIDTH
    assert window_width(replace(run, history=busy, iterations=10**6)) == 32 * LEAST_WIDTH


def test_the_run_before_a_branch_is_labelled_with_its_own_value(run):
    unchanged = paper(max_iterations=2_000)
    data = drawn("progress", Scene(run.spec, run, earlier=[unchanged, run]))
    labels = ["1: P = 2,000 from iteration 613", "2: the same settings"]
    assert data["earlier_keys"]["label"] == labels


def test_five_earlier_runs_look_different_without_a_present_run(run):
    data = drawn("progress", Scene(run.spec, earlier=[run] * 5))
    assert len(set(data["earlier_runs"]["colour"])) == 5
    assert data["earlier_keys"]["label"][4] == "5: P = 50 from iteration 613"
    low, high = data["cost_extent"]["y"]
    assert low < run.cost < high


def test_a_plant_is_marked_as_pinned_only_on_its_pinned_site(run):
    plants = run.problem.plants
    sites = run.assignment.tolist()
    pinned = spec_of(load("hospital", fixed={0: sites[0], 1: sites[2]}))
    data = drawn("layout", Scene(pinned, run))
    assert ["(pinned)" in text for text in data["plants"]["text"][:3]] == [True, False, False]
    assert data["pins"]["label"] == [f"pin: {plants[1]}"]
    for axis in "xy":
        assert data["pins"][axis] == [data["targets"][axis][sites[2]]]


def test_a_failed_drawing_is_replaced_by_a_message_until_it_succeeds(run, monkeypatch):
    scene = Scene(run.spec, run)
    with closing(Canvas(LayoutView())) as canvas:
        with monkeypatch.context() as patch:
            patch.setattr(LayoutView, "_draw", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                canvas.show(scene)
        assert canvas.channel.failure == FAILURE

        canvas.show(scene)
        assert canvas.channel.failure == ""
        assert len(canvas.channel.data_plants["label"]) == 25
