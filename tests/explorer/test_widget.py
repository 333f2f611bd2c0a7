"""The widget as a whole: its defaults, its frames, its failures and its end."""

import random
import threading
from contextlib import closing

import ipywidgets
import pytest

import qapviz
from qapviz.api.result import record_of
from qapviz.explorer.panels import search, sweep
from qapviz.explorer.redraw import RedrawThread
from qapviz.views import canvas
from qapviz.views.plots.catalogue import RUN_VIEWS, SWEEP_VIEWS
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene
from tests.explorer.screen import Screen
from tests.helpers import assert_same_run, until


@pytest.mark.slow
def test_the_default_run_lasts_a_minute_and_shows_its_events_in_ten_seconds(screen):
    settings = screen.state.form.settings()
    assert settings.method == "paper"
    assert settings.max_iterations / settings.pace == 60
    early = settings.as_dict() | {"pace": None, "max_iterations": 10 * settings.pace}
    counts = qapviz.solve("hospital", **early).event_counts
    assert min(counts["pollination"], counts["second_chance"]) >= 2


@pytest.mark.slow
@pytest.mark.logs_error("<oops>")
def test_an_error_in_drawing_or_in_a_command_is_shown_and_stops_nothing(screen, monkeypatch):
    def broken(*_, **__):
        raise KeyError("<oops>")

    for name, message in (
        ("qapviz.views.plots.layout.LayoutView.update", "A plot could not be drawn"),
        ("qapviz.explorer.panels.steering.Steering.show", "The explorer could not be drawn"),
        ("qapviz.islands.host.Host.pause", "That failed with"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(name, broken)
            screen.press("Step")
            screen.shows(message)
            assert "&lt;oops&gt;" in screen.explorer._status.widget.value
    screen.press("Step")
    screen.shows("Iteration 3 after")
    assert "oops" not in screen.status


def test_its_repr_describes_the_problem(screen):
    assert repr(qapviz.load("hospital")) in repr(screen.explorer)


def test_every_view_has_a_tab():
    assert {*search.TABS, "map", "layout"} == set(RUN_VIEWS)
    assert set(sweep.TABS) == set(SWEEP_VIEWS)


def test_closing_ends_the_run_and_frees_every_widget():
    alive = ipywidgets.widgets.widget._instances
    before = set(alive)
    screen = Screen(qapviz.explore())
    screen.enter("or paste", "from\tto\ttrips\na\tb\t3\n")
    screen.press("Clear")
    screen.enter("Method", "paper")
    screen.press("Start")
    until(lambda: screen.explorer.result)
    screen.explorer.close()
    until(lambda: screen.explorer.result.stop_reason == "stopped")
    assert set(alive) == before


def test_a_users_box_can_be_sent_to_a_reloaded_page_after_its_explorer_has_closed():
    explorer = qapviz.explore()
    label = ipywidgets.Label()
    box = ipywidgets.HBox([explorer, label])
    explorer.close()
    assert box.get_state()["children"] == [f"IPY_MODEL_{label.model_id}"]


def test_a_hidden_view_is_neither_made_nor_drawn_nor_left_under_another_tab(screen, monkeypatch):
    screen.run(50)
    canvases = screen.explorer._pages["Search"][0]._tabs._canvases
    assert list(canvases) == ["progress"]

    displays = []
    build = RUN_VIEWS["population"]

    def noting():
        displays.append(canvases["progress"].layout.display)
        return build()

    monkeypatch.setitem(RUN_VIEWS, "population", noting)
    screen.open("Population")
    assert displays == ["none"]
    frame = canvases["progress"].channel.frame
    screen.run(70)
    assert canvases["progress"].channel.frame == frame


def test_news_that_a_frame_has_waited_for_asks_for_no_second_frame():
    is_due_again = []
    drawn = threading.Event()

    def draw():
        is_due_again.append(thread._woken.is_set())
        drawn.set()

    thread = RedrawThread(lambda: thread.wake(), draw, on_error=print)
    thread.wake()
    drawn.wait()
    thread.close()
    assert is_due_again == [False]


def test_a_page_that_does_not_answer_is_sent_few_frames_but_always_the_last(monkeypatch):
    monkeypatch.setattr(canvas, "UNSEEN_FRAME_SECONDS", 10**6)
    run = record_of(qapviz.solve("hospital", method="paper", max_iterations=40))
    with closing(canvas.Canvas(LayoutView())) as page:

        def frames(moments, passing=True):
            """Show these moments, and return the number of frames sent so far."""
            for moment in moments:
                page.show(Scene(run.spec, run, moment=moment), passing)
            return page.channel.frame

        assert frames(range(30)) == 9
        assert frames([30], passing=False) == 10
        page._hear(page, {"seen": 8}, [])
        assert frames([31, 32]) == 12


@pytest.mark.slow
def test_frantic_use_of_two_explorers_leaves_runs_that_replay(explore):
    """Nothing here waits for a frame, so many commands come from controls that are out of date."""
    rng = random.Random(1)
    screens = [explore(seed=1, islands=2), explore("keyboard", seed=2, islands=2)]
    buttons = []
    sliders = []
    for each in screens:
        buttons += [each.control(name) for name in ("Start", "Pause", "Step")] * 4
        buttons += [each.control(name) for name in ("Stop", "Reset", "Replay")]
        names = ("Pollination interval P", "Mutation rate", "Iteration")
        sliders += [each.track(name) for name in names]

    for _ in range(600):
        slider = rng.choice(sliders)
        if rng.random() < 0.7:
            rng.choice(buttons).click()
        else:
            setattr(slider, "index" if slider.has_trait("index") else "value", rng.randrange(9))
    for each in screens:
        each.press("Step")
        each.settle()
        each.press("Stop")
        each.settle()
        assert_same_run(qapviz.replay(each.explorer.result), each.explorer.result)
