"""The widget's logic, without a browser."""

from contextlib import closing

import ipywidgets
import pytest

import qapviz
from tests.helpers import assert_same_course, until


@pytest.fixture
def explorer():
    with closing(qapviz.explore(seed=4)) as widget:
        yield widget


def press(explorer, name):
    button = explorer._buttons._buttons[name]
    until(lambda: not button.disabled)
    button.click()


def field(explorer, name):
    return explorer._form._fields[name].widget


def shows(explorer, text):
    until(lambda: text in explorer._status.value)


def test_the_default_run_lasts_a_minute_and_shows_its_events_in_ten_seconds(explorer):
    settings = explorer._form.settings()
    assert (settings.method, settings.max_iterations / settings.pace) == ("paper", 60)
    early = settings.as_dict() | {"pace": None, "max_iterations": 10 * settings.pace}
    counts = qapviz.solve(explorer._session.problem, **early).event_counts
    assert min(counts["pollination"], counts["second_chance"]) >= 2


def test_a_run_is_the_one_that_solve_gives(explorer):
    field(explorer, "max_iterations").value = "2,500"
    field(explorer, "islands").value = "3"
    explorer._form.full_speed.value = True
    press(explorer, "Start")
    shows(explorer, "the iteration limit was reached")
    expected = qapviz.solve("hospital", method="paper", seed=4, islands=3, max_iterations=2_500)
    assert_same_course(explorer.result, expected)
    shows(explorer, f"{expected.cost:,}")


def test_step_begins_a_paused_run_and_reset_clears_it(explorer):
    for iteration in (1, 2):
        press(explorer, "Step")
        shows(explorer, f"Iteration {iteration} after")
    host = explorer._session.host
    press(explorer, "Reset")
    shows(explorer, "Press Start")
    assert explorer.result is None
    until(lambda: host.ended)


def test_a_bad_entry_is_explained_in_the_widget_as_text(explorer):
    field(explorer, "islands").value = "<b>"
    press(explorer, "Start")
    shows(explorer, "Islands must be a whole number from 1 to 256, not &#x27;&lt;b&gt;&#x27;")
    assert explorer.result is None


def test_settings_between_a_sliders_stops_are_kept():
    given = {"pollination_interval": 37, "mutation_rate": 0.123, "pace": 77.5, "time_limit": 9}
    with closing(qapviz.explore("paper", **given)) as explorer:
        assert explorer._form.settings().as_dict().items() >= given.items()
        assert explorer._form.settings().max_iterations is None


def test_closing_ends_the_run_and_frees_every_widget():
    alive = ipywidgets.widgets.widget._instances
    before = set(alive)
    explorer = qapviz.explore()
    press(explorer, "Start")
    until(lambda: explorer.result)
    explorer.close()
    until(lambda: explorer.result.stop_reason == "stopped")
    assert set(alive) == before
