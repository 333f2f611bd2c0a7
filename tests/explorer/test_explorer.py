"""The widget's logic, without a browser."""

import random
from contextlib import closing
from functools import partial

import ipywidgets
import pytest

import qapviz
from qapviz.api.problem import wrapped
from qapviz.api.result import record_of
from qapviz.explorer.panels.reading_options import ReadingOptions
from qapviz.views import canvas
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.view import Scene
from tests.helpers import assert_same_run, until


@pytest.fixture
def explorer():
    with closing(qapviz.explore(seed=4)) as widget:
        yield widget


def click(button):
    until(lambda: not button.disabled)
    button.click()


def press(explorer, name):
    click(explorer._buttons._buttons[name])


def field(explorer, name):
    return explorer._form._fields[name].widget


def shows(explorer, text):
    """Wait until the status line contains this text."""
    until(lambda: text in explorer._status.value)


def unfold(explorer, title):
    explorer._folded.selected_index = explorer._folded.titles.index(title)


def run_to(explorer, iterations):
    """Start a new run at full speed, wait for its end, and return its result."""
    field(explorer, "max_iterations").value = str(iterations)
    explorer._form.full_speed.value = True
    press(explorer, "Start")
    shows(explorer, f"Iteration {iterations:,} after")
    shows(explorer, "Finished")
    return explorer.result


@pytest.mark.slow
def test_the_default_run_lasts_a_minute_and_shows_its_events_in_ten_seconds(explorer):
    settings = explorer._form.settings()
    assert settings.method == "paper"
    assert settings.max_iterations / settings.pace == 60
    early = settings.as_dict() | {"pace": None, "max_iterations": 10 * settings.pace}
    counts = qapviz.solve(wrapped(explorer._session.problem), **early).event_counts
    assert min(counts["pollination"], counts["second_chance"]) >= 2


