"""Changing the plan on show by hand."""

import json
import sys
from types import ModuleType

import pytest

from qapviz.api.result import record_of
from tests.explorer.clinic import FLOWS, POSITIONS, SEATING, TODAY, clinic, dinner, layout_of
from tests.helpers import assert_same_run

SWAPPED = TODAY | {"Team A": "Room p", "Team P": "Room a"}


def test_a_swap_is_priced_first_and_then_shown_and_downloaded_before_any_run(explore):
    problem = clinic()
    screen = explore(problem, initial=TODAY)
    change = problem.cost(SWAPPED) - problem.cost(TODAY)
    words = f"{abs(change)} {'more' if change > 0 else 'less'} ("
    screen.pick("Team A", "Room p")
    assert f"If Team A and Team P swap: {words}" in screen.text
    assert screen.pictured_layout == TODAY

    screen.press("Move")
    assert f"Team A and Team P swapped: {words}" in screen.text
    assert screen.value("Show") == "Changed by hand"
    assert screen.pictured_layout == screen.downloaded_layout() == SWAPPED
    assert screen.reported_layout() == SWAPPED
    assert screen.download("Download plan")[0] == "clinic-plan-2-moves.csv"
    for suffix in (".xlsx", ".sln", ".json"):
        screen.enter("Format", suffix)
        _, content = screen.download("Download plan")
    assert json.loads(content)["cost"] == problem.cost(SWAPPED)
    assert screen.explorer.result is None
    assert not screen.can("Alternatives")


def test_undo_goes_back_through_several_moves_and_the_plans_they_were_made_in(explore):
    screen = explore(clinic(), initial=TODAY)
    screen.drag("Team A", "Room p")
    screen.drag("Team B", "Room c")
    assert "Your 2 changes together" in screen.text
    twice = screen.pictured_layout
    screen.enter("Show", "Today's layout")
    screen.drag("Team D", "Room e")
    assert screen.pictured_layout == TODAY | {"Team D": "Room e", "Team E": "Room d"}

    screen.press("Undo")
    assert screen.pictured_layout == TODAY
    screen.enter("Show", "Changed by hand")
    for expected in (twice, SWAPPED):
        assert screen.pictured_layout == expected
        screen.press("Undo")
    assert screen.pictured_layout == TODAY
    assert screen.all("Undo") == []


def test_at_a_shared_site_a_guest_joins_or_swaps_or_overfills_it(explore):
    screen = explore(dinner(together=[["Ada", "Ben"]]))
    assert "Drag any guest to another table" in screen.text
    screen.drag("Ada", "Ash", onto="Gus")
    assert screen.downloaded_layout() == SEATING | {"Ada": "Ash"}
    assert "Breaks: Ada and Ben together." in screen.text
    screen.press("Undo")

    screen.drag("Cy", "Elm", onto="Flo")
    assert screen.downloaded_layout() == SEATING | {"Cy": "Elm", "Flo": "Oak"}
    assert "Breaks" not in screen.text
    screen.press("Undo")

    screen.pick("Gus", "Elm")
    assert "Would break: the capacity of Elm (4 for 3)." in screen.text
    screen.enter("Swap with", "Di")
    assert "If Gus and Di swap" in screen.text
    screen.drag("Gus", "Elm")
    assert screen.downloaded_layout() == SEATING | {"Gus": "Elm"}
    assert "Breaks: the capacity of Elm (4 for 3)." in screen.text
    assert "optimal" not in screen.text  # It costs less than any valid layout.


def test_changes_outlast_another_problem_and_a_new_reading_with_the_same_names(screen):
    today = "Team,Current room\n" + "".join(f"{team},{room}\n" for team, room in TODAY.items())
    screen.upload(
        trips_tsv=FLOWS.encode(), rooms_tsv=POSITIONS.encode(), current_layout_csv=today.encode()
    )
    screen.drag("Team A", "Room p")
    screen.enter("Metric", "manhattan")
    for label in ("hospital", "your tables"):
        screen.enter("Problem", label)
    screen.enter("Show", "Changed by hand")
    assert screen.downloaded_layout() == SWAPPED

    screen.upload(rooms_tsv=f"{POSITIONS}Room q\t9\t9\n".encode())
    assert "The changes by hand were removed" in screen.status


def test_a_gesture_without_a_layout_or_for_another_problem_is_refused(screen):
    screen.gesture("drop", 0, 1, None)
    assert "There is no layout to change yet" in screen.status
    screen.gesture("aim", 0, 99, None)
    assert "another problem" in screen.status


@pytest.mark.slow
def test_a_run_starts_from_the_changed_layout_and_its_call_repeats_it(explore, monkeypatch):
    notebook = ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", notebook)
    problem = clinic()
    screen = explore(problem, initial=TODAY, seed=1, islands=2)
    best = layout_of(screen.run(300))
    screen.drag("Team A", best["Team B"])
    screen.press("Pin")
    changed = screen.pictured_layout
    assert changed == best | {"Team A": best["Team B"], "Team B": best["Team A"]}

    screen.enter("Iteration limit", "1")
    screen.press("Solve from here")
    screen.settle()
    result = screen.explorer.result
    run = record_of(result)
    assert run.problem.named_layout(run.spec.start) == changed
    assert result.cost <= problem.cost(changed)
    assert run.saving == problem.cost(TODAY) - result.cost
    assert layout_of(result)["Team A"] == best["Team B"]
    assert screen.value("Show") == "Best layout"

    screen.press("Save")
    for variables in ({}, {"explorer": screen.explorer}):
        vars(notebook).update(variables)
        exec(screen.call, variables)
        assert_same_run(variables["result"], result, stop_reasons=False)
