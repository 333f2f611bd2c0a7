"""Sizes and capacities are found in sheets and columns, and count only when they should."""

import re
import warnings

import pandas as pd
import pytest

import qapviz
from qapviz import InputError
from qapviz.io.questions import Question

FLOW = [["From", "To", "Visits"], ["Web", "Data", 5], ["Data", "Sales", 2], ["Sales", "Web", 1]]
DISTANCE = [["", "North", "South"], ["North", 0, 9], ["South", 9, 0]]
TEAMS = [["Team", "Headcount"], ["Sales", 4], ["Web", 6], ["Data", 5]]
FLOORS = [["Floor", "Desks"], ["South", 11], ["North", 8]]
ROOMS = [["Room", "x", "y", "Seats"], ["A", 0, 0, 12], ["B", 0, 1, 6], ["C", 0, 2, 6]]
SIZES = {"Web": 6, "Data": 5, "Sales": 4}
CAPACITIES = {"North": 8, "South": 11}


def loaded(*source, **options):
    """Load a problem. Return its sizes and capacities by name, and the warnings as one string."""
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        problem = qapviz.load(*source, **options)
    sizes = by_name(problem.plants, problem.sizes)
    capacities = by_name(problem.sites, problem.capacities)
    return sizes, capacities, " ".join(str(each.message) for each in heard)


def by_name(names, values):
    return None if values is None else dict(zip(names, values.tolist(), strict=True))


def beside(table, *column):
    return [[*row, cell] for row, cell in zip(table, column, strict=True)]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Teams": TEAMS, "Floors": FLOORS},
        {"Teams": [*TEAMS, ["Total", 15]], "Rooms": beside(FLOORS, "Area (m²)", 90, 70)},
        {"Sheet1": [*TEAMS, [], [], *FLOORS]},
        {"Sizes": TEAMS[1:], "Capacities": FLOORS[1:]},
        {"Today": beside(TEAMS, "Current floor", "North", "South", "South"), "Sites": FLOORS},
        {"Teams": TEAMS, "Distance": beside(DISTANCE, "Capacity", 8, 11)},
    ],
)
def test_sizes_and_capacities_are_found_in_sheets_and_columns(workbook, sheets):
    *room, heard = loaded(workbook(**{"Flow": FLOW, "Distance": DISTANCE} | sheets))
    assert room == [SIZES, CAPACITIES]
    assert "passed over" not in heard
    assert ("as many plants as fit" in heard) == ("Sizes" not in sheets)


def test_sizes_and_capacities_may_be_given_as_files_frames_headings_and_numbers(workbook, write):
    path = workbook(Flow=FLOW, Distance=DISTANCE, Teams=TEAMS, Floors=FLOORS)
    frame = pd.DataFrame(TEAMS[1:], columns=TEAMS[0])
    series = frame.set_index("Team").Headcount
    for sizes in ("Teams", "headcount", "Teams!A1:B4", SIZES, frame, series, series.to_frame()):
        assert loaded(path, sizes=sizes, capacities="Desks")[:2] == (SIZES, CAPACITIES)
    for capacities in (write("8\n11\n", "a.csv"), write("Desks\n8\n11\n", "b.csv"), [8, 11]):
        assert loaded(path, capacities=capacities)[:2] == (SIZES, CAPACITIES)
    assert loaded(path, capacities=12)[:2] == (SIZES, {"North": 12, "South": 12})
    assert loaded(path, sizes="Headcount", capacities="Floors")[2] == ""


def test_seats_without_sizes_count_only_if_asked_for_or_needed(workbook):
    path = workbook(Flow=FLOW, Sites=ROOMS)
    sizes, capacities, heard = loaded(path, metric="manhattan")
    assert (sizes, capacities) == (None, None)
    assert "each site was taken to hold one plant" in heard
    assert "capacities='Seats'" in heard
    seats = {"A": 12, "B": 6, "C": 6}
    assert loaded(path, metric="manhattan", capacities="Seats") == (None, seats, "")
    assert loaded(workbook(Flow=FLOW, Sites=ROOMS[:3]))[:2] == (None, {"A": 12, "B": 6})


def test_sizes_beside_capacities_count_unless_the_user_says_no(workbook):
    path = workbook(Flow=FLOW, Sites=ROOMS, Teams=TEAMS)
    assert loaded(path)[:2] == (SIZES, {"A": 12, "B": 6, "C": 6})
    assert loaded(path, sizes=1, capacities=1)[:2] == (None, None)
    unfinished = workbook(Flow=FLOW, Sites=ROOMS, Teams=TEAMS[:3])
    sizes, _, heard = loaded(unfinished)
    assert sizes is None
    assert "no row for the plant 'Data'" in heard