@pytest.mark.slow
@pytest.mark.logs_error("<oops>")
def test_an_error_in_drawing_or_in_a_command_is_shown_and_stops_nothing(explorer, monkeypatch):
    def broken(*_, **__):
        raise KeyError("<oops>")

    for name, message in (
        ("qapviz.views.plots.layout.LayoutView.update", "A plot could not be drawn"),
        ("qapviz.explorer.panels.buttons.Buttons.show", "The explorer could not be drawn"),
        ("qapviz.explorer.session.Session.start", "That failed with"),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(name, broken)
            explorer._buttons._buttons["Step"].click()
            shows(explorer, message)
            assert "&lt;oops&gt;" in explorer._status.value
    press(explorer, "Step")
    until(lambda: explorer.result and explorer.result.iterations == 3)
    until(lambda: "oops" not in explorer._status.value)


def test_its_repr_describes_the_problem(explorer):
    assert repr(qapviz.load("hospital")) in repr(explorer)


def test_a_run_is_the_one_that_solve_gives(explorer):
    field(explorer, "max_iterations").value = "2,500"
    field(explorer, "islands").value = "3"
    explorer._form.full_speed.value = True
    press(explorer, "Start")
    shows(explorer, "the iteration limit was reached")
    expected = qapviz.solve("hospital", method="paper", seed=4, islands=3, max_iterations=2_500)
    assert_same_run(explorer.result, expected)
    shows(explorer, f"{expected.cost:,}")


def test_a_checkpoint_is_overwritten_only_if_it_holds_the_explorers_own_run(tmp_path):
    def stop(session):
        until(session.record)
        session.stop()
        until(lambda: not session.running)

    path = tmp_path / "run.qaprun"
    with qapviz.start("hospital", method="paper", seed=9, pace=1, checkpoint=path) as run:
        run.pause()
    with closing(qapviz.explore(seed=4, checkpoint=path)) as explorer:
        with pytest.warns(UserWarning, match="unfinished"):
            press(explorer, "Start")
        stop(explorer._session)
        explorer._session.start()
        stop(explorer._session)
    seeds = {each.stem: qapviz.open_run(each).seed for each in tmp_path.iterdir()}
    assert seeds == {"run": 4, "run-unfinished": 9}


def test_step_begins_a_paused_run_and_reset_clears_it(explorer):
    for iteration in (1, 2):
        press(explorer, "Step")
        shows(explorer, f"Iteration {iteration} after")
    host = explorer._session.host
    press(explorer, "Reset")
    shows(explorer, "Press Start")
    assert explorer.result is None
    until(lambda: host.ended)


def test_a_bad_entry_is_explained_in_the_widget_and_escaped(explorer):
    field(explorer, "islands").value = "<b>"
    press(explorer, "Start")
    shows(explorer, "Islands must be a whole number from 1 to 256, not &#x27;&lt;b&gt;&#x27;")
    assert explorer.result is None


@pytest.mark.slow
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


def test_a_hidden_view_is_neither_made_nor_drawn(explorer):
    pages = explorer._tabs._pages
    run_to(explorer, 50)
    assert [name for name, page in pages.items() if page.children] == ["progress"]
    explorer._tabs.open("population")
    until(lambda: pages["population"].children)
    frame = pages["progress"].children[0].channel.frame
    run_to(explorer, 70)
    assert pages["progress"].children[0].channel.frame == frame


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
def test_a_run_is_saved_opened_continued_and_replayed(explorer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    half = run_to(explorer, 300)
    panel = explorer._saving
    unfold(explorer, "Save, replay and reproduce")
    click(panel._save)
    click(panel._save)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run-2.qaprun", "run.qaprun"]
    explorer._picker.widget.value = "keyboard"
    explorer._form.method.value = "memetic"
    click(panel._open)
    shows(explorer, "Saved")
    assert_same_run(explorer.result, half)
    assert (explorer._picker.widget.value, explorer._form.method.value) == ("hospital", "paper")

    whole = qapviz.solve("hospital", method="paper", seed=4, max_iterations=600)
    for button in (panel._continue, panel._replay):
        before = explorer._session.host
        click(button)
        until(lambda old=before: explorer._session.host is not old and explorer._session.host.ended)
        assert_same_run(explorer.result, whole)
    until(lambda: "max_iterations=600" in panel._call.value)

    panel._name.value = "missing"
    click(panel._open)
    shows(explorer, "missing.qaprun cannot be read")
    assert explorer.result.iterations == 600
    with closing(qapviz.explore("run.qaprun")) as other:
        assert_same_run(other.result, half)
        assert other._form.settings() == record_of(half).settings


def test_a_new_run_can_learn_from_the_last(explorer):
    first = run_to(explorer, 200)
    explorer._form.learning.value = True
    expected = qapviz.solve("hospital", learn_from=first, **first.settings | {"max_iterations": 9})
    assert_same_run(run_to(explorer, 9), expected)


@pytest.mark.slow
def test_a_sweep_starts_from_the_settings_and_its_winner_is_adopted(explorer):
    panel = explorer._sweep
    unfold(explorer, "Sweep")
    field(explorer, "pollination_interval").value = 500
    until(lambda: panel._axes[0].grid() == {"pollination_interval": [0, 5, 50, 500]})
    panel._axes[0].name.value = "second_chance"
    panel._seeds.value = 2
    field(explorer, "second_chance").value = False
    click(panel._launch)
    until(lambda: "second chance = on has the least mean gap" in panel._text.value)
    assert panel._analysis.design.fixed["pollination_interval"] == 500
    click(panel._adopt)
    assert explorer._form.settings().second_chance is True


def act_at_random(explorer, rng):
    """Click a button or move a control. Start, Pause and Step are the most likely."""
    buttons = explorer._buttons._buttons
    names = ["Start", "Pause", "Step"] * 4 + ["Stop", "Reset"]
    actions = [buttons[name].click for name in names]
    actions += [explorer._saving._continue.click, explorer._saving._replay.click]
    changes = [
        (field(explorer, "mutation_rate"), "value", rng.random()),
        (field(explorer, "pollination_interval"), "index", rng.randrange(9)),
        (explorer._form.full_speed, "value", rng.random() < 0.5),
        (explorer._tabs.widget, "selected_index", rng.randrange(6)),
        (explorer._view_controls._time, "value", rng.randrange(50)),
    ]
    actions += [partial(setattr, *change) for change in changes]
    action = rng.choice(actions)
    action()


@pytest.mark.slow
def test_frantic_use_of_two_explorers_leaves_runs_that_replay(caplog):
    rng = random.Random(1)
    with (
        closing(qapviz.explore(seed=1, islands=2)) as one,
        closing(qapviz.explore("keyboard", seed=2, islands=2)) as two,
    ):
        for _ in range(600):
            act_at_random(rng.choice([one, two]), rng)
        for each in (one, two):
            each._buttons._buttons["Step"].click()
            until(lambda e=each: e._session.host.at_rest)
            each._buttons._buttons["Stop"].click()
            shows(each, "Finished")
            assert_same_run(qapviz.replay(each.result), each.result)
    assert not [record for record in caplog.records if record.levelname == "ERROR"]


def rewound(explorer, iteration):
    """Return the run as it was at an iteration, or None until the explorer has recomputed it."""
    found = explorer._session.rewinder._found
    return found if found and found.iterations == iteration else None


def has_ended_after_pollinating(explorer):
    result = explorer.result
    return result and result.stop_reason and "pollination" in result.event_counts


@pytest.mark.slow
@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_going_back_shows_the_run_as_it_was_and_a_branch_is_the_scheduled_run(method):
    settings = {"method": method, "seed": 2, "islands": 2, "max_iterations": 900, "patience": 99}
    with closing(qapviz.explore(pace=2_000, **settings)) as explorer:
        press(explorer, "Start")
        shows(explorer, "the iteration limit was reached")
        first = explorer.result
        controls = explorer._view_controls
        for at in (777, 0, 301):
            controls._time.value = at
            then = qapviz.solve("hospital", **settings | {"max_iterations": at})
            shows(explorer, f"At iteration {at} the best cost was <b>{then.cost:,}")
            past = until(partial(rewound, explorer, at))
            assert_same_run(qapviz.Result(past), then)
        field(explorer, "pollination_interval").value = 50
        controls._branch.click()
        until(lambda: has_ended_after_pollinating(explorer))
        schedule = {301: {"pollination_interval": 50}}
        assert_same_run(explorer.result, qapviz.solve("hospital", schedule=schedule, **settings))
        assert_same_run(qapviz.Result(explorer._session.earlier[-1]), first)


@pytest.mark.logs_error("mine returned")
def test_own_functions_and_rates_are_in_the_controls_and_can_be_redefined():
    names = {"__name__": "__main__"}
    exec("def mine(genes, rng): return genes", names)
    given = {"mutation": ["swap", names["mine"]], "mutation_rate": [0.2, 1]}
    with closing(qapviz.explore(seed=1, max_iterations=30, **given)) as explorer:
        assert field(explorer, "mutation").options == ("swap", "mine", "swap / mine")
        assert field(explorer, "selection").layout.display == "none"
        press(explorer, "Start")
        shows(explorer, "the iteration limit was reached")
        assert {name: explorer.result.settings[name] for name in given} == given
        exec("def mine(genes, rng): return genes[:1]", names)
        field(explorer, "mutation_rate").value = 0.9
        press(explorer, "Start")
        shows(explorer, "On island 2, the mutation mine returned no permutation")
        assert explorer.result.settings["mutation_rate"] == 0.9


def test_a_warning_about_a_pasted_table_names_a_control_and_not_a_keyword(explorer):
    files = explorer._files
    files._options._controls["grid"].value = "2x2"
    files._paste.value = "from\tto\trating\na\tb\tA\nb\tc\tE\n"
    [card] = files._cards.values()
    card._role.value = "flow"
    assert explorer._session.problem.plants == ("a", "b", "c")
    assert "field Ratings" in files._verdict.value
    assert "option" not in files._verdict.value


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("The option floor_distance had no effect.", "The field Floor distance had no effect."),
        ("Or set the option labels to true.", "Or set the field Numeric labels to 'yes'."),
        ("Or set the option decimal to ','.", "Or set the field Decimal mark to 'comma'."),
        ("Use the option columns.", "Use the column selector beside the table."),
        ("There is no option metric.", "There is no option metric."),
    ],
)
def test_keywords_in_a_readers_message_become_controls(message, shown):
    assert ReadingOptions(on_change=lambda: None).reworded(message) == shown
