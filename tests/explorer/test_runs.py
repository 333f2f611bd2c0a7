"""Stepping, going back, branching, replaying, saving and bringing runs back."""

import pytest

import qapviz
from qapviz.api.result import record_of
from qapviz.islands.host import Host
from tests.explorer.screen import visible
from tests.helpers import assert_same_run, until

P = "Pollination interval P"
SCHEDULE = {200: {"pollination_interval": 50}, 400: {"mutation_rate": 1}}


def paper(**settings):
    return qapviz.solve("hospital", method="paper", seed=4, islands=2, **settings)


@pytest.fixture(scope="module")
def steered():
    return paper(max_iterations=900, schedule=SCHEDULE)


def sliders(screen):
    return screen.value(P), screen.value("Mutation rate")


def test_step_begins_a_paused_run_and_reset_clears_it(screen):
    for iteration in (1, 2):
        screen.press("Step")
        screen.shows(f"Iteration {iteration} after")
    host = screen.explorer._session._work.runs.host
    screen.press("Reset")
    assert "Press Start" in screen.status
    assert screen.explorer.result is None
    until(lambda: host.ended)


def test_step_adds_one_iteration_to_a_finished_run(explore, steered):
    screen = explore(steered)
    screen.press("Step")
    screen.shows("Iteration 901 after")
    expected = paper(max_iterations=901, schedule=SCHEDULE)
    assert_same_run(screen.explorer.result, expected, stop_reasons=False)
    assert screen.value("Iteration limit") == "1,800"
    screen.press("Stop")
    screen.settle()
    assert screen.value("Iteration limit") == "900"


def test_step_after_going_back_shows_the_next_iteration_and_keeps_the_run(explore, steered):
    screen = explore(steered)
    screen.go_back(613)
    screen.press("Step")
    screen.shows("At iteration 614")
    screen.settle()
    assert "iteration 614" in screen.plot("step_title")["value"][0]
    assert_same_run(screen.explorer.result, steered)

    screen.enter("Mutation rate", "0")
    screen.press("Step")
    screen.shows("Iteration 615 after")
    assert record_of(screen.explorer.result).changes == SCHEDULE | {614: {"mutation_rate": 0}}


def test_the_sliders_follow_the_iteration_and_a_branch_changes_only_what_was_moved(
    explore, steered
):
    screen = explore(steered)
    assert sliders(screen) == ("50", "1")
    for iteration, values in ((199, ("2,000", "0.3")), (900, ("50", "1")), (300, ("50", "0.3"))):
        screen.go_back(iteration)
        assert sliders(screen) == values
    screen.enter(P, "never")
    screen.press("Go on from here")
    screen.settle()
    schedule = {200: {"pollination_interval": 50}, 300: {"pollination_interval": 0}}
    assert_same_run(screen.explorer.result, paper(max_iterations=900, schedule=schedule))
    assert sliders(screen) == ("never", "0.3")
    assert_same_run(qapviz.Result(screen.state.earlier[-1]), steered)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_going_back_shows_the_run_as_it_was_and_a_branch_is_the_scheduled_run(explore, method):
    settings = {"method": method, "seed": 2, "islands": 2, "max_iterations": 1_100, "patience": 99}
    screen = explore(**settings)
    screen.run()
    for typed, at in (("1,077", 1_077), ("0", 0), ("301", 301)):
        screen.go_back(typed)
        then = qapviz.solve("hospital", **settings | {"max_iterations": at})
        assert f"At iteration {typed} the best cost was {then.cost:,}" in screen.status
        assert_same_run(qapviz.Result(screen.state.past), then)
    screen.enter(P, "50")
    screen.press("Go on from here")
    screen.settle()
    schedule = {301: {"pollination_interval": 50}}
    assert_same_run(screen.explorer.result, qapviz.solve("hospital", schedule=schedule, **settings))


def test_while_an_iteration_is_recomputed_no_other_is_on_the_screen(explore, steered, monkeypatch):
    screen = explore(steered)
    screen.open("Population")
    held = []
    monkeypatch.setattr(Host, "start", lambda host: held.append(host) or host)
    screen.enter("Iteration", "613")
    assert screen.status.startswith("ComputingGoing back to iteration 613.")
    assert screen.plot("population_hint")["text"] == ["Computing iteration 613…"]
    assert not screen.can("Go on from here")
    assert screen.download("Download plan") is None
    held[0].run()
    screen.shows("At iteration 613")