@pytest.mark.parametrize(
    ("teams", "floors", "doubt"),
    [
        (
            beside(TEAMS, "Area", 4, 4, 4),
            beside(FLOORS, "Area", 9, 9),
            "unclear which columns to use",
        ),
        ([["Team", "Area"], *TEAMS[1:]], FLOORS, "do not seem to measure the same"),
        (
            [["Team", "Size (racks)"], *TEAMS[1:]],
            [["Floor", "Capacity (shelves)"], *FLOORS[1:]],
            "do not seem to measure the same",
        ),
        ([], [["Floor", "Area"], *FLOORS[1:]], "needs the plants' areas"),
    ],
)
def test_what_is_unclear_is_asked_and_each_answer_settles_it(workbook, teams, floors, doubt):
    path = workbook(Flow=FLOW, Distance=DISTANCE, Teams=teams, Floors=floors)
    with pytest.raises(Question, match=doubt) as asked:
        loaded(path)
    found = [str(loaded(path, **answer)[:2]) for answer in asked.value.answers]
    assert len(set(found)) == len(found) > 0


def test_a_guest_without_flows_still_gets_a_seat(workbook):
    teams = [*TEAMS, ["Legal", 2]]
    sizes, _, heard = loaded(workbook(Flow=FLOW, Distance=DISTANCE, Teams=teams, Floors=FLOORS))
    assert sizes == SIZES | {"Legal": 2}
    assert "also has 'Legal', with no flows" in heard


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        ({"Teams": [*TEAMS[:3], ["Dtaa", 5]]}, {}, "no plant 'Dtaa'. Did you mean 'Data'"),
        ({"Teams": [*TEAMS[:3], ["Data", None]]}, {}, "'Data' needs a number here"),
        ({"Teams": [*TEAMS, ["Web", 1]]}, {}, "the label 'Web' is a duplicate"),
        ({"Floors": [*FLOORS, ["East", 3]]}, {}, "there is no site 'East'"),
        ({}, {"capacities": "Desk"}, "no file, sheet or column 'Desk'"),
        ({}, {"capacities": "Teams"}, "should have a name and a number for each site"),
        ({"Floors": [FLOORS[0], ["South", 7], ["North", 7]]}, {}, "cannot all fit"),
    ],
)
def test_faults_are_named(workbook, sheets, options, message):
    whole = {"Flow": FLOW, "Distance": DISTANCE, "Teams": TEAMS, "Floors": FLOORS}
    with pytest.raises(InputError, match=re.escape(message)):
        loaded(workbook(**whole | sheets), **options)


def test_a_large_diagonal_gets_a_warning_when_plants_share_sites(workbook):
    distance = [DISTANCE[0], ["North", 999, 9], ["South", 9, 999]]
    heard = loaded(workbook(Flow=FLOW, Distance=distance, Floors=FLOORS))[2]
    assert "Two plants on 'North' are 999 apart" in heard


@pytest.mark.parametrize("name", ["floors", "seating"])
def test_capacities_survive_an_export_a_saved_run_and_a_changed_problem(tmp_path, name):
    problem = qapviz.load(name)
    problem.export(tmp_path / "out.xlsx")
    result = qapviz.solve(problem, max_iterations=4, seed=1, islands=1)
    result.save(tmp_path / "run.qaprun")
    expected = loaded(name)[:2]
    assert loaded(tmp_path / "out.xlsx")[1:] == (expected[1], "")
    assert loaded(tmp_path / "run.qaprun")[:2] == expected
    assert loaded(name, fixed={problem.plants[0]: problem.sites[0]})[:2] == expected
    for suffix in ("xlsx", "csv", "json", "sln"):
        path = tmp_path / f"layout.{suffix}"
        result.export(path)
        again = qapviz.solve(problem, initial=path, max_moves=0, max_iterations=1, islands=1)
        assert again.cost == result.cost


def test_numbered_plants_and_sites_come_back_from_an_export(tmp_path):
    square = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    qapviz.Problem(square, square, sizes=[3, 1, 2], capacities=[2, 4, 3]).export(
        tmp_path / "a.xlsx"
    )
    assert loaded(tmp_path / "a.xlsx") == ({"1": 3, "2": 1, "3": 2}, {"1": 2, "2": 4, "3": 3}, "")
