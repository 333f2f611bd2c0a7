"""What is typed into the explorer is what its runs and sweeps get."""

import pytest

import qapviz
from qapviz import InputError
from qapviz.explorer.session.typed import as_typed, typed_setting, typed_values
from tests.helpers import assert_same_run

P = "Pollination interval P"


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("pollination_interval", " 300 ", 300),
        ("pollination_interval", "NEVER", 0),
        ("max_iterations", "2,000", 2_000),
        ("max_iterations", "2.000", 2_000),
        ("max_iterations", "1 250 000", 1_250_000),
        ("max_iterations", "no limit", None),
        ("mutation_rate", "0,5", 0.5),
        ("mutation_rate", "0,125", 0.125),
        ("mutation_rate", "1,000", 1),
        ("mutation_rate", "7 %", 0.07),
        ("mutation_rate", "0.2, 1", (0.2, 1)),
        ("selection_bias", "1,750", 1.75),
        ("time_limit", "1,500", 1_500),
        ("time_limit", "1,5", 1.5),
        ("target", "-2,5", -2.5),
        ("pace", "full speed", None),
    ],
)
def test_a_typed_value_is_read_as_it_was_meant_and_shown_so_that_it_reads_back(name, text, value):
    assert typed_setting(name, text) == value
    assert typed_setting(name, as_typed(name, value) or "none") == value


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pollination_interval", "2,5"),
        ("max_iterations", "20,00"),
        ("mutation_rate", "1,5"),
        ("mutation_rate", "1/3"),
    ],
)
def test_a_typed_value_is_never_cut_short(name, text):
    with pytest.raises(InputError, match=f"not '{text}'"):
        typed_setting(name, text)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10,100", [10, 100]),
        ("never,10,100", [0, 10, 100]),
        ("10, 1,000; never", [10, 1_000, 0]),
        ("never  20  200  2,000", [0, 20, 200, 2_000]),
        ("10,000", [10_000]),
    ],
)
def test_a_sweeps_values_may_be_separated_in_any_usual_way(text, values):
    assert typed_values("pollination_interval", text) == values


def test_a_run_is_the_one_that_solve_gives(screen):
    for label, text in (("Islands", "3"), (P, "300"), ("Mutation rate", "0,5")):
        screen.enter(label, text)
    result = screen.run("2,500")
    typed = {"islands": 3, "pollination_interval": 300, "mutation_rate": 0.5}
    expected = qapviz.solve("hospital", method="paper", seed=4, max_iterations=2_500, **typed)
    assert_same_run(result, expected)
    assert f"{expected.cost:,}" in screen.status
    assert (screen.value(P), screen.track(P).label) == ("300", "200")
    assert screen.value("Mutation rate") == "0.5"


def test_a_slider_refuses_a_bad_entry_and_shows_the_value_in_force(screen):
    screen.enter(P, "often")
    assert "not 'often'" in screen.status
    assert screen.value(P) == "2,000"


def test_a_bad_entry_stays_in_its_box_and_no_run_starts_until_it_is_corrected(screen):
    screen.enter("Islands", "<b>")
    screen.press("Start")
    assert "Islands must be a whole number from 1 to 256, not '<b>'" in screen.status
    assert (screen.value("Islands"), screen.explorer.result) == ("<b>", None)
    screen.enter("Islands", "2")
    assert screen.run(3).settings["islands"] == 2


def test_settings_between_a_sliders_stops_are_kept(explore):
    given = {"pollination_interval": 37, "mutation_rate": 0.123, "pace": 77.5, "time_limit": 9}
    screen = explore("paper", **given)
    assert [screen.value(label) for label in (P, "Mutation rate", "Pace")] == [
        "37",
        "0.123",
        "77.5",
    ]
    for is_full_speed in (True, False):
        screen.enter("Full speed", is_full_speed)
    settings = screen.state.form.settings()
    assert settings.as_dict().items() >= given.items()
    assert settings.max_iterations is None


def test_each_method_keeps_its_entries_and_both_share_the_seed(screen):
    screen.enter("Population size", "33")
    screen.enter("Method", "memetic")
    assert (screen.value("Population size"), screen.value("Seed")) == ("20", "4")
    assert screen.value("Full speed") is True
    screen.enter("Method", "paper")
    assert screen.value("Population size") == "33"