def test_a_replay_moves_the_sliders_and_stop_then_continue_gives_the_same_run(explore, steered):
    screen = explore(steered, pace=0.1)
    screen.press("Replay")
    screen.shows("Replaying")
    screen.press("Pause")
    screen.settle()
    assert sliders(screen) == ("2,000", "0.3")
    assert not screen.can(P)

    host = screen.explorer._session._work.runs.host
    host.pause(steps=200 - screen.explorer.result.iterations)  # right up to a change
    screen.settle()
    screen.press("Stop")
    screen.settle()
    assert sliders(screen) == ("50", "0.3")
    screen.enter("Full speed", True)
    screen.press("Continue")
    screen.settle()
    assert_same_run(screen.explorer.result, steered)
    assert sliders(screen) == ("50", "1")


def test_a_run_whose_islands_have_halted_says_that_it_cannot_go_on(explore):
    screen = explore(paper(second_chance=False, stall_limit=5, pollination_interval=0))
    assert "halted for good" in screen.control("Step").tooltip
    assert not screen.can("Continue")


@pytest.mark.slow
def test_a_run_is_saved_opened_continued_and_replayed(explore, tmp_path):
    screen = explore()
    half = screen.run(300)
    for name in ("run.qaprun", "run-2.qaprun", "run-3.qaprun"):
        screen.press("Save")
        assert screen.value("File") == name
        assert (tmp_path / name).exists()
    screen.enter("Problem", "keyboard")
    screen.enter("Method", "memetic")
    screen.press("Open")
    assert screen.status.startswith("Opened")
    assert_same_run(screen.explorer.result, half)
    assert (screen.value("Problem"), screen.value("Method")) == ("hospital", "paper")

    whole = qapviz.solve("hospital", method="paper", seed=half.seed, max_iterations=600)
    for button in ("Continue", "Replay"):
        screen.press(button)
        screen.settle()
        assert_same_run(screen.explorer.result, whole)

    screen.enter("File", "missing")
    screen.press("Open")
    assert "missing.qaprun cannot be read" in screen.status
    assert screen.explorer.result.iterations == 600

    other = explore("run.qaprun")
    assert_same_run(other.explorer.result, half)
    for each in (screen, other):
        assert each.run().settings | {"seed": half.seed} == half.settings
        assert each.explorer.result.seed != half.seed


def test_the_last_run_can_be_brought_back_with_its_problem(screen):
    first = screen.run(40)
    screen.enter("Problem", "keyboard")
    screen.open("Save and share")
    [button] = [each for each in visible(screen.explorer) if getattr(each, "icon", 0) == "history"]
    assert button.description.startswith(f"Cost {first.cost:,} after 40 iterations on hospital")
    button.click()
    screen.redraw()
    assert_same_run(screen.explorer.result, first)
    assert (screen.value("Problem"), screen.page) == ("hospital", "Search")


def test_a_checkpoint_is_overwritten_only_if_it_holds_the_explorers_own_run(explore, tmp_path):
    path = tmp_path / "run.qaprun"
    with qapviz.start("hospital", method="paper", seed=9, pace=1, checkpoint=path) as run:
        run.pause()
    screen = explore(seed=4, checkpoint=path)
    with pytest.warns(UserWarning, match="unfinished"):
        screen.press("Step")
    for button in ("Stop", "Reset", "Step", "Step", "Step"):
        screen.settle()
        screen.press(button)
    screen.settle()
    screen.go_back(1)
    screen.press("Go on from here")
    screen.press("Stop")
    screen.settle()
    seeds = {each.stem: qapviz.open_run(each).seed for each in tmp_path.iterdir()}
    assert seeds == {"run": 4, "run-unfinished": 9}


def test_an_islands_best_layout_follows_the_moment_and_stays_on_the_search_page(screen):
    result = screen.run(200)
    screen.open("Search")
    screen.press("Show layout")
    screen.enter("Layout of", "Island 2's best")
    screen.go_back(77)
    cost = result.history.query("island == 1 and iteration == 77").best.item()
    title = f"Island 2, rank 1 at iteration 77: cost {cost:,}"
    assert screen.plot("layout_title")["value"] == [title]
    assert screen.plot("map_title")["value"] == ["All members at iteration 77"]
    assert screen.pictured_layout == screen.downloaded_layout()

    screen.run()
    screen.open("Search")
    assert screen.value("Layout of") == "The best of all"
