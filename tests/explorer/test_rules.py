"""Stating and removing rules in the explorer."""

import threading
from pathlib import Path

import numpy as np
import pytest

import qapviz
from qapviz.explorer.session import preparation
from qapviz.model import InputError
from tests.explorer.clinic import FLOWS, POSITIONS, SEATING, TODAY, clinic, dinner, layout_of


def kinds(screen):
    screen.open_rules()
    return list(dict(screen.control("Kind of rule").options))


def test_only_the_kinds_that_suit_the_problem_are_offered(explore):
    rooms = explore(clinic())
    assert kinds(rooms) == ["at least", "at most"]
    assert rooms.all("Empty, or at least") == []
    assert kinds(explore(dinner())) == ["together with", "apart from"]


def test_rules_are_listed_as_kept_or_broken_and_are_in_the_downloaded_problem(explore):
    allowed = np.ones((7, 3), bool)
    allowed[6, 0] = False
    screen = explore(dinner(allowed=allowed))
    screen.add_rule("Ada", "together with", "Ben")
    screen.add_rule("Ben", "apart from", "Cy")
    screen.enter("Empty, or at least", "2")
    screen.pin("Di", "Elm")
    assert screen.listed_rules == [
        "✗ Broken: Each table is empty or holds at least 2",
        "✗ Broken: Ben apart from Cy",
        "✓ Kept: Di fixed to Elm",
        "✓ Kept: Gus kept off Oak",
        "✓ Kept: Ada and Ben together",
    ]
    screen.drag("Cy", "Ash")
    assert "Changed by hand: 5 rules, none broken." in screen.text

    name, content = screen.download("Download problem")
    Path(name).write_bytes(content)
    with pytest.warns(UserWarning, match="Today's layout breaks"):
        loaded = qapviz.load(name)
    assert len(loaded.violations(SEATING)) == 2
    assert loaded.violations(SEATING | {"Cy": "Ash"}) == []

    for text in ("apart", "empty", "fixed", "kept off", "together"):
        screen.remove_rule(text)
    assert screen.listed_rules == []
    assert screen.value("Empty, or at least") == ""


def test_an_earlier_iteration_is_judged_by_the_present_rules(explore):
    screen = explore(dinner())
    screen.run(20)
    screen.go_back(1)
    layout = screen.downloaded_layout()
    guest = next(each for each in layout if layout[each] != layout["Ada"])
    screen.add_rule("Ada", "together with", guest)
    assert screen.listed_rules == [f"✗ Broken: Ada and {guest} together"]
    screen.press("Rules (1)")
    assert "the rule is broken" in screen.text
    assert b"the rule is broken" in screen.download("Download report")[1]


def test_a_new_distance_replaces_the_old_and_only_the_chosen_rule_is_removed(explore):
    problem = clinic(apart=[("Team A", "Team B", 1), ("Team B", "Team A", 2)])
    screen = explore(problem)
    screen.remove_rule("at least 2")
    assert screen.listed_rules == ["Team B at least 1 from Team A"]
    screen.add_rule("Team A", "at least", "Team B", "2,5")
    assert screen.listed_rules == ["Team A at least 2.5 from Team B"]
    screen.add_rule("Team A", "at most", "Team C", "far")
    assert "The distance must be" in screen.status


def test_a_contradiction_is_refused_and_the_entries_stay(explore):
    screen = explore(dinner(together=[["Ada", "Ben"]]))
    screen.add_rule("Ben", "apart from", "Ada")
    assert "Ada and Ben together" in screen.status
    assert screen.listed_rules == ["✓ Kept: Ada and Ben together"]
    assert (screen.value("First guest"), screen.value("Second guest")) == ("Ben", "Ada")


def test_two_clicks_pick_a_pair_while_the_rules_are_open(explore):
    screen = explore(dinner())
    screen.open_rules()
    for guest in (0, 1, 2, 6):
        screen.gesture("tap", guest)
    assert "Cy and Gus are at Oak and Ash." in screen.text
    screen.enter("First guest", "Di")
    screen.press("Add")
    assert screen.listed_rules == ["✗ Broken: Di and Gus together"]


def test_a_rule_of_the_tables_that_a_stated_one_replaces_is_named_when_it_changes(screen):
    rule = "Plant\tRule\tOther plant\tDistance\nTeam A\tat least\tTeam B\t{}\n"
    tables = {"trips_tsv": FLOWS.encode(), "rooms_tsv": POSITIONS.encode()}
    screen.upload(**tables, rules_tsv=rule.format(2).encode())
    screen.add_rule("Team A", "at least", "Team B", "1")
    screen.enter("Metric", "manhattan")
    assert "not in force" not in screen.status
    screen.upload(rules_tsv=rule.format(3).encode())
    assert "replace them: Team A at least 3 from Team B." in screen.status
    assert screen.listed_rules == ["Team A at least 1 from Team B"]


def test_rules_outlast_a_new_reading_unless_their_plants_are_gone(screen):
    screen.upload(trips_tsv=FLOWS.encode(), rooms_tsv=POSITIONS.encode())
    screen.add_rule("Team A", "at most", "Team B", "1")
    screen.add_rule("Team A", "at least", "Team C", "3")
    screen.remove_rule("Team C")
    screen.enter("Metric", "manhattan")
    assert screen.listed_rules == ["Team A at most 1 from Team B"]
    screen.upload(trips_tsv=b"From\tTo\tTrips\nTeam A\tTeam D\t1\n")
    assert "The rule for 'Team A' and 'Team B' was removed" in screen.status
    assert "Team C" not in screen.status


def test_the_explorer_answers_while_a_valid_layout_is_sought_and_then_says_why(
    explore, monkeypatch
):
    may_fail = threading.Event()

    def failing(_spec, prove):
        may_fail.wait()
        raise InputError("No valid layout was found.")

    monkeypatch.setattr(preparation, "IslandModel", failing)
    screen = explore(dinner(apart=[("Ada", "Ben")]))
    screen.press("Start")
    assert "Looking for a first layout" in screen.status
    assert [screen.can(each) for each in ("Start", "Pause", "Step")] == [False] * 3
    screen.press("Stop")
    screen.press("Start")
    may_fail.set()
    screen.shows("No valid layout was found.")
    assert screen.can("Start")
    screen.remove_rule("apart")
    assert "No valid layout" not in screen.status


@pytest.mark.slow
def test_a_new_rule_holds_for_new_runs_and_bars_continuing_the_old_one(explore):
    screen = explore(clinic(), initial=TODAY, seed=1, islands=2)
    screen.run(5)
    screen.add_rule("Team A", "at least", "Team B", "6")
    assert not screen.can("Continue")
    screen.remove_rule("Team A")
    assert screen.can("Continue")

    screen.add_rule("Team A", "at least", "Team B", "6")
    layout = layout_of(screen.run(5))
    corners = {layout["Team A"], layout["Team B"]}
    assert corners in ({"Room a", "Room p"}, {"Room d", "Room m"})
    assert screen.listed_rules == ["✓ Kept: Team A at least 6 from Team B"]