def test_a_number_that_could_have_two_meanings_is_refused():
    with pytest.raises(InputError, match="could be 30 or 30,000"):
        typed_setting("target", "30.000")


def test_continue_says_which_entries_it_cannot_apply(screen):
    screen.run(5)
    screen.press("Step")
    assert "cannot change" not in screen.status
    screen.press("Stop")
    screen.settle()
    screen.enter("Population size", "20")
    screen.enter("Crossover", "uniform")
    screen.press("Continue")
    assert "cannot change its population size and crossover" in screen.status


def test_limits_that_belong_to_one_problem_do_not_silently_apply_to_the_next(explore):
    screen = explore("floors", target=40_000, max_moves=4)
    assert "At most 4 teams may move" in screen.status
    screen.enter("Problem", "hospital")
    assert "target cost was for the other problem" in screen.status
    assert screen.value("Target cost") == ""
    screen.press("Start")
    assert "Most moves counts from today's layout" in screen.status


def test_a_new_run_can_learn_from_the_last(screen):
    first = screen.run(200)
    screen.press("Reset")
    screen.enter("Learn from the last run", True)
    expected = qapviz.solve("hospital", learn_from=first, **first.settings | {"max_iterations": 9})
    assert_same_run(screen.run(9), expected)


@pytest.mark.slow
def test_a_sweep_has_the_explorers_runs_and_its_winner_is_only_for_its_own_problem(explore):
    screen = explore(seed=4, islands=2, max_iterations=700, pollination_interval=500)
    assert screen.value("over").split() == ["never", "5", "50", "500"]
    screen.enter("over", "10,100,never")
    screen.enter("Seeds", "2")
    assert "10 | 100 | never. 6 runs, each of up to 700 iterations" in screen.text
    screen.press("Run sweep")
    screen.shows("has the least mean gap")

    def cost(interval, seed):
        settings = {"islands": 2, "max_iterations": 700, "pollination_interval": interval}
        return qapviz.solve("hospital", method="paper", seed=seed, **settings).cost

    totals = {"10": cost(10, 0) + cost(10, 1), "100": cost(100, 0) + cost(100, 1)}
    totals["never"] = cost(0, 0) + cost(0, 1)
    assert sum(result.cost for _, result in screen.state.sweep.analysis.runs) == sum(
        totals.values()
    )

    screen.enter("Problem", "keyboard")
    assert not screen.can("Use the winner")
    screen.press("Use the winner")
    assert "another problem" in screen.status
    assert screen.value(P) == "500"

    screen.enter("Problem", "hospital")
    screen.press("Use the winner")
    winner = min(totals, key=totals.get)
    assert f"will have P = {winner}." in screen.status
    assert screen.value(P) == winner


@pytest.mark.slow
def test_a_sweep_says_when_its_winner_never_pollinated(explore):
    screen = explore(islands=2, max_iterations=100)
    screen.enter("over", "10 5,000")
    screen.enter("Seeds", "4")
    screen.press("Run sweep")
    screen.shows("has the least mean gap")
    assert "P = 5,000 has the least" in screen.text
    assert "acted like never" in screen.text


def test_pairs_of_islands_are_typed_swept_and_copied(screen):
    screen.enter("Topology", "your own pairs")
    screen.enter("Pairs", "1>2>5")
    screen.press("Start")
    assert "island 5 (index 4), and the run has 4" in screen.status
    for mistake in ("0>1", ""):
        screen.enter("Pairs", mistake)
        assert f"counted from 1 as in the plots. It is {mistake!r}" in screen.text
    screen.enter("Pairs", "1>2>3, 4 > 1")
    assert screen.value("Pairs") == "1→2 / 2→3 / 4→1"
    screen.enter("Migrants", "3")
    assert screen.run(20).settings["topology"] == [(0, 1), (1, 2), (3, 0)]
    assert "topology=[(0, 1), (1, 2), (3, 0)],\n    migrants=3," in screen.call

    screen.enter("Vary", "Topology")
    assert "Topology: broadcast | ring | random | hypercube | 1→2 / 2→3 / 4→1." in screen.text
    screen.enter("Topology", "hypercube")
    assert not screen.all("Pairs")

    screen.enter("Vary", "Islands")
    assert "Islands: 1 | 4." in screen.text  # 12 would make no hypercube.
    screen.enter("over", "4 6")
    assert "A hypercube needs a power of two, and the run has 6" in screen.text
