"""Floor plans that are drawn in cells, and the nouns and floors that tables give."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from qapviz import InputError, load, solve
from qapviz.api.problem import instance_of
from qapviz.cli import app
from qapviz.explorer.session.tables import Tables
from qapviz.io.questions import Question
from qapviz.model.nouns import Nouns
from tests.io.sheets import BAYS, TRIPS, lines, rows, sheets

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(straight lines|for each group|has no walls)"
)

PLAN = "#,#,#,#,#,#|#,A1,,#,2,#|#,,,,,#|#,Dock,Dock,,4,#|#,#,#,#,#,#"
SITES = ("A1", "2", "Dock", "4")
STEPS = [[0, 5, 2, 5], [5, 0, 4, 2], [2, 4, 0, 2], [5, 2, 2, 0]]
FLOORS = "Room,x,y,Floor|a,0,0,Ground|b,4,0,1|c,0,0,Level 1|d,4,0,0"


def provenance(problem):
    return instance_of(problem).provenance


def assert_is_the_plan(problem, cell_size=1):
    assert problem.sites == SITES
    assert problem.distance.tolist() == (cell_size * np.array(STEPS)).tolist()
    assert problem.coordinates.tolist() == provenance(problem).floor_plan.centres.tolist()


@pytest.fixture
def trips(write):
    return write(lines(TRIPS), "trips.csv")


@pytest.mark.parametrize(
    "text",
    [
        PLAN,
        f"Hall 2||{PLAN}||#,wall|,aisle",
        PLAN.replace("#|#,A1,,#,2,#", "#,,Legend|#,A1,,#,2,#,,#,wall"),
    ],
)
def test_a_plan_is_found_by_its_walls_among_titles_and_legends(workbook, text):
    assert_is_the_plan(load(workbook(**sheets(Flow=TRIPS, Sheet2=text))))


def test_a_plan_may_be_text_a_frame_a_list_or_pasted(trips, write):
    tabbed = lines(PLAN).replace(",", "\t")
    files = write(lines(PLAN), "hall.csv"), write(tabbed, "hall.txt")
    for plan in (*files, rows(PLAN), pd.DataFrame(rows(PLAN))):
        assert_is_the_plan(load(flow=trips, floor_plan=plan, cell_size=2.5), 2.5)
    tables = Tables().pasted(lines(TRIPS)).pasted(tabbed).with_option("cell_size", "2")
    assert tables.account.problem.distance[0].tolist() == [0, 10, 4, 10]
    options = ["--flow", str(trips), "--floor-plan", str(files[0]), "--cell-size", "3"]
    assert "run from 0 to 15" in CliRunner().invoke(app, ["check", *options]).stdout


def test_a_merged_cell_is_one_site(workbook):
    path = workbook(**sheets(Flow=TRIPS, Hall=PLAN.replace("Dock,Dock", "Dock,")))
    book = openpyxl.load_workbook(path)
    book["Hall"].merge_cells("B4:C4")
    book.save(path)
    assert_is_the_plan(load(path))


def test_empty_rows_and_columns_are_aisles(workbook):
    path = workbook(**sheets(Flow=TRIPS, Floor_plan="Floor plan of the hall||A,,B|||C,,D"))
    assert load(path).distance[0].tolist() == [0, 2, 3, 5]
    options = "floor_plan,Row!A1:D2|cell size,2 m"
    problem = load(workbook(**sheets(Flow=TRIPS, Row="A,B,C,D", Options=options)))
    assert (problem.distance[0].tolist(), provenance(problem).nouns.unit) == ([0, 2, 8, 10], "m")


def test_a_bad_plan_is_refused(trips):
    for plan, message in (
        (rows(PLAN.replace("#,,,,,#", "#,,,#,#,#")), r"E2\): the site '2' cannot be reached"),
        ([["A", "", "#"]], "two sites or more"),
        (["AB", "CD"], "a list of rows of cells"),
        (pd.DataFrame([["A", "B"]], columns=["#", "#.1"]), "header=None"),
    ):
        with pytest.raises(InputError, match=message):
            load(flow=trips, floor_plan=plan)
    with pytest.raises(InputError, match="cell_size must be a number above 0"):
        load(flow=trips, floor_plan=rows(PLAN), cell_size=0)
    with pytest.raises(InputError, match="both by a floor plan and otherwise"):
        load(flow=trips, floor_plan=rows(PLAN), grid="2x2")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"Hall": f"{PLAN}|Gate"}, "'Gate' lies outside the floor plan"),
        ({"Hall": f"{PLAN}||1 cell = 2 m"}, "each cell was counted as 1"),
        ({"Near": "Machine,Other,Distance (m)|Saw,Weld,4"}, "Set the option cell_size"),
    ],
)
def test_what_may_change_a_plans_meaning_gets_a_warning(workbook, more, message):
    with pytest.warns(UserWarning, match=message):
        assert_is_the_plan(load(workbook(**sheets(**{"Flow": TRIPS, "Hall": PLAN} | more))))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",#,2", ",X,2", "has 'X'. Like any text"),
        (",#,2", ",█,2", "has '█'. Like any text"),
        ("Dock,,4,#|#,#,#", "Dock,,4,#|#,#,A1", "'A1' in cells that do not touch"),
        ("#", "", "has no walls"),
    ],
)
def test_walls_that_are_drawn_otherwise_get_a_warning(workbook, old, new, message):
    with pytest.warns(UserWarning, match=message):
        load(workbook(**sheets(Flow=TRIPS, Floor_plan=PLAN.replace(old, new))))


def test_a_plan_beside_coordinates_is_asked_about(workbook):
    path = workbook(**sheets(Flow=TRIPS, Hall=PLAN, Bays=BAYS))
    with pytest.raises(Question, match="also gives the sites") as asked:
        load(path)
    assert [load(path, **each).sites for each in asked.value.answers] == [SITES, tuple("abcd")]
    assert load(workbook(**sheets(Flow=TRIPS, Floor_plan=BAYS))).sites == tuple("abcd")


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ({"Flow": TRIPS, "Bays": BAYS}, ("plant", "bay", "trips", "m")),
        (
            {"Guests": "Guest,With|Ash,Elm|Elm,|Fir,", "Tables": "Table,Seats|Top,2|Side,2"},
            ("guest", "table", "wishes", ""),
        ),
        (
            {
                "Flow": "From dept,To dept,Pallets per week|Saw,Pack,1",
                "Rooms": "Positions in feet||Name,x,y|a,0,0|b,1,1",
            },
            ("department", "room", "pallets", "ft"),
        ),
        (
            {"Flow": "From,To,Score|Saw,Pack,1", "Distance": "From,To,Distance|a,b,1 km|b,a,20 m"},
            ("plant", "site", "", "m"),
        ),
        (
            {"Flow": TRIPS, "Bays": BAYS, "Options": "plant_noun,Pen|flow_noun,pallets"},
            ("Pen", "bay", "trips", "m"),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*shortest")
def test_nouns_come_from_the_headings(workbook, texts, expected):
    assert provenance(load(workbook(**sheets(**texts)))).nouns == Nouns(*expected)


def test_each_site_has_the_name_of_its_floor(workbook):
    problem = load(workbook(**sheets(Flow=TRIPS, Rooms=FLOORS)), floor_distance=9)
    assert provenance(problem).floors == ("Ground", "Floor 1", "Floor 1", "Ground")


@pytest.mark.parametrize(
    "texts",
    [
        {"Hall": PLAN, "Options": "cell_size,0.1 m"},
        {"Rooms": FLOORS, "Options": "floor_distance,9"},
    ],
)
def test_plan_floors_and_nouns_survive_an_export_and_a_result(workbook, tmp_path, texts):
    problem = load(workbook(**sheets(Flow=TRIPS, **texts)))
    path = tmp_path / "again.xlsx"
    problem.export(path)
    copies = [load(path)]
    book = openpyxl.load_workbook(path)
    book["Flow"]["C2"] = 7
    book.save(path)
    result = solve(problem, method="paper", islands=1, population_size=6, max_iterations=0, seed=1)
    copies += [load(path), load(result, fixed={"Saw": problem.sites[0]})]

    before = provenance(problem)
    for again in copies:
        after = provenance(again)
        assert (again.sites, after.nouns, after.floors) == (
            problem.sites,
            before.nouns,
            before.floors,
        )
        np.testing.assert_equal(again.distance, problem.distance)
        np.testing.assert_equal(again.coordinates, problem.coordinates)
        assert (after.floor_plan is None) == (before.floor_plan is None)
    if before.floor_plan:
        assert_is_the_plan(load(result, cell_size=4), 4)
    regridded = provenance(load(result, grid="2x2"))
    assert (regridded.floor_plan, regridded.floors, regridded.nouns.unit) == (None, None, "")


def test_a_cell_size_may_have_a_unit_which_a_conflict_of_rules_then_shows(workbook):
    path = workbook(**sheets(Flow=TRIPS, Hall=PLAN))
    problem = load(path, cell_size="1.5 m")
    assert_is_the_plan(problem, 1.5)
    assert provenance(problem).nouns.unit == "m"
    with pytest.raises(InputError, match="at least 7 m from"):
        load(path, cell_size="1.5 m", fixed={"Saw": "Dock"}, apart=[("Saw", "Paint", 7)])
    with pytest.raises(InputError, match="cell_size must be"):
        load(path, cell_size="wide")
